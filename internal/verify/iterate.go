package verify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// enough is the weighted residual at which iterate stops.
const enough = 0.5

// iterate is solve for a large part: conjugate gradients on the elements of y
// that are off their bound or want to leave it, and then a projection.
func (q *squares) iterate(steps int) bool {
	n, m := q.b.Cols, q.b.Rows
	// length scales each column to 1.
	length := make([]float64, m)
	for i := range length {
		cols, vals := q.b.Row(i)
		length[i] = q.weight[n+i]
		for k, j := range cols {
			length[i] = math.Hypot(length[i], vals[k]*q.weight[j])
		}
	}
	weighted := func() []float64 {
		r := q.residual()
		floats.Mul(r, q.weight)
		return r
	}
	slope, moving := make([]float64, m), make([]bool, m)
	// descent sets slope for the weighted residual r.
	descent := func(r []float64) {
		for i := range slope {
			if slope[i] = 0; moving[i] {
				cols, vals := q.b.Row(i)
				sum := q.weight[n+i] * r[n+i]
				for k, j := range cols {
					sum += vals[k] * q.weight[j] * r[j]
				}
				slope[i] = sum / length[i]
			}
		}
	}
	step, image := make([]float64, m), make([]float64, n+m)
	for r, run := weighted(), 8; steps > 0; steps -= 3 {
		if normInf(r) <= enough {
			return true
		}
		for i := range moving {
			moving[i] = true
		}
		descent(r)
		for i := q.free; i < m; i++ {
			if q.y[i] == 0 && slope[i] <= 0 {
				moving[i], slope[i] = false, 0
			}
		}
		before, from := norm2(r), slices.Clone(q.y)
		if norm2(slope) <= 1e-7*before {
			return true
		}
		direction, gamma := slices.Clone(slope), floats.Dot(slope, slope)
		for k := 0; k < run && steps > 0 && math.Sqrt(gamma) > 1e-8*norm2(r) && normInf(r) > enough/2; k, steps = k+1, steps-1 {
			q.image(floats.DivTo(step, direction, length), image)
			floats.Mul(image, q.weight)
			alpha := gamma / floats.Dot(image, image)
			floats.AddScaled(q.y, alpha, step)
			floats.AddScaled(r, -alpha, image)
			descent(r)
			next := floats.Dot(slope, slope)
			floats.AddScaledTo(direction, slope, next/gamma, direction)
			gamma = next
		}
		floats.SubTo(step, q.y, from)
		// Longer runs pay once the right elements are moving.
		run *= 2
		for share := 1.0; ; share, steps, run = share/4, steps-1, max(4, run/4) {
			floats.AddScaledTo(q.y, from, share, step)
			for i := q.free; i < m; i++ {
				q.y[i] = max(0, q.y[i])
			}
			if r = weighted(); norm2(r) <= before*(1+1e-12) {
				break
			}
			if share < 1e-12 {
				copy(q.y, from)
				return false
			}
		}
	}
	return false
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
