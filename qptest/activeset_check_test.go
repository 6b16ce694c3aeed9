package qptest_test

import (
	"slices"
	"testing"

	"github.com/qpkit/qpkit/qp"
)

// The gradient vanishes at the start, and both ways along G's negative
// eigenvector are blocked. The way down runs along an edge. Which row the
// solver meets first depends on the signs a and b of the variables.
func TestLeavesASaddleAlongAnEdge(t *testing.T) {
	for _, signs := range [][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
		a, b := signs[0], signs[1]
		p := &qp.Problem{
			G: qp.FromRows(2, []float64{-2, 3 * a * b}, []float64{3 * a * b, 13}), Q: []float64{-5 * a, -10 * b}, C: qp.FromRows(2),
			A: qp.FromRows(2, []float64{a, 0}, []float64{-a, 0}, []float64{0, -b}), B: []float64{-2, 1, -1},
		}
		s, err := newActiveSet().Solve(t.Context(), p, []float64{-a, b})
		if want := []float64{-2 * a, b}; err != nil || !slices.Equal(s.X, want) {
			t.Errorf("got %v, %v; want x = %v", s.X, err, want)
		}
	}
}
