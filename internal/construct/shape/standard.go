package shape

import "cmp"

// Standard is the form of most published test problems, with C, d and x* in small integers:
//
//	minimise ½xᵀGx + qᵀx   subject to   Cx = d,  x ≥ 0
//
// C is a staircase, and G has 2×2 blocks.
var Standard = &Shape{LeastN: 1, layOut: standard, Sizes: func(n, eq int) (least, usual, most Sizes) {
	eq = cmp.Or(eq, (n+3)/4)
	with := func(eq, onBound int) Sizes { return Sizes{Eq: eq, Lower: n, OnBound: onBound} }
	return with(1, min(1, n-eq)), with(eq, (n-eq+1)/2), with(n, n-eq)
}}

// standard gives each row a stretch of the variables, the first of which is off
// its bound and outweighs the like of it in the row. A row reaches over three stretches.
func standard(m *Model) {
	start := func(i int) int { return int(min(int64(m.N), int64(i)*int64(m.N)/int64(m.Eq))) }
	isZero := m.lottery(m.OnBound, m.N-m.Eq)
	for i := range m.Eq {
		for j := start(i); j < start(i+1); j++ {
			if j == start(i) || !isZero() {
				m.X[j] = float64(1 + m.Random.IntN(4))
			}
		}
	}
	for i := range m.Eq {
		for k, lead := range [...]float64{3, 1, 1} {
			for j := start(i + k); j < start(i+k+1); j++ {
				if j == start(i+k) {
					m.B.Put(j, m.Random.Sign()*lead)
				} else if k == 0 || m.Random.IntN(2) == 0 {
					m.B.Put(j, m.Random.Sign()*float64(1+m.Random.IntN(2)))
				}
			}
		}
		m.endRow(m.value(), m.Random.Sign()*m.multiplier())
	}
	for j := range m.N {
		m.bound(j, 1, 0)
	}
	for j := 0; j+1 < m.N; j += 2 {
		mean, half := float64((m.Weights[j]+m.Weights[j+1])/2), float64((m.Weights[j]-m.Weights[j+1])/2)
		for _, row := range [...][2]float64{{mean, half}, {half, mean}} {
			m.G.Put(j, row[0])
			m.G.Put(j+1, row[1])
			m.G.EndRow()
		}
	}
	m.diagonal(m.Weights[m.G.Rows:]...)
}
