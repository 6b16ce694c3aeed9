package verify

import (
	"math"
	"slices"

	"github.com/qpkit/qpkit/qp"
)

// NameTraits gives a valid problem with no known answer the traits that can be found in about linear time.
func NameTraits(p *qp.Problem) {
	n, eq, ineq := p.Dims()
	m := &model{Problem: p, given: p, n: n, eq: eq, m: eq + ineq}
	claims{model: m, f: new(findings), learnt: p}.plainTraits()
	p.Traits |= m.signs(quickCubes).traits()
}

func (s signs) traits() (t qp.Traits) {
	if s.singular {
		t |= qp.TraitSingular
	}
	if s.nonconvex {
		t |= qp.TraitNonconvex
	}
	return t
}

// Confirm returns the data of p with s as their known answer, and with what can be shown of it. It
// asks as much of s as of any stored answer, and that it passes as a solver's, with no doubt left.
func Confirm(p *qp.Problem, s qp.Solution) (*qp.Problem, error) {
	out := &qp.Problem{
		Name: p.Name, About: p.About, Notes: p.Notes, Source: p.Source,
		G: p.G, C: p.C, A: p.A, Q: p.Q, D: p.D, B: p.B, Constant: p.Constant,
	}
	if s.Objective = nil; ClaimsOptimum(s) {
		s.Status, s.Ray = qp.StatusLocal, nil
	}
	if err := Answer(out, s, Direct); err != nil {
		return nil, err
	}
	switch out.Status = s.Status; s.Status {
	case qp.StatusInfeasible:
		out.Certificate = qp.Solution{Status: s.Status, Mu: s.Mu, Lambda: s.Lambda}
	case qp.StatusUnbounded:
		out.Certificate = qp.Solution{Status: s.Status, X: s.X, Ray: s.Ray}
	default:
		out.Optimum = s
	}
	m, err := newModel(out)
	if err != nil {
		return nil, err
	}
	if m.hasOptimum() {
		m.readOffOptimum()
	}
	c := claims{model: m, f: new(findings), learnt: out}
	if c.answer(); c.f.any() {
		return nil, c.f.close(p, "it is less accurate than a stored answer must be")
	}
	c.plainTraits()
	if c.learnRanks(); out.Status == qp.StatusLocal {
		// Direct would let a saddle pass whose curvature is 1e-9 of G's size.
		blind := &qp.Problem{G: p.G, C: p.C, A: p.A, Q: p.Q, D: p.D, B: p.B, Source: p.Source}
		if err := Answer(blind, s, Tolerance{Optimality: spectrumTolerance}); err != nil {
			return nil, err
		}
	}
	return out, Problem(out)
}

// readOffOptimum fills in Active and Objective.
func (m *model) readOffOptimum() {
	p := m.at(m.Optimum.X, stored)
	for k, lambda := range m.Optimum.Lambda {
		if slack := &p.slack[m.eq+k]; lambda > 0 || slack.value() <= 4*epsilon*slack.terms {
			m.Active = append(m.Active, k)
		}
	}
	// An f* that is all rounding would make any er_f huge.
	if p.f.add(1, m.Constant); p.f.size() > 2*epsilon*p.f.terms {
		m.Objective = p.f.value()
	}
}

// learnRanks claims what examine will find again. That is by pieces for a large problem.
func (c claims) learnRanks() {
	p, g := c.learnt, c.signs(thoroughCubes)
	if c.Status == qp.StatusLocal && !g.nonconvex && c.convexInAnyUnits() {
		p.Status, p.Optimum.Status = qp.StatusOptimal, qp.StatusOptimal
	}
	if c.n > denseLimit {
		c.learnByPieces(g)
		return
	}
	c.spectralTraits(c.byFactoring(c.f))
	p.UniqueX = p.UniqueX && (p.Status == qp.StatusLocal || c.uniqueX(g))
}

// convexInAnyUnits asks that of G with ones on its diagonal, where no large variable hides the curvature of a small one.
func (m *model) convexInAnyUnits() bool {
	g := qp.FromMatrix(m.G)
	units := make([]float64, m.n)
	for j := range units {
		cols, _ := g.Row(j)
		if units[j] = math.Sqrt(g.At(j, j)); !(units[j] > 0) && len(cols) > 0 {
			return false
		}
	}
	for i := range units {
		cols, vals := g.Row(i)
		for k, j := range cols {
			vals[k] /= units[i] * units[j]
		}
	}
	parts, place := m.split(tiedByG(g), nil)
	return !slices.ContainsFunc(parts, func(part part) bool {
		return len(part.vars) > 1 && !convexButForRounding(cut(g.Row, part.vars, place, len(part.vars)))
	})
}

func convexButForRounding(g *qp.Matrix) bool {
	b := &bowl{model: &model{Problem: &qp.Problem{G: g, A: qp.FromRows(g.Rows)}, n: g.Rows}, steps: 20 * g.Rows}
	for j := range g.Rows {
		_, vals := g.Row(j)
		b.flat = max(b.flat, 64*epsilon*norm1(vals))
	}
	if g.Rows > fitLimit {
		return isAbove(g, -b.flat) || b.convex(0)
	}
	values, _ := eigen(g.DenseRows(), false)
	return values[0] >= -b.flat
}

func (c claims) learnByPieces(g signs) {
	p := c.learnt
	if p.Traits |= g.traits(); !c.hasOptimum() {
		return
	}
	p.UniqueX = c.Status == qp.StatusOptimal && c.uniqueX(g)
	switch c.bindingCone(false).isPoint() {
	case yes:
		p.UniqueMultipliers = true
	case no:
		p.Traits, p.UniqueMultipliers = p.Traits|qp.TraitDependent, c.weaklyActive() && c.bindingCone(true).isPoint() == yes
	}
}

// shownByPieces reports whether all that a problem with no Spec claims of ranks is shown so.
func (m *model) shownByPieces() bool {
	if s := m.Spectra; s.G != nil || s.Reduced != nil || s.B != nil || s.Binding != nil {
		return false
	}
	g, shown := m.signs(thoroughCubes), new(qp.Problem)
	claims{model: m, learnt: shown}.learnByPieces(g)
	const ranks = qp.TraitSingular | qp.TraitNonconvex | qp.TraitDependent | qp.TraitSinglePoint
	if !shown.Traits.Has(m.Traits&ranks) || m.UniqueX && !shown.UniqueX || m.UniqueMultipliers && !shown.UniqueMultipliers {
		return false
	}
	if m.Status == qp.StatusOptimal && (g.nonconvex || !g.open) {
		return !g.nonconvex
	}
	f := new(findings)
	m.minimal(f)
	return !f.any()
}
