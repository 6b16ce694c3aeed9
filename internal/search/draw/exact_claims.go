package draw

import (
	"math"
	"slices"

	rational "github.com/qpkit/qpkit/internal/exact"
	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/qp"
)

// problem derives q, d and b from the answer, and states what is known.
func (e *exact) problem() *qp.Problem {
	p := &qp.Problem{Status: qp.StatusOptimal}
	switch {
	case e.families.has(Infeasible):
		p.Status = qp.StatusInfeasible
	case e.ray != nil:
		p.Status = qp.StatusUnbounded
	case e.traits.Has(qp.TraitNonconvex):
		p.Status, p.UniqueX, p.UniqueMultipliers = qp.StatusLocal, true, e.settleMultipliers()
	default:
		p.UniqueMultipliers = e.settleMultipliers()
		p.UniqueX = e.settleX()
	}
	gx := e.timesG(e.x)
	p.Q = e.vector()
	addScaled(p.Q, -1, gx)
	for _, r := range e.rows {
		addScaled(p.Q, r.y, r.a)
	}
	if p.Status == qp.StatusInfeasible {
		e.contradict()
	}

	eq, dense := 0, make([][]float64, max(e.n, len(e.rows)))
	rhs, y := make([]float64, len(e.rows)), make([]float64, len(e.rows))
	for i, r := range e.rows {
		dense[i], rhs[i], y[i] = r.a, dot(r.a, e.x)-r.slack, r.y
		if r.equality {
			eq++
		}
	}
	p.C, p.A, p.D, p.B = qp.FromRows(e.n, dense[:eq]...), qp.FromRows(e.n, dense[eq:len(rhs)]...), rhs[:eq:eq], rhs[eq:]
	for i := range e.n {
		dense[i] = e.g[i*e.n : (i+1)*e.n]
	}
	p.G = qp.FromRows(e.n, dense[:e.n]...)

	switch p.Status {
	case qp.StatusInfeasible:
		p.Certificate = qp.Solution{Status: p.Status, Mu: y[:eq:eq], Lambda: y[eq:]}
	case qp.StatusUnbounded:
		p.Q[0] -= (dot(p.Q, e.ray) + 1) * e.ray[0]
		p.Certificate = qp.Solution{Status: p.Status, X: e.x, Ray: e.ray}
	default:
		p.Optimum = qp.Solution{Status: p.Status, X: e.x, Mu: y[:eq:eq], Lambda: y[eq:]}
		p.Objective = dot(gx, e.x)/2 + dot(p.Q, e.x)
		for i, r := range e.rows[eq:] {
			if r.slack == 0 {
				p.Active = append(p.Active, i)
			}
		}
	}
	p.Traits = e.nameTraits(p, dense[:e.n])
	if e.families.has(BadlyScaled) {
		return e.rescale(p)
	}
	return p
}

func (e *exact) nameTraits(p *qp.Problem, g [][]float64) qp.Traits {
	traits, solved := e.traits, p.Optimum.X != nil
	if !solved {
		traits &^= qp.TraitDependent
	}
	singular := false
	if traits.Has(qp.TraitNonconvex) || slices.Contains(e.diagonal, 0) {
		var s rational.Span
		singular = slices.ContainsFunc(g, func(a []float64) bool { return !s.Add(a) })
	}
	for _, rule := range [...]struct {
		trait qp.Traits
		holds bool
	}{
		{qp.TraitSingular, singular},
		{qp.TraitLinear, p.G.NNZ() == 0},
		{qp.TraitZeroRow, slices.ContainsFunc(e.rows, func(r row) bool { return allZero(r.a) })},
		{qp.TraitZeroQ, allZero(p.Q)},
		{qp.TraitWeaklyActive, solved && slices.ContainsFunc(e.rows, row.weak)},
		{qp.TraitOverdetermined, solved && len(p.D)+len(p.Active) > e.n},
		{qp.TraitZeroX, solved && allZero(e.x)},
		{qp.TraitZeroObjective, solved && p.Objective == 0},
		{qp.TraitTight, solved && slices.ContainsFunc(e.rows, func(r row) bool { return r.slack == tinySlack })},
	} {
		if rule.holds {
			traits |= rule.trait
		}
	}
	return traits
}

// settleMultipliers reports whether the multipliers are unique. They are not if
// a binding row lies in the span of the other strong rows. Where only weak rows
// make the dependence it would take an LP to tell, so those are made strong.
func (e *exact) settleMultipliers() bool {
	if !e.traits.Has(qp.TraitDependent) {
		return true
	}
	var strong rational.Span
	for _, r := range e.rows {
		if r.strong() && !strong.Add(r.a) {
			return false
		}
	}
	if !slices.ContainsFunc(e.rows, func(r row) bool { return r.weak() && strong.Holds(r.a) }) {
		for i, r := range e.rows {
			if r.weak() {
				e.rows[i].y = 1
			}
		}
	}
	return false
}

// settleX reports whether x* is unique. The optima lie along the directions
// that G and the strong rows send to zero. Weak rows cannot block them all if
// they leave one untouched, or are independent on them. Otherwise it would take
// an LP to tell, so enough of them are made strong to leave none.
func (e *exact) settleX() bool {
	if !slices.Contains(e.diagonal, 0) {
		return true
	}
	var held rational.Span
	for i := range e.n {
		held.Add(e.g[i*e.n : (i+1)*e.n])
	}
	for _, r := range e.rows {
		if r.strong() {
			held.Add(r.a)
		}
	}
	if held.Rank() == e.n {
		return true
	}
	var needed []int
	independent := true
	for i, r := range e.rows {
		if r.weak() && held.Add(r.a) {
			needed = append(needed, i)
		} else if r.weak() {
			independent = false
		}
	}
	if held.Rank() < e.n || independent {
		return false
	}
	for _, i := range needed {
		e.rows[i].y = 1
	}
	return true
}

// rescale changes the units of the objective, of the rows, or of everything.
func (e *exact) rescale(p *qp.Problem) *qp.Problem {
	most := math.Ilogb(e.class.MaxScale)
	unit := func(draw uint8) float64 { return math.Ldexp(1, int(small[draw])*most/6) }
	s := qp.Scaling{Objective: math.Ldexp(1, [4]int{-most, most, -most, -(most + 1) / 2}[e.variant%4])}
	if e.kinds != BoundsOnly && e.variant >= 8 {
		for _, r := range e.rows {
			s.Rows = append(s.Rows, unit(r.unit))
		}
		for j := 0; e.variant >= 12 && j < e.n; j++ {
			s.Cols = append(s.Cols, unit(e.vars[j].unit))
		}
	}
	scaled, err := qp.Scale(p, s)
	if err != nil {
		panic(err)
	}
	return scaled
}

// cond returns the largest of the condition numbers that Class.MaxCond bounds.
func (e *exact) cond() float64 {
	var general, binding linalg.Dense
	for _, r := range e.rows {
		if r.general {
			general = append(general, r.a)
		}
		if r.equality || r.general && r.slack == 0 {
			binding = append(binding, r.a)
		}
	}
	worst := 1.0
	for _, rows := range [...]linalg.Dense{slices.Collect(slices.Chunk(e.g, e.n)), general, binding} {
		var s rational.Span
		for _, a := range rows {
			s.Add(a)
		}
		worst = max(worst, rows.Cond(s.Rank()))
	}
	return worst
}
