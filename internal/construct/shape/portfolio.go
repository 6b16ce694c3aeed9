package shape

import (
	"cmp"
	"slices"
)

// Portfolio weighs returns against the risk of a factor model, on the simplex:
//
//	minimise ½wᵀDw + ½fᵀEf − returnsᵀw   subject to   Σw = 1,  f = Fᵀw,  w ≥ 0
//
// The variables are w and then f. There are Eq − 1 factors, and each asset has up to three.
var Portfolio = &Shape{LeastN: 1, layOut: portfolio, Sizes: func(n, eq int) (least, usual, most Sizes) {
	eq = cmp.Or(eq, 1+min((n+5)/8, 32))
	assets := n - (eq - 1)
	with := func(eq, onBound int) Sizes { return Sizes{Eq: eq, Lower: assets, OnBound: onBound} }
	return with(1, min(1, assets-1)), with(eq, assets/2), with(1+n/2, assets-1)
}}

func portfolio(m *Model) {
	assets, factors := m.Lower, m.Eq-1
	unheld, total := m.lottery(m.OnBound, assets), 0.0
	for j := range assets {
		if !unheld() {
			m.X[j] = float64(1 + m.Random.IntN(8))
			total += m.X[j]
		}
	}
	for j := range assets {
		m.X[j] /= total
		m.B.Put(j, 1)
	}
	// This outweighs all else in q, so that every return is positive.
	m.endRow(1, -1-slices.Max(m.Weights))

	for f := range factors {
		// Asset j loads on the factors j, j − 1 and j − 2, counted round.
		offsets := []int{f, (f + 1) % factors, (f + 2) % factors}[:min(3, factors)]
		slices.Sort(offsets)
		for first := 0; first < assets; first += factors {
			for _, offset := range offsets {
				if first+offset < assets {
					m.B.Put(first+offset, m.signed(0.1, 0.5))
				}
			}
		}
		j := assets + f
		m.X[j] = 0 - m.value()
		m.B.Put(j, 1)
		// This leaves f no linear cost.
		m.endRow(0, float64(m.Weights[j]*m.X[j]))
	}
	for j := range assets {
		m.bound(j, 1, 0)
	}
	m.diagonal(m.Weights...)
}
