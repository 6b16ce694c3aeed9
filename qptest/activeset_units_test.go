package qptest_test

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/qpkit/qpkit/qp"
)

// units returns a power of two for each variable, such that the data come out
// alike in size. As in Curtis and Reid's scaling it fits their logarithms by
// least squares, so the outcome does not depend on the units it is given.
func units(p *qp.Problem) []float64 {
	// A term asks that log + times·u[a] + u[b] be 0. The unknowns u belong to
	// the variables, the rows, and G, q and the right-hand side as wholes.
	type term struct {
		a, b       int
		times, log float64
	}
	b, rhs := p.Stacked()
	n, whole := b.Cols, b.Cols+b.Rows
	var terms []term
	add := func(a, b int, times, v float64) {
		if v != 0 {
			terms = append(terms, term{a, b, times, math.Log2(math.Abs(v))})
		}
	}
	b.DoNonZero(func(i, j int, v float64) { add(j, n+i, 1, v) })
	for j, v := range p.Q {
		add(j, whole, 2, p.G.At(j, j))
		add(j, whole+1, 1, v)
	}
	for i, v := range rhs {
		add(n+i, whole+2, 1, v)
	}

	size := whole + 3
	u, normal := make([]float64, size), make([]float64, size*size)
	for pass := range 5 {
		clear(normal)
		next, outliers := make([]float64, size), false
		for _, t := range terms {
			// An entry far below the fit may be a rounded zero: give it less say.
			w := 1.0
			if below := -(t.log + t.times*u[t.a] + u[t.b]); pass > 0 && below > 4 {
				w, outliers = 64/(below*below*below), true
			}
			if t.b == whole {
				// G's diagonal has one entry for a column of B's many.
				w *= float64(1 + b.Rows)
			}
			normal[t.a*size+t.a] += w * t.times * t.times
			normal[t.a*size+t.b] += w * t.times
			normal[t.b*size+t.b] += w
			next[t.a] -= w * t.times * t.log
			next[t.b] -= w * t.log
		}
		for i := range size {
			normal[i*size+i] += 1e-6
		}
		if pass > 0 && !outliers {
			break
		}
		factor, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: size, Stride: size, Data: normal})
		if !ok {
			break
		}
		lapack64.Potrs(factor, blas64.General{Rows: size, Cols: 1, Stride: 1, Data: next})
		u = next
	}
	for j := range n {
		u[j] = math.Ldexp(1, int(math.Round(u[j])))
	}
	return u[:n]
}
