package feasible

import (
	"testing"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// passes checks that the start for p is feasible, and reports whether it would pass as the answer.
func passes(t *testing.T, p *qp.Problem) bool {
	t.Helper()
	start := qp.Solution{X: Point(p)}
	if (start.X == nil) != (p.Status == qp.StatusInfeasible) {
		t.Fatalf("the start is %v for %#v", start.X, p)
	}
	if p.Optimum.X == nil {
		return false
	}
	if r, err := verify.Measure(p, start); err != nil || r.Feasibility > 1e-11 {
		t.Errorf("the start is infeasible by %v (%v) for %#v", r.Feasibility, err, p)
	}
	return verify.Passes(p, start, verify.FirstOrder)
}

func TestNoStartOfASuitePassesAsTheAnswer(t *testing.T) {
	t.Parallel()
	suites := []string{"default", "edge", "practice", "paper"}
	if testing.Short() {
		suites = suites[:3]
	}
	for _, name := range suites {
		suite, err := corpus.Suite(name)
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range suite {
			if onePoint := p.Name == "square-equalities" || p.Name == "single-point"; passes(t, p) != onePoint {
				t.Errorf("%s: that its start passes is %v", p.Name, !onePoint)
			}
		}
	}
}

func TestStartsOfDrawsSeldomPass(t *testing.T) {
	t.Parallel()
	for _, class := range []draw.Class{{}, {Families: draw.AllConvex | draw.Nonconvex}, {MinN: 100}} {
		room, passed, problems := 0, 0, draw.Problems(class)
		for i := range 900 / (1 + class.MinN/10) {
			p := problems.Example(i)
			// More tight and binding rows than variables can shut x* in.
			shut := p.Spec != nil && p.Spec.Degenerate.Tight+len(p.D)+len(p.Active) > len(p.Q)
			if pass := passes(t, p); p.UniqueX && len(p.D) < len(p.Q) && !shut && !p.Traits.Has(qp.TraitDependent) {
				if room++; pass {
					passed++
				}
			}
		}
		if passed >= room/20 {
			t.Errorf("%+v: %d of %d starts pass as the answer", class, passed, room)
		}
	}
}

func TestAFarSideDoesNotSendTheStartThere(t *testing.T) {
	p := &qp.Problem{
		G: qp.FromRows(1, []float64{1}), Q: []float64{0}, A: qp.FromRows(1, []float64{-1}), B: []float64{-1e30},
		Status: qp.StatusOptimal, Optimum: qp.Solution{X: []float64{0}, Lambda: []float64{0}},
	}
	if x := Point(p)[0]; x*x < 1 || x*x > 1e8 {
		t.Errorf("the start is %v", x)
	}
}

func TestALargeProblemWithNoWayOutStartsFromItsCentre(t *testing.T) {
	if passes(t, qp.MustGenerate(qp.Spec{N: 3 * cheapCentre, Shape: qp.ShapeSVM})) {
		t.Error("the start passes as the answer")
	}
}
