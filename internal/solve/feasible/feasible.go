// Package feasible finds a starting point for solvers that need one.
package feasible

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

const (
	tries       = 6    // how many more directions Point takes after the first
	cheapCentre = 1000 // most variables for which it tries the centre before them, and not after
)

// Point returns a feasible point of p, or nil if p does not know one. It depends
// on p alone. A start that passes as the answer would hide most faults, so it is
// one that fails even at FirstOrder, unless none such is found.
func Point(p *qp.Problem) []float64 {
	return choose(p, func(x []float64) bool { return verify.Passes(p, qp.Solution{X: x}, verify.FirstOrder) })
}

// Candidates returns each point that Point could choose, whatever the verdicts on the close ones.
// A release whose verifier differed may have recorded a baseline from any of them.
func Candidates(p *qp.Problem) (points [][]float64) {
	for passing, asked := 0, 1; asked >= passing; passing++ {
		asked = 0
		points = append(points, choose(p, func([]float64) bool { asked++; return asked <= passing }))
	}
	return points
}

func choose(p *qp.Problem, passes func(x []float64) bool) []float64 {
	w := newWalk(p, 100)
	if w == nil {
		return nil
	}
	w.passes = passes
	point := w.first()
	if p.Traits.Has(qp.TraitSinglePoint) || !w.givesAway(p, point) {
		return point
	}
	centreFirst := len(point) <= cheapCentre
	if centreFirst {
		if centre := w.centred(p, point); centre != nil {
			return centre
		}
	}
	farthest := point
	for range tries {
		switch other := w.next(w.project, w.escape(w.size)); {
		case other == nil:
		case !w.givesAway(p, other):
			return other
		case floats.Distance(other, w.known, 2) > w.tol+floats.Distance(farthest, w.known, 2):
			farthest = other
		}
	}
	if !centreFirst {
		if centre := w.centred(p, point); centre != nil {
			return centre
		}
	}
	return farthest
}

// First returns the first point that Point tries, which may be the optimum or
// close to it. Some baselines were recorded from these starts, so they must not change.
func First(p *qp.Problem) []float64 {
	if w := newWalk(p, math.Inf(1)); w != nil {
		return w.first()
	}
	return nil
}

// givesAway reports whether x is close to the optimum, or would pass for one.
func (w *walk) givesAway(p *qp.Problem, x []float64) bool {
	switch best := p.Optimum.X; {
	case best == nil:
		return false
	case floats.Distance(x, best, 2) <= floats.Norm(best, 2)/20:
		return true
	case p.Status == qp.StatusOptimal && p.Scaling == nil && plainlyHigher(p, x):
		return false // which is quicker to see
	}
	return w.passes(x)
}

// plainlyHigher reports whether f(x) is far above f*, or has risen at a slope that is many times FirstOrder's limit.
func plainlyHigher(p *qp.Problem, x []float64) bool {
	gradient := 1 + floats.Norm(p.Q, math.Inf(1)) + floats.Norm(p.G.MulVec(x), math.Inf(1))
	return p.Value(x)-p.Objective > min(1+math.Abs(p.Objective-p.Constant), 0.05*gradient*max(1, floats.Distance(x, p.Optimum.X, 1)))
}

// A walk leaves the known point in random directions. It works in the units of
// the well-scaled problem, with rows of norm 1.
type walk struct {
	set
	// x is known, times unit.
	known, x, unit []float64
	size           float64
	random         *rand.Rand
	passes         func(x []float64) bool
}

// newWalk returns nil if p knows no feasible point. Sides beyond far tell nothing of the size of x.
func newWalk(p *qp.Problem, far float64) *walk {
	known := p.Optimum.X
	if p.Status == qp.StatusUnbounded {
		known = p.Certificate.X
	}
	if len(known) == 0 {
		return nil
	}
	b, rhs := p.Stacked()
	x, unit := slices.Clone(known), slices.Repeat([]float64{1}, len(known))
	if p.Scaling != nil && p.Scaling.Cols != nil {
		unit = p.Scaling.Cols
	}
	floats.Mul(x, unit)
	for i := range b.Rows {
		cols, vals := b.Row(i)
		for k, j := range cols {
			vals[k] /= unit[j]
		}
		if norm := floats.Norm(vals, 2); norm > 0 {
			floats.Scale(1/norm, vals)
			rhs[i] /= norm
		}
	}
	size := floats.Norm(x, math.Inf(1))
	if size == 0 {
		size = naturalSize(p, rhs, unit, far)
	}
	s := set{b, rhs, len(p.D), accuracy * (size + floats.Norm(x, 2))}
	return &walk{s, known, x, unit, size, rand.New(rand.NewPCG(1, 2)), nil}
}

func (w *walk) first() []float64 {
	if y := w.next(w.project, w.inward(w.size), w.inward(0)); y != nil {
		return y
	}
	return slices.Clone(w.known)
}

// centred returns a point further inside than this one that does not give p away, or nil.
func (w *walk) centred(p *qp.Problem, point []float64) []float64 {
	y := w.centre(floats.MulTo(make([]float64, len(point)), point, w.unit), 16*w.size)
	if y == nil || !w.holds(y) {
		return nil
	}
	if floats.Div(y, w.unit); w.givesAway(p, y) {
		return nil
	}
	return y
}

// next takes a new direction, and returns the first feasible point that a method finds along it.
func (w *walk) next(methods ...func(x, away []float64) []float64) []float64 {
	away := make([]float64, len(w.x))
	for j := range away {
		// From far away a solver meets more rows that it must drop again.
		away[j] = 16 * w.size * (2*w.random.Float64() - 1)
	}
	for _, find := range methods {
		if y := find(w.x, away); y != nil && w.holds(y) {
			floats.Div(y, w.unit)
			return y
		}
	}
	return nil
}

// naturalSize is the size of x that the data suggest, given the right-hand
// sides of rows of norm 1. A start far beyond it would cost the solver digits.
func naturalSize(p *qp.Problem, rhs, unit []float64, far float64) float64 {
	var size, g, q float64
	for _, v := range rhs {
		size = max(size, min(math.Abs(v), far))
	}
	p.G.DoNonZero(func(i, j int, v float64) { g = max(g, math.Abs(v)/unit[i]/unit[j]) })
	for j, v := range p.Q {
		q = max(q, math.Abs(v)/unit[j])
	}
	if g > 0 {
		size = max(size, q/g)
	}
	if p.Spec != nil {
		// Large multipliers make q large, though x has the unit that the Spec states.
		size = min(size, 100*cmp.Or(p.Spec.Scale.X, 1))
	}
	return cmp.Or(size, 1)
}
