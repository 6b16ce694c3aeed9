package refine

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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

func newProblem(p *qp.Problem) *problem {
	s := &problem{g: qp.FromMatrix(p.G), eq: len(p.D), q: slices.Clone(p.Q)}
	s.b, s.sides = p.Stacked()
	s.cols, s.rows = slices.Repeat([]float64{1}, len(s.q)), slices.Repeat([]float64{1}, len(s.sides))
	// Ruiz's method, in which a bound has no say.
	for range 20 {
		byCol, byRow := make([]float64, len(s.cols)), make([]float64, len(s.rows))
		s.b.DoNonZero(func(i, j int, v float64) {
			if size := math.Abs(v) * s.rows[i] * s.cols[j]; s.b.Ptr[i+1]-s.b.Ptr[i] > 1 {
				byCol[j], byRow[i] = max(byCol[j], size), max(byRow[i], size)
			}
		})
		// The objective has a unit of its own, so its entries count by their share of the largest.
		bends, slopes := make([]float64, len(s.cols)), floats.MulTo(make([]float64, len(s.cols)), s.q, s.cols)
		s.g.DoNonZero(func(i, j int, v float64) { bends[j] = max(bends[j], math.Abs(v)*s.cols[i]*s.cols[j]) })
		bend, slope := cmp.Or(largest(bends), 1), cmp.Or(largest(slopes), 1)
		for j, size := range byCol {
			size = max(size, cmp.Or(bends[j]/bend, math.Abs(slopes[j])/slope))
			s.cols[j] /= powerOfTwo(math.Sqrt(size))
		}
		for i, size := range byRow {
			s.rows[i] /= powerOfTwo(math.Sqrt(size))
		}
	}
	for i := range s.rows {
		if cols, vals := s.b.Row(i); len(cols) == 1 {
			s.rows[i] = 1 / powerOfTwo(math.Abs(vals[0])*s.cols[cols[0]])
		}
	}
	rescale(s.g, s.cols, s.cols)
	rescale(s.b, s.rows, s.cols)
	floats.Mul(s.q, s.cols)
	floats.Mul(s.sides, s.rows)
	return s
}

// powerOfTwo returns the nearest, or 1 for 0.
func powerOfTwo(size float64) float64 {
	if size == 0 {
		return 1
	}
	return math.Ldexp(1, int(math.Round(math.Log2(size))))
}

func rescale(m *qp.Matrix, rows, cols []float64) {
	for i, factor := range rows {
		index, vals := m.Row(i)
		for k, j := range index {
			vals[k] *= factor * cols[j]
		}
	}
}
