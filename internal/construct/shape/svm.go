package shape

import "slices"

// SVM separates labelled samples by a soft margin. With the labels folded into the rows of A:
//
//	minimise ½‖w‖² + Σt   subject to   A·w + t ≥ 1,  t ≥ 0
//
// The variables are w and then t, and about a fifth are w. For each feature one
// sample lies inside the margin. The other active rows lie on it.
var SVM = &Shape{LeastN: 2, layOut: svm, Rank: svmFeatures, Sizes: func(n, _ int) (least, usual, most Sizes) {
	p := svmFeatures(n)
	room := min(p, n-2*p)
	with := func(onMargin int) Sizes {
		return Sizes{Ineq: n - p, Active: p + onMargin, Lower: n - p, OnBound: n - 2*p}
	}
	return with(0), with((room + 1) / 2), with(room)
}}

func svmFeatures(n int) int { return max(1, n/5) }

// svm takes the features in turn, each with some samples that also have the next
// two. The one inside the margin has the multiplier 1, and its first entry makes w = Aᵀλ.
func svm(m *Model) {
	p, samples := m.N-m.Ineq, m.Ineq
	w, t := m.X[:p], m.X[p:]
	for j := range w {
		w[j] = m.signed(0.25, 0.5)
	}
	// owed is w less the Aᵀλ of the samples so far.
	owed, onMargin := slices.Clone(w), m.lottery(m.Active-p, p)
	sample := func(j int, y float64, first func(others float64) float64) {
		var a [3]float64
		others := 0.0
		for k := 1; k < min(3, p-j); k++ {
			a[k] = m.signed(0.05, 0.2)
			others += float64(a[k] * w[j+k])
		}
		a[0] = first(others)
		for k := range min(3, p-j) {
			m.B.Put(j+k, a[k])
			owed[j+k] -= float64(y * a[k])
		}
		i := m.B.Rows
		if y == 1 {
			t[i] = 1 - m.value()
		}
		m.B.Put(p+i, 1)
		m.endRow(1, y)
	}
	for j := range w {
		at := func(margin float64) func(float64) float64 {
			return func(others float64) float64 { return (margin - others) / w[j] }
		}
		if onMargin() {
			sample(j, m.Random.Range(0.1, 0.9), at(1))
		}
		sample(j, 1, func(float64) float64 { return owed[j] })
		for int64(m.B.Rows) < int64(j+1)*int64(samples)/int64(p) {
			sample(j, 0, at(m.Random.Range(1.1, 2)))
		}
	}
	for i := range t {
		m.B.Put(p+i, 1)
		m.endRow(0, 1-m.Y[i])
	}
	m.diagonal(slices.Repeat([]float64{1}, p)...)
	m.diagonal(make([]float64, samples)...)
	m.Q = make([]float64, m.N)
	copy(m.Q[p:], slices.Repeat([]float64{1}, samples))
}
