package qptest_test

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/qp"
)

// solveInBestUnits solves p in fitted units. Entries that are all but zero can
// mislead the fit. The answer then shows it in other units, which get a try.
func (m activeSet) solveInBestUnits(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
	n, eq, ineq := p.Dims()
	given := slices.Repeat([]float64{1}, n)
	if m.Units == nil {
		return m.solveIn(ctx, p, start, given)
	}
	fitted := m.Units(p)
	first, err := m.solveIn(ctx, p, start, fitted)
	if err != nil {
		return m.solveIn(ctx, p, start, given)
	}
	matrices := m.Units(&qp.Problem{G: p.G, C: p.C, A: p.A, Q: make([]float64, n), D: make([]float64, eq), B: make([]float64, ineq)})
	// votes counts the units in which an answer is accurate.
	votes := func(s qp.Solution) (count int) {
		for _, cols := range [][]float64{fitted, given, matrices} {
			if accurate(p, s, cols) {
				count++
			}
		}
		// A minimum far beyond the start may lie along a ray that rounding has bent.
		if s.Ray == nil && start != nil && norm(s.X) > 1e8*norm(start) {
			count--
		}
		return count
	}
	best, most := first, votes(first)
	try := func(from, cols []float64) {
		if most == 3 {
			return
		}
		other, err := m.solveIn(ctx, p, from, cols)
		if err != nil {
			return
		}
		agrees := other.Status == first.Status
		switch {
		case other.Status == qp.StatusUnbounded:
			agrees = first.Status != qp.StatusInfeasible
		case other.Status == qp.StatusOptimal && first.Ray != nil:
			// A minimum replaces a ray only if that ray's slope may be rounding.
			agrees = -floats.Dot(p.Q, first.Ray) < 10*negligible*norm(p.Q)*norm(first.Ray) && accurate(p, other, matrices)
		}
		if count := votes(other); agrees && count > max(most, 1) {
			best, most = other, count
		}
	}
	try(start, given)
	try(start, matrices)
	if start == nil {
		return best, nil
	}
	if best.Ray != nil {
		try(nil, fitted)
	} else if best.Status == qp.StatusOptimal && drowned(p, best.X) {
		// The start may have left x on a face where q still has a slope.
		if near, err := m.solveIn(ctx, p, nil, fitted); err == nil && near.Status == qp.StatusOptimal && !drowned(p, near.X) && votes(near) >= most {
			return near, nil
		}
	}
	return best, nil
}

// drowned reports whether x is so far out that q is small beside the terms of Gx.
func drowned(p *qp.Problem, x []float64) bool {
	return norm(p.Q) > 0 && floats.Norm(p.G.Data, math.Inf(1))*norm(x) > 1e4*norm(p.Q)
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
