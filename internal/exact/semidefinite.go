package exact

import (
	"math/big"
	"slices"
)

// Semidefinite settles that for a matrix given by its lower triangle, by Bareiss's elimination in integers.
func Semidefinite(lower [][]float64) bool {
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
