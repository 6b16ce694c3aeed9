// Package spectrum chooses two nested spectra at once: the outer one of a
// matrix (G or B) and the inner one of its restriction (ZᵀGZ or the binding
// rows).
//
// Every inner value z either is an outer value itself, or takes one partner
// direction and with it two outer values lo ≤ z ≤ hi: a 2×2 block that couples
// the two directions. The paper's construction is the case with no pairs.
package spectrum

import (
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/sys/par"
)

// A Dist is a way to spread values over an interval.
type Dist int

// The first two are random, the others fixed.
const (
	LogUniform Dist = iota
	Uniform
	Equal
	Geometric
	OneLarge
	OneSmall
)

func (d Dist) random() bool { return d <= Uniform }
func (d Dist) linear() bool { return d == Uniform || d == Equal }

// between returns the point a fraction t of the way from lo to hi, on d's scale.
func (d Dist) between(lo, hi, t float64) float64 {
	if d.linear() {
		return min(hi, lo+float64(t*(hi-lo)))
	}
	return min(hi, lo*portable.Exp(float64(t*portable.Log(hi/lo))))
}

// Draw returns count ascending values from lo to hi, both included. A single
// value is hi. Only the random distributions use rng.
func (d Dist) Draw(rng *portable.Stream, count int, lo, hi float64) []float64 {
	if count == 0 {
		return nil
	}
	v := make([]float64, count)
	switch {
	case d.random():
		fractions(rng, v)
	case d == OneLarge:
	default:
		for i := range v {
			v[i] = float64(i) / float64(max(1, count-1))
		}
	}
	switch {
	case d == OneSmall:
		v = slices.Repeat([]float64{hi}, count)
	case d.linear():
		for i, t := range v {
			v[i] = d.between(lo, hi, t)
		}
	default:
		width, last := portable.Log(hi/lo), lo
		change(v, func(_ int, part []float64) {
			for i, t := range part {
				part[i] = min(hi, lo*portable.Exp(float64(t*width)))
			}
		})
		// Exp need not ascend to the last bit.
		for i, x := range v {
			if x > last {
				last = x
			}
			v[i] = last
		}
	}
	v[0] = lo
	v[count-1] = hi
	return v
}

// fractions fills v with 0, sorted uniform draws, and 1. Sums of exponential
// gaps come out in order, which saves a sort.
func fractions(rng *portable.Stream, v []float64) {
	if len(v) < 2 {
		return
	}
	for i := 1; i < len(v); i++ {
		v[i] = rng.Float()
	}
	change(v[1:], func(_ int, part []float64) {
		for i, u := range part {
			part[i] = portable.Log(u)
		}
	})
	for i := 1; i < len(v); i++ {
		v[i] = v[i-1] - v[i]
	}
	total := v[len(v)-1]
	for i := range v {
		v[i] /= total
	}
}

// change calls do on the parts of v, each with its offset, side by side if v is long.
func change(v []float64, do func(offset int, part []float64)) {
	par.RangesFor(len(v), len(v), func(lo, hi int) { do(lo, v[lo:hi]) })
}
