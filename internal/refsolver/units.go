package refsolver

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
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

// accurate reports whether an answer meets its rows, and an optimum its other
// conditions, in the variables x/cols.
func accurate(p *qp.Problem, answer qp.Solution, cols []float64) bool {
	const tol = 10 * negligible
	s, factors := newSystem(p, cols)
	if answer.Status == qp.StatusInfeasible {
		y, force := floats.DivTo(factors, slices.Concat(answer.Mu, answer.Lambda), factors), make([]float64, len(cols))
		for i, row := range s.rows {
			floats.AddScaled(force, y[i], row)
		}
		return norm(force) <= tol*norm(y)
	}
	inUnits := func(v []float64) []float64 { return floats.DivTo(make([]float64, len(v)), v, cols) }
	meets := func(x []float64, weight float64) bool {
		for i, v := range times(s.rows, x) {
			slack, limit := v-weight*s.rhs[i], tol*(norm(x)+weight*math.Abs(s.rhs[i]))
			if slack < -limit || i < s.eq && slack > limit {
				return false
			}
		}
		return true
	}
	x := inUnits(answer.X)
	if answer.Status == qp.StatusUnbounded {
		r := inUnits(answer.Ray)
		flat := norm(times(s.g, r)) <= tol*s.gNorm*norm(r) && floats.Dot(s.q, r) < -tol*norm(s.q)*norm(r)
		return meets(x, 1) && meets(r, 0) && (flat || !s.convex())
	}
	residual, limit := s.gradient(x), tol*(s.gNorm*norm(x)+norm(s.q))
	for i, y := range slices.Concat(answer.Mu, answer.Lambda) {
		if y /= factors[i]; i >= s.eq && y < -limit/100 {
			return false
		}
		floats.AddScaled(residual, -y, s.rows[i])
	}
	return meets(x, 1) && norm(residual) <= limit
}
