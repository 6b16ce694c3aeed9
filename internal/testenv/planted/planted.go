// Package planted has faulty solvers that the tests of qptest and of the command share.
package planted

import (
	"context"

	"github.com/qpkit/qpkit/internal/testenv/activeset"
	"github.com/qpkit/qpkit/qp"
)

// ThreeFaults is the reference solver with three unrelated faults.
func ThreeFaults(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
	n, eq, ineq := p.Dims()
	switch {
	case eq == 2:
		return qp.Solution{Status: qp.StatusInfeasible}, nil
	case eq == 0 && ineq > n:
		panic("no room for so many rows")
	}
	s, err := activeset.New().Solve(ctx, p, start)
	if eq == 1 && err == nil {
		s.X[n-1]++
	}
	return s, err
}
