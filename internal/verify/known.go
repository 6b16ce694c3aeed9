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
	// A step beyond this earns no more room, or a huge one would pay for itself.
	far := 10 * max(s.one, normInf(best))
	var miss total
	limit := 0.0
	for j, x := range s.x {
		delta[j] = x - best[j]
		miss.add(delta[j]/2, s.gx[j].value()+gBest[j].value())
		miss.add(delta[j], s.Q[j])
		limit += 2*s.gradient[j].limit*min(math.Abs(delta[j]), far) + rounding*math.Abs(delta[j])*(s.gx[j].terms+gBest[j].terms+math.Abs(s.Q[j]))
	}
	slackSums := make([]float64, len(s.blocks))
	for i, moved := range totals(s.row, s.m, delta) {
		if ys[i] == 0 && s.y[i] == 0 || moved.terms == 0 {
			continue
		}
		limit += 4 * math.Abs(ys[i]) * (min(moved.size(), s.rowLimit(i)) + rounding*moved.terms)
		product := min(math.Abs(s.y[i])*moved.size(), s.productBound(i, s.gradient).limit)
		if cols, _ := s.row(i); s.binds(i) {
			limit += 2 * product
		} else {
			slackSums[s.group[cols[0]]] += product
		}
	}
	for k, sum := range slackSums {
		limit += min(2*sum, s.sumLimit(&s.blocks[k]))
	}
	if f.any() {
		// Beside other findings it is worth a line only past the tolerance.
		limit += s.tol.Optimality * s.normF
	}
	if math.Abs(miss.value()) > limit {
		s.wrongObjective(f, math.Abs(miss.value()), limit)
	}
}

func (p *point) wrongObjective(f *findings, miss, limit float64) {
	quantity, unit := "|f−f*|/|f*|", math.Abs(p.Objective)
	if unit == 0 {
		quantity, unit = "|f−f*|", 1
	}
	f.gross = f.gross || miss > p.tol.Absolute+p.tol.Optimality*p.normF
	f.record("er_f", excess(quantity, miss/unit, limit/unit, remark(fmt.Sprintf("f = %.12g for f* = %.12g", p.f.value(), p.Objective))))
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
		text := fmt.Sprintf("%s = %.1e, at worst x[%d] = %.12g for %.12g", quantity, distance(p.x, best)/unit, worst, p.x[worst], best[worst])
		f.record("er_x", violation{text: func() string { return text }})
	}
}

// nearKnown reports whether xⱼ is within a share of its size from the known optimum's.
func (p *point) nearKnown(j int, share float64) bool {
	return math.Abs(p.x[j]-p.Optimum.X[j]) <= share*(math.Abs(p.Optimum.X[j])+p.block(int32(j)).unit)
}
