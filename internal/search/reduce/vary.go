package reduce

import (
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/qp"
)

// A fault often rests on the path that a solver takes, or on how one sum rounds.
// Any one deletion or rounding then loses it, though many problems of the same
// pattern have it. So these steps draw such problems at random.

// varyToFewer looks for a failure with one variable less, once at each size.
func (r *reducer) varyToFewer() bool {
	n := len(r.best.x)
	if n == r.variedFewer || n <= max(1, r.fence.class.MinN) || !r.best.small() {
		return false
	}
	r.variedFewer = n
	return r.vary([...]int{2: 30, 3: 200, 4: 300}[min(n, 4)], r.smaller)
}

// persist is the last resort for a problem that is still too large to read at a glance.
func (r *reducer) persist() bool {
	return len(r.best.x) > max(3, r.fence.class.MinN) && r.best.small() && r.vary(1500, r.smaller)
}

// smaller returns a random relative of the best plan, with one variable less.
func (r *reducer) smaller() *plan {
	variable := r.random.IntN(len(r.best.x))
	s := r.best.keeping(func(j int) bool { return j != variable }, nil)
	if s.earlier != nil {
		// Its steps must keep their variables in one order.
		row := r.random.IntN(2*len(s.y) + 1)
		return r.redrawn(s.keeping(nil, func(i int) bool { return i != row }))
	}
	switch r.random.IntN(6) {
	case 0:
		return r.fence.prune(r.substituted(variable), r.best)
	case 1:
		return r.shuffled(r.fence.prune(r.substituted(variable), r.best))
	case 2:
		return r.shuffled(r.fence.prune(s, r.best))
	}
	// Half of the time no row goes.
	row := r.random.IntN(2*len(s.y) + 1)
	return r.redrawn(r.shuffled(s.keeping(nil, func(i int) bool { return i != row })))
}

// varyToIntegers looks for a failure of the same size in small integers, once at each size.
func (r *reducer) varyToIntegers() bool {
	n := len(r.best.x)
	unwieldy := func(numbers part) bool {
		return slices.ContainsFunc(numbers(r.best), func(v *float64) bool { return !whole(*v) || math.Abs(*v) > 9 })
	}
	if n == r.variedIntegers || !r.best.small() || !slices.ContainsFunc(r.parts(), unwieldy) {
		return false
	}
	r.variedIntegers = n
	return r.vary(100, func() *plan { return r.redrawn(r.best) })
}

// vary tries changes of the best plan until one fails, or so many have been tested.
func (r *reducer) vary(calls int, change func() *plan) bool {
	for tries, last := 0, r.calls+calls; tries < 8*calls && r.calls < last && r.err == nil; tries++ {
		if r.try(change()) {
			return true
		}
	}
	return false
}

// shuffled puts the variables of s in another order, and negates some. It is the
// same problem, but a solver starts elsewhere and takes another path.
func (r *reducer) shuffled(s *plan) *plan {
	order, signs := r.random.Perm(len(s.x)), linalg.Ones(len(s.x))
	for j := range signs {
		signs[j] -= float64(2 * r.random.IntN(2))
	}
	moved := func(v []float64) []float64 {
		v = linalg.Pick(v, order)
		for j := range v {
			v[j] = v[j]*signs[j] + 0 // which leaves no −0
		}
		return v
	}
	s.g, s.b, s.source = bothSides(s.g, moved), eachRow(s.b, moved), nil
	s.x, s.tilt, s.ray, s.q, s.varUnits = moved(s.x), moved(s.tilt), moved(s.ray), moved(s.q), linalg.Pick(s.varUnits, order)
	return s
}

// redrawn returns s with random integers for some of its parts. Numbers of equal
// magnitude often stay so, and a binding row that has no room is released.
func (r *reducer) redrawn(s *plan) *plan {
	most := [...]int{2, 3, 5, 9, 30}[r.random.IntN(5)]
	integer := func() float64 { return float64(1 + r.random.IntN(most)) }
	if r.fence.class.Rows != draw.BoundsOnly && r.random.IntN(3) == 0 {
		rows := s.b.DenseRows()
		for _, row := range rows {
			for j := range row {
				row[j] = float64(r.random.IntN(2*most+1) - most)
			}
		}
		s = s.clone()
		s.b = qp.FromRows(len(s.x), rows...)
	}
	// A tiny number is often what a fault is about.
	keepTiny := r.random.IntN(4) > 0
	for _, numbers := range r.parts() {
		if r.random.IntN(4) == 0 {
			continue
		}
		drawn, alike := map[float64]float64{}, r.random.IntN(2) == 0
		s = s.edit(func(_ int, v float64) float64 {
			if size := math.Abs(v); keepTiny && size < 1e-5 {
				return v
			} else if !alike || drawn[size] == 0 {
				drawn[size] = integer()
			}
			return math.Copysign(drawn[math.Abs(v)], v)
		}, numbers)
	}
	if r.random.IntN(2) == 0 {
		s = s.edit(every(toZero), couplings)
	}
	s = s.clone()
	if r.random.IntN(2) == 0 {
		// The variables trade units, and so do the rows, or a deletion could lose the one that matters.
		s.varUnits = linalg.Pick(r.best.varUnits, r.random.Perm(len(r.best.x))[:len(s.x)])
		s.rowUnits = linalg.Pick(r.best.rowUnits, r.random.Perm(len(r.best.y))[:len(s.y)])
	}
	for j := range s.x {
		if s.feasible() && r.random.IntN(3) == 0 {
			s.x[j] = float64(r.random.IntN(2*most+1) - most)
		}
	}
	for i, needless := range s.needless() {
		if needless && i >= s.eq && !r.fence.dependent {
			s.y[i], s.slack[i] = 0, integer()
		}
	}
	s = r.fence.independent(s.keeping(nil, func(i int) bool { return s.b.Ptr[i+1] > s.b.Ptr[i] || r.fence.dependent }))
	if s.earlier != nil && s.mend() {
		s.problem()
		s.editEarlier(func(_, _, part int, own, next float64) float64 {
			if part%2 == 0 {
				return math.Copysign(integer(), next)
			}
			return math.Round(next) + math.Copysign(integer(), own-next)
		})
	}
	return s
}
