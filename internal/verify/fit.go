package verify

import (
	"math"
	"slices"

	"github.com/qpkit/qpkit/qp"
)

// fit finds multipliers for an answer that has none. They are then judged like
// a solver's own, so a poor fit can cost a pass but never give one.
func (p *point) fit() *pair {
	if p.hasOptimum() {
		if known := p.with(multipliers(p.Optimum)); known.judged().clean() {
			return known
		}
	}
	fitted := p.fitByParts(1)
	if f := fitted.judged(); f.any() || f.clean() {
		return fitted
	}
	// What is left in doubt may be cured by smaller multipliers on the slack rows. And
	// a large x magnifies in the duality gap what a fit leaves, so try a closer one.
	used, strict := 1.0, *p
	for _, b := range fitted.slackProducts() {
		used = max(used, b.used)
	}
	strict.tol = stored
	for _, again := range [...]struct {
		at    *point
		share float64
		helps bool
	}{{p, 0.25 / used, used > 1}, {p, 0, true}, {&strict, 0, !slices.Contains(fitted.unsettled, true)}} {
		if again.helps {
			if other := p.with(again.at.fitByParts(again.share).y); other.judged().clean() {
				return other
			}
		}
	}
	return fitted
}

func (s *pair) judged() *findings {
	f := new(findings)
	s.conditions(f)
	s.gap(f)
	return f
}

// fitByParts fits each group of rows that share variables on its own. A row that
// does not bind may have this share of its largest multiplier.
func (p *point) fitByParts(share float64) *pair {
	y := make([]float64, p.m)
	bare := p.with(y)
	var rows []int
	most := make([]float64, p.m)
	for i := range most {
		if most[i] = bare.mostMultiplier(i, share); most[i] > 0 {
			rows = append(rows, i)
		}
	}
	parts, place := p.split(apart(p.n), rows)
	unsettled, refuted := make([]bool, p.n), false
	for _, part := range parts {
		if len(part.rows) == 0 {
			continue
		}
		// Once x is known to be wrong, large parts are not worth their time.
		settled := !refuted || max(len(part.vars), len(part.rows)) <= smallFit
		if settled {
			var fits bool
			fits, settled = bare.fitPart(part, place, most, y)
			refuted = refuted || settled && !fits
		}
		for _, j := range part.vars {
			unsettled[j] = !settled
		}
	}
	fitted := p.with(y)
	fitted.unsettled = unsettled
	return fitted
}

// mostMultiplier returns the largest that row i may have, or 0 if that is of no use.
func (s *pair) mostMultiplier(i int, share float64) float64 {
	if s.binds(i) {
		return math.Inf(1)
	}
	most := share * s.productBound(i, s.gradient).limit / s.slack[i].value()
	cols, vals := s.row(i)
	for k, j := range cols {
		if most*math.Abs(vals[k]) > s.gradient[j].limit/10 {
			return most
		}
	}
	return 0
}

const (
	smallFit  = 40 // variables and rows for which the dense method is the quicker
	fitRounds = 12
)

// fitPart sets y on a part's rows, and reports whether it meets the limits. If
// not, settled says that no other y does. It minimises the squares of the
// residuals over their limits, and then shifts weight to the worst, which by
// Lawson's argument tends to the least maximum.
func (s *pair) fitPart(part part, place []int32, most, y []float64) (fits, settled bool) {
	n, m := len(part.vars), len(part.rows)
	q := squares{b: cut(s.row, part.rows, place, n), target: make([]float64, n), weight: make([]float64, n+m), y: make([]float64, m)}
	q.free, _ = slices.BinarySearch(part.rows, s.eq)
	limit, stress := make([]float64, n+m), slices.Repeat([]float64{1}, n+m)
	for k, j := range part.vars {
		q.target[k], limit[k] = s.residual[j].value(), s.gradient[j].limit
	}
	for k, i := range part.rows {
		// At first, keep to multipliers that leave the duality gap small.
		limit[n+k] = min(most[i], root(s.tol.Optimality)*s.productBound(i, s.gradient).own/s.slack[i].size())
		if !(limit[n+k] > 0) {
			limit[n+k] = most[i]
		}
	}
	// Least squares would lose columns among weighted entries that are too far apart.
	spread := 1.0
	for k := range m {
		_, vals := q.b.Row(k)
		size := normInf(vals)
		for _, v := range vals {
			spread = max(spread, size/math.Abs(v))
		}
	}
	resolved := 1e-12 * min(spread, 1e6) * slices.Max(limit[:n])
	// Nor may it spread the rounding of a huge x to other variables.
	least := func(k int) float64 { return max(resolved, rounding*s.gx[part.vars[k]].terms/spare) }
	for round := range fitRounds {
		for k := range q.weight {
			if k < n {
				limit[k] = max(limit[k], least(k))
			}
			q.weight[k] = math.Sqrt(stress[k]) / max(limit[k], tiny)
		}
		converged := q.solve(s.steps(m))
		pull := make([]float64, n)
		for k, i := range part.rows {
			y[i], limit[n+k] = q.y[k], most[i]
			cols, vals := q.b.Row(k)
			for at, j := range cols {
				pull[j] += math.Abs(vals[at] * y[i])
			}
		}
		residual, raised := q.residual(), false
		for k, j := range part.vars {
			limit[k] = s.gradientBound(j, pull[k]).limit
			if limit[k] < least(k) {
				raised, limit[k] = raised || math.Abs(residual[k]) > limit[k], least(k)
			}
		}
		var worst, first, second float64
		for k, r := range residual {
			r = math.Abs(r) / max(limit[k], tiny)
			worst, first, second = max(worst, r), first+stress[k]*r, second+stress[k]*r*r
			if round > 0 {
				stress[k] *= min(max(r, 0.25), 4)
			}
		}
		if worst <= 0.99 || !converged {
			return worst <= 1, worst <= 1 && !raised
		}
		// The least-squares residual r has rᵀr ≤ rᵀr′ for that of any other y.
		if round > 0 && second > first {
			break
		}
	}
	return false, true
}

// steps bounds an iteration for so many unknowns. Large problems all get the
// same number, so the work is linear in the nonzeros.
func (m *model) steps(unknowns int) int {
	size := m.n + m.m
	for _, a := range [...]*qp.Matrix{m.G, m.C, m.A} {
		if a != nil {
			size += a.NNZ()
		}
	}
	return min(max(600, 6e8/size), 100+20*unknowns)
}

// squares is the problem of minimising ‖weight∘(target − bᵀy, −y)‖₂, with
// y ≥ 0 beyond its first free elements.
type squares struct {
	b                 *qp.Matrix
	free              int
	target, weight, y []float64
}

// residual returns (target − bᵀy, −y).
func (q *squares) residual() []float64 {
	r := make([]float64, len(q.weight))
	q.image(q.y, r)
	for k := range r {
		if r[k] = -r[k]; k < len(q.target) {
			r[k] += q.target[k]
		}
	}
	return r
}

// image sets out to (bᵀv, v).
func (q *squares) image(v, out []float64) {
	clear(out)
	copy(out[q.b.Cols:], v)
	for i, x := range v {
		if x != 0 {
			cols, vals := q.b.Row(i)
			for k, j := range cols {
				out[j] += vals[k] * x
			}
		}
	}
}

// solve improves y, and reports whether it is now good enough or the best there is.
func (q *squares) solve(steps int) bool {
	size := max(q.b.Rows, q.b.Cols)
	if size > smallFit && q.iterate(steps) {
		return true
	}
	if size > fitLimit {
		return false
	}
	n, cols := q.b.Cols, make(vectors, q.b.Rows)
	for i := range cols {
		cols[i] = make([]float64, len(q.weight))
		index, vals := q.b.Row(i)
		for k, j := range index {
			cols[i][j] = vals[k] * q.weight[j]
		}
		cols[i][n+i] = q.weight[n+i]
	}
	target := make([]float64, len(q.weight))
	for j, v := range q.target {
		target[j] = v * q.weight[j]
	}
	q.y, _ = fitCone(cols, q.free, target)
	return true
}
