package verify

import (
	"math"

	"github.com/qpkit/qpkit/internal/sys/par"
)

// A point is an answer's x, in the model's units, with the sizes by which it is judged.
type point struct {
	*model
	tol Tolerance
	x   []float64
	// gx is Gx, slack is Bx − (d, b), and f is the objective.
	gx, slack []total
	f         total

	// Variable j is in blocks[group[j]]. lever sums its shares of the near rows.
	group  []int32
	blocks []block
	lever  []float64
	// The norms are the largest sizes of their kind: the blocks' reach, the
	// gradient's terms, |Bᵢx| of a near row, and |xᵀGx| + |qᵀx|.
	normX, normGradient, normRows, normF float64
	// scale is model.scaleX, and one the length that counts as 1 for an absolute tolerance.
	scale, one float64
}

func (m *model) at(x []float64, tol Tolerance) *point {
	p := &point{model: m, tol: tol, x: x, gx: totals(m.G.Row, m.n, x), slack: totals(m.row, m.m, x), scale: m.scaleX()}
	p.one = min(1, p.scale)
	for i := range p.slack {
		p.slack[i].add(-1, m.rhs(i))
	}
	for j, v := range x {
		p.f.add(v/2, p.gx[j].value())
	}
	curved := p.f.value()
	p.f.addDot(1, x, m.Q)
	p.normF = 2*math.Abs(curved) + math.Abs(p.f.value()-curved)
	p.survey()
	return p
}

// feasibility records the rows that are violated.
func (p *point) feasibility(f *findings) { p.feasibilityBeyond(0, f) }

// feasibilityBeyond leaves out the violations up to a share of their row's own terms.
func (p *point) feasibilityBeyond(share float64, f *findings) {
	for i := range p.slack {
		slack := &p.slack[i]
		miss, quantity := slack.unsure()-slack.value(), "b−Ax"
		if i < p.eq {
			miss, quantity = slack.size(), "|Cx−d|"
		}
		if miss <= 0 || miss < share*min(slack.terms, math.MaxFloat64) {
			continue
		}
		if b := p.rowBound(i); !(miss <= b.limit) {
			f.breaks("feasibility", quantity, miss, b, p.rowName(i))
		}
	}
}

// binds reports whether row i holds with equality, to within its limit.
func (p *point) binds(i int) bool {
	slack := p.slack[i].value()
	return i < p.eq || slack <= 0 || slack <= p.rowLimit(i)
}

// A pair is a point with multipliers y.
type pair struct {
	*point
	y []float64
	// residual is Gx + q − Bᵀy, and gradient holds its bounds.
	residual []total
	gradient []bound
	// unsettled, unless nil, marks the variables for which better multipliers may exist.
	unsettled []bool
}

func (p *point) with(y []float64) *pair {
	s := &pair{point: p, y: y, residual: make([]total, p.n), gradient: make([]bound, p.n)}
	for j := range s.residual {
		s.residual[j] = p.gx[j]
		s.residual[j].add(1, p.Q[j])
		s.residual[j].terms = 0
	}
	p.subtractForce(s.residual, y)
	par.Ranges(p.n, func(lo, hi int) {
		for j := lo; j < hi; j++ {
			s.gradient[j] = p.gradientBound(j, s.residual[j].terms)
		}
	})
	return s
}

// about returns where a finding on variable j belongs.
func (s *pair) about(j int32, f *findings) *findings {
	if s.unsettled == nil || !s.unsettled[j] {
		return f
	}
	return unfitted(f)
}

func unfitted(f *findings) *findings {
	f.doubt().note("no multipliers that fit were found, but there may be some: give the solver's own")
	return f.doubt()
}

// conditions records how y breaks stationarity, sign and complementarity.
func (s *pair) conditions(f *findings) {
	for j, b := range s.gradient {
		if r := s.residual[j].size(); !(r <= b.limit) {
			s.about(int32(j), f).breaks("stationarity", "|Gx+q−Cᵀμ−Aᵀλ|", r, b, s.variable("x", j))
		}
	}
	var stray []int
	for i := s.eq; i < s.m; i++ {
		if s.strays(i) {
			stray = append(stray, i)
		}
	}
	if stray != nil {
		s.strayMultipliers(stray, f)
	}
	if !f.any() {
		s.productSums(f)
	}
}

// strayMultipliers records those of these rows, which ought to be zero. They count
// as zero if, all together, they move no element of the gradient past its limit.
func (s *pair) strayMultipliers(stray []int, f *findings) {
	push, count := make([]float64, s.n), make([]float64, s.n)
	for _, i := range stray {
		cols, vals := s.row(i)
		for k, j := range cols {
			push[j], count[j] = push[j]+math.Abs(vals[k]*s.y[i]), count[j]+1
		}
	}
	for _, i := range stray {
		cols, vals := s.row(i)
		most, to := bound{limit: math.Inf(1), normwise: math.Inf(1)}, f
		if len(cols) == 0 {
			most.limit = s.tol.Absolute + s.tol.Optimality*orOne(s.normGradient)
			most.normwise = most.limit
		}
		for k, j := range cols {
			if b, share := s.gradient[j], count[j]*math.Abs(vals[k]); !(push[j] <= b.limit) {
				most.limit, most.normwise = min(most.limit, b.limit/share), min(most.normwise, b.normwise/share)
				to = s.about(j, f)
			}
		}
		switch size, slack := math.Abs(s.y[i]), s.slack[i].value(); {
		case size <= most.limit:
		case s.y[i] < 0:
			to.breaks("sign", "−λ", size, most, s.multiplier(i))
		default:
			b := s.productBound(i, s.gradient)
			b.normwise, b.noise = max(b.normwise, most.normwise*slack), rounding*size*(s.slack[i].terms-math.Abs(s.rhs(i)))
			to.breaks("complementarity", "|λ|·(Ax−b)", size*slack, b, s.rowName(i))
		}
	}
}

// strays reports whether an inequality's multiplier is negative, or too large for its slack.
func (s *pair) strays(i int) bool {
	y := s.y[i]
	return y < 0 || y > 0 && !s.binds(i) && !(y*s.slack[i].value() <= s.productBound(i, s.gradient).limit)
}
