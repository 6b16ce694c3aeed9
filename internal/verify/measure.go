package verify

import (
	"math"

	"github.com/qpkit/qpkit/qp"
)

// Residuals measure an answer. One that does not apply is NaN.
type Residuals struct {
	// These are relative to the scales of a gauge. All but Feasibility need multipliers.
	Stationarity, Feasibility, Sign, Complementarity, Gap float64
	// ErX is ‖x − x*‖₂/‖x*‖₂ and ErF is |f − f*|/|f*|, or the numerator alone
	// where the denominator is zero. ErX needs a unique x*.
	ErX, ErF float64
	// Objective is f at the answer.
	Objective float64
}

// Measure returns the residuals of an answer that claims an optimum. For any
// other they are all NaN. The error is for a malformed problem or answer.
func Measure(p *qp.Problem, s qp.Solution) (Residuals, error) {
	nan := math.NaN()
	r := Residuals{nan, nan, nan, nan, nan, nan, nan, nan}
	m, err := newModel(p)
	if err != nil {
		return r, err
	}
	if err := m.wellFormed(s); err != nil || !ClaimsOptimum(s) {
		return r, err
	}
	u := units{p.Scaling}.answer(s, m.eq)
	g := m.gauge(u.X)
	r.Feasibility, r.Objective = g.feasibility(), g.f
	if p.Scaling != nil {
		r.Objective *= units{p.Scaling}.objective()
	}
	if p.Constant != 0 {
		r.Objective += p.Constant
	}
	if m.hasMultipliers(s) {
		g.duals(multipliers(u), &r)
	}
	if m.hasOptimum() {
		r.ErF = math.Abs(r.Objective-p.Objective) / orOne(math.Abs(p.Objective))
		if p.UniqueX {
			r.ErX = distance(s.X, p.Optimum.X) / orOne(norm2(p.Optimum.X))
		}
	}
	return r, nil
}

// A gauge is an x with one scale for each kind of residual. Baselines record
// residuals over these scales, so the formulas and even the order of the sums
// are kept for good. No verdict uses them. qptest.Residuals states them.
type gauge struct {
	*model
	x, gx, slack []float64
	f            float64
	// xi is the size of x, s that of the gradient, and work that of λᵢ·slackᵢ.
	xi, s, work float64
}

func (m *model) gauge(x []float64) *gauge {
	g := &gauge{model: m, x: x, gx: times(m.G.Row, m.n, x), slack: times(m.row, m.m, x)}
	g.f = g.sum(0.5, nil)
	var normG, sumG, reach float64
	for j := range m.n {
		_, vals := m.G.Row(j)
		normG, sumG = max(normG, norm1(vals)), sumG+norm1(vals)
	}
	for i := range g.slack {
		g.slack[i] -= m.rhs(i)
		if norm := m.rowNorm(i); norm > 0 {
			reach = max(reach, math.Abs(m.rhs(i))/norm)
		}
	}
	normQ, length := normInf(m.Q), reach
	if normG > 0 {
		length = max(reach, normQ/normG)
	}
	switch known := normInf(m.Optimum.X); {
	case m.Status == qp.StatusInfeasible:
		g.xi = max(orOne(reach), min(1, orOne(length)))
	case !m.hasOptimum():
		g.xi = max(min(1, orOne(length)), min(normInf(x), 1e3*orOne(length)))
	case known > 0:
		g.xi = max(known, min(1, orOne(length), 1e3*known))
	case m.Spec != nil && length > 0:
		g.xi = orOne(m.Spec.Scale.X)
	default:
		g.xi = max(1, length)
	}
	if m.hasOptimum() {
		_, g.s = m.force(multipliers(m.Optimum))
	}
	g.s = orOne(max(g.s, normG*g.xi+normQ))
	g.work = max(g.s*g.xi, min(math.Abs(g.f), g.xi*(sumG*g.xi+norm1(m.Q))))
	return g
}

// sum returns factor·xᵀGx + qᵀx − (d, b)ᵀy, of rounded products.
func (g *gauge) sum(factor float64, y []float64) float64 {
	var t total
	for j, x := range g.x {
		t.add(1, factor*x*g.gx[j])
	}
	for j, x := range g.x {
		t.add(1, x*g.Q[j])
	}
	for i, v := range y {
		t.add(-1, g.rhs(i)*v)
	}
	return t.value()
}

// force returns Bᵀy, and the largest sum of the magnitudes of its terms.
func (m *model) force(y []float64) (force []float64, size float64) {
	force, sizes := make([]float64, m.n), make([]float64, m.n)
	for i, v := range y {
		cols, vals := m.row(i)
		for k, j := range cols {
			force[j] += vals[k] * v
			sizes[j] += math.Abs(vals[k] * v)
		}
	}
	return force, normInf(sizes)
}

func (g *gauge) feasibility() (worst float64) {
	for i, slack := range g.slack {
		if i < g.eq && slack != 0 || !(slack >= 0) {
			worst = max(worst, math.Abs(slack)/(g.rowNorm(i)*g.xi+math.Abs(g.rhs(i))))
		}
	}
	return worst
}

func (g *gauge) duals(y []float64, out *Residuals) {
	force, _ := g.force(y)
	out.Stationarity, out.Sign, out.Complementarity = 0, 0, 0
	for j := range force {
		out.Stationarity = max(out.Stationarity, math.Abs(g.gx[j]+g.Q[j]-force[j])/g.s)
	}
	for i := g.eq; i < g.m; i++ {
		if y[i] < 0 {
			out.Sign = max(out.Sign, -y[i]*orOne(g.rowNorm(i))/g.s)
		}
		if g.slack[i] > 0 && y[i] != 0 {
			out.Complementarity = max(out.Complementarity, math.Abs(y[i])*g.slack[i]/g.work)
		}
	}
	out.Gap = math.Abs(g.sum(1, y)) / (g.s * g.xi * float64(g.n+g.m))
}
