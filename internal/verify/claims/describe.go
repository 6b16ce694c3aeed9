package claims

import (
	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

// Describable reports whether Describe is thorough on a problem of this size.
func Describable(n, rows int) bool { return n <= 64 && rows <= 200 }

// Describe checks the answer that p holds, and fills in its traits and its
// uniqueness. p must claim none of those that can be read off it, and have no
// Scaling. A local minimum that turns out to be of a convex problem becomes an optimum.
//
// Unless p is Describable it claims nothing that turns on a rank, and takes G
// to be convex if the status says so.
func Describe(p *qp.Problem) error { return describe(p, false) }

// DescribeInFull is Describe for a problem that is kept, or that goes to an exact
// solver. It is thorough up to 500 variables, and promises the spectra if it
// takes them to show that the status is exact.
func DescribeInFull(p *qp.Problem) error { return describe(p, true) }

func describe(p *qp.Problem, inFull bool) error {
	m, err := newSubject(p)
	if err != nil {
		return err
	}
	c := checker{subject: m, strict: true, f: new(findings), learnt: p}
	c.answer()
	c.plainTraits()
	switch {
	case c.f.any():
	case Describable(m.N, m.M) || inFull && m.N <= blockLimit && m.factorable():
		got := m.byFactoring(c.f)
		if p.Status == qp.StatusLocal && got.G[0] >= -spectrumTolerance*linalg.NormInf(got.G) {
			p.Status, p.Optimum.Status = qp.StatusOptimal, qp.StatusOptimal
		}
		c.spectralTraits(got)
		if inFull && p.Status == qp.StatusOptimal && p.Traits&(qp.TraitSingular|qp.TraitDependent) == 0 && !p.ExactStatus() {
			p.Spectra.G, p.Spectra.Binding = got.G, m.singularValues(m.BindingRows())
		}
	case p.Status == qp.StatusLocal:
		m.minimal(c.f)
	}
	return c.f.Close(p, untrue)
}

// claimsNoRank reports whether all that the problem says of itself can be checked without a spectrum.
func (m subject) claimsNoRank() bool {
	s := m.Spectra
	return s.G == nil && s.Reduced == nil && s.B == nil && s.Binding == nil && !m.UniqueX && !m.UniqueMultipliers &&
		m.Traits&(qp.TraitSingular|qp.TraitNonconvex|qp.TraitDependent|qp.TraitSinglePoint) == 0
}

// minimal records a stored optimum that the sparse methods do not show to be a minimum.
func (m subject) minimal(f *findings) {
	blind, answer := model.Data(m.Problem), m.Optimum
	switch m.Status {
	case qp.StatusOptimal:
		// G is convex just if the origin minimises ½xᵀGx.
		origin := make([]float64, m.N)
		blind, answer = &qp.Problem{G: m.G, Q: origin}, qp.Solution{X: origin}
	case qp.StatusLocal:
	default:
		return
	}
	if err := verify.Answer(blind, answer, verify.Direct); err != nil {
		f.add("convexity", "the stored point is not shown to be a minimum: %v", err)
	}
}
