package claims

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/construct/witness"
	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/internal/sys/par"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/curvature"
	"github.com/qpkit/qpkit/qp"
)

// Problem checks all that p claims: its optimum or certificate, its spectra,
// its traits and its Spec, and the same of its Updates. A problem with a Spec is held to Strictly.
func Problem(p *qp.Problem) error {
	if p != nil && len(p.Updates) > 0 {
		return sequence(p)
	}
	return examine(p, p != nil && p.Spec != nil)
}

// Strictly is Problem for one that claims to be described in full, so that a
// trait, an active row or a uniqueness left unnamed is a fault too.
func Strictly(p *qp.Problem) error { return examine(p, true) }

func examine(p *qp.Problem, strict bool) error {
	m, err := newSubject(p)
	if err != nil {
		return err
	}
	if !strict && m.Active == nil {
		// The multipliers say enough of what the problem leaves unsaid.
		filled := *m.Problem
		for k, lambda := range m.Optimum.Lambda {
			if lambda > 0 && m.HasOptimum() {
				filled.Active = append(filled.Active, k)
			}
		}
		m.Model = model.Of(&filled)
	}
	c := checker{subject: m, strict: strict, f: new(findings)}
	var ofSpectra findings
	var got found
	par.Do(m.N, func() {
		switch s := p.Spectra; {
		case !strict && m.claimsNoRank() && !m.factorable():
			m.minimal(&ofSpectra)
		case m.Status == "" && s.G == nil && s.B == nil:
		case strict || m.N <= denseLimit || witness.Of(p) != nil || !m.shownByPieces():
			got = m.spectra(&ofSpectra, witness.Of(p))
		}
	}, func() {
		c.answer()
		c.plainTraits()
		m.meetsSpec(c.f)
	})
	if !ofSpectra.any() && !c.f.any() && got.G != nil {
		c.spectralTraits(got)
	}
	c.f.take(&ofSpectra)
	return c.f.Close(p, untrue)
}

// A checker collects what is untrue of a problem.
type checker struct {
	subject
	strict bool
	f      *findings
	// learnt, if set, is given what holds, in place of a comparison with what is claimed.
	learnt *qp.Problem
}

// answer checks the optimum or the certificate, to a few ε, and the list of active rows.
func (c checker) answer() {
	var rows findings
	par.Do(c.N, func() { verify.Stored(c.given, &c.f.List) }, func() { c.activeSet(&rows) })
	c.f.take(&rows)
}

func (c checker) activeSet(f *findings) {
	listed, size := c.Active, max(linalg.NormInf(c.Optimum.X), model.UnitsOf(c.given).X, 1)
	for k := 0; k < len(c.B) && c.HasOptimum(); k++ {
		i, lambda, active := c.Eq+k, c.Optimum.Lambda[k], len(listed) > 0 && listed[0] == k
		switch slack := c.Slack(i, c.Optimum.X); {
		case lambda < 0:
			f.add("sign", "%s = %v", c.Multiplier(i), lambda)
		case active && slack.Value() > spectrumTolerance*(slack.Terms+c.RowNorm(i, 1)*size):
			f.add("active set", "%s is listed, with slack %.1e", c.RowName(i), slack.Value())
		case !active && c.strict && (lambda != 0 || binds(slack)):
			f.add("active set", "%s is not listed, with slack %.1e and multiplier %.1e", c.RowName(i), slack.Value(), lambda)
		}
		if active {
			listed = listed[1:]
		}
	}
}

// binds reports whether a slack is lost in the rounding of its terms.
func binds(slack linalg.Sum) bool { return slack.Value() <= 4*linalg.Epsilon*slack.Terms }

// holds compares a claim with the truth.
func (c checker) holds(name string, claimed, holds bool) {
	if c.learnt != nil {
		*map[string]*bool{"UniqueX": &c.learnt.UniqueX, "UniqueMultipliers": &c.learnt.UniqueMultipliers}[name] = holds
	} else if claimed && !holds {
		c.f.add("claim", "%s is claimed, but does not hold", name)
	} else if holds && !claimed && c.strict {
		c.f.add("claim", "%s holds, but is not claimed", name)
	}
}

func (c checker) trait(t qp.Traits, holds bool) {
	if c.learnt != nil && holds {
		c.learnt.Traits |= t
	} else if claimed := c.Traits.Has(t); claimed != holds {
		c.holds("the trait "+t.String(), claimed, holds)
	}
}

// plainTraits checks those that can be read off the data.
func (c checker) plainTraits() {
	c.trait(qp.TraitLinear, c.G.NNZ() == 0)
	zeroRow := false
	for i := 0; i < c.M && !zeroRow; i++ {
		cols, _ := c.Row(i)
		zeroRow = len(cols) == 0
	}
	c.trait(qp.TraitZeroRow, zeroRow)
	c.trait(qp.TraitZeroQ, linalg.NormInf(c.Q) == 0)
	known := c.HasOptimum()
	c.trait(qp.TraitWeaklyActive, known && c.weaklyActive())
	c.trait(qp.TraitOverdetermined, known && c.Eq+len(c.Active) > c.N)
	c.trait(qp.TraitZeroX, known && linalg.NormInf(c.Optimum.X) == 0)
	c.trait(qp.TraitZeroObjective, known && c.Objective == 0)
}

// spectralTraits checks convexity, without which a KKT point proves nothing,
// and whatever else turns on a rank.
func (c checker) spectralTraits(got found) {
	norm := linalg.NormInf(got.G)
	zero, flat := spectrumTolerance*norm, (spectrumTolerance+got.blur)*norm
	if c.Status == qp.StatusOptimal && got.G[0] < -zero {
		c.f.exceeds("convexity", "−(least eigenvalue of G)", -got.G[0], zero, "")
	}
	if c.Status == qp.StatusLocal && len(got.Reduced) > 0 && got.Reduced[0] < -flat {
		c.f.exceeds("curvature", "−(least eigenvalue of ZᵀGZ)", -got.Reduced[0], flat, "")
	}
	if c.illConditioned() {
		return
	}
	c.trait(qp.TraitNonconvex, got.G[0] < -zero)
	c.trait(qp.TraitSingular, slices.ContainsFunc(got.G, func(v float64) bool { return math.Abs(v) <= zero }))
	if !c.HasOptimum() {
		return
	}
	c.trait(qp.TraitDependent, got.dependent)
	if max(c.N, c.Eq+len(c.Active)) <= denseLimit {
		strong, weak := c.splitBinding(0)
		c.uniqueness(c.dense(strong).Normalised(), c.dense(weak).Normalised(), got)
		return
	}
	// At this size only what the spectra settle is checked.
	curved, weak := len(got.Reduced) == 0 || got.Reduced[0] > flat, c.weaklyActive()
	if !curved || !weak || got.G[0] > zero {
		c.holds("UniqueX", c.UniqueX, curved)
	}
	if !got.dependent || !weak {
		c.holds("UniqueMultipliers", c.UniqueMultipliers, !got.dependent)
	}
}

func (c checker) weaklyActive() bool {
	return slices.ContainsFunc(c.Active, func(i int) bool { return c.Optimum.Lambda[i] == 0 })
}

// uniqueness settles it by the cones of directions in which x*, or the
// multipliers, could move and stay optimal.
func (c checker) uniqueness(strong, weak linalg.Dense, got found) {
	norm := linalg.NormInf(got.G)
	if c.Status == qp.StatusLocal {
		if saddle, _ := curvature.OnCone(c.G.Row, c.N, strong, weak, -clearly*norm); saddle {
			c.f.add("curvature", "f curves down along a feasible direction of no slope")
		}
		level, _ := curvature.OnCone(c.G.Row, c.N, strong, weak, (spectrumTolerance+got.blur)*norm)
		c.holds("UniqueX", c.UniqueX, !level)
	} else {
		g := linalg.Dense(c.G.DenseRows())
		for j := range g {
			floats.Scale(1/cmp.Or(norm, 1), g[j])
		}
		c.holds("UniqueX", c.UniqueX, got.G[0] > clearly*norm || onlyZero(slices.Concat(g, strong), weak, c.N))
	}

	binding := slices.Concat(strong, weak)
	signs := linalg.Dense(nil).Null(len(binding))[len(strong):]
	columns := linalg.DenseOf((*sparse.Matrix)(qp.FromRows(c.N, binding...)).Transpose(nil))
	c.holds("UniqueMultipliers", c.UniqueMultipliers, len(binding) == 0 || onlyZero(columns, signs, len(binding)))
	if c.Traits.Has(qp.TraitSinglePoint) {
		c.trait(qp.TraitSinglePoint, onlyZero(binding[:c.Eq], binding[c.Eq:], c.N))
	}
}
