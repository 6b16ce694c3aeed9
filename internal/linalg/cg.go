package linalg

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// CG takes up to so many steps of conjugate gradients on Mz = r, and reports whether the
// residual's square has come down to small. It never sees M or z: curvature returns dᵀMd,
// and advance then adds step·d to z and returns the new residual. It also stops at a d
// whose curvature is not positive, and returns that.
func CG(r []float64, steps int, small float64, curvature func(d []float64) float64, advance func(step float64, d []float64) []float64) (flat []float64, converged bool) {
	d, square := slices.Clone(r), floats.Dot(r, r)
	for ; steps > 0 && square > small; steps-- {
		along := curvature(d)
		if !(along > 0) {
			return d, false
		}
		r = advance(square/along, d)
		before := square
		square = floats.Dot(r, r)
		floats.AddScaledTo(d, r, square/before, d)
	}
	return nil, square <= small
}
