package linalg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A QR factors independent vectors that come and go, which gonum's cannot.
type QR struct {
	// q holds orthonormal vectors, and r the columns of the triangle.
	q, r Dense
	// split is the last vector that was, with its rest and its parts. It is mostly the next to come.
	split, rest, parts []float64
}

// project returns what is left of v, and its parts along q. The second pass keeps the rest accurate however small it is.
func (f *QR) project(v []float64) (rest, parts []float64) {
	rest, parts = slices.Clone(v), make([]float64, len(f.q), len(f.q)+1)
	for range 2 {
		for k, q := range f.q {
			part := floats.Dot(q, rest)
			parts[k] += part
			floats.AddScaled(rest, -part, q)
		}
	}
	return rest, parts
}

// Split writes v as a combination of the vectors plus a rest that is orthogonal to them. That is nil if it is only rounding.
func (f *QR) Split(v []float64) (rest, weights []float64) {
	f.split = v
	f.rest, f.parts = f.project(v)
	rest, weights = f.rest, slices.Clone(f.parts)
	terms := NormInf(v)
	for k, column := range slices.Backward(f.r) {
		weights[k] /= column[k]
		floats.AddScaled(weights[:k], -weights[k], column[:k])
		terms += math.Abs(weights[k]) * NormInf(column)
	}
	if NormInf(rest) <= 256*Epsilon*terms {
		return nil, weights
	}
	return rest, weights
}

// Replace keeps so many vectors, and puts others after them. It may change the last rest that Split returned.
func (f *QR) Replace(kept int, others Dense) {
	if kept < len(f.q) {
		f.q, f.r, f.split = f.q[:kept], f.r[:kept], nil
	}
	for _, v := range others {
		rest, parts := f.rest, f.parts
		if len(f.split) == 0 || &f.split[0] != &v[0] {
			rest, parts = f.project(v)
		}
		f.split = nil
		f.r = append(f.r, append(parts, floats.Norm(rest, 2)))
		Normalise(rest)
		f.q = append(f.q, rest)
	}
}
