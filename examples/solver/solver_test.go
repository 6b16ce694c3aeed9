package solver_test

import (
	"context"
	"flag"
	"fmt"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"

	"example.com/solver"
)

var update = flag.Bool("update", false, "record the results in the baseline")

var baseline = qptest.Baseline{
	Path:      "testdata/baseline.txt",
	Tolerance: qptest.InteriorPoint,
	// Below its tolerance, the solver's error depends on where its last step lands.
	// The floor is a number of its own, so that it does not loosen with the solver.
	Floor:  1e-10,
	Strict: true,
}

// adapt puts qpkit's problem in the solver's terms, and its answer back.
func adapt(tol float64) qptest.Solver {
	return func(ctx context.Context, p *qp.Problem, _ []float64) (qp.Solution, error) {
		rows, rhs := p.Stacked()
		_, eq, _ := p.Dims()
		x, y, err := solver.Solve(ctx, solver.Problem{G: p.G.DenseRows(), Q: p.Q, Rows: rows.DenseRows(), RHS: rhs, Eq: eq}, tol)
		if err != nil {
			return qp.Solution{}, err
		}
		return qp.Solution{X: x, Mu: y[:eq], Lambda: y[eq:]}, nil
	}
}

func goldenProblems(t *testing.T) []*qp.Problem {
	problems, err := corpus.LoadDir("testdata/qp")
	if err != nil {
		t.Fatal(err)
	}
	return problems
}

func TestSolver(t *testing.T) {
	qptest.Run(t, adapt(solver.DefaultTolerance), qptest.Options{Tolerance: qptest.InteriorPoint})
}

// This fails only on a problem that testdata/known.txt does not list, so it could live with known faults.
func TestKnownFailures(t *testing.T) {
	qptest.Run(t, adapt(solver.DefaultTolerance), qptest.Options{
		Class:     qptest.Class{Families: qptest.Degenerate | qptest.Dependent},
		Tolerance: qptest.InteriorPoint,
		Baseline:  "testdata/known.txt",
		Update:    *update,
	})
}

func TestRegression(t *testing.T) {
	b := baseline
	b.Update = *update
	qptest.Regress(t, qptest.Stateful(newSolver), goldenProblems(t), b)
}

// A test of the check itself, which your own repository does not need.
func TestLooserToleranceFails(t *testing.T) {
	var got failures
	qptest.Regress(&got, adapt(1000*solver.DefaultTolerance), goldenProblems(t), baseline)
	t.Log(got.String())
	if !strings.Contains(got.String(), "worse: plain: er_x") {
		t.Error("the growth of er_x was not noticed")
	}
}

// failures collects what would fail a test.
type failures struct{ strings.Builder }

func (*failures) Helper()                             {}
func (*failures) Logf(string, ...any)                 {}
func (f *failures) Errorf(format string, args ...any) { fmt.Fprintf(f, format, args...) }
