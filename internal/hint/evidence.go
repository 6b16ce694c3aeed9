package hint

import (
	"errors"
	"slices"

	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

// Right answers are kept, to be tried only if a hint is in question. These bound
// how many, and their nonzeros.
const (
	mostKept    = 100
	largestKept = 20_000
)

// Evidence weighs one solver's answers. A mistake is named only if it makes a
// plainly wrong answer pass, and leaves none plainly wrong. The zero value is ready.
type Evidence struct {
	// explains and refuted have a bit for each mistake.
	explains, refuted uint
	tol               verify.Tolerance
	right             []answer
}

// Add takes an answer, and its verdict at a valid tolerance that is the same for all.
func (e *Evidence) Add(p *qp.Problem, s qp.Solution, tol verify.Tolerance, verdict error) {
	e.tol = tol.Filled()
	var failure *verify.Failure
	switch a := (answer{p, s}); {
	case verdict == nil && len(e.right) < mostKept && p.G.NNZ()+len(p.Q)+len(p.D)+len(p.B) <= largestKept:
		// A solver may use its vectors again.
		e.right = append(e.right, answer{p, qp.ConventionHiGHS.Convert(s)})
	case !errors.As(verdict, &failure) || failure.Unconfirmed || e.refuted == 1<<len(mistakes)-1:
	case a.wellFormed() && (a.hasPoint() || s.Status == p.Status || p.Status == "") && e.plainlyWrong(a):
		for k, m := range mistakes {
			if e.refuted>>k&1 == 1 {
				continue
			}
			undone := m.undo(a, e.tol)
			if slices.ContainsFunc(undone, e.passes) {
				e.explains |= 1 << k
			} else if (undone != nil || a.hasPoint()) && e.allPlainlyWrong(undone) {
				e.refuted |= 1 << k
			}
		}
	}
}

// Hint returns the first mistake that explains all the answers so far.
func (e *Evidence) Hint() (Hint, bool) {
	for k, m := range mistakes {
		spoils := func(a answer) bool {
			undone := m.undo(a, e.tol)
			return undone != nil && e.allPlainlyWrong(undone)
		}
		if e.explains&^e.refuted>>k&1 == 1 && !slices.ContainsFunc(e.right, spoils) {
			return m.Hint, true
		}
	}
	return Hint{}, false
}

func (a answer) wellFormed() bool {
	_, err := verify.Measure(a.p, a.s)
	return err == nil
}

// passes asks of a misread problem only the first-order conditions, since its G is not the solver's.
func (e *Evidence) passes(a answer) bool {
	if a.p.Status == "" {
		return verify.KKT(a.p, a.s, e.tol) == nil
	}
	return verify.Answer(a.p, a.s, e.tol) == nil
}

// plainlyWrong reports whether the first-order conditions fail by more than a
// near miss: by ten times the tolerance, and by 1%.
func (e *Evidence) plainlyWrong(a answer) bool {
	wide := func(tau float64) float64 { return min(max(10*tau, 0.01), 0.5) }
	err := verify.KKT(a.p, a.s, verify.Tolerance{Feasibility: wide(e.tol.Feasibility), Optimality: wide(e.tol.Optimality), Absolute: min(10*e.tol.Absolute, 0.5)})
	return err != nil && !errors.Is(err, verify.ErrGaveUp)
}

func (e *Evidence) allPlainlyWrong(answers []answer) bool {
	return !slices.ContainsFunc(answers, func(a answer) bool { return !e.plainlyWrong(a) })
}
