package qptest_test

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

var (
	errIterations = errors.New("iteration limit")
	errLost       = errors.New("rounding errors have taken over")
)

// descend goes from the feasible point x to a minimum or to a ray. The working
// rows start as independent equalities, and stay independent.
func (m activeSet) descend(ctx context.Context, s *system, x []float64, working []int) (result, error) {
	fixed, size := len(working), len(x)+len(s.rows)
	working = slices.Clone(working)
	f := s.factor(working)
	stalls, newtonSteps, vanished := 0, 0, rounding*norm(x)
	for range 50 + 20*size {
		if err := ctx.Err(); err != nil {
			return result{}, err
		}
		if norm(x) < vanished {
			// Tolerances shrink with x, so steps towards x* = 0 would never end.
			clear(x)
			vanished, newtonSteps = 0, 0
		}
		f.restore(x)
		y := f.coefficients(s.gradient(x))
		scale := s.gNorm*norm(x) + norm(s.q)
		// The second Newton step on a face removes the rounding of the first.
		d, ok := s.direction(f.z, s.gradient(m.Point(x, f.z)), scale, floats.Norm(y, 1), newtonSteps < 2)
		if !ok {
			return result{}, errLost
		}
		if d.faint {
			// It may be the rounding of the data, so it is followed only to a row close by.
			slack, rate := s.approach(f, x, direction{p: d.p})
			if _, step := m.Blocking(slack, rate, d.limit, 0, false); stalls > size || step > 100*norm(x) {
				d.p = nil
			}
		}
		// Along a flat direction of a convex G only q has a slope; the rest is rounding.
		if d.p == nil || math.IsInf(d.limit, 1) && -floats.Dot(s.q, d.p) <= rounding*scale/4 && s.convex() {
			k := m.Leaving(y[fixed:], rounding*scale, stalls > size)
			if k >= 0 {
				working = slices.Delete(working, fixed+k, fixed+k+1)
			} else if curved, found := s.offSaddle(f, fixed, x, y, negligible*scale); found {
				working = curved
			} else {
				return result{x: x, y: s.spread(working, y)}, nil
			}
			f, newtonSteps = s.factor(working), 0
			continue
		}

		if d.reversible && s.stuck(f, x, d) {
			floats.Scale(-1, d.p)
		}
		slack, rate := s.approach(f, x, d)
		tol := rounding * norm(x)
		row, step := m.Blocking(slack, rate, d.limit, tol, stalls > size)
		// Rounded data tilt a ray into the rows that it should run along.
		if math.IsInf(step, 1) || math.IsInf(d.limit, 1) && floats.Min(append(rate, 0)) > -10*negligible {
			return result{x: x, ray: d.p}, nil
		}
		// A row that is nearly parallel to the step still stops it, where it has an end.
		if d.noise > 0 {
			slack, rate = s.approach(f, x, direction{p: d.p})
			row, step = m.Blocking(slack, rate, d.limit, tol, stalls > size)
		}
		floats.AddScaled(x, step, d.p)
		if stalls++; step > 100*tol {
			stalls = 0
		}
		if newtonSteps++; row >= 0 {
			working = append(working, s.eq+row)
			slices.Sort(working[fixed:])
			f, newtonSteps = s.factor(working), 0
		}
	}
	return result{}, errIterations
}

// stuck reports whether a row forbids any step from x along d.
func (s *system) stuck(f *face, x []float64, d direction) bool {
	slack, rate := s.approach(f, x, d)
	for i, r := range rate {
		if r < 0 && slack[i] <= negligible*norm(x) {
			return true
		}
	}
	return false
}

func (s *system) gradient(x []float64) []float64 {
	g := slices.Clone(s.q)
	for j, row := range s.g {
		g[j] += floats.Dot(row, x)
	}
	return g
}

// spread returns a multiplier for every row, given those of the working rows.
func (s *system) spread(working []int, y []float64) []float64 {
	all := make([]float64, len(s.rows))
	for k, i := range working {
		all[i] = y[k]
	}
	return all
}

// A direction is a unit vector p, known to within noise, along which the
// objective falls for a distance limit. A nil p means that there is none.
type direction struct {
	p            []float64
	limit, noise float64
	// reversible is set if the objective falls along −p too.
	reversible bool
	// faint is set if it falls too slowly for a ray.
	faint bool
}

// direction looks in the span of z for negative curvature, then for a Newton
// step, then for a slope without curvature. The terms of the gradient g have
// the size scale, and the multipliers the size ySize.
func (s *system) direction(z [][]float64, g []float64, scale, ySize float64, newton bool) (direction, bool) {
	values, vectors, ok := s.curvature(z)
	if !ok || len(z) == 0 {
		return direction{}, ok
	}
	flat, slopes := rounding*s.gNorm, times(vectors, g)
	if values[0] < -negligible*s.gNorm {
		floats.Scale(-math.Copysign(1, slopes[0]), vectors[0])
		return direction{p: vectors[0], limit: math.Inf(1), reversible: math.Abs(slopes[0]) <= negligible*scale}, true
	}
	k := 0
	for k < len(values) && values[k] <= flat {
		k++
	}
	p := make([]float64, len(g))
	if newton && norm(slopes[k:]) > rounding/8*(scale+ySize) {
		for i := k; i < len(values); i++ {
			floats.AddScaled(p, -slopes[i]/values[i], vectors[i])
		}
		length := norm(p)
		floats.Scale(1/length, p)
		return direction{p: p, limit: length}, true
	}
	slope := norm(slopes[:k])
	faint := slope <= negligible*min(scale, far*norm(s.q))+rounding*(scale/4+ySize)
	if faint && (s.gNorm > 0 || slope <= 8*rounding*(scale+ySize)) {
		return direction{}, true
	}
	for i := range k {
		floats.AddScaled(p, -slopes[i]/slope, vectors[i])
	}
	noise := rounding * (scale + ySize) / slope
	if k < len(values) {
		noise += flat / values[k]
	}
	return direction{p: p, limit: math.Inf(1), noise: min(noise, 1e-10), faint: faint}, true
}

// approach returns each inequality's slack at x and its rate of change along
// d. A rate that rounding alone explains is zero, and a working row is infinitely far.
func (s *system) approach(f *face, x []float64, d direction) (slack, rate []float64) {
	rows := s.rows[s.eq:]
	slack, rate = times(rows, x), times(rows, d.p)
	floats.Sub(slack, s.rhs[s.eq:])
	for i, row := range rows {
		if size := math.Abs(rate[i]); size < 1e-6 && size <= d.noise+f.noise(row) {
			rate[i] = 0
		}
	}
	for _, i := range f.working {
		if i >= s.eq {
			slack[i-s.eq], rate[i-s.eq] = math.Inf(1), 0
		}
	}
	return slack, rate
}

// mostNegative is Dantzig's rule, and after a stall Bland's, which cannot cycle.
func mostNegative(lambda []float64, tol float64, stalled bool) int {
	best := -1
	for k, v := range lambda {
		if v < -tol && (best < 0 || !stalled && v < lambda[best]) {
			best = k
		}
	}
	return best
}

// ratioTest is Harris's: of the rows that are reached before any is violated
// by tol, it takes the steepest, and after a stall the first.
func ratioTest(slack, rate []float64, limit, tol float64, stalled bool) (row int, step float64) {
	reach := limit
	for i, r := range rate {
		if r < 0 {
			reach = min(reach, (max(slack[i], 0)+tol)/-r)
		}
	}
	row, step = -1, limit
	if reach == limit {
		return row, step
	}
	for i, r := range rate {
		if t := max(slack[i], 0) / -r; r < 0 && t <= reach && (row < 0 || !stalled && r < rate[row]) {
			row, step = i, t
		}
	}
	return row, step
}
