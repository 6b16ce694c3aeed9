package qp

import (
	"math"
	"math/big"
	"slices"
)

// exactBits holds any sum of products of two float64s. A big.Float stores only the bits that it needs.
const exactBits = 4400

func exactProduct(u, v float64) *big.Float {
	return new(big.Float).SetPrec(exactBits).Mul(big.NewFloat(u), big.NewFloat(v))
}

// exactRow returns row i of m times x, less side.
func exactRow(m *Matrix, i int, x []float64, side float64) *big.Float {
	sum := exactProduct(-1, side)
	cols, vals := m.Row(i)
	for k, j := range cols {
		sum.Add(sum, exactProduct(vals[k], x[j]))
	}
	return sum
}

// clearlyDefinite factors a small matrix, given by its lower triangle, with the diagonal
// lowered by far more than the factorisation's rounding could make up for.
func clearlyDefinite(lower [][]float64) bool {
	l := make([][]float64, len(lower))
	for i := range l {
		l[i] = slices.Clone(lower[i])
		l[i][i] = float64(l[i][i] * (1 - 1e-10))
		for j := range l[i] {
			for k := range j {
				l[i][j] -= float64(l[i][k] * l[j][k])
			}
			if j < i {
				l[i][j] /= l[j][j]
			}
		}
		// Further out, underflow and overflow would spoil the argument.
		if !(l[i][i] > 1e-200 && l[i][i] < 1e200) {
			return false
		}
		l[i][i] = math.Sqrt(l[i][i])
	}
	return true
}

// semidefinite settles it exactly, by Bareiss's elimination in integers.
func semidefinite(lower [][]float64) bool {
	shift := 0
	for _, v := range slices.Concat(lower...) {
		if f := big.NewFloat(v); v != 0 {
			shift = max(shift, int(f.MinPrec())-f.MantExp(nil))
		}
	}
	g := make([][]*big.Int, len(lower))
	for i, row := range lower {
		for _, v := range row {
			whole, _ := new(big.Float).SetMantExp(big.NewFloat(v), shift).Int(nil)
			g[i] = append(g[i], whole)
		}
	}
	previous, term := big.NewInt(1), new(big.Int)
	for k := range g {
		pivot := g[k][k]
		if pivot.Sign() <= 0 {
			if pivot.Sign() < 0 || slices.ContainsFunc(g[k:], func(row []*big.Int) bool { return row[k].Sign() != 0 }) {
				return false
			}
			continue
		}
		for i := k + 1; i < len(g); i++ {
			for j := k + 1; j <= i; j++ {
				entry := g[i][j]
				entry.Mul(entry, pivot).Sub(entry, term.Mul(g[i][k], g[j][k])).Quo(entry, previous)
			}
		}
		previous = pivot
	}
	return true
}
