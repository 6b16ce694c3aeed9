package regress

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/internal/verify/measure"
	"github.com/qpkit/qpkit/qp"
)

// A harmless change moves problems that are near a limit, both ways. docs/ci.md says how that is told from a fault.
const (
	// lean is the share of the moves that may be for the worse. With a half, a large enough search would find any change guilty.
	lean = 2.0 / 3
	// unlikely is the probability below which chance is no explanation.
	unlikely = 0.01
	// manyMore is the factor from which iterations have changed.
	manyMore = 1.5
	// muchLess is that for the accuracy of two builds. An iterative solver's last step alone makes a factor of ten.
	muchLess = 100
)

// A Ledger counts the problems on which a solver has become worse or better. The zero value is empty.
type Ledger struct {
	tallies []Tally
	problem int
}

// A Tally is a Ledger's count for one way to be worse.
type Tally struct {
	Kind   string `json:"kind"`
	Worse  int    `json:"worse"`
	Better int    `json:"better"`
	// Chance bounds the probability that a harmless change makes any of the tallies so lopsided.
	Chance float64 `json:"chance"`
	// counted holds the last problem that was counted as worse, and as better.
	counted [2]int
}

// Next begins a problem. The steps of a sequence go together, so they count as one.
func (l *Ledger) Next() { l.problem++ }

// Add counts the problem as worse if order is positive, and as better if it is negative.
func (l *Ledger) Add(kind string, order int) {
	if order == 0 {
		return
	}
	at := slices.IndexFunc(l.tallies, func(t Tally) bool { return t.Kind == kind })
	if at < 0 {
		at, l.tallies = len(l.tallies), append(l.tallies, Tally{Kind: kind, counted: [2]int{-1, -1}})
	}
	t, way := &l.tallies[at], max(0, -cmp.Compare(order, 0))
	if t.counted[way] != l.problem {
		t.counted[way] = l.problem
		*[...]*int{&t.Worse, &t.Better}[way]++
	}
}

// Tallies returns them by name, each with its sign test.
func (l *Ledger) Tallies() []Tally {
	tallies := slices.SortedFunc(slices.Values(l.tallies), func(a, b Tally) int { return cmp.Compare(a.Kind, b.Kind) })
	for k, t := range tallies {
		if tallies[k].Chance = 1; t.Worse > 0 {
			tallies[k].Chance = min(1, float64(len(tallies))*mathext.RegIncBeta(float64(t.Worse), float64(t.Better+1), lean))
		}
	}
	return tallies
}

// Lopsided reports whether more have become worse in this way than chance explains.
func (l *Ledger) Lopsided(kind string) bool {
	return slices.ContainsFunc(l.Tallies(), func(t Tally) bool { return t.Kind == kind && t.Chance < unlikely })
}

func (t Tally) String() string {
	text := fmt.Sprintf("%s: %d worse, %d better", t.Kind, t.Worse, t.Better)
	switch {
	case t.Worse == 0:
		return text
	case t.Chance < 1e-9:
		return text + ", which is no chance (p < 1e-09)"
	case t.Chance < unlikely:
		return text + fmt.Sprintf(", which is no chance (p = %.1g)", t.Chance)
	}
	return text + fmt.Sprintf(", which alone could be chance (p = %.2g)", t.Chance)
}

// Blatant reports whether a failure is too far from any limit to come by chance.
func Blatant(p *qp.Problem, a solver.Attempt, f *solver.Fault, tol verify.Tolerance) bool {
	if f == nil || f.Grade != finding.Wrong {
		return false
	}
	if f.Verdict == nil {
		return true
	}
	var verdict *finding.Failure
	return p.Traits&(qp.TraitBadlyScaled|qp.TraitTight) == 0 && errors.As(verify.Answer(p, a.Solution, tol.Wide()), &verdict) && verdict.Grade == finding.Wrong
}

// CompareIterations is positive if is are many more than was, negative if they are many fewer, and otherwise 0.
func CompareIterations(was, is *int) int {
	if was == nil || is == nil {
		return 0
	}
	return apart(float64(max(1, *was)), float64(max(1, *is)), manyMore)
}

func apart(was, is, factor float64) int {
	switch {
	case is >= factor*was:
		return 1
	case was >= factor*is:
		return -1
	}
	return 0
}

// CompareAccuracy does the same for the largest error of two answers that pass, and names it for each.
func CompareAccuracy(p, whole *qp.Problem, was, is qp.Solution) (order int, detail string) {
	before, after := ErrorsOf(measure.Of(p, was)), ErrorsOf(measure.Of(p, is))
	var largest [2]float64
	worst := 0
	for i := range Measures {
		// Each build is spared the measures that the other lacks.
		if !math.IsNaN(before[i] + after[i]) {
			if largest[0] = max(largest[0], before[i]); after[i] > largest[1] {
				largest[1], worst = after[i], i
			}
		}
	}
	x, f := noise(p, whole)
	floor := max(DefaultFloor, x, f)
	if order = apart(max(floor, largest[0]), max(floor, largest[1]), muchLess); order > 0 {
		detail = fmt.Sprintf("%s is %s, and the old build's largest error is %s", Measures[worst], FormatError(largest[1]), FormatError(largest[0]))
	}
	return order, detail
}
