// Package measure gives the errors of an answer that baselines record. No verdict depends on them.
package measure

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/model"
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

// Of returns the residuals of a well-formed answer that claims an optimum. For any other they are all NaN.
func Of(p *qp.Problem, s qp.Solution) Residuals {
	nan := math.NaN()
	r := Residuals{nan, nan, nan, nan, nan, nan, nan, nan}
	if !model.ClaimsOptimum(s) {
		return r
	}
	units := model.Units{Scaling: p.Scaling}
	m, plain := units.Undo(model.Of(p)), units.UndoAnswer(s)
	g := newGauge(m, plain.X)
	r.Feasibility, r.Objective = g.feasibility(), g.f*units.F()-(0-p.Constant)
	if m.HasMultipliers(s) {
		g.duals(model.Multipliers(plain), &r)
	}
	if m.HasOptimum() {
		r.ErX, r.ErF = ErX(p, s.X), math.Abs(r.Objective-p.Objective)/cmp.Or(math.Abs(p.Objective), 1)
	}
	return r
}

// ErX returns that of x, or NaN unless p has a unique x*.
func ErX(p *qp.Problem, x []float64) float64 {
	if !p.UniqueX || len(x) != len(p.Optimum.X) {
		return math.NaN()
	}
	return floats.Norm(floats.SubTo(make([]float64, len(x)), x, p.Optimum.X), 2) / cmp.Or(floats.Norm(p.Optimum.X, 2), 1)
}

// A gauge is an x with one scale for each kind of residual. Baselines record
// residuals over these scales, so the formulas and even the order of the sums
// are kept for good. No verdict uses them. qptest.Residuals states them.
type gauge struct {
	*model.Model
	x, gx, slack []float64
	f            float64
	// xi is the size of x, s that of the gradient, and work that of λᵢ·slackᵢ.
	xi, s, work float64
}

func newGauge(m *model.Model, x []float64) *gauge {
	b, _ := m.Stacked()
	g := &gauge{Model: m, x: x, gx: m.G.MulVec(x), slack: b.MulVec(x)}
	g.f = g.sum(0.5, nil)
	var normG, sumG, reach float64
	for j := range m.N {
		_, vals := m.G.Row(j)
		normG, sumG = max(normG, floats.Norm(vals, 1)), sumG+floats.Norm(vals, 1)
	}
	for i := range g.slack {
		g.slack[i] -= m.Side(i)
		if norm := m.RowNorm(i, 1); norm > 0 {
			reach = max(reach, math.Abs(m.Side(i))/norm)
		}
	}
	normQ, length := linalg.NormInf(m.Q), reach
	if normG > 0 {
		length = max(reach, normQ/normG)
	}
	switch known := linalg.NormInf(m.Optimum.X); {
	case m.Status == qp.StatusInfeasible:
		g.xi = max(cmp.Or(reach, 1), min(1, cmp.Or(length, 1)))
	case !m.HasOptimum():
		g.xi = max(min(1, cmp.Or(length, 1)), min(linalg.NormInf(x), 1e3*cmp.Or(length, 1)))
	case known > 0:
		g.xi = max(known, min(1, cmp.Or(length, 1), 1e3*known))
	case m.Spec != nil && length > 0:
		g.xi = cmp.Or(m.Spec.Scale.X, 1)
	default:
		g.xi = max(1, length)
	}
	if m.HasOptimum() {
		_, g.s = g.force(model.Multipliers(m.Optimum))
	}
	g.s = cmp.Or(max(g.s, normG*g.xi+normQ), 1)
	g.work = max(g.s*g.xi, min(math.Abs(g.f), g.xi*(sumG*g.xi+floats.Norm(m.Q, 1))))
	return g
}

// sum returns factor·xᵀGx + qᵀx − (d, b)ᵀy, of rounded products.
func (g *gauge) sum(factor float64, y []float64) float64 {
	var t linalg.Sum
	for j, x := range g.x {
		t.Add(1, factor*x*g.gx[j])
	}
	for j, x := range g.x {
		t.Add(1, x*g.Q[j])
	}
	for i, v := range y {
		t.Add(-1, g.Side(i)*v)
	}
	return t.Value()
}

// force returns Bᵀy, and the largest sum of the magnitudes of its terms.
func (g *gauge) force(y []float64) (force []float64, size float64) {
	force, sizes := make([]float64, g.N), make([]float64, g.N)
	for i, v := range y {
		cols, vals := g.Row(i)
		for k, j := range cols {
			force[j] += vals[k] * v
			sizes[j] += math.Abs(vals[k] * v)
		}
	}
	return force, linalg.NormInf(sizes)
}

func (g *gauge) feasibility() (worst float64) {
	for i, slack := range g.slack {
		if i < g.Eq && slack != 0 || !(slack >= 0) {
			worst = max(worst, math.Abs(slack)/(g.RowNorm(i, 1)*g.xi+math.Abs(g.Side(i))))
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
	for i := g.Eq; i < g.M; i++ {
		if y[i] < 0 {
			out.Sign = max(out.Sign, -y[i]*cmp.Or(g.RowNorm(i, 1), 1)/g.s)
		}
		if g.slack[i] > 0 && y[i] != 0 {
			out.Complementarity = max(out.Complementarity, math.Abs(y[i])*g.slack[i]/g.work)
		}
	}
	out.Gap = math.Abs(g.sum(1, y)) / (g.s * g.xi * float64(g.N+g.M))
}
