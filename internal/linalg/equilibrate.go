package linalg

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/sparse"
)

// Equilibrate returns powers of two for the rows and the columns of B that make its entries
// alike in size, by Ruiz's method. The objective has a say, and a row with one entry has none.
func Equilibrate(g, b *sparse.Matrix, q []float64) (rows, cols []float64) {
	rows, cols = Ones(b.Rows), Ones(b.Cols)
	for round, settled := 0, false; round < 20 && !settled; round++ {
		byCol, byRow := make([]float64, len(cols)), make([]float64, len(rows))
		b.Each(func(i, j int, v float64) {
			if size := math.Abs(v) * rows[i] * cols[j]; b.Ptr[i+1]-b.Ptr[i] > 1 {
				byCol[j], byRow[i] = max(byCol[j], size), max(byRow[i], size)
			}
		})
		// The objective has a unit of its own, so its entries count by their share of the largest.
		curved, slopes := make([]float64, len(cols)), floats.MulTo(make([]float64, len(cols)), q, cols)
		g.Each(func(i, j int, v float64) { curved[j] = max(curved[j], math.Abs(v)*cols[i]*cols[j]) })
		curvature, slope := cmp.Or(NormInf(curved), 1), cmp.Or(NormInf(slopes), 1)
		settled = true
		divide := func(factor *float64, size float64) {
			by := PowerOfTwo(math.Sqrt(size))
			*factor, settled = *factor/by, settled && by == 1
		}
		for j, size := range byCol {
			divide(&cols[j], max(size, cmp.Or(curved[j]/curvature, math.Abs(slopes[j])/slope)))
		}
		for i, size := range byRow {
			divide(&rows[i], size)
		}
	}
	for i := range rows {
		if index, vals := b.Row(i); len(index) == 1 {
			rows[i] = 1 / PowerOfTwo(math.Abs(vals[0])*cols[index[0]])
		}
	}
	return rows, cols
}

// UnitDiagonal returns the factors for its rows and columns that give g a diagonal of ±1.
// Zero counts as 1.
func UnitDiagonal(g *sparse.Matrix) []float64 {
	units := make([]float64, g.Rows)
	for j := range units {
		units[j] = 1 / math.Sqrt(cmp.Or(math.Abs(g.At(j, j)), 1))
	}
	return units
}

// PowerOfTwo returns the nearest, or 1 for 0.
func PowerOfTwo(size float64) float64 {
	return math.Ldexp(1, int(math.Round(math.Log2(cmp.Or(size, 1)))))
}
