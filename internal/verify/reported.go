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
	// Many solvers have no place for a constant, and report the value without it.
	whole, formula := p.f.value()+p.Constant, "½xᵀGx + qᵀx"
	if p.Constant != 0 {
		limit, formula = limit+rounding*math.Abs(p.Constant), formula+" + the constant"
	}
	if miss := math.Abs(value - whole); !(miss <= limit || math.Abs(value-p.f.value()) <= limit) {
		f.gross = true
		f.record(ObjectiveRule, violation{text: func() string {
			return fmt.Sprintf("the solver reports %.12g, but %s = %.12g: off by %.1e, limit %.1e", value, formula, whole, miss, limit)
		}})
	}
}
