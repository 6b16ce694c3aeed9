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
}

// project returns what is left of v, and its parts along q. The second pass keeps the rest accurate however small it is.
func (f *QR) project(v []float64) (rest, parts []float64) {
	rest, parts = slices.Clone(v), make([]float64, len(f.q))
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
	rest, weights = f.project(v)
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

// Replace keeps so many vectors, and puts others after them.
func (f *QR) Replace(kept int, others Dense) {
	f.q, f.r = f.q[:kept], f.r[:kept]
	for _, v := range others {
		rest, parts := f.project(v)
		f.r = append(f.r, append(parts, floats.Norm(rest, 2)))
		Normalise(rest)
		f.q = append(f.q, rest)
	}
}
