package verify

import (
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/qp"
)

// unscaled undoes p.Scaling, so that a tolerance means the same for every row
// and variable however unevenly they were scaled.
func unscaled(p *qp.Problem) *qp.Problem {
	if p.Scaling == nil {
		return p
	}
	u, s, eq := p.Clone(), units{p.Scaling}, len(p.D)
	divide := func(a *qp.Matrix, rowFactor func(int) float64) {
		for i := 0; a != nil && i < a.Rows; i++ {
			cols, vals := a.Row(i)
			for k, j := range cols {
				vals[k] /= rowFactor(i) * s.col(int(j))
			}
		}
	}
	divide(u.G, func(i int) float64 { return s.objective() * s.col(i) })
	divide(u.C, s.row)
	divide(u.A, func(i int) float64 { return s.row(eq + i) })
	u.Q = mapped(p.Q, func(j int) float64 { return 1 / (s.objective() * s.col(j)) })
	u.D = mapped(p.D, func(i int) float64 { return 1 / s.row(i) })
	u.B = mapped(p.B, func(i int) float64 { return 1 / s.row(eq+i) })
	u.Objective, u.Constant = p.Objective/s.objective(), p.Constant/s.objective()
	u.Optimum, u.Certificate = s.answer(p.Optimum, eq), s.answer(p.Certificate, eq)
	return u
}

// units reads a Scaling.
type units struct{ *qp.Scaling }

func (s units) row(i int) float64 { return factorAt(s.Rows, i) }
func (s units) col(j int) float64 { return factorAt(s.Cols, j) }
func (s units) objective() float64 {
	return orOne(s.Objective)
}

func factorAt(factors []float64, i int) float64 {
	if i >= len(factors) {
		return 1
	}
	return factors[i]
}

// answer returns a in the units from before the scaling.
func (s units) answer(a qp.Solution, eq int) qp.Solution {
	if s.Scaling == nil {
		return a
	}
	a.X, a.Ray, a.Objective = mapped(a.X, s.col), mapped(a.Ray, s.col), divided(a.Objective, s.objective())
	a.Mu = mapped(a.Mu, func(i int) float64 { return s.row(i) / s.objective() })
	a.Lambda = mapped(a.Lambda, func(i int) float64 { return s.row(eq+i) / s.objective() })
	return a
}

func divided(v *float64, by float64) *float64 {
	if v == nil {
		return nil
	}
	quotient := *v / by
	return &quotient
}

func mapped(v []float64, factor func(int) float64) []float64 {
	v = slices.Clone(v)
	for i := range v {
		v[i] *= factor(i)
	}
	return v
}

// undoLargeX takes the model and s back to the units from before a scale.x above 1,
// and returns that factor. Where x* is zero the data may not tell its unit, and
// limits made for a unit of 1 would leave no room for the rounding of larger ones.
func (m *model) undoLargeX(s qp.Solution) (qp.Solution, float64) {
	if m.Spec == nil || m.Spec.Scale.X <= 1 {
		return s, 1
	}
	unit := portable.PowerOfTwo(portable.NearestExponent(m.Spec.Scale.X))
	shrunk := func(v []float64) []float64 { return mapped(v, func(int) float64 { return 1 / unit }) }
	answer := func(a qp.Solution) qp.Solution {
		if a.X = shrunk(a.X); ClaimsOptimum(a) {
			a.Mu, a.Lambda, a.Objective = shrunk(a.Mu), shrunk(a.Lambda), divided(a.Objective, unit*unit)
		}
		return a
	}
	u, spec := *m.Problem, *m.Spec
	u.Spec, spec.Scale.X = &spec, 1
	u.Q, u.D, u.B, u.Objective, u.Constant = shrunk(u.Q), shrunk(u.D), shrunk(u.B), u.Objective/unit/unit, u.Constant/unit/unit
	u.Optimum, u.Certificate = answer(u.Optimum), answer(u.Certificate)
	m.Problem = &u
	return answer(s), unit
}

// scaleX is the unit of x in a problem that was scaled on purpose by scale.x, which
// leaves no Scaling, and 1 in any other.
func (m *model) scaleX() float64 {
	switch {
	case m.Spec != nil:
		return orOne(m.Spec.Scale.X)
	case m.Traits.Has(qp.TraitBadlyScaled):
		return orOne(16 * max(normInf(m.Optimum.X), normInf(m.Certificate.X)))
	}
	return 1
}
