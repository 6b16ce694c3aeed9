package verify

import (
	"cmp"
	"math"
	"slices"

	"github.com/qpkit/qpkit/qp"
)

// fit finds multipliers for an answer that has none. They are then judged like
// a solver's own, so a poor fit can cost a pass but never give one.
func (p *point) fit() *pair {
	known := func() *pair {
		if s := p.with(multipliers(p.Optimum)); s.judged().clean() {
			return s
		}
		return nil
	}
	// Those of a local minimum come last, since they could hide a way down.
	if p.Status == qp.StatusOptimal {
		if s := known(); s != nil {
			return s
		}
	}
	fitted := p.fitByParts(aim{share: 1})
	if f := fitted.judged(); f.any() || f.clean() {
		return fitted
	}
	// What is left in doubt may be cured by smaller multipliers on the slack rows,
	// or by smaller residuals where a large x magnifies them in the duality gap.
	used := 1.0
	for _, b := range fitted.slackProducts() {
		used = max(used, b.used)
	}
	strict := *p
	strict.tol = stored // for an exact x, whose rows may bind only by the tolerance
	for _, again := range [...]struct {
		*point
		aim
	}{{p, aim{0, true}}, {p, aim{0.25 / used, used == 1}}, {&strict, aim{}}} {
		if other := p.with(again.fitByParts(again.aim).y); other.judged().clean() {
			return other
		}
	}
	if p.Status == qp.StatusLocal {
		return cmp.Or(known(), fitted)
	}
	return fitted
}

// An aim sets the limits of a fit.
type aim struct {
	// share is how much of its largest multiplier a row may have that does not bind.
	share float64
	// byLength tightens the limit of a large variable in proportion.
	byLength bool
}

func (s *pair) judged() *findings {
	f := new(findings)
	s.conditions(f)
	s.gap(f)
	return f
}

// fitByParts fits each group of rows that share variables on its own.
func (p *point) fitByParts(a aim) *pair {
	y := make([]float64, p.m)
	bare := p.with(y)
	var rows []int
	for i := range y {
		if bare.mayPush(i, a) {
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
			fits, settled = bare.fitPart(part, place, a, y)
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

// mostMultiplier returns the largest that row i may have.
func (s *pair) mostMultiplier(i int, a aim) float64 {
	if s.binds(i) {
		return math.Inf(1)
	}
	return a.share * s.productBound(i, s.gradient).limit / s.slack[i].value()
}

// mayPush reports whether row i may have a multiplier that is of any use.
func (s *pair) mayPush(i int, a aim) bool {
	most := s.mostMultiplier(i, a)
	cols, vals := s.row(i)
	for k, j := range cols {
		if most*math.Abs(vals[k]) > s.gradient[j].limit/10 {
			return true
		}
	}
	return false
}

const (
	smallFit  = 40 // variables and rows for which the dense method is the quicker
	fitRounds = 12 // or three times as many, while a small fit misses narrowly
)

// fitPart sets y on a part's rows, and reports whether it meets the limits. If
// not, settled says that no other y does. It minimises the squares of the
// residuals over their limits, and then shifts weight to the worst, which by
// Lawson's argument tends to the least maximum. It updates the part's bounds in s.
func (s *pair) fitPart(part part, place []int32, a aim, y []float64) (fits, settled bool) {
	n, m := len(part.vars), len(part.rows)
	q := squares{b: cut(s.row, part.rows, place, n), target: make([]float64, n), weight: make([]float64, n+m), y: make([]float64, m)}
	q.free, _ = slices.BinarySearch(part.rows, s.eq)
	limit, stress, least := make([]float64, n+m), slices.Repeat([]float64{1}, n+m), s.leastLimits(part)
	setLimits := func() {
		for k, j := range part.vars {
			if limit[k] = s.gradient[j].limit; a.byLength {
				limit[k] *= min(1, s.length(s.block(int32(j)))/math.Abs(s.x[j])) / 16
			}
			limit[k] = max(limit[k], least[k])
		}
		for k, i := range part.rows {
			limit[n+k] = max(s.mostMultiplier(i, a), tiny)
		}
	}
	setLimits()
	for k, j := range part.vars {
		q.target[k] = s.residual[j].value()
	}
	for k, i := range part.rows {
		// At first, keep to multipliers that leave the duality gap small.
		if most := root(s.tol.Optimality) * s.productBound(i, s.gradient).own / s.slack[i].size(); most > 0 {
			limit[n+k] = min(limit[n+k], max(most, tiny))
		}
	}
	for round := 0; ; round++ {
		for k := range q.weight {
			q.weight[k] = math.Sqrt(stress[k]) / limit[k]
		}
		converged := q.solve(s.steps(m))
		pull := make([]float64, n)
		for k, i := range part.rows {
			y[i] = q.y[k]
			cols, vals := q.b.Row(k)
			for at, j := range cols {
				pull[j] += math.Abs(vals[at] * y[i])
			}
		}
		residual, met := q.residual(), true
		for k, j := range part.vars {
			s.gradient[j] = s.gradientBound(j, pull[k])
			met = met && math.Abs(residual[k]) <= s.gradient[j].limit
		}
		setLimits()
		var worst, first, second float64
		for k, r := range residual {
			r = math.Abs(r) / limit[k]
			worst, first, second = max(worst, r), first+stress[k]*r, second+stress[k]*r*r
			if round > 0 {
				stress[k] *= min(max(r, 0.25), 4)
			}
		}
		switch narrow := worst < 1.5; {
		case worst <= 0.99 || !converged:
			return worst <= 1, worst <= 1 && met
		case round > 0 && second > 1.02*first:
			// The least-squares residual r has rᵀr ≤ rᵀr′ for that of any other y.
			return false, true
		case round >= 3*fitRounds || round >= fitRounds && (!narrow || max(n, m) > smallFit):
			return worst <= 1, !narrow
		}
	}
}

// leastLimits returns those that a fit can resolve for a part's variables. It would lose
// columns whose weighted entries are too far apart, or spread the rounding of a huge x.
func (s *pair) leastLimits(part part) []float64 {
	spread, most := 1.0, 0.0
	for _, i := range part.rows {
		_, vals := s.row(i)
		size := normInf(vals)
		for _, v := range vals {
			spread = max(spread, size/math.Abs(v))
		}
	}
	for _, j := range part.vars {
		most = max(most, s.gradient[j].limit)
	}
	least := make([]float64, len(part.vars))
	for k, j := range part.vars {
		least[k] = max(1e-12*min(spread, 1e6)*most, rounding*s.gx[j].terms/spare, tiny)
	}
	return least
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
