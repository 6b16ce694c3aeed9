package verify

import "math"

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

// absolute returns α, and the size of x that it lends to a block: 1, or less if the
// block is so small that a large neighbour would then add more than 50α.
func (p *point) absolute(tau float64, in *block) (alpha, size float64) {
	alpha = p.tol.Absolute * p.one
	return alpha, min(p.one, alpha/tau, max(50*alpha/root(tau), in.x, in.side))
}

// rowBound bounds the violation of row i.
func (p *point) rowBound(i int) bound {
	cols, vals := p.row(i)
	side, slack := math.Abs(p.rhs(i)), &p.slack[i]
	if len(cols) == 0 {
		return newBound(p.tol.Absolute*p.one, p.tol.Feasibility, side, side, 0, 0)
	}
	w, in := width(vals), p.block(cols[0])
	alpha, floor := p.absolute(p.tol.Feasibility, in)
	floor *= normInf(vals)
	if in.stated || side <= max(rounding, p.tol.Feasibility*p.tol.Feasibility)*w*in.x {
		// With a side of all but zero the row has no size but that of its block.
		floor = max(floor, w*max(min(1, in.x), in.unit))
	}
	terms := slack.terms - side
	own := max(math.Abs(slack.value()+p.rhs(i)), side, min(terms, w)) + floor
	norm := norm1(vals)
	// Beyond trusted, only the row's own terms count: a slack variable may be far larger.
	beyond := terms
	if side > 0 {
		beyond = min(terms, own*hidden/rounding)
	}
	explained := min(norm*in.grainX, norm*max(in.modestX, in.trustedX)+beyond)
	return newBound(alpha, p.tol.Feasibility, max(p.normRows, breadth(vals)*p.normX+side), own, explained, max(terms, norm*in.noiseX))
}

func (p *point) rowLimit(i int) float64 { return p.rowBound(i).limit }

// gradientBound bounds element j of Gx + q − Bᵀy, given the sum of |Bᵢⱼyᵢ|.
func (p *point) gradientBound(j int, pull float64) bound {
	_, vals := p.G.Row(j)
	in, gx, q, w := p.block(int32(j)), &p.gx[j], math.Abs(p.Q[j]), width(vals)
	alpha, floor := p.absolute(p.tol.Optimality, in)
	floor = floor*min(1, max(in.usualForce, 8*w)) + min(w*floor, max(in.force, floor))
	lever := min(1, p.lever[j])
	if w <= rounding*in.g && lever <= rounding {
		lever = 1 // nothing tells this variable's unit
	}
	norm := max(p.normGradient, lever*in.force)
	if in.level || q <= rounding*in.q {
		// With no linear term the variable has no size but that of its block.
		floor = max(floor, min(w*min(1, max(in.x, in.unit)), in.force)+min(in.unitForce, lever*in.force))
	}
	own := max(math.Abs(gx.value()), q, min(gx.terms+pull, in.force, max(in.unitForce, w))) + floor
	explained := norm1(vals)*in.grainX + min(lever*max(in.force, in.g*in.grainX)+max(min(pull, modest*in.force), pull/spare), in.grainForce)
	explained = min(explained, norm1(vals)*in.modestX+lever*max(modest*in.force, in.g*in.modestX)+own*hidden/rounding)
	return newBound(alpha, p.tol.Optimality, norm, own, explained, max(gx.terms, norm1(vals)*in.noiseX)+pull)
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
		in := p.block(j)
		span := min(row.own/math.Abs(vals[k]), 2*max(in.x, p.length(in)))
		b.own = min(b.own, max(span*gradient[j].own, in.usualF))
		// f counts as far as many terms explain it, and not for a few that are heavy.
		room = min(room, p.tol.Optimality*min(in.f(), max(1e4, 100*in.size)*b.own), 0.01*b.own)
	}
	// A large cost that adds nothing to f, such as a penalty that is not paid, earns little.
	tau := p.tol.Optimality
	b.limit = min(b.normwise, p.absoluteF()+min(max(p.productShare()*b.own, room), tau*max(p.normF, 16*b.own, 4*p.one*p.one)))
	return b
}

// absoluteF is α in the units of f.
func (p *point) absoluteF() float64 { return p.tol.Absolute * p.one * p.one }

func (p *point) normwiseProduct() float64 {
	return p.absoluteF() + p.tol.Optimality*max(p.normF, p.normGradient*p.normX)
}

// productShare stands for √τ in a product: one of 1% has a factor of 10% or more.
func (p *point) productShare() float64 {
	return max(p.tol.Optimality, min(root(p.tol.Optimality), 0.01))
}

// sumLimit bounds the sum of a block's products if all are like row i's, so that
// many rows cannot share out an error. It leaves room for methods that bound only
// their mean.
func (p *point) sumLimit(i int, gradient []bound) float64 {
	cols, _ := p.row(i)
	b := p.productBound(i, gradient)
	return min(max(2*b.limit, p.productShare()*b.own), 16*b.limit) + p.productShare()*p.block(cols[0]).f()
}

// length is how large an element of x in this block is before it counts as large.
func (p *point) length(in *block) float64 {
	return max(min(1, p.tol.Absolute/p.tol.Optimality)*p.one, in.unit, min(max(1, p.scale), in.x))
}
