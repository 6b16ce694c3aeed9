package qptest_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

func ExampleCheckKKT() {
	// Minimise x²/2 with x ≤ 1. The problem needs no known optimum.
	p := &qp.Problem{G: qp.FromRows(1, []float64{1}), Q: []float64{0}, A: qp.FromRows(1, []float64{-1}), B: []float64{-1}}
	fmt.Println(qptest.CheckKKT(p, qp.Solution{X: []float64{0}}))
	fmt.Println(qptest.CheckKKT(p, qp.Solution{X: []float64{1}, Lambda: []float64{-1}}))
	// Output:
	// <nil>
	// qptest: wrong: not optimal (n=1, eq=0, ineq=1)
	//   sign: −λ = 1.0e+00 at Lambda[0], limit 2.0e-09
	//   hint: the answer passes with the inequalities reversed: qpkit has Ax ≥ b; see Problem.LessForm
	//   repeat: &qp.Problem{G: qp.FromRows(1, []float64{1}), A: qp.FromRows(1, []float64{-1}), Q: []float64{0}, B: []float64{-1}}
}

func ExampleCheckSolution() {
	p := qp.MustGenerate(qp.Spec{N: 3, Eq: 1, Ineq: 2, Active: 1, Seed: 41})
	fmt.Println(qptest.CheckSolution(p, qp.Solution{X: p.Optimum.X}, qptest.InteriorPoint))
	fmt.Println(qptest.CheckSolution(p, qp.Solution{Status: qp.StatusInfeasible}))
	// Output:
	// <nil>
	// qptest: wrong status (n=3, eq=1, ineq=2)
	//   status: the answer is infeasible, but the problem is feasible, with a known minimum
	//   repeat: qp.MustGenerate(qp.Spec{N: 3, Eq: 1, Ineq: 2, Active: 1, Seed: 41})
}

func ExampleCheckSpectra() {
	p := qp.MustGenerate(qp.Spec{N: 10000, Eq: 1000, Ineq: 2000, Active: 500})
	fmt.Println(qptest.CheckSpectra(p))
	p.C.Data[0] += 1e-8
	fmt.Println(qptest.CheckSpectra(p) != nil)
	// Output:
	// <nil>
	// true
}

func ExampleMeasure() {
	p := qp.MustGenerate(qp.Spec{N: 20})
	x := p.Clone().Optimum.X
	for j := range x {
		x[j] *= 1.001
	}
	r, _ := qptest.Measure(p, qp.Solution{X: x})
	fmt.Printf("er_x %.0e, er_f %.0e\n", r.ErX, r.ErF)
	// Output: er_x 1e-03, er_f 1e-06
}

func TestCheckArguments(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 2})
	if err := qptest.CheckSolution(p, qp.Solution{Status: qp.StatusGaveUp}); !errors.Is(err, qptest.ErrGaveUp) {
		t.Errorf("giving up gives %v", err)
	}
	if err := qptest.CheckKKT(p, p.Optimum, qptest.Direct, qptest.Direct); err == nil {
		t.Error("two tolerances were accepted")
	}
	if err := qptest.CheckKKT(&qp.Problem{}, p.Optimum); err == nil || errors.Is(err, qptest.ErrGaveUp) {
		t.Errorf("an empty problem gives %v", err)
	}
}
