package verify

import "math"

// A budget adds up amounts that have different limits.
type budget struct{ sum, used float64 }

func (b *budget) spend(amount, limit float64) {
	if amount != 0 {
		b.sum, b.used = b.sum+amount, b.used+amount/limit
	}
}

// limit is the sum at which all is used.
func (b budget) limit() float64 { return b.sum / orOne(b.used) }

// pressing marks the slack rows whose products count. The multipliers of the others
// are strays, or are too small to move a variable past its limit.
func (s *pair) pressing() []bool {
	pressing, count := make([]bool, s.m), make([]float64, s.n)
	for i := s.eq; i < s.m; i++ {
		if pressing[i] = s.y[i] > 0 && !s.binds(i) && !s.strays(i); pressing[i] {
			cols, _ := s.row(i)
			for _, j := range cols {
				count[j]++
			}
		}
	}
	for i := range pressing {
		cols, vals := s.row(i)
		felt := false
		for k := 0; k < len(cols) && pressing[i]; k++ {
			felt = felt || s.y[i]*math.Abs(vals[k])*count[cols[k]] > s.gradient[cols[k]].limit
		}
		pressing[i] = felt
	}
	return pressing
}

// slackProducts returns λᵀ(Ax − b) over each block's pressing rows.
func (s *pair) slackProducts() []budget {
	all := make([]budget, len(s.blocks))
	for i, presses := range s.pressing() {
		if cols, _ := s.row(i); presses {
			all[s.group[cols[0]]].spend(s.y[i]*s.slack[i].value(), s.sumLimit(i, s.gradient))
		}
	}
	return all
}

// productSums records the blocks whose products are too large all together.
func (s *pair) productSums(f *findings) {
	all := s.slackProducts()
	for j, k := range s.group {
		if to := f; !(all[k].used <= 1) {
			if s.unsettled != nil {
				to = unfitted(f) // a fit that finds no smaller sum proves none
			}
			to.breaks("complementarity", "λᵀ(Ax−b)", all[k].sum, bound{limit: all[k].limit(), normwise: s.normwiseProduct()}, s.variable("the block of x", j))
			all[k] = budget{}
		}
	}
}

// ordinary is how many times its block's length an element of x may be before
// its residual is weighed against f.
const ordinary = 8

const gapRule = "duality gap"

// gap doubts an answer whose residuals are small, but weigh heavily in f because
// x or y is large. The duality gap is xᵀ(Gx + q − Bᵀy) + yᵀ(Bx − (d, b)).
func (s *pair) gap(f *findings) {
	// far is the part of the gap that is due to x being large, and own what
	// residuals within their limits could add to it with an ordinary x and y. slight
	// is the tolerance on an f whose terms cancel. rows is their part of the gap, and
	// light the most that it could be with an ordinary x and y.
	type sums struct{ gap, far, own, slight, noise, rows, light float64 }
	all := make([]sums, len(s.blocks))
	for j, x := range s.x {
		in, sum, b, r := s.block(int32(j)), &all[s.group[j]], s.gradient[j], &s.residual[j]
		length := s.length(in)
		sum.gap += x * r.value()
		sum.far += math.Copysign(max(0, math.Abs(x)-ordinary*length), x) * r.value()
		// A steep variable has a shorter length: that over which it would change f by its size.
		steep := math.Sqrt(max(in.f(), min(in.force, in.unitForce)*length, tiny) / math.Abs(s.G.At(j, j)))
		// Nor does a neighbour lift the allowance far above what the block has by itself.
		alone := 200*s.tol.Absolute*s.one + 16*s.tol.Optimality*in.force + b.grain
		sum.own += min(b.limit+root(s.tol.Optimality)*b.own, alone) * min(length, max(steep, math.Abs(x)))
		sum.noise += min(b.grain, r.size()) * min(math.Abs(x), max(in.modestX, in.reach))
		sum.slight += ordinary * s.tol.Optimality * min(in.force, in.unitForce) * length
	}
	pressing := s.pressing()
	for i, y := range s.y {
		cols, vals := s.row(i)
		if y == 0 || len(cols) == 0 {
			continue
		}
		in, sum, slack := s.block(cols[0]), &all[s.group[cols[0]]], &s.slack[i]
		if i >= s.eq && !pressing[i] && (y < 0 || !s.binds(i)) {
			// It is in the residual, though it counts as zero. So its product is added, or else it is taken out again.
			if kept, without := y*slack.value(), y*(slack.value()+s.rhs(i)); y > 0 && kept < math.Abs(without) {
				sum.gap += kept
			} else {
				for k, j := range cols {
					all[s.group[j]].gap += y * vals[k] * s.x[j]
				}
			}
			continue
		}
		pull, distance := min(math.Abs(y)*width(vals), ordinary*in.force), slack.size()/width(vals)
		// A method may bound each product, or each distance from a row.
		usual := s.absoluteF() + s.tol.Optimality*in.force*s.length(in)
		if !pressing[i] {
			usual = max(usual, ordinary*pull*(s.tol.Absolute*s.one+s.tol.Feasibility*s.length(in)))
		}
		sum.gap, sum.rows = sum.gap+y*slack.value(), sum.rows+y*slack.value()
		sum.light += min(math.Abs(y)*slack.size(), usual) + math.Abs(y)*rounding*slack.terms
		sum.noise += pull * min(distance, rounding*min(in.grainX, max(in.modestX, in.reach)))
	}
	for j, k := range s.group {
		sum := all[k]
		limit := root(max(s.tol.Optimality, s.tol.Feasibility))*s.blocks[k].f() + s.absoluteF() + sum.noise
		if s.scale > 1 {
			limit += s.tol.Optimality * s.scale * s.scale // the tolerance on f in the unit of x
		}
		switch heavy := limit + sum.light + ordinary*s.absoluteF() + s.tol.Optimality*s.normF; {
		case math.Abs(sum.rows) > heavy:
			limit = min(limit+sum.own, heavy)
		case math.Abs(sum.far) <= limit:
			limit += sum.own
		default:
			limit += min(sum.own, s.tol.Optimality*s.normF+sum.slight)
		}
		if !(math.Abs(sum.gap) <= limit) {
			f.doubt().exceeds(gapRule, "|xᵀGx+qᵀx−dᵀμ−bᵀλ|", math.Abs(sum.gap), limit, s.variable("the block of x", j))
			f.doubt().note("x or the multipliers are so large that residuals within their limits could hide this error in f")
			all[k] = sums{}
		}
	}
}
