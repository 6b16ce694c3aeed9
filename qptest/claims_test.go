package qptest_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

func reporting(s qp.Solution, value float64) qp.Solution {
	s.Objective = &value
	return s
}

func TestAReportedObjectiveIsChecked(t *testing.T) {
	problems, tried, missed := qptest.Problems(everything), 0, 0
	for i := range draws(400) {
		p := problems.Example(*first + i)
		if p.Optimum.X == nil {
			continue
		}
		if err := qptest.CheckSolution(p, reporting(p.Optimum, p.Objective)); err != nil {
			t.Errorf("draw %d: %v", i, err)
		}
		x := p.Optimum.X
		curved := 2*p.Objective - 2*(p.Value(x)-(&qp.Problem{G: p.G, Q: make([]float64, len(x))}).Value(x))
		for _, wrong := range []float64{math.NaN(), math.Inf(-1), -p.Objective, p.Objective + curved/2, p.Objective * (1 + 1e-4)} {
			if wrong == p.Objective || p.Traits.Has(qp.TraitZeroObjective) && wrong-wrong == 0 {
				continue
			}
			tried++
			if err := qptest.CheckKKT(p, reporting(p.Optimum, wrong)); err == nil {
				missed++
			} else if text := err.Error(); !strings.Contains(text, "objective: the solver reports") || strings.Contains(text, "hint") {
				t.Errorf("draw %d: %v", i, err)
			}
		}
	}
	// Those that pass differ only by the rounding of far larger terms.
	if t.Logf("%d of %d wrong values pass", missed, tried); 50*missed > tried {
		t.Error("want at most 2%")
	}
}

func TestAWrongObjectiveIsAKindOfItsOwn(t *testing.T) {
	negated := func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
		s, err := correct(ctx, p, start)
		return reporting(s, -p.Value(s.X)), err
	}
	if err := failure(negated, qp.MustGenerate(qp.Spec{N: 3, Eq: 1})); qptest.KindOf(err) != qptest.WrongObjective {
		t.Errorf("got %v", err)
	}
}

// Minimise x − x²/2 with x ≥ 0: the bound is a local minimum, x = 1 a maximum, and beyond it f falls without end.
func TestANonconvexProblemMayBeUnboundedAndHaveALocalMinimum(t *testing.T) {
	p := &qp.Problem{
		G: qp.FromRows(1, []float64{-1}), Q: []float64{1}, A: qp.FromRows(1, []float64{1}), B: []float64{0},
		Status: qp.StatusUnbounded, Certificate: qp.Solution{X: []float64{0}, Ray: []float64{1}},
	}
	path := t.TempDir() + "/bent.npz"
	if err := corpus.Save(path, p); err != nil {
		t.Fatal(err)
	}
	p, err := corpus.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		answer qp.Solution
		want   string
	}{
		{qp.Solution{Status: qp.StatusUnbounded, Ray: []float64{2}}, "<nil>"},
		{qp.Solution{Status: qp.StatusUnbounded}, "<nil>"},
		{qp.Solution{Status: qp.StatusLocal, X: []float64{0}, Lambda: []float64{1}}, "<nil>"},
		{qp.Solution{Status: qp.StatusUnbounded, Ray: []float64{-1}}, "not a proof"},
		{qp.Solution{X: []float64{1}}, "a saddle or a maximum"},
		{qp.Solution{X: []float64{1e20}}, "wrong status"},
		{qp.Solution{Status: qp.StatusInfeasible}, "wrong status"},
	} {
		if err := qptest.CheckSolution(p, c.answer); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%+v: got %v, want %s", c.answer, err, c.want)
		}
	}
}
