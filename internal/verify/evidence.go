package verify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/verify/finding"
)

const (
	// hidden is the share of a row's or variable's own size that may be put down to the rounding
	// of larger numbers. Past that a pass would mean nothing, and the answer is unconfirmed.
	hidden = 1e-3
	// oneProduct is the share of its own size that λᵢ·slackᵢ may have, since one row may hold an
	// interior-point method's whole gap. A product past 1% has a factor that is off by 10%.
	oneProduct = 0.01
	// few is how many heavy terms of f, such as penalties, say nothing of the rest. With more, a barrier leaves a large product on every row.
	few = 4
	// plainly is how many tolerances evidence must be past. A solver aims at its own norms, in its own units.
	plainly = 10
	// inF is how many tolerances f may be off by: one each for the gap, the rows and the gradient.
	inF = 3
)

// A close look holds each row and each variable against its own size, so that large data hide no
// error in small data. Sizes go by sums as they come out, since the terms of a huge answer are huge.
type closeLook struct {
	point
	// unit is the size of an element of x that is zero, force that of the gradient, and bx is ‖Bx‖∞.
	unit, force, bx float64
	// usual is usualTerms, which few answers need.
	usual []float64
}

func lookClosely(p point) *closeLook {
	c, sides := &closeLook{point: p, force: linalg.NormInf(p.Q)}, 0.0
	for _, gx := range p.gx {
		c.force = max(c.force, math.Abs(gx.Value()))
	}
	for i, s := range p.slack {
		c.bx, sides = max(c.bx, math.Abs(s.Value()+p.Side(i))), max(sides, min(1, math.Abs(p.Side(i))/entry(p.Model, i)))
	}
	switch best := linalg.NormInf(p.Optimum.X); {
	case p.HasOptimum() && best == 0:
		c.reach = max(c.reach, 1) // the data may be tiny, but a solver's start is not
	case sides > 0 && (p.normG == 0 || linalg.NormInf(p.Q) == 0):
		c.sizeX = max(linalg.NormInf(p.x), best, sides) // only the rows tell it
		c.reach = c.sizeX
	}
	c.unit, c.reach = min(1, max(c.sizeX, p.tol.Absolute/p.tol.Optimality)), min(c.reach, farthest)
	return c
}

// usualTerms returns for each row the largest term of f but for a few, among the variables that it is tied to.
func (p point) usualTerms() []float64 {
	usual := make([]float64, p.M)
	blocks, _ := linalg.Blocks(p.N, p.G.Row, p.Row, linalg.Indices(p.M))
	for _, b := range blocks {
		heaviest := make([]float64, 1+int(math.Round(few)))
		for _, j := range b.Vars {
			k := floats.MinIdx(heaviest)
			heaviest[k] = max(heaviest[k], math.Abs(p.x[j])*(math.Abs(p.gx[j].Value())+math.Abs(p.Q[j])))
		}
		for _, i := range b.Rows {
			usual[i] = floats.Min(heaviest)
		}
	}
	return usual
}

// componentwise has the limits α + min(10τ·norm, √τ·own) + rounding.
func (c *closeLook) componentwise(units model.Units) standard {
	return standard{finding.Inexact, c.row, c.gradient, c.multiplier, c.product, units}
}

func (c *closeLook) limit(tau, norm, own, terms float64) limit {
	noise := rounding * terms
	return limit{c.tol.Absolute + min(plainly*tau*norm, root(tau)*own) + min(noise, hidden*own), noise, own}
}

func (c *closeLook) row(i int) limit {
	side, length, s := math.Abs(c.Side(i)), c.RowNorm(i, 2), c.slack[i]
	own := max(math.Abs(s.Value()+c.Side(i)), side, min(s.Terms-side, length)) + length*c.unit
	return c.limit(c.tol.Feasibility, c.bx+own, own, s.Terms+length*c.reach)
}

func (c *closeLook) gradient(j int) limit {
	_, vals := c.G.Row(j)
	length, terms := floats.Norm(vals, 2), c.gx[j].Terms+c.dual[j].Terms
	own := max(math.Abs(c.Q[j]), math.Abs(c.gx[j].Value())) + min(terms, c.force, max(1, length)) + length*c.unit + min(1, c.sizeGradient)
	l := c.limit(c.tol.Optimality, c.sizeGradient, own, terms+min(c.force, farthest*own)+length*c.reach)
	l.most += rounding * min(c.dual[j].Terms, farthest*c.force) // of multipliers that nearly parallel rows may need
	return l
}

// multiplier bounds one that moves no element of the gradient past its limit. Its own size would match a variable's.
func (c *closeLook) multiplier(i int) limit {
	cols, vals := c.Row(i)
	l := limit{most: c.tol.Absolute + (c.tol.Optimality+rounding)*c.sizeGradient, own: c.sizeGradient}
	for k, j := range cols {
		g, size := c.gradient(int(j)), math.Abs(vals[k])
		if k == 0 {
			l = limit{most: math.Inf(1), own: math.Inf(1)}
		}
		l.most, l.own = min(l.most, g.most/size), min(l.own, g.own/size)
	}
	return l
}

func (c *closeLook) product(i int) limit {
	if c.usual == nil {
		c.usual = c.usualTerms()
	}
	own, share := max(c.usual[i], max(c.row(i).own, entry(c.Model, i)*c.unit)*c.multiplier(i).own), oneProduct
	if c.tol.Absolute == 0 {
		share = min(share, plainly*c.tol.Optimality) // such a method has no gap to speak of
	}
	most := c.tol.Absolute + min(c.tol.Optimality*(c.sizeF+plainly*own), share*own)
	return limit{most, rounding * c.y[i] * (c.slack[i].Terms - math.Abs(c.Side(i))), own}
}

// limitF is how far f may be off, given the size of its terms.
func (c *closeLook) limitF(size float64) float64 {
	return inF * (c.tol.Absolute + (c.tol.Optimality+rounding)*(size+c.unit*min(1, c.sizeGradient)))
}

// excused returns what multipliers y make of the rows' residuals, as far as a solver's own rule would let those be.
func (c *closeLook) excused(y []float64) (sum float64) {
	for i, v := range y {
		if v != 0 {
			l := c.row(i)
			most := c.tol.Absolute + c.tol.Feasibility*min(max(c.bx, l.own), plainly*l.own) + min(l.noise, hidden*l.own)
			sum += v * max(-most, min(c.slack[i].Value(), most))
		}
	}
	return sum
}

// objective records an f that is plainly not f*. With δ = x − x*, that is f − f* = ½δᵀGδ + y*ᵀBδ.
func (c *closeLook) objective(grade finding.Grade, units model.Units, out *finding.List) {
	best := c.Optimum
	if slices.Equal(c.x, best.X) {
		return
	}
	delta, y := floats.SubTo(make([]float64, c.N), c.x, best.X), model.Multipliers(best)
	var miss, noise float64
	for j, g := range linalg.Times(c.G.Row, c.N, delta) {
		miss, noise = miss+delta[j]*g.Value()/2, noise+math.Abs(delta[j])*(linalg.Epsilon*g.Terms+rounding*math.Abs(c.Q[j]))
	}
	for i, moved := range linalg.Times(c.Row, c.M, delta) {
		// x* is rounded too, so it is not quite on its rows.
		miss, noise = miss+y[i]*moved.Value(), noise+linalg.Epsilon*math.Abs(y[i])*c.slack[i].Terms
	}
	most := c.limitF(newPoint(c.Model, c.tol, best.X).sizeF) + noise
	if min(math.Abs(miss), math.Abs(miss-c.excused(y))) > most {
		out.Add(grade, "er_f", "f is %.3g %s the optimum, limit %.1e: f = %.12g for f* = %.12g", math.Abs(miss)*units.F(),
			map[bool]string{true: "above", false: "below"}[miss > 0], most*units.F(), (c.f+c.Constant)*units.F(), c.Objective*units.F())
	}
}

// gap stands in for objective where f* is not known. It doubts an answer whose residuals are small,
// but weigh heavily in the duality gap xᵀ(Gx + q − Bᵀy) + yᵀ(Bx − c) because x is large or the rows are many.
func (c *closeLook) gap(fitted bool, units model.Units, out *finding.List) {
	var gap, noise float64
	for j, x := range c.x {
		beyond := max(0, math.Abs(x)-plainly*c.unit)
		gap += math.Copysign(beyond, x) * c.dual[j].Value()
		noise += beyond * linalg.Epsilon * (c.gx[j].Terms + c.dual[j].Terms)
	}
	y := slices.Clone(c.y)
	for i, v := range y {
		// Left out are a speck on a far bound, and what a fit has freely put on a binding row.
		slack := c.slack[i].Value()
		if v != 0 && (slack > plainly*c.RowNorm(i, 1)*c.reach && v <= c.multiplier(i).most || fitted && slack <= c.row(i).most) {
			y[i] = 0
		}
		gap += y[i] * slack
	}
	if gap, most := math.Abs(gap-c.excused(y)), c.limitF(c.sizeF)+noise; !(gap <= most) {
		out.Add(finding.Unconfirmed, "duality gap", "residuals within their limits could hide an error of %.1e in f, limit %.1e", gap*units.F(), most*units.F())
	}
}
