package verify

import (
	"math"

	"github.com/qpkit/qpkit/qp"
)

// A number excuses its rounding in the rest of its block.
const (
	modest  = 1e2  // up to this size it always does,
	hidden  = 1e-3 // and beyond only up to this share of a row's or variable's own size.
	trusted = 1e8  // It counts as no more than this, unless all the block's data are large,
	spare   = 32   // and as this much less if the data do not call for it.
)

// A block holds the sizes of a group of variables that G and the near rows tie.
type block struct {
	// size counts the variables.
	size float64
	// x is ‖x‖∞, q is ‖q‖∞, gx is ‖Gx‖∞ and g the greatest width of G's rows.
	x, q, gx, g float64
	// curvedQ is q over the variables that are in G.
	curvedQ float64
	// curved is xᵀGx, and linear qᵀx.
	curved, linear float64
	// side is the greatest distance of a near row from the origin.
	side float64
	// leastX is the least length that the data force on x, leastQ the least |qⱼ|
	// and leastG the least width of G's rows. Each is 0 if there is none.
	leastX, leastQ, leastG float64

	// level is set if q is zero, or no more than the rounding of Gx.
	level bool
	// stated is set if the unit is the Spec's. A small side, such as a planted slack, then tells none.
	stated bool
	// reach is the size of x for a norm-wise rule, unit that where x itself is
	// zero, and force the size of the gradient.
	reach, unit, force float64
	// unitForce is 1 or, if all of the objective's data are larger, the least of them.
	unitForce float64
	// usualF is the size of a term of f and usualForce that of the gradient, by the
	// medians of the sides and of the costs that are paid, which penalties do not move.
	usualF, usualForce float64
	// grainX and grainForce are those sizes as far as they excuse rounding.
	// modestX is the part of grainX that does so wholly, and noiseX the size whose
	// rounding is a reason for doubt.
	grainX, modestX, noiseX, grainForce float64
	// trustedX is trusted in the unit of x.
	trustedX float64
}

// lesser returns the lesser of two sizes, where 0 is none.
func lesser(u, v float64) float64 {
	if u == 0 || v != 0 && v < u {
		return v
	}
	return u
}

// near reports whether row i is close enough to binding to lend its size to others.
func (p *point) near(i int, width float64) bool {
	slack, side := p.slack[i].value(), p.rhs(i)
	return i < p.eq || slack <= 2*min(math.Abs(slack+side), math.Abs(side)) || side == 0 && slack <= width
}

// survey finds the blocks and all sizes.
func (p *point) survey() {
	groups, near := tiedByG(p.G), make([]bool, p.m)
	p.lever = make([]float64, p.n)
	for i := range near {
		cols, vals := p.row(i)
		w := width(vals)
		if near[i] = len(cols) > 0 && p.near(i, w); near[i] {
			groups.tie(cols)
			for k, j := range cols {
				p.lever[j] += math.Abs(vals[k]) / w
			}
		}
	}
	group, count := groups.number()
	p.group, p.blocks = group, make([]block, count)
	length, cost := p.surveyRows(near), p.surveyVariables()
	var normG, normQ, normGx float64
	for j := range p.x {
		_, vals := p.G.Row(j)
		normG = max(normG, breadth(vals))
	}
	for k := range p.blocks {
		b := &p.blocks[k]
		b.settle(p.Spec, p.scale)
		b.usualF = min(min(b.x, max(1, length[k]))*min(b.force, max(1, cost[k])), max(b.f(), min(1, p.tol.Absolute/p.tol.Optimality)))
		if b.usualForce = max(b.gx, 8*cost[k]); b.level {
			b.usualForce = b.force
		}
		p.normX, normQ, normGx = max(p.normX, b.reach), max(normQ, b.q), max(normGx, b.gx)
	}
	p.normGradient = max(normG*p.normX+normQ, 2*normQ, 2*normGx)
}

// surveyRows returns each block's median distance of a near row from the origin.
func (p *point) surveyRows(near []bool) []float64 {
	lengths := newMedians(len(p.blocks))
	for i := range near {
		cols, vals := p.row(i)
		side, w, slack := p.rhs(i), width(vals), p.slack[i].value()
		size := math.Abs(slack + side)
		switch {
		case near[i]:
			b, length := p.block(cols[0]), math.Abs(side)/w
			if b.side = max(b.side, length); i < p.eq || side > 0 {
				b.leastX = lesser(b.leastX, length)
			}
			if lengths.add(p.group[cols[0]], length); i >= p.eq && slack > size/8 {
				size *= min(1, modest/w) // large entries in an idle row lend little
			}
			p.normRows = max(p.normRows, size)
		case size <= modest && math.Abs(side) <= 2*size:
			p.normRows = max(p.normRows, size) // solvers count it, and it is hardly far
		}
	}
	return lengths.find()
}

// surveyVariables returns each block's median |qⱼ| over the variables that are not zero.
func (p *point) surveyVariables() []float64 {
	costs := newMedians(len(p.blocks))
	for j, x := range p.x {
		_, vals := p.G.Row(j)
		b, q, g := p.block(int32(j)), math.Abs(p.Q[j]), width(vals)
		b.x, b.q, b.gx, b.g = max(b.x, math.Abs(x)), max(b.q, q), max(b.gx, math.Abs(p.gx[j].value())), max(b.g, g)
		b.size, b.curved, b.linear = b.size+1, b.curved+x*p.gx[j].value(), b.linear+x*p.Q[j]
		if math.Abs(x) > p.tol.Feasibility*p.one {
			costs.add(p.group[j], q)
		}
		if b.leastQ = lesser(b.leastQ, q); g > 0 {
			b.leastX, b.leastG, b.curvedQ = lesser(b.leastX, q/g), lesser(b.leastG, g), max(b.curvedQ, q)
		}
	}
	return costs.find()
}

// settle derives the block's other sizes, given the unit of x.
func (b *block) settle(spec *qp.Spec, scale float64) {
	// free is how far off the minimum would lie without the rows.
	free, usual := 0.0, max(min(1e3*b.leastX, trusted), modest*max(1, scale))
	if b.level = b.q <= rounding*b.g*min(b.x, usual); b.g > 0 && !b.level {
		free = b.q / b.g
	}
	b.trustedX = trusted * max(1, scale)
	// Large data excuse large rounding only if none of the block's are small.
	b.grainX = max(min(b.x, max(b.trustedX, 1e3*b.leastX)), min(free, trusted)*max(1.0/spare, b.curvedQ/orOne(b.q)))
	switch {
	case b.side > 0:
		b.unit = min(1, b.side)
	case free > 0:
		b.unit = min(1, free)
	default:
		b.unit, b.grainX = 1, max(1, b.grainX)
	}
	if spec != nil && (spec.Zero.X || spec.Zero.Objective || spec.Zero.Q) {
		// The Spec states the unit of x and of a start. The data may not, if the origin is an optimum.
		b.grainX, b.unit, b.stated = max(b.grainX, scale), max(b.unit, scale), true
	}
	// Only as much of x counts as the data call for, and it may be small by chance.
	b.reach = max(min(b.x, 8*max(b.side, free, b.unit)), min(1, 8*b.unit))
	if b.force = max(b.q, b.gx); b.level {
		b.force = max(b.force, min(1, orOne(b.g*max(b.x, b.unit))))
	}
	b.noiseX, b.modestX = b.grainX, min(b.grainX, max(usual, 8*free))
	b.grainX = min(b.grainX, max(b.modestX, b.reach, b.x/spare))
	b.unitForce = max(1, lesser(b.leastQ, b.leastG*max(b.unit, min(b.x, b.leastX))))
	b.grainForce = max(trusted*min(b.unitForce, b.force), 1e3*b.leastQ)
	if b.level {
		b.grainForce *= max(1, b.grainX)
	}
}

// f is the size of the block's objective.
func (b *block) f() float64 { return math.Abs(b.curved) + math.Abs(b.linear) }

func (p *point) block(j int32) *block { return &p.blocks[p.group[j]] }
