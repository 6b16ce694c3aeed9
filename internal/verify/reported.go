package verify

import (
	"fmt"
	"math"
)

// ObjectiveRule is broken by an answer that is right but for the value that it reports.
const ObjectiveRule = "objective"

// reported records a value that is not f at x. A solver may take it from its dual,
// which is off by a share τ of f's terms. Or it may add it up along its path, whose
// rounding goes by the gradient, and by f at the minimum without rows.
func (p *point) reported(value float64, f *findings) {
	var size, terms float64
	for j, x := range p.x {
		q := math.Abs(p.Q[j])
		size += math.Abs(x) * (math.Abs(p.gx[j].value()) + q)
		terms += math.Abs(x) * p.gx[j].terms
		if _, vals := p.G.Row(j); len(vals) > 0 {
			terms += q * min(q/width(vals), trusted*p.one)
		}
	}
	path := min(p.tol.Optimality, Direct.Optimality)*p.normGradient*p.normX + rounding*terms
	limit := p.absoluteF() + p.tol.Optimality*size + path
	if miss := math.Abs(value - p.f.value()); !(miss <= limit) {
		f.gross = true
		f.record(ObjectiveRule, violation{text: func() string {
			return fmt.Sprintf("the solver reports %.12g, but ½xᵀGx + qᵀx = %.12g: off by %.1e, limit %.1e", value, p.f.value(), miss, limit)
		}})
	}
}
