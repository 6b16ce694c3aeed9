package solver

import "context"

// A Workspace solves one problem again and again, as its data change.
type Workspace struct {
	problem Problem
	// last is the optimum before, from which the next search begins.
	last []float64
}

// NewWorkspace sets up for a problem, whose slices it keeps.
func NewWorkspace(p Problem) *Workspace { return &Workspace{p, make([]float64, len(p.Q))} }

// UpdateMatrices replaces G and the rows by others of the same size.
func (w *Workspace) UpdateMatrices(g, rows [][]float64) { w.problem.G, w.problem.Rows = g, rows }

// UpdateCosts replaces q.
func (w *Workspace) UpdateCosts(q []float64) { copy(w.problem.Q, q) }

// UpdateSides replaces the right-hand side.
func (w *Workspace) UpdateSides(rhs []float64) { copy(w.problem.RHS, rhs) }

// Solve is the function of that name at DefaultTolerance, with a warm start.
func (w *Workspace) Solve(ctx context.Context) (x, y []float64, err error) {
	x, y, err = w.problem.solveFrom(ctx, w.last, DefaultTolerance)
	copy(w.last, x)
	return x, y, err
}
