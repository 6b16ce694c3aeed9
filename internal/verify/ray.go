package verify

import (
	"math"

	"github.com/qpkit/qpkit/qp"
)

// ray checks Cr = 0, Ar ≥ 0, and that f falls without end along r. Each row of
// B and of G is held against its own norm.
func (m *model) ray(s qp.Solution, tol Tolerance, f *findings) {
	size := normInf(s.Ray)
	if size == 0 {
		f.add("ray", "every element is zero")
		return
	}
	r, unit := direction(s.Ray)
	size /= unit
	given := m.follow(r, s.X)
	// off is the ray's own error, as far as its residuals show it.
	off := 0.0
	hold := func(quantity string, miss, tau float64, vals []float64, at element, to *findings) {
		norm := norm1(vals)
		b := newBound(0, tau, norm+tol.Absolute/tau, norm, norm, 0)
		if miss /= size; !(miss <= b.limit) {
			to.breaks("ray", quantity, miss, b, at)
		} else if miss > 0 {
			off = max(off, miss/norm)
		}
	}
	for i := range m.m {
		_, vals := m.row(i)
		quantity := "−Ar/‖r‖"
		if i < m.eq {
			quantity = "|Cr|/‖r‖"
		}
		hold(quantity, m.leaves(i, &given.br[i]), tol.Feasibility, vals, m.rowName(i), f)
	}
	bent, normGr := new(findings), 0.0
	for j := range m.n {
		_, vals := m.G.Row(j)
		hold("|Gr|/‖r‖", given.gr[j].size(), tol.Optimality, vals, m.variable("x", j), bent)
		normGr = max(normGr, given.gr[j].size())
	}
	// Only an indefinite G lets f fall along a ray with Gr ≠ 0. An error in such
	// a ray moves rᵀGr in proportion to Gr.
	flat := rounding*given.bendTerms + tol.Optimality*normGr*size
	tilted := given.bend <= flat && bent.any() && given.indefinite()
	if tilted && given.bend >= -flat && len(s.X) == 0 {
		f.doubt().add("ray", "whether f falls along it depends on where it starts, so the claim needs an X")
		return
	}
	falls := given.bend < -flat || tilted && given.slopeAtX.value() < -tol.Optimality*given.slopeAtX.terms
	if !falls {
		f.take(bent)
		f.gross = f.gross || bent.gross
	}

	c := given
	for level := range noiseLevels(max(tol.Optimality, tol.Feasibility)) {
		if dropSmall(r, level*size) {
			c = m.follow(r, s.X)
		}
		if c.proves(tol) {
			return
		}
	}
	r, _ = direction(s.Ray)
	dropSmall(r, 4*off*size)
	var slope total
	slope.addDot(1, m.Q, r)
	if least := (16*epsilon + off) * slope.terms; falls || slope.value() < -least {
		f.doubt().add("ray", "its residuals are small in norm, but not beside their own terms, so it may end far out")
	} else {
		f.add("ray", "qᵀr/‖r‖ = %.1e, want below %.1e", slope.value()/size, 0-least/size)
	}
}

// bendsDown reports whether an unbounded problem is known not to be convex. It
// may then have a local minimum too.
func (m *model) bendsDown() bool {
	r, _ := direction(m.Certificate.Ray)
	c := m.follow(r, nil)
	return m.Traits.Has(qp.TraitNonconvex) || c.bend < -root(0)*c.bendTerms
}

// dropSmall zeroes the elements up to a size, and reports whether there were any.
func dropSmall(v []float64, size float64) (dropped bool) {
	for j, x := range v {
		if x != 0 && math.Abs(x) <= size {
			v[j], dropped = 0, true
		}
	}
	return dropped
}

// leaves returns how fast a ray leaves row i, given Bᵢr.
func (m *model) leaves(i int, along *total) float64 {
	if i < m.eq {
		return along.size()
	}
	return along.unsure() - along.value()
}

// A course is how the rows and f change along a ray r.
type course struct {
	*model
	r      []float64
	br, gr []total
	// slope is qᵀr and slopeAtX is (Gx + q)ᵀr, or 0 without an x.
	slope, slopeAtX total
	// bend is rᵀGr, and bendTerms is |r|ᵀ|G||r|.
	bend, bendTerms float64
	// slopeRate is ‖Gr‖₁, and bendRate that over the variables that move.
	slopeRate, bendRate float64
	// outside is how far x is from the row that it misses most.
	outside float64
}

func (m *model) follow(r, x []float64) *course {
	c := &course{model: m, r: r, br: totals(m.row, m.m, r), gr: totals(m.G.Row, m.n, r)}
	c.slope.addDot(1, m.Q, r)
	for j, v := range r {
		c.bend, c.bendTerms = c.bend+v*c.gr[j].value(), c.bendTerms+math.Abs(v)*c.gr[j].terms
		if c.slopeRate += c.gr[j].size(); v != 0 {
			c.bendRate += c.gr[j].size()
		}
	}
	if len(x) > 0 {
		for i, slack := range totals(m.row, m.m, x) {
			slack.add(-1, m.rhs(i))
			c.outside = max(c.outside, m.leaves(i, &slack)/orOne(m.rowNorm(i)))
		}
		c.slopeAtX = c.slope
		for j, v := range x {
			c.slopeAtX.add(v, c.gr[j].value())
		}
	}
	return c
}

// indefinite reports whether r shows G to be so: any other has (Gr)ⱼ² ≤ Gⱼⱼ·rᵀGr.
func (c *course) indefinite() bool {
	for j := range c.gr {
		if v := c.gr[j].value(); v*v > 2*max(0, c.G.At(j, j))*(max(0, c.bend)+rounding*c.bendTerms) {
			return true
		}
	}
	return false
}

// proves reports whether r is a ray of a problem whose entries are each within
// √τ of these, with a fall in f that so large a change could not cause.
func (c *course) proves(tol Tolerance) bool {
	tau := tol.Optimality
	// off is the greatest residual over its own terms, and steepest the greatest
	// slope that an error of the ray's size could have.
	var off, steepest float64
	for i := range c.br {
		off = max(off, c.leaves(i, &c.br[i])/orOne(c.br[i].terms))
	}
	if !(off <= root(tol.Feasibility)) {
		return false
	}
	size := normInf(c.r)
	if c.bend < -rounding*c.bendTerms-2*off/root(tol.Feasibility)*size*c.bendRate {
		return true
	}
	// bent sums rᵀGr over the variables in which Gr is not zero.
	var bent, bentTerms float64
	anyBent := false
	for j, v := range c.r {
		if share := c.gr[j].size() / orOne(c.gr[j].terms); share <= root(tau) {
			off = max(off, share)
		} else {
			anyBent, bent, bentTerms = true, bent+v*c.gr[j].value(), bentTerms+math.Abs(v)*c.gr[j].terms
		}
		if v != 0 {
			steepest = max(steepest, math.Abs(c.Q[j])*size)
		}
	}
	spoilt := off / root(tau) * steepest
	if anyBent {
		spoilt += c.outside / root(tol.Feasibility) * c.slopeRate
		return bent <= rounding*bentTerms && c.bend <= rounding*c.bendTerms && c.slopeAtX.value() < -tau*c.slopeAtX.terms-spoilt
	}
	// An error in a null vector of G shows in rᵀGr only by its square.
	return c.bend <= (rounding+tau*tau)*c.bendTerms && c.slope.value() < -16*epsilon*c.slope.terms-spoilt
}
