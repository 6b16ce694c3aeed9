package linalg

import (
	"math"

	"github.com/qpkit/qpkit/internal/sys/par"
)

// A Sum of products keeps what rounding loses, so that neither a million
// terms nor huge ones that cancel can fake or hide a residual.
type Sum struct {
	// Terms adds up the magnitudes of the terms, and blur those that went into low.
	high, low, Terms, blur float64
}

// Add adds u·v.
func (s *Sum) Add(u, v float64) {
	product := float64(u * v)
	next := s.high + product
	back := next - s.high
	lost, rest := (s.high-(next-back))+(product-back), math.FMA(u, v, -product)
	s.high, s.low = next, s.low+(lost+rest)
	s.Terms, s.blur = s.Terms+math.Abs(product), s.blur+math.Abs(lost)+math.Abs(rest)
}

// Value returns the sum.
func (s Sum) Value() float64 { return s.high + s.low }

// Error bounds what even Value may have lost.
func (s Sum) Error() float64 { return 4 * Epsilon * s.blur }

// Abs bounds the magnitude of the true sum.
func (s Sum) Abs() float64 { return math.Abs(s.Value()) + s.Error() }

// Dot returns uᵀv.
func Dot(u, v []float64) (s Sum) {
	for k, x := range u {
		s.Add(x, v[k])
	}
	return s
}

// A RowFunc returns the columns and the values of a sparse matrix's row.
type RowFunc func(i int) (cols []int32, vals []float64)

// Dot returns row i times x.
func (row RowFunc) Dot(i int, x []float64) (s Sum) {
	cols, vals := row(i)
	for k, j := range cols {
		s.Add(vals[k], x[j])
	}
	return s
}

// Times returns the products of so many rows with x.
func Times(row RowFunc, rows int, x []float64) []Sum {
	out := make([]Sum, rows)
	par.Ranges(rows, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			out[i] = row.Dot(i, x)
		}
	})
	return out
}

// AddRows adds factor·Bᵀy to a Sum for each column of B, and returns those.
func AddRows(to []Sum, factor float64, row RowFunc, y []float64) []Sum {
	for i, v := range y {
		if v != 0 {
			cols, vals := row(i)
			for k, j := range cols {
				to[j].Add(factor*v, vals[k])
			}
		}
	}
	return to
}
