package qptest_test

import (
	"context"
	"math"
	"slices"

	"github.com/qpkit/qpkit/qp"
)

// conflict returns Farkas multipliers if p's rows conflict. Rows that take no part
// can spoil the units, and get multipliers of mere noise, so they are left out one
// by one until every column cancels.
func (m activeSet) conflict(ctx context.Context, p *qp.Problem) (answer qp.Solution, found bool) {
	b, rhs := p.Stacked()
	n, eq, rows := b.Cols, len(p.D), b.DenseRows()
	// among returns multipliers for the rows that are not left out, or nil.
	among := func(out []bool) []float64 {
		kept, sides := slices.Clone(rows), slices.Clone(rhs)
		for i := range kept {
			if out[i] {
				kept[i], sides[i] = make([]float64, n), 0
			}
		}
		// Whether the rows conflict is best seen in units that the objective has no say in.
		s, err := m.solveInBestUnits(ctx, &qp.Problem{
			G: &qp.Matrix{Rows: n, Cols: n, Ptr: make([]int32, n+1)}, Q: make([]float64, n),
			C: qp.FromRows(n, kept[:eq]...), D: sides[:eq], A: qp.FromRows(n, kept[eq:]...), B: sides[eq:],
		}, nil)
		if err != nil || s.Status != qp.StatusInfeasible {
			return nil
		}
		return slices.Concat(s.Mu, s.Lambda)
	}
	out := make([]bool, len(rows))
	best := among(out)
	if best == nil {
		return qp.Solution{}, false
	}
	least := imbalance(b, best)
	for i := 0; i < len(rows) && least > negligible; i++ {
		out[i] = true
		if y := among(out); y == nil {
			out[i] = false // the conflict needs this row
		} else if share := imbalance(b, y); share < least {
			best, least = y, share
		}
	}
	return qp.Solution{Status: qp.StatusInfeasible, Mu: best[:eq:eq], Lambda: best[eq:]}, true
}

// imbalance returns the worst element of Bᵀy, as a share of its terms. It is the same in any units.
func imbalance(b *qp.Matrix, y []float64) (worst float64) {
	terms := make([]float64, b.Cols)
	b.DoNonZero(func(i, j int, v float64) { terms[j] += math.Abs(v * y[i]) })
	for j, sum := range b.MulTransVec(y) {
		if sum != 0 {
			worst = max(worst, math.Abs(sum)/terms[j])
		}
	}
	return worst
}
