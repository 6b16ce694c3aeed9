package verify

import (
	"math"

	"github.com/qpkit/qpkit/qp"
)

// A bound is what one residual is held to:
//
//	limit = α + min(τ·norm, √τ·own) + the rounding that the problem explains
//
// norm is the largest size among its kind, as in solvers' own rules, and own
// that of its row or variable. Both go by sums as they come out, since the
// magnitudes of their terms grow with a huge answer. No size comes from a far
// row or from the known optimum.
type bound struct {
	limit float64
	// normwise is the limit without the cap by own, and noise the rounding of
	// the answer's own terms. Between limit and limit + noise nothing can be told.
	normwise, noise float64
	// own is as above, and grain the rounding that the problem explains.
	own, grain float64
}

func newBound(alpha, tau, norm, own, explained, terms float64) bound {
	normwise := alpha + tau*norm + rounding*explained
	return bound{min(normwise, alpha+root(tau)*own+rounding*explained), normwise, rounding * terms, own, rounding * explained}
}

// A number excuses its rounding in the rest of its block: wholly up to modest,
// and up to trusted as long as that stays a small share of what it would hide.
const (
	modest  = 1e2
	trusted = 1e8
)

// A block holds the sizes of a group of variables that G and the near rows tie.
type block struct {
	// x is ‖x‖∞, q is ‖q‖∞, gx is ‖Gx‖∞ and g the greatest width of G's rows.
	x, q, gx, g float64
	// curved is xᵀGx, and linear qᵀx.
	curved, linear float64
	// side is the greatest distance of a near row from the origin.
	side float64
	// leastX is the least length that the data force on x, and leastQ the least |qⱼ|, or 0.
	leastX, leastQ float64

	// level is set if q is zero, or no more than the rounding of Gx.
	level bool
	// reach is the size of x for a norm-wise rule, unit that where x itself is
	// zero, and force the size of the gradient.
	reach, unit, force float64
	// usualF is the size of a term of f, by the medians of the sides and of q.
	usualF float64
	// grainX and grainForce are those sizes as far as they excuse rounding.
	// modestX is the part of grainX that does so wholly.
	grainX, modestX, grainForce float64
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
	lengths, costs := newMedians(count), newMedians(count)
	for i := range near {
		if cols, vals := p.row(i); near[i] {
			b, side, w, slack := p.block(cols[0]), p.rhs(i), width(vals), p.slack[i].value()
			length, size := math.Abs(side)/w, math.Abs(slack+side)
			if b.side = max(b.side, length); i < p.eq || side > 0 {
				b.leastX = lesser(b.leastX, length)
			}
			if lengths.add(group[cols[0]], length); i >= p.eq && slack > size/8 {
				size *= min(1, modest/w) // large entries in an idle row lend nothing
			}
			p.normRows = max(p.normRows, size)
		}
	}
	var normG, normQ, normGx float64
	for j, x := range p.x {
		_, vals := p.G.Row(j)
		normG = max(normG, breadth(vals))
		b, q, g := p.block(int32(j)), math.Abs(p.Q[j]), width(vals)
		b.x, b.q, b.gx, b.g = max(b.x, math.Abs(x)), max(b.q, q), max(b.gx, math.Abs(p.gx[j].value())), max(b.g, g)
		b.curved, b.linear = b.curved+x*p.gx[j].value(), b.linear+x*p.Q[j]
		costs.add(group[j], q)
		if b.leastQ = lesser(b.leastQ, q); g > 0 {
			b.leastX = lesser(b.leastX, q/g)
		}
	}
	singular := p.Spec != nil && p.Spec.Hessian.Rank != nil && *p.Spec.Hessian.Rank < p.n
	length, cost := lengths.find(), costs.find()
	for k := range p.blocks {
		b := &p.blocks[k]
		b.settle(p.Spec, singular)
		b.usualF = min(b.x, length[k]) * min(b.force, cost[k])
		p.normX, normQ, normGx = max(p.normX, b.reach), max(normQ, b.q), max(normGx, b.gx)
	}
	p.normGradient = max(normG*p.normX+normQ, 2*normQ, 2*normGx)
}

func (b *block) settle(spec *qp.Spec, singular bool) {
	// free is how far off the minimum would lie without the rows.
	free, usual := 0.0, max(modest, 1e3*b.leastX)
	if spec != nil {
		usual = max(usual, modest*spec.Scale.X)
	}
	if b.level = b.q <= rounding*b.g*min(b.x, usual); b.g > 0 && !b.level {
		free = b.q / b.g
	}
	// Large data excuse large rounding only if none of the block's are small.
	b.grainX = max(min(b.x, max(trusted, 1e3*b.leastX)), min(free, trusted))
	switch {
	case b.side > 0:
		b.unit = min(1, b.side)
	case free > 0:
		b.unit = min(1, free)
	default:
		b.unit, b.grainX = 1, max(1, b.grainX)
	}
	// Only as much of x counts as the data call for, and it may be small by chance.
	b.reach = max(min(b.x, 8*max(b.side, free, b.unit)), min(1, 8*b.unit))
	if spec != nil && (spec.Zero.X || spec.Zero.Q && singular) {
		// The Spec states the unit of x. The data may not, if the origin is an optimum.
		unit := min(1, orOne(spec.Scale.X))
		if b.side > 0 && b.side < rounding*spec.Scale.X {
			unit = spec.Scale.X // the sides are the rounding of a large x*
		}
		if b.grainX = max(b.grainX, unit); spec.Degenerate.Tight > 0 {
			b.unit = max(b.unit, unit)
		}
	}
	if b.force = max(b.q, b.gx); b.level {
		b.force = max(b.force, min(1, orOne(b.g*max(b.x, b.unit))))
	}
	b.modestX = min(b.grainX, max(usual, 8*free))
	b.grainForce = max(trusted*min(1, b.force), 1e3*b.leastQ)
	if b.level {
		b.grainForce *= max(1, b.grainX)
	}
}

// f is the size of the block's objective.
func (b *block) f() float64 { return math.Abs(b.curved) + math.Abs(b.linear) }

func (p *point) block(j int32) *block { return &p.blocks[p.group[j]] }

// absolute returns α, and the size that it lends to every row and variable.
func (p *point) absolute(tau float64) (alpha, size float64) {
	return p.tol.Absolute * p.one, min(1, p.tol.Absolute/tau) * p.one
}

// rowBound bounds the violation of row i.
func (p *point) rowBound(i int) bound {
	cols, vals := p.row(i)
	alpha, floor := p.absolute(p.tol.Feasibility)
	side, slack := math.Abs(p.rhs(i)), &p.slack[i]
	if len(cols) == 0 {
		return newBound(alpha, p.tol.Feasibility, side, side, 0, 0)
	}
	w, in := width(vals), p.block(cols[0])
	if side <= rounding*w*in.x {
		// With a side of zero the row has no size but that of its block.
		floor = max(floor, min(1, in.x), in.unit)
	}
	terms := slack.terms - side
	own := max(math.Abs(slack.value()+p.rhs(i)), side, min(terms, w)) + w*floor
	return newBound(alpha, p.tol.Feasibility, max(p.normRows, breadth(vals)*p.normX+side), own, norm1(vals)*in.grainX, terms)
}

func (p *point) rowLimit(i int) float64 { return p.rowBound(i).limit }

// gradientBound bounds element j of Gx + q − Bᵀy, given the sum of |Bᵢⱼyᵢ|.
func (p *point) gradientBound(j int, pull float64) bound {
	_, vals := p.G.Row(j)
	in, gx, q, w := p.block(int32(j)), &p.gx[j], math.Abs(p.Q[j]), width(vals)
	alpha, floor := p.absolute(p.tol.Optimality)
	floor += min(w*floor, max(in.force, floor))
	lever := min(1, p.lever[j])
	if w <= rounding*in.g && lever <= rounding {
		lever = 1 // nothing tells this variable's unit
	}
	norm := max(p.normGradient, lever*in.force)
	if in.level || q <= rounding*in.q {
		// With no linear term the variable has no size but that of its block.
		floor = max(floor, min(w*min(1, max(in.x, in.unit)), in.force)+min(1, lever*in.force))
	}
	own := max(math.Abs(gx.value()), q, min(gx.terms+pull, in.force, max(1, w))) + floor
	explained := norm1(vals)*in.grainX + min(lever*max(in.force, in.g*in.grainX)+pull, in.grainForce)
	explained = min(explained, norm1(vals)*in.modestX+lever*max(modest*in.force, in.g*in.modestX)+own*1e-3/rounding)
	return newBound(alpha, p.tol.Optimality, norm, own, explained, gx.terms+pull)
}

// productBound bounds λᵢ·slackᵢ, given the bounds on the gradient. An
// interior-point method bounds the sum of these relative to f, and one row may
// hold most of it. The bound's own is the row's size times that of a multiplier
// which matches the least of its variables, or else the size of its block's f.
func (p *point) productBound(i int, gradient []bound) bound {
	b := bound{normwise: p.normwiseProduct(), own: math.Inf(1)}
	cols, vals := p.row(i)
	row, room := p.rowBound(i), math.Inf(1)
	for k, j := range cols {
		b.own = min(b.own, max(row.own*gradient[j].own/math.Abs(vals[k]), p.block(j).usualF))
		room = min(room, p.tol.Optimality*p.block(j).f(), 0.01*b.own)
	}
	b.limit = min(b.normwise, p.tol.Absolute*p.one*p.one+max(p.productShare()*b.own, room))
	return b
}

func (p *point) normwiseProduct() float64 {
	return p.tol.Absolute*p.one*p.one + p.tol.Optimality*max(p.normF, p.normGradient*p.normX)
}

// productShare stands for √τ in a product: one of 1% has a factor of 10% or more.
func (p *point) productShare() float64 {
	return max(p.tol.Optimality, min(root(p.tol.Optimality), 0.01))
}

// sumLimit bounds the sum of a block's products, so that many rows cannot share
// out an error. The second term is for methods that bound only their mean.
func (p *point) sumLimit(in *block) float64 {
	return 4*p.normwiseProduct() + p.productShare()*in.f()
}
