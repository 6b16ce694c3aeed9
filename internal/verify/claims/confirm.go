package claims

import (
	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

// NameTraits gives a valid problem with no known answer the traits that can be found in about linear time.
func NameTraits(p *qp.Problem) {
	m := subject{model.Of(p), p}
	checker{subject: m, f: new(findings), learnt: p}.plainTraits()
	p.Traits |= m.signs(quickCubes).traits()
}

// confirm returns the data of p with s as their known answer, and with what can be shown of it. It
// asks as much of s as of any stored answer, and that it passes as a solver's, with no doubt left.
func confirm(p *qp.Problem, s qp.Solution) (*qp.Problem, error) {
	out := model.Data(p)
	out.Name, out.About, out.Notes = p.Name, p.About, p.Notes
	if s.Objective = nil; model.ClaimsOptimum(s) {
		s.Status, s.Ray = qp.StatusLocal, nil
	}
	if err := verify.Answer(out, s, verify.Direct); err != nil {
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
	m, err := newSubject(out)
	if err != nil {
		return nil, err
	}
	if m.HasOptimum() {
		m.readOffOptimum()
	}
	c := checker{subject: m, f: new(findings), learnt: out}
	if c.answer(); c.f.any() {
		return nil, c.f.Close(p, "it is less accurate than a stored answer must be")
	}
	c.plainTraits()
	if c.learnRanks(); out.Status == qp.StatusLocal {
		// Direct would let a saddle pass whose curvature is 1e-9 of G's size.
		if err := verify.Answer(model.Data(p), s, verify.Tolerance{Optimality: spectrumTolerance}); err != nil {
			return nil, err
		}
	}
	return out, Problem(out)
}

// readOffOptimum fills in Active and Objective.
func (m subject) readOffOptimum() {
	x := m.Optimum.X
	for k, lambda := range m.Optimum.Lambda {
		if lambda > 0 || binds(m.Slack(m.Eq+k, x)) {
			m.Active = append(m.Active, k)
		}
	}
	f := linalg.Dot(x, m.Q)
	for j, gx := range linalg.Times(m.G.Row, m.N, x) {
		f.Add(x[j]/2, gx.Value())
	}
	// An f* that is all rounding would make any er_f huge.
	if f.Add(1, m.Constant); f.Abs() > 2*linalg.Epsilon*f.Terms {
		m.Objective = f.Value()
	}
}

// learnRanks claims what examine will find again. That is by pieces for a large problem.
func (c checker) learnRanks() {
	p, g := c.learnt, c.signs(thoroughCubes)
	if c.Status == qp.StatusLocal && !g.nonconvex && c.convexInAnyUnits() {
		p.Status, p.Optimum.Status = qp.StatusOptimal, qp.StatusOptimal
	}
	if c.N > denseLimit {
		c.learnByPieces(g)
		return
	}
	c.spectralTraits(c.byFactoring(c.f))
	p.UniqueX = p.UniqueX && (p.Status == qp.StatusLocal || c.uniqueX(g))
}

func (c checker) learnByPieces(g signs) {
	p := c.learnt
	if p.Traits |= g.traits(); !c.HasOptimum() {
		return
	}
	p.UniqueX = c.Status == qp.StatusOptimal && c.uniqueX(g)
	switch c.uniqueY(false) {
	case yes:
		p.UniqueMultipliers = true
	case no:
		p.Traits, p.UniqueMultipliers = p.Traits|qp.TraitDependent, c.weaklyActive() && c.uniqueY(true) == yes
	}
}

// shownByPieces reports whether all that a problem with no Spec claims of ranks is shown so.
func (m subject) shownByPieces() bool {
	if s := m.Spectra; s.G != nil || s.Reduced != nil || s.B != nil || s.Binding != nil {
		return false
	}
	g, shown := m.signs(thoroughCubes), new(qp.Problem)
	checker{subject: m, learnt: shown}.learnByPieces(g)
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
