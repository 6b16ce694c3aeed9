package solver_test

import (
	"context"
	"slices"
	"testing"

	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"

	"example.com/solver"
)

func newSolver() qptest.Solver {
	var w *solver.Workspace
	return func(ctx context.Context, p *qp.Problem, _ []float64) (qp.Solution, error) {
		rows, rhs := p.Stacked()
		if p.Step == 0 {
			w = solver.NewWorkspace(solver.Problem{G: p.G.DenseRows(), Q: slices.Clone(p.Q), Rows: rows.DenseRows(), RHS: rhs, Eq: len(p.D)})
		}
		if p.Changed.Any(qp.PartG | qp.PartC | qp.PartA) {
			w.UpdateMatrices(p.G.DenseRows(), rows.DenseRows())
		}
		if p.Changed.Any(qp.PartQ) {
			w.UpdateCosts(p.Q)
		}
		if p.Changed.Any(qp.PartD | qp.PartB) {
			w.UpdateSides(rhs)
		}
		x, y, err := w.Solve(ctx)
		if err != nil {
			return qp.Solution{}, err
		}
		return qp.Solution{X: x, Mu: y[:len(p.D)], Lambda: y[len(p.D):]}, nil
	}
}

func TestUpdates(t *testing.T) {
	qptest.RunSequences(t, newSolver, qptest.Options{Tolerance: qptest.InteriorPoint})
}
