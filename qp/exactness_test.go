package qp_test

import (
	"testing"

	"github.com/qpkit/qpkit/qp"
)

// internal/testenv/trial holds ExactStatus against an exact solver.
func TestExactStatus(t *testing.T) {
	for _, c := range []struct {
		spec qp.Spec
		want bool
	}{
		{qp.Spec{N: 1, Eq: 1}, true},
		{qp.Spec{N: 10_000, Eq: 100, Ineq: 500, Active: 100}, true},
		{qp.Spec{N: 4, Ineq: 4, Active: 2, Degenerate: qp.DegenerateSpec{Duplicate: 1}}, true},
		{qp.Spec{N: 2, Ineq: 3, Active: 2, Hessian: qp.HessianSpec{Rank: qp.Int(0)}}, true},
		{qp.Spec{N: 1, Eq: 1, Degenerate: qp.DegenerateSpec{DependentEq: 1}}, false},                                               // infeasible
		{qp.Spec{N: 1, Bounds: qp.BoundsSpec{Lower: 1, Active: 1}, Degenerate: qp.DegenerateSpec{Pinned: 1, Dependent: 9}}, false}, // infeasible
		{qp.Spec{N: 2, Eq: 1, Hessian: qp.HessianSpec{Rank: qp.Int(0)}}, false},                                                    // unbounded
		{qp.Spec{N: 6, Hessian: qp.HessianSpec{Rank: qp.Int(3)}}, false},                                                           // indefinite
	} {
		if p := qp.MustGenerate(c.spec); p.ExactStatus() != c.want {
			t.Errorf("%#v: want %v", p, c.want)
		}
	}
}

func TestExactStatusOfAnOwnProblem(t *testing.T) {
	for factor, want := range map[float64]bool{2: true, 3: false} {
		second := factor * 0.1 // only doubling is exact
		p := &qp.Problem{G: qp.FromRows(1, []float64{1}), Q: []float64{-0.1}, C: qp.FromRows(1, []float64{1}, []float64{factor}), D: []float64{0.1, second}}
		if p.ExactStatus() {
			t.Error("a status that is not known is called exact")
		}
		p.Status, p.Optimum = qp.StatusOptimal, qp.Solution{X: []float64{0.1}, Mu: []float64{0, 0}}
		if p.ExactStatus() != want {
			t.Errorf("with a side of %v: want %v", second, want)
		}
	}
}

func TestExactStatusNeedsASemidefiniteG(t *testing.T) {
	const e = 0x1p-52
	for _, c := range []struct {
		g    [][]float64
		want bool
	}{
		{[][]float64{{2, 1, 0}, {1, 2, 1}, {0, 1, 2}}, true},
		{[][]float64{{0.25, 0.5, 0}, {0.5, 1, 0}, {0, 0, 3}}, true},
		{[][]float64{{1, 1, 1}, {1, 1, 1}, {1, 1, 1 + e}}, true},
		{[][]float64{{1, 1, 1}, {1, 1, 1}, {1, 1, 1 - e}}, false},
		{[][]float64{{1, 1, 0}, {1, 1, 1e-200}, {0, 1e-200, 1}}, false},
		{[][]float64{{1e-300, 0, 2}, {0, 1, 0}, {2, 0, 1e300}}, false},
	} {
		origin := make([]float64, 3)
		p := &qp.Problem{G: qp.FromRows(3, c.g...), Q: origin, Status: qp.StatusOptimal, Optimum: qp.Solution{X: origin}}
		if p.ExactStatus() != c.want {
			t.Errorf("%v: want %v", c.g, c.want)
		}
	}
}
