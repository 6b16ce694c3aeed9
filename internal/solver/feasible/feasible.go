// Package feasible finds a starting point for solvers that need one.
package feasible

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/solver/refsolver"
	"github.com/qpkit/qpkit/qp"
)

const (
	denseLimit = 80    // most variables plus rows for the dense method
	accuracy   = 1e-13 // of a row's violation, relative to |row|·|x|
	sweeps     = 300   // most conjugate-gradient steps
)

// Point returns a feasible point of p, or nil if p does not know one. A start
// at the optimum would hide most faults, so it returns that only if it finds
// no other point.
func Point(p *qp.Problem) []float64 {
	known := p.Optimum.X
	if p.Status == qp.StatusUnbounded {
		known = p.Certificate.X
	}
	if len(known) == 0 {
		return nil
	}
	// Work in the units of the well-scaled problem, with rows of norm 1.
	b, rhs := p.Stacked()
	x, unit := slices.Clone(known), slices.Repeat([]float64{1}, len(known))
	if p.Scaling != nil && p.Scaling.Cols != nil {
		unit = p.Scaling.Cols
	}
	floats.Mul(x, unit)
	for i := range b.Rows {
		cols, vals := b.Row(i)
		for k, j := range cols {
			vals[k] /= unit[j]
		}
		if norm := floats.Norm(vals, 2); norm > 0 {
			floats.Scale(1/norm, vals)
			rhs[i] /= norm
		}
	}
	size := floats.Norm(x, math.Inf(1))
	if size == 0 {
		size = naturalSize(p, rhs, unit)
	}
	away, random := make([]float64, len(x)), rand.New(rand.NewPCG(1, 2))
	for j := range away {
		// From far away a solver meets more rows that it must drop again.
		away[j] = 16 * size * (2*random.Float64() - 1)
	}

	s := set{b, rhs, len(p.D), accuracy * (size + floats.Norm(x, 2))}
	for _, find := range []func(x, away []float64) []float64{s.project, s.inward(size), s.inward(0)} {
		if y := find(x, away); y != nil && s.holds(y) {
			floats.Div(y, unit)
			return y
		}
	}
	return slices.Clone(known)
}

// naturalSize is the size of x that the data suggest, given the right-hand
// sides of rows of norm 1. A start far beyond it would cost the solver digits.
func naturalSize(p *qp.Problem, rhs, unit []float64) float64 {
	var size, g, q float64
	for _, v := range rhs {
		size = max(size, math.Abs(v))
	}
	p.G.DoNonZero(func(i, j int, v float64) { g = max(g, math.Abs(v)/unit[i]/unit[j]) })
	for j, v := range p.Q {
		q = max(q, math.Abs(v)/unit[j])
	}
	if g > 0 {
		size = max(size, q/g)
	}
	if p.Spec != nil {
		// Large multipliers make q large, though x has the unit that the Spec states.
		size = min(size, 100*cmp.Or(p.Spec.Scale.X, 1))
	}
	return cmp.Or(size, 1)
}

// A set is Bx ≥ rhs, with equality in the first eq rows, each to within tol.
type set struct {
	b   *qp.Matrix
	rhs []float64
	eq  int
	tol float64
}

func (s set) holds(x []float64) bool {
	for i, v := range s.b.MulVec(x) {
		if slack := v - s.rhs[i]; !(slack >= -s.tol) || i < s.eq && slack > s.tol {
			return false
		}
	}
	return true
}

// project returns the point of a small set that is nearest to x + away.
func (s set) project(x, away []float64) []float64 {
	n := len(x)
	if n+s.b.Rows > denseLimit {
		return nil
	}
	identity, q := make([][]float64, n), make([]float64, n)
	for j := range identity {
		identity[j] = make([]float64, n)
		identity[j][j], q[j] = 1, -x[j]-away[j]
	}
	rows := s.b.DenseRows()
	method := refsolver.New()
	method.Units = nil
	nearest, err := method.Solve(context.Background(), &qp.Problem{
		G: qp.FromRows(n, identity...), Q: q,
		C: qp.FromRows(n, rows[:s.eq]...), D: s.rhs[:s.eq],
		A: qp.FromRows(n, rows[s.eq:]...), B: s.rhs[s.eq:],
	}, x)
	if err != nil {
		return nil
	}
	return nearest.X
}

// inward returns a method for large sets. It bends away so that it keeps the
// equalities and raises each active row by lift, and goes along it at most
// half way to the next row.
func (s set) inward(lift float64) func(x, away []float64) []float64 {
	return func(x, away []float64) []float64 {
		slack := floats.SubTo(make([]float64, s.b.Rows), s.b.MulVec(x), s.rhs)
		binding, miss := make([]float64, s.b.Rows), s.b.MulVec(away)
		for i := range miss {
			switch {
			case i < s.eq:
				binding[i], miss[i] = 1, -miss[i]
			case slack[i] <= s.tol:
				binding[i], miss[i] = 1, lift-miss[i]
			}
		}
		r := s.leastSquares(binding, miss)
		floats.Add(r, away)
		step := 1.0
		for i, rate := range s.b.MulVec(r) {
			if binding[i] == 0 && rate < 0 {
				step = min(step, slack[i]/-rate/2)
			}
		}
		return floats.AddScaledTo(r, x, step, r)
	}
}

// leastSquares minimises |mask∘(Br − target)| by conjugate gradients.
func (s set) leastSquares(mask, target []float64) []float64 {
	r, residual := make([]float64, s.b.Cols), floats.MulTo(target, target, mask)
	direction := s.b.MulTransVec(residual)
	gamma := floats.Dot(direction, direction)
	for k := 0; k < sweeps && gamma > s.tol*s.tol*1e-6; k++ {
		image := s.b.MulVec(direction)
		floats.Mul(image, mask)
		alpha := gamma / floats.Dot(image, image)
		floats.AddScaled(r, alpha, direction)
		floats.AddScaled(residual, -alpha, image)
		gradient := s.b.MulTransVec(residual)
		next := floats.Dot(gradient, gradient)
		floats.AddScaledTo(direction, gradient, next/gamma, direction)
		gamma = next
	}
	return r
}
