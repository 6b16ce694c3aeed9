package solve

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/qp"
)

// A problem is one in units in which the entries of B are alike. They are powers of two, so nothing is rounded.
type problem struct {
	// b has eq equalities first.
	g, b     *qp.Matrix
	eq       int
	q, sides []float64
	// The given problem has x·cols and y·rows.
	cols, rows []float64
}

func newSearch(ctx context.Context, p *qp.Problem, from qp.Solution) (s *search, err error) {
	s = &search{problem: &problem{g: qp.FromMatrix(p.G), eq: len(p.D), q: slices.Clone(p.Q)}}
	s.b, s.sides = p.Stacked()
	g, b := (*sparse.Matrix)(s.g), (*sparse.Matrix)(s.b)
	s.rows, s.cols = linalg.Equilibrate(g, b, s.q)
	g.Scale(s.cols, s.cols)
	b.Scale(s.rows, s.cols)
	floats.Mul(s.q, s.cols)
	floats.Mul(s.sides, s.rows)
	if s.kkt, err = linalg.NewLDL(ctx, g, b); err != nil {
		return nil, err
	}
	s.x, s.y = make([]float64, len(s.q)), make([]float64, len(s.sides))
	copy(s.x, from.X)
	copy(s.y, slices.Concat(from.Mu, from.Lambda))
	floats.Div(s.x, s.cols)
	floats.Div(s.y, s.rows)
	for i := s.eq; i < len(s.y); i++ {
		s.y[i] = max(0, s.y[i])
	}
	s.measure()
	s.resize()
	return s, nil
}

// answer returns the point in the units of the given problem.
func (s *search) answer() qp.Solution {
	given := func(v, units []float64) []float64 {
		v = floats.MulTo(make([]float64, len(v)), v, units)
		floats.AddConst(0, v) // which leaves no −0
		return v
	}
	y := given(s.y, s.rows)
	return qp.Solution{X: given(s.x, s.cols), Mu: y[:s.eq:s.eq], Lambda: y[s.eq:]}
}
