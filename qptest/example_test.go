package qptest_test

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

// newton solves a strictly convex problem that has no constraints.
func newton(_ context.Context, p *qp.Problem, _ []float64) (qp.Solution, error) {
	var x mat.VecDense
	if err := x.SolveVec(p.G, mat.NewVecDense(len(p.Q), p.Q)); err != nil {
		return qp.Solution{}, err
	}
	x.ScaleVec(-1, &x)
	return qp.Solution{X: x.RawVector().Data}, nil
}

func ExampleProblems() {
	problems := qptest.Problems(qptest.Class{Rows: qptest.NoRows})
	check := func(p *qp.Problem) error {
		answer, err := newton(context.Background(), p, nil)
		return errors.Join(err, qptest.CheckKKT(p, answer))
	}

	// In a test, rapid draws the problems.
	_ = func(t *testing.T) {
		rapid.Check(t, func(t *rapid.T) {
			if err := check(problems.Draw(t, "p")); err != nil {
				t.Fatal(err)
			}
		})
	}
	fmt.Println(check(problems.Example(1)))
	// Output: <nil>
}

func ExampleExactProblems() {
	p := qptest.ExactProblems(qptest.Class{MinN: 2, MaxN: 2, MaxRows: 1}).Example(4)
	fmt.Println("G =", p.G.DenseRows(), "q =", p.Q)
	fmt.Println("A =", p.A.DenseRows(), "b =", p.B)
	fmt.Println("x =", p.Optimum.X, "λ =", p.Optimum.Lambda)
	// Output:
	// G = [[17 -12] [-12 21]] q = [0 -16]
	// A = [[0 -1] [1 0] [-1 0] [0 -1]] b = [0 -1 -1 -3]
	// x = [0 0] λ = [16 0 0 0]
}

func ExampleSpecs() {
	spec := qptest.Specs(qptest.Class{MinN: 50, MaxN: 50, Rows: qptest.EqualitiesOnly}).Example(1)
	p, err := qp.Generate(spec)
	fmt.Println(len(p.Q), len(p.B), err)
	// Output: 50 0 <nil>
}

func ExampleClass_Contains() {
	p := qp.MustGenerate(qp.Spec{N: 3, Unbounded: true})
	fmt.Println(qptest.Class{}.Contains(p), qptest.Class{Families: qptest.AllConvex}.Contains(p))
	// Output: false true
}

func ExampleEquate() {
	sparse, dense := qp.FromRows(2, []float64{1, 0}), mat.NewDense(1, 2, []float64{1, 0})
	fmt.Println(cmp.Equal(sparse, dense, qptest.Equate()))
	// Output: true
}

func ExampleEquateApprox() {
	want := qp.MustGenerate(qp.Spec{N: 3})
	got := want.Clone()
	got.Q[0] += 1e-14
	fmt.Println(cmp.Equal(want, got, qptest.Equate()), cmp.Equal(want, got, qptest.EquateApprox(1e-9, 1e-12)))
	// Output: false true
}
