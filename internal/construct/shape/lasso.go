package shape

import (
	"math"
	"slices"
)

// Lasso fits sparse data with few coefficients:
//
//	minimise ½‖r‖² + Σt   subject to   r = A·w − b,  −t ≤ w ≤ t
//
// The variables are w, t and r, and about half are r. One of a coefficient's two
// inequalities is active, and both are if it is zero.
var Lasso = &Shape{LeastN: 3, layOut: lasso, Rank: func(n int) int { return n - 2*lassoFeatures(n) },
	Sizes: func(n, _ int) (least, usual, most Sizes) {
		p := lassoFeatures(n)
		with := func(zeros int) Sizes { return Sizes{Eq: n - 2*p, Ineq: 2 * p, Active: p + zeros} }
		return with(0), with(p / 2), with(p)
	}}

func lassoFeatures(n int) int { return max(1, n/4) }

// lasso draws the residuals first, and scales each column of A so that Aᵀr is
// what the optimum needs, as Nesterov's generator does.
func lasso(m *Model) {
	// Feature j is in so many samples, from the first that no earlier feature begins at.
	const reach = 4
	p, samples := m.Ineq/2, m.Eq
	w, t, r := m.X[:p], m.X[p:2*p], m.X[2*p:]
	for i := range r {
		r[i] = m.signed(0.5, 1)
	}
	firstOf := func(j int) int { return int(int64(j) * int64(samples) / int64(p)) }
	columns, pull, isZero := make([][reach]float64, p), make([]float64, p), m.lottery(m.Active-p, p)
	for j := range columns {
		// The first entry outweighs the others, so that the sum cannot cancel.
		a, sum := &columns[j], 0.0
		for k, residual := range r[firstOf(j):min(samples, firstOf(j)+reach)] {
			if a[k] = m.signed(0.03, 0.1); k == 0 {
				a[k] = m.Random.Sign()
			}
			sum += float64(a[k] * residual)
		}
		if pull[j] = math.Copysign(1, sum); isZero() {
			pull[j] *= m.Random.Range(0.25, 0.9)
		} else {
			t[j] = m.Random.Range(0.1, 1)
			w[j] = -pull[j] * t[j]
		}
		for k := range a {
			a[k] *= pull[j] / sum
		}
	}
	oldest := 0
	for i, residual := range r {
		for oldest < p && firstOf(oldest)+reach <= i {
			oldest++
		}
		for j := oldest; j < p && firstOf(j) <= i; j++ {
			m.B.Put(j, -columns[j][i-firstOf(j)])
		}
		m.B.Put(2*p+i, 1)
		m.endRow(m.value(), residual)
	}
	for j := range p {
		for _, sign := range [...]float64{1, -1} {
			m.B.Put(j, sign)
			m.B.Put(p+j, 1)
			m.endRow(0, (1+float64(sign*pull[j]))/2)
		}
	}
	m.diagonal(make([]float64, 2*p)...)
	m.diagonal(slices.Repeat([]float64{1}, samples)...)
	m.Q = make([]float64, m.N)
	copy(m.Q[p:], slices.Repeat([]float64{1}, p))
}
