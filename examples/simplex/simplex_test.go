package simplex

import (
	"context"
	"errors"
	"flag"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

func TestSimplex(t *testing.T) {
	// A fixed seed keeps CI steady. Pass -rapid.seed or -rapid.checks to look further.
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	qptest.Run(t, solve, qptest.Options{
		Class: qptest.Class{
			Linear:   true,
			Families: qptest.Degenerate | qptest.Dependent | qptest.Infeasible | qptest.Unbounded,
			MaxN:     20,
		},
		Known: known,
	})
}

var known = []qptest.KnownFailure{
	{Name: "panics with no constraints", Match: func(p *qp.Problem, err error) bool {
		return len(p.D)+len(p.B) == 0 && qptest.KindOf(err) == qptest.Crashed
	}},
	{Name: "panics with more equalities than columns", Match: says("more equality constraints than variables")},
	{Name: "refuses a variable that is in no row", Match: is(lp.ErrZeroColumn)},
	{Name: "refuses the row 0 = 0", Match: is(lp.ErrZeroRow)},
	{Name: "refuses dependent equalities", Match: func(p *qp.Problem, err error) bool {
		return len(p.D) > 1 && errors.Is(err, lp.ErrSingular)
	}},

	// These two are rare: expect one in some 10,000 problems.
	{Name: "can end at a singular basis", Match: says("matrix singular or near-singular")},
	{Name: "can loop for ever on a degenerate problem", Match: func(_ *qp.Problem, err error) bool {
		return qptest.KindOf(err) == qptest.TimedOut
	}},
}

func says(text string) func(*qp.Problem, error) bool {
	return func(_ *qp.Problem, err error) bool { return strings.Contains(err.Error(), text) }
}

func is(target error) func(*qp.Problem, error) bool {
	return func(_ *qp.Problem, err error) bool { return errors.Is(err, target) }
}

// solve adapts lp.Simplex. lp.Convert takes Gx ≤ h, and splits x into x⁺ − x⁻.
func solve(_ context.Context, p *qp.Problem, _ []float64) (qp.Solution, error) {
	f, n := p.LessForm(), len(p.Q)
	// Simplex's tolerance on the costs is absolute, so give it costs of size 1.
	if size := floats.Norm(f.Q, math.Inf(1)); size > 0 {
		floats.Scale(1/size, f.Q)
	}
	c, a, b := lp.Convert(f.Q, orNil(f.A), f.B, orNil(f.C), f.D)
	_, x, err := lp.Simplex(c, a, b, 1e-10, nil)
	switch {
	case errors.Is(err, lp.ErrInfeasible):
		return qp.Solution{Status: qp.StatusInfeasible}, nil
	case errors.Is(err, lp.ErrUnbounded):
		return qp.Solution{Status: qp.StatusUnbounded}, nil
	case err != nil:
		return qp.Solution{}, err
	}
	return qp.Solution{X: floats.SubTo(x[:n], x[:n], x[n:2*n])}, nil
}

// orNil is for gonum, which has no matrix without rows.
func orNil(m *qp.Matrix) mat.Matrix {
	if m.Rows == 0 {
		return nil
	}
	return m
}
