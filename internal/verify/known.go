package verify

import (
	"fmt"
	"math"
)

// objective records an f that is further from f* than residuals within their
// limits explain. With δ = x − x* and any y, convexity gives
//
//	y*ᵀBδ ≤ f − f* ≤ δᵀ(Gx + q − Bᵀy) + yᵀBδ
//
// so only the variables and rows that have moved add to the limit.
func (s *pair) objective(f *findings) {
	best, ys := s.Optimum.X, multipliers(s.Optimum)
	delta, gBest := make([]float64, s.n), totals(s.G.Row, s.n, best)
	// A step beyond far earns no more room, or a huge one would pay for itself. One
	// beyond an ordinary length earns no more than a share of f*.
	far := 10 * max(s.scale, normInf(best))
	var miss total
	var limit, beyond, curved, linear, noise float64
	for j, x := range s.x {
		delta[j] = x - best[j]
		miss.add(delta[j]/2, s.gx[j].value()+gBest[j].value())
		miss.add(delta[j], s.Q[j])
		curved, linear = curved+best[j]*gBest[j].value(), linear+best[j]*s.Q[j]
		step, slope := math.Abs(delta[j]), 2*min(s.gradient[j].limit, s.residual[j].size()+s.gradient[j].grain)
		near := min(step, far, 2*ordinary*s.length(s.block(int32(j))))
		grain := rounding * step * (s.gx[j].terms + gBest[j].terms + math.Abs(s.Q[j]))
		limit, noise = limit+(slope*near+grain), noise+grain
		beyond += slope * (min(step, far) - near)
	}
	limit += min(beyond, root(s.tol.Optimality)*(math.Abs(curved)+math.Abs(linear))+s.absoluteF())
	slackSums, pressing := make([]budget, len(s.blocks)), s.pressing()
	for i, moved := range totals(s.row, s.m, delta) {
		if ys[i] == 0 && s.y[i] == 0 || moved.terms == 0 {
			continue
		}
		limit += 4 * math.Abs(ys[i]) * (min(moved.size(), s.rowLimit(i)) + rounding*moved.terms)
		work := math.Abs(s.y[i]) * moved.size()
		switch cols, vals := s.row(i); {
		case s.binds(i):
			limit += 2 * min(work, s.productBound(i, s.gradient).limit)
		case !pressing[i]:
			// It counts as zero, and so as a part of the residual.
			for k, j := range cols {
				limit += 2 * min(s.gradient[j].limit, math.Abs(s.y[i]*vals[k])) * min(math.Abs(delta[j]), far)
			}
		default:
			slackSums[s.group[cols[0]]].spend(min(work, s.y[i]*s.slack[i].value()), s.sumLimit(i, s.gradient))
		}
	}
	for _, b := range slackSums {
		limit += min(2*b.sum, b.limit())
	}
	if f.any() {
		// Beside other findings it is worth a line only past the tolerance.
		limit += s.tol.Optimality * s.normF
	} else if f.doubts != nil && f.doubts.has(gapRule) && miss.value() > 0 {
		// The doubt was whether small residuals hide an error in f, and f* tells.
		limit = min(limit, noise+ordinary*s.absoluteF()+modest*s.tol.Optimality*s.normF)
	}
	if math.Abs(miss.value()) > max(limit, tiny) {
		s.wrongObjective(f, math.Abs(miss.value()), limit)
	}
}

func (p *point) wrongObjective(f *findings, miss, limit float64) {
	quantity, unit := "|f−f*|/|f*|", math.Abs(p.Objective)
	if unit == 0 {
		quantity, unit = "|f−f*|", 1
	}
	f.gross = f.gross || miss > p.tol.Absolute+p.tol.Optimality*p.normF
	f.record("er_f", excess(quantity, miss/unit, limit/unit, remark(fmt.Sprintf("f = %.12g for f* = %.12g", p.f.value()+p.Constant, p.Objective))))
}

// position adds to a failure how far x is from a unique x*. That has no limit of
// its own: the conditions bound it as far as the problem's conditioning allows.
func (p *point) position(f *findings) {
	best, worst := p.Optimum.X, 0
	for j, x := range p.x {
		if math.Abs(x-best[j]) > math.Abs(p.x[worst]-best[worst]) {
			worst = j
		}
	}
	quantity, unit := "‖x−x*‖/‖x*‖", norm2(best)
	if unit == 0 {
		quantity, unit = "‖x−x*‖", 1
	}
	if !p.nearKnown(worst, p.tol.Feasibility) {
		text := fmt.Sprintf("%s = %.1e, at worst %s = %.12g for %.12g", quantity, distance(p.x, best)/unit, p.variable("x", worst), p.x[worst], best[worst])
		f.record("er_x", violation{text: func() string { return text }})
	}
}

// nearKnown reports whether xⱼ is within a share of its size from the known optimum's.
func (p *point) nearKnown(j int, share float64) bool {
	return math.Abs(p.x[j]-p.Optimum.X[j]) <= share*(math.Abs(p.Optimum.X[j])+p.block(int32(j)).unit)
}
