package hint

import (
	"errors"
	"slices"

	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

// Answers are kept, to be weighed only if a hint is asked for. These bound how
// many of each kind, and the nonzeros of their problems.
const (
	mostKept     = 200
	mostNonzeros = 4_000_000
)

// Evidence weighs one solver's answers. A mistake is named only if it makes a
// plainly wrong answer pass, and leaves none plainly wrong. The zero value is ready.
type Evidence struct {
	tol          verify.Tolerance
	right, wrong []answer
	nonzeros     int
}

// Add takes an answer, and its verdict at a valid tolerance that is the same for all.
func (e *Evidence) Add(p *qp.Problem, s qp.Solution, tol verify.Tolerance, verdict error) {
	e.tol = tol.Filled()
	list, failure := &e.right, new(finding.Failure)
	judged := errors.As(verdict, &failure)
	// The mistakes are about x and the multipliers.
	if s.Objective = nil; failure.Breaks(verify.ObjectiveRule) {
		verdict = nil
	}
	if verdict != nil {
		// No mistake is tried on a wrong status, which has nothing to undo.
		if !judged || failure.Grade == finding.Unconfirmed || !model.ClaimsOptimum(s) && p.Status != "" && s.Status != p.Status {
			return
		}
		list = &e.wrong
	}
	size := p.G.NNZ() + len(p.Q) + len(p.D) + len(p.B)
	if len(*list) < mostKept && e.nonzeros+size <= mostNonzeros || verdict != nil && len(e.wrong) == 0 {
		// The copy is because a solver may use its vectors again.
		*list, e.nonzeros = append(*list, answer{p: p, s: qp.ConventionHiGHS.Convert(s)}), e.nonzeros+size
	}
}

// Hint returns the first mistake that explains the answers so far, and the
// problems whose wrong answers it mends. There are none if there is no such mistake.
func (e *Evidence) Hint() (Hint, []*qp.Problem) {
	wrong := slices.DeleteFunc(slices.Clone(e.wrong), func(a answer) bool { return verify.WellFormed(a.p, a.s) != nil || !e.plainlyWrong(a) })
	for _, m := range mistakes {
		var mended []*qp.Problem
		remains := func(a answer) bool {
			undone := m.undo(a, e.tol)
			if slices.ContainsFunc(undone, e.passes) {
				mended = append(mended, a.p)
				return false
			}
			return len(wrong) == 1 || (undone != nil || a.hasPoint()) && e.allPlainlyWrong(undone)
		}
		spoilt := func(a answer) bool {
			undone := m.undo(a, e.tol)
			return undone != nil && e.allPlainlyWrong(undone)
		}
		if !slices.ContainsFunc(wrong, remains) && mended != nil && !slices.ContainsFunc(e.right, spoilt) {
			return m.Hint, mended
		}
	}
	return Hint{}, nil
}

// Line returns the hint that the evidence supports, or "".
func (e *Evidence) Line() string {
	switch h, mended := e.Hint(); {
	case mended == nil:
		return ""
	case h.See == "":
		return "hint: " + h.Text
	default:
		return "hint: " + h.Text + "; see " + h.See
	}
}

func (e *Evidence) passes(a answer) bool {
	if a.misread {
		return verify.KKT(a.p, a.s, e.tol) == nil
	}
	return verify.Answer(a.p, a.s, e.tol) == nil
}

// plainlyWrong reports whether the first-order conditions fail by more than a near miss.
func (e *Evidence) plainlyWrong(a answer) bool {
	p := *a.p
	if a.hasPoint() {
		p.Status = "" // a misread problem has none, which must not be why it passes
	}
	err := verify.KKT(&p, a.s, e.tol.Wide())
	return err != nil && !errors.Is(err, finding.ErrGaveUp)
}

func (e *Evidence) allPlainlyWrong(answers []answer) bool {
	return !slices.ContainsFunc(answers, func(a answer) bool { return !e.plainlyWrong(a) })
}
