package linalg

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/sparse"
)

// Definite reports whether G + shift·I + penalty·BᵀB is positive definite, if it is sure.
// G should have entries of about 1, and b may be nil.
func Definite(g, b *sparse.Matrix, shift, penalty float64) (definite, sure bool) {
	b = sparse.OrNoRows(b, g.Rows)
	// Iterations are quick where a factor would fill, and a factor on bands and trees, where they are slow.
	if definite, sure = definiteByCG(g, b, shift, penalty, 200); sure {
		return definite, true
	}
	k, err := NewLDL(context.Background(), g, b)
	if err != nil {
		return definiteByCG(g, b, shift, penalty, 50_000)
	}
	// By Sylvester's law the KKT matrix then has a positive pivot for each variable.
	k.Factor(slices.Repeat([]bool{true}, b.Rows), shift, 1/penalty)
	return len(slices.DeleteFunc(k.d, func(pivot float64) bool { return !(pivot > 0) })) == g.Rows, true
}

// definiteByCG solves Mz = r for a random r with no small element. While every curvature is positive,
// the residual is r times a polynomial in M with positive roots, which shrinks no part of r along a
// negative eigenvalue. So a residual that vanishes shows M to be definite, but for a chance of about 1e-9.
func definiteByCG(g, b *sparse.Matrix, shift, penalty float64, steps int) (definite, sure bool) {
	r, image, along := make([]float64, g.Rows), make([]float64, g.Rows), make([]float64, b.Rows)
	for j, random := 0, rand.New(rand.NewPCG(1, 4)); j < len(r); j++ {
		r[j] = math.Copysign(1+random.Float64(), random.NormFloat64())
	}
	flat, definite := CG(r, steps, 1e-18, func(d []float64) float64 {
		g.MulVec(image, d)
		b.MulVec(along, d)
		b.AddMulTransVec(floats.AddScaledTo(image, image, shift, d), floats.ScaleTo(along, penalty, along))
		return floats.Dot(d, image)
	}, func(step float64, _ []float64) []float64 { return floats.AddScaledTo(r, r, -step, image) })
	return definite, definite || flat != nil
}
