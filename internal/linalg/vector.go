// Package linalg holds the numerical routines that are not gonum's: exact sums, sparse
// factors, ranks and equilibration. The construction uses none of them, since its bits are pinned.
package linalg

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Epsilon is the spacing of float64 at 1.
const Epsilon = 0x1p-52

// NormInf returns the largest magnitude. Unlike gonum's, it does not skip NaN.
func NormInf(v []float64) float64 {
	// Without its sign, a float's bits are in the order of its size, with NaN last.
	var most uint64
	for _, x := range v {
		most = max(most, math.Float64bits(x)<<1)
	}
	return math.Float64frombits(most >> 1)
}

// Extent returns the least and the largest nonzero magnitude in v, or +Inf and 0.
func Extent(v []float64) (least, most float64) {
	least = math.Inf(1)
	for _, x := range v {
		if x != 0 {
			least, most = min(least, math.Abs(x)), max(most, math.Abs(x))
		}
	}
	return least, most
}

// Scaled returns a copy of v times a factor.
func Scaled(factor float64, v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), factor, v)
}

// Direction returns v over the power of two that brings its size to about 1,
// which keeps every product in range, and that power.
func Direction(v []float64) (scaled []float64, size float64) {
	factor := towardsOne(v)
	return Scaled(factor, v), 1 / factor
}

func towardsOne(v []float64) float64 {
	return math.Ldexp(1, min(1000, -math.Ilogb(cmp.Or(NormInf(v), 1))))
}

// Normalise gives v the length 1, unless it is zero.
func Normalise(v []float64) {
	// The reciprocal of a tiny size would overflow.
	floats.Scale(towardsOne(v), v)
	floats.Scale(1/cmp.Or(floats.Norm(v, 2), 1), v)
}

// Above returns a copy of v with zeros for the magnitudes below a floor.
func Above(floor float64, v []float64) []float64 {
	v = slices.Clone(v)
	for k, x := range v {
		if math.Abs(x) < floor {
			v[k] = 0
		}
	}
	return v
}

// Ones returns n of them.
func Ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// Indices returns 0, 1, …, n − 1.
func Indices(n int) []int {
	v := make([]int, n)
	for k := range v {
		v[k] = k
	}
	return v
}

// Pick returns the elements at these places.
func Pick[T any](v []T, places []int) []T {
	out := make([]T, len(places))
	for k, at := range places {
		out[k] = v[at]
	}
	return out
}
