package verify

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// convex reports whether G + flat·I + penalty·BᵀB, over the firm rows, is shown
// to be definite. G then has no negative curvature along those rows.
func (b *bowl) convex(penalty float64) bool {
	var rows []int
	if penalty > 0 {
		rows = b.rows(firm, firm)
	}
	product := func(v []float64) []float64 {
		out := times(b.G.Row, b.n, v)
		floats.AddScaled(out, b.flat, v)
		for _, i := range rows {
			var along total
			cols, vals := b.row(i)
			along.addRow(cols, vals, v)
			for k, j := range cols {
				out[j] += penalty * along.value() * vals[k]
			}
		}
		return out
	}
	// Each method is quick where the one before it is not.
	if d, sure := definite(product, b.n, 100); sure || d != nil {
		return sure
	}
	a := newSymmetric(b.n, b.G.NNZ()+b.A.NNZ())
	b.G.DoNonZero(func(i, j int, v float64) { a.add(int32(i), int32(j), v) })
	floats.AddConst(b.flat, a.diagonal)
	for _, i := range rows {
		cols, vals := b.row(i)
		a.addOuter(penalty, cols, vals)
	}
	if ok, done := a.factor(); done {
		return ok
	}
	if d, sure := definite(product, b.n, b.steps); sure || d != nil || b.n > lastResort {
		return sure
	}
	data := make([]float64, b.n*b.n)
	for j := range b.n {
		axis := data[j*b.n : (j+1)*b.n]
		axis[j] = 1
		copy(axis, product(axis))
	}
	_, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: b.n, Stride: b.n, Data: data})
	return ok
}

// bendsFreely looks for negative curvature among the variables that no row holds.
func (b *bowl) bendsFreely() (bend float64, found bool) {
	free := slices.Repeat([]float64{1}, b.n)
	for _, j := range b.A.Index {
		free[j] = 0
	}
	d, _ := definite(func(v []float64) []float64 {
		out := times(b.G.Row, b.n, floats.MulTo(make([]float64, b.n), v, free))
		for j := range out {
			out[j] = free[j]*(out[j]+b.flat*v[j]) + (1-free[j])*v[j]
		}
		return out
	}, b.n, b.steps)
	if d == nil {
		return 0, false
	}
	floats.Mul(d, free)
	bend = floats.Dot(d, times(b.G.Row, b.n, d)) / floats.Dot(d, d)
	return bend, bend < -b.flat/2
}

// definite looks for a d with dᵀMd ≤ 0 by conjugate gradients on Mz = b, for a
// random b with no small element. While none turns up, the residual is b times
// a polynomial in M with positive roots, which shrinks no part of b along a
// negative eigenvalue. So a residual that vanishes shows M to be definite, but
// for a chance of about 1e-9. With neither outcome it returns nil and false.
func definite(times func(v []float64) []float64, n, steps int) (d []float64, sure bool) {
	r := make([]float64, n)
	for j, v := range draw(n, 4) {
		r[j] = v[0]
	}
	d = slices.Clone(r)
	gamma := floats.Dot(r, r)
	for range steps {
		image := times(d)
		bend := floats.Dot(d, image)
		if !(bend > 0) {
			return d, false
		}
		floats.AddScaled(r, -gamma/bend, image)
		next := floats.Dot(r, r)
		if next < 1e-18 {
			return nil, true
		}
		floats.AddScaledTo(d, r, next/gamma, d)
		gamma = next
	}
	return nil, false
}
