package solve

import (
	"context"
	"slices"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/qp"
)

// hasty is the patience of a search that has a fallback.
const hasty = 20

// negligible is the share of the data below which a conflict or a slope is put down to their rounding.
const negligible = 1e-11

// Solve returns an optimum of a convex p with its multipliers, or a certificate that there is none.
func Solve(ctx context.Context, p *qp.Problem) (qp.Solution, error) {
	n, eq, _ := p.Dims()
	b, sides := p.Stacked()
	// The least violation, of min ½‖t‖² with Bx + t ≥ c, is a Farkas vector. t is in each row's own units.
	units := make([]float64, b.Rows)
	for i := range units {
		_, vals := b.Row(i)
		units[i] = linalg.PowerOfTwo(linalg.NormInf(vals))
	}
	relaxed := projection(WithSlacks((*sparse.Matrix)(b), units), eq, sides, make([]float64, n+b.Rows))
	relaxed.G = diagonal(append(make([]float64, n), linalg.Ones(b.Rows)...))
	least, err := optimum(ctx, relaxed, qp.Solution{})
	if err != nil {
		return qp.Solution{}, err
	}
	if gain := linalg.Dot(slices.Concat(least.Mu, least.Lambda), sides); gain.Value() > negligible*gain.Terms {
		return qp.Solution{Status: qp.StatusInfeasible, Mu: least.Mu, Lambda: least.Lambda}, nil
	}
	// The projection of −q on the directions with Gr = 0, Cr = 0 and Ar ≥ 0 is a ray.
	x, flat := least.X[:n], sparse.Stack((*sparse.Matrix)(p.G), (*sparse.Matrix)(b))
	down, _ := linalg.Direction(linalg.Scaled(-1, p.Q))
	if r, err := optimum(ctx, projection(flat, n+eq, make([]float64, flat.Rows), down), qp.Solution{}); err == nil && linalg.NormInf(r.X) > negligible {
		return qp.Solution{Status: qp.StatusUnbounded, X: x, Ray: r.X}, nil
	}
	s, err := optimum(ctx, p, qp.Solution{X: x})
	s.Status = qp.StatusOptimal
	return s, err
}

func optimum(ctx context.Context, p *qp.Problem, from qp.Solution) (found qp.Solution, err error) {
	s, err := newSearch(ctx, p, from)
	if err != nil {
		return found, err
	}
	if err = s.run(ctx, hasty, func(s qp.Solution, _ bool) bool { found = s; return false }); err != nil {
		found = s.answer()
	}
	return found, err
}

// WithSlacks returns B with a further column for each factor that is not zero, which stands in that factor's row alone.
func WithSlacks(b *sparse.Matrix, factors []float64) *sparse.Matrix {
	out := sparse.Empty(b.Rows, b.Cols, len(b.Data)+b.Rows)
	for i, factor := range factors {
		cols, vals := b.Row(i)
		if factor != 0 {
			cols, vals, out.Cols = append(cols, int32(out.Cols)), append(vals, factor), out.Cols+1
		}
		out.Append(cols, vals, 1)
	}
	return &out
}

func diagonal(values []float64) *qp.Matrix {
	g := sparse.Empty(len(values), len(values), len(values))
	for j, v := range values {
		g.Put(j, v)
		g.EndRow()
	}
	return (*qp.Matrix)(&g)
}
