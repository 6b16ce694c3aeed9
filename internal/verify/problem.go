package verify

import (
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/witness"
	"github.com/qpkit/qpkit/internal/sys/par"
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
	m, err := newModel(p)
	if err != nil {
		return err
	}
	if !strict && m.Active == nil {
		// The multipliers say enough of what the problem leaves unsaid.
		filled := *m.Problem
		for k, lambda := range m.Optimum.Lambda {
			if lambda > 0 && m.hasOptimum() {
				filled.Active = append(filled.Active, k)
			}
		}
		m.Problem = &filled
	}
	c := claims{model: m, strict: strict, f: new(findings)}
	var ofSpectra findings
	var got found
	par.Do(m.n, func() {
		switch s := p.Spectra; {
		case !strict && m.claimsNoRank() && !m.factorable():
			m.minimal(&ofSpectra)
		case m.Status == "" && s.G == nil && s.B == nil:
		case strict || m.n <= denseLimit || witness.Of(p) != nil || !m.shownByPieces():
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
	return c.f.close(p, "the problem is not what it claims")
}

// claims collects what is untrue of a problem.
type claims struct {
	*model
	strict bool
	f      *findings
	// learnt, if set, is given what holds, in place of a comparison with what is claimed.
	learnt *qp.Problem
}

// answer checks the optimum or the certificate, to a few ε.
func (c claims) answer() {
	// A stored point is let off the rounding of its own terms, which is all that
	// doubts about it mean. A stored certificate must leave none.
	point, proof := new(findings), new(findings)
	switch c.Status {
	case "":
	case qp.StatusInfeasible:
		c.farkas(multipliers(c.Certificate), stored, proof)
	case qp.StatusUnbounded:
		c.at(c.Certificate.X, stored).feasibility(point)
		c.ray(c.Certificate, stored, proof)
	default:
		if c.n > denseLimit && c.holdsTermwise() {
			break
		}
		p := c.at(c.Optimum.X, stored)
		p.feasibility(point)
		p.with(multipliers(c.Optimum)).conditions(point)
		terms := p.f.terms + math.Abs(c.Constant)
		for j, x := range p.x {
			terms += math.Abs(x) * p.gx[j].terms
		}
		if miss := math.Abs(p.f.value() + c.Constant - c.Objective); !(miss <= rounding*terms) {
			p.wrongObjective(point, miss, rounding*terms)
		}
		c.activeSet(p)
	}
	c.f.take(point)
	c.f.take(proof)
	c.f.take(proof.doubt())
}

func (c claims) activeSet(p *point) {
	listed := c.Active
	for k, lambda := range c.Optimum.Lambda {
		i, active := c.eq+k, len(listed) > 0 && listed[0] == k
		switch slack := p.slack[i].value(); {
		case lambda < 0:
			c.f.add("sign", "%s = %v", c.multiplier(c.eq+k), lambda)
		case active && !p.binds(i) && slack > rounding*p.slack[i].terms:
			c.f.exceeds("active set", "the slack of a listed row", slack, p.rowLimit(i), c.rowName(i))
		case !active && c.strict && (lambda != 0 || slack <= 4*epsilon*p.slack[i].terms):
			c.f.add("active set", "%s is not listed, with slack %.1e and multiplier %.1e", c.rowName(i), slack, lambda)
		}
		if active {
			listed = listed[1:]
		}
	}
}

// holds compares a claim with the truth.
func (c claims) holds(name string, claimed, truth bool) {
	if c.learnt != nil {
		*map[string]*bool{"UniqueX": &c.learnt.UniqueX, "UniqueMultipliers": &c.learnt.UniqueMultipliers}[name] = truth
	} else if claimed && !truth {
		c.f.add("claim", "%s is claimed, but does not hold", name)
	} else if truth && !claimed && c.strict {
		c.f.add("claim", "%s holds, but is not claimed", name)
	}
}

func (c claims) trait(t qp.Traits, truth bool) {
	if c.learnt != nil && truth {
		c.learnt.Traits |= t
	} else if claimed := c.Traits.Has(t); claimed != truth {
		c.holds("the trait "+t.String(), claimed, truth)
	}
}

// plainTraits checks those that can be read off the data.
func (c claims) plainTraits() {
	c.trait(qp.TraitLinear, c.G.NNZ() == 0)
	zeroRow := false
	for i := 0; i < c.m && !zeroRow; i++ {
		cols, _ := c.row(i)
		zeroRow = len(cols) == 0
	}
	c.trait(qp.TraitZeroRow, zeroRow)
	c.trait(qp.TraitZeroQ, normInf(c.Q) == 0)
	known := c.hasOptimum()
	c.trait(qp.TraitWeaklyActive, known && c.weaklyActive())
	c.trait(qp.TraitOverdetermined, known && c.eq+len(c.Active) > c.n)
	c.trait(qp.TraitZeroX, known && normInf(c.Optimum.X) == 0)
	c.trait(qp.TraitZeroObjective, known && c.Objective == 0)
}

// spectralTraits checks convexity, without which a KKT point proves nothing,
// and whatever else turns on a rank.
func (c claims) spectralTraits(got found) {
	norm := normInf(got.G)
	zero, flat := spectrumTolerance*norm, (spectrumTolerance+got.blur)*norm
	if c.Status == qp.StatusOptimal && got.G[0] < -zero {
		c.f.exceeds("convexity", "−(least eigenvalue of G)", -got.G[0], zero, nil)
	}
	if c.Status == qp.StatusLocal && len(got.Reduced) > 0 && got.Reduced[0] < -flat {
		c.f.exceeds("curvature", "−(least eigenvalue of ZᵀGZ)", -got.Reduced[0], flat, nil)
	}
	if c.illConditioned() {
		return
	}
	c.trait(qp.TraitNonconvex, got.G[0] < -zero)
	c.trait(qp.TraitSingular, slices.ContainsFunc(got.G, func(v float64) bool { return math.Abs(v) <= zero }))
	if !c.hasOptimum() {
		return
	}
	dependent := c.eq+len(c.Active) > c.n-got.free
	c.trait(qp.TraitDependent, dependent)
	if max(c.n, c.eq+len(c.Active)) <= denseLimit {
		strong, weak := c.splitBinding()
		c.uniqueness(c.denseRows(strong, true), c.denseRows(weak, true), got)
		return
	}
	// At this size only what the spectra settle is checked.
	curved, weak := len(got.Reduced) == 0 || got.Reduced[0] > flat, c.weaklyActive()
	if !curved || !weak || got.G[0] > zero {
		c.holds("UniqueX", c.UniqueX, curved)
	}
	if !dependent || !weak {
		c.holds("UniqueMultipliers", c.UniqueMultipliers, !dependent)
	}
}

func (c claims) weaklyActive() bool {
	return slices.ContainsFunc(c.Active, func(i int) bool { return c.Optimum.Lambda[i] == 0 })
}

// splitBinding parts the binding rows into the equalities and those with a
// multiplier at x*, and the rest.
func (c claims) splitBinding() (strong, weak []int) {
	for i := range c.m {
		if i < c.eq || c.Optimum.Lambda[i-c.eq] > 0 {
			strong = append(strong, i)
		}
	}
	for _, i := range c.Active {
		if !(c.Optimum.Lambda[i] > 0) {
			weak = append(weak, c.eq+i)
		}
	}
	return strong, weak
}

// uniqueness settles it by the cones of directions in which x*, or the
// multipliers, could move and stay optimal.
func (c claims) uniqueness(strong, weak vectors, got found) {
	norm := normInf(got.G)
	if c.Status == qp.StatusLocal {
		if bend, saddle, _ := c.bending(strong, weak, -1e-9*norm); saddle {
			c.f.add("curvature", "dᵀGd = %.1e along a feasible direction of no slope", bend)
		}
		_, level, _ := c.bending(strong, weak, (spectrumTolerance+got.blur)*norm)
		c.holds("UniqueX", c.UniqueX, !level)
	} else {
		g := vectors(c.G.DenseRows())
		for j := range g {
			g[j] = mapped(g[j], func(int) float64 { return 1 / orOne(norm) })
		}
		c.holds("UniqueX", c.UniqueX, got.G[0] > 1e-9*norm || onlyZero(slices.Concat(g, strong), weak, c.n))
	}

	binding := slices.Concat(strong, weak)
	signs := decompose(nil, len(binding)).basis[len(strong):]
	c.holds("UniqueMultipliers", c.UniqueMultipliers, len(binding) == 0 || onlyZero(binding.transposed(c.n), signs, len(binding)))
	if c.Traits.Has(qp.TraitSinglePoint) {
		c.trait(qp.TraitSinglePoint, onlyZero(binding[:c.eq], binding[c.eq:], c.n))
	}
}
