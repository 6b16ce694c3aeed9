package qptest_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

// These are large problems with the patterns of real models, on which plain iterations crawl.

// banded returns count rows that each hold the stencil, starting at the row's
// number plus offset and cut to n columns.
func banded(count, n, offset int, stencil ...float64) *qp.Matrix {
	a := &qp.Matrix{Rows: count, Cols: n, Ptr: []int32{0}}
	for i := range count {
		for k, v := range stencil {
			if j := i + offset + k; v != 0 && 0 <= j && j < n {
				a.Index, a.Data = append(a.Index, int32(j)), append(a.Data, v)
			}
		}
		a.Ptr = append(a.Ptr, int32(len(a.Data)))
	}
	return a
}

// Isotonic regression on falling data pools all of them, so every row binds.
func TestMultipliersAreFoundAlongAChain(t *testing.T) {
	const n = 10_000
	q := floats.Span(make(vec, n), -1.5, -0.5)
	steps := banded(n-1, n, 0, -1, 1)
	for _, p := range []*qp.Problem{
		{G: banded(n, n, 0, 1), Q: q, C: steps, D: make(vec, n-1)},
		{G: banded(n, n, 0, 1), Q: q, A: steps, B: make(vec, n-1)},
	} {
		expectVerdict(t, passes, p, qp.Solution{X: slices.Repeat(vec{1}, n)}, qptest.Direct)
		expectVerdict(t, fails, p, qp.Solution{X: slices.Repeat(vec{1.1}, n)}, qptest.Direct)
	}
}

// The G of a smoothing spline is convex, but barely so and not by its diagonal.
func TestAStiffBandIsShownToBeConvex(t *testing.T) {
	const n = 5000
	origin := qp.Solution{X: make(vec, n)}
	for want, middle := range map[verdict]float64{passes: 6, fails: 5.9} {
		expectVerdict(t, want, &qp.Problem{G: banded(n, n, -2, 1, -4, middle, -4, 1), Q: make(vec, n)}, origin, qptest.Direct)
	}
}

// Each product λᵢxᵢ is tiny here, and only their sum shows that f is twice the least.
func TestHalfAPortfolioDoesNotPass(t *testing.T) {
	const n = 10_000
	p := &qp.Problem{G: banded(n, n, 0, 1), Q: make(vec, n), C: qp.FromRows(n, slices.Repeat(vec{1}, n)), D: vec{1}, A: banded(n, n, 0, 1), B: make(vec, n)}
	even, half := slices.Repeat(vec{1.0 / n}, n), slices.Repeat(vec{0, 2.0 / n}, n/2)
	expectVerdict(t, passes, p, qp.Solution{X: even}, qptest.InteriorPoint)
	expectVerdict(t, doesNotPass, p, point(half, vec{0}, half), qptest.InteriorPoint)
	expectVerdict(t, fails, knowing(p, point(even, vec{1.0 / n}, make(vec, n))), qp.Solution{X: half}, qptest.InteriorPoint)
}

func TestAVertexOfTheSimplexIsAConcaveMinimum(t *testing.T) {
	const n = 700
	p := &qp.Problem{G: banded(n, n, 0, -1), Q: make(vec, n), C: qp.FromRows(n, slices.Repeat(vec{1}, n)), D: vec{1}, A: banded(n, n, 0, 1), B: make(vec, n)}
	expectVerdict(t, passes, p, point(append(vec{1}, make(vec, n-1)...), vec{-1}, append(vec{0}, slices.Repeat(vec{1}, n-1)...)), qptest.Direct)
}

func TestARayNeedsNoPointAmongBounds(t *testing.T) {
	const n = 1000
	along := append(vec{1}, make(vec, n-1)...)
	p := &qp.Problem{G: banded(n, n, 0), Q: floats.ScaleTo(make(vec, n), -1, along), A: banded(n, n, 0, 1), B: slices.Repeat(vec{1}, n)}
	expectVerdict(t, passes, p, ray(nil, along), qptest.Direct)
}
