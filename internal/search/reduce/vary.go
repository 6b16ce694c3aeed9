package reduce

import (
	"math"
	"slices"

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
	calls := 250
	if n == 2 {
		calls = 30
	}
	return r.vary(calls, func(s *plan) *plan {
		gone := r.random.IntN(n)
		return r.redrawn(s.keeping(func(j int) bool { return j != gone }, nil))
	})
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
	return r.vary(100, r.redrawn)
}

// vary tries changes of the best plan until one fails, or so many have been tested.
func (r *reducer) vary(calls int, change func(*plan) *plan) bool {
	for tries, last := 0, r.calls+calls; tries < 8*calls && r.calls < last && r.err == nil; tries++ {
		if r.try(change(r.best)) {
			return true
		}
	}
	return false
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
	for _, numbers := range r.parts() {
		if r.random.IntN(4) == 0 {
			continue
		}
		drawn, alike := map[float64]float64{}, r.random.IntN(2) == 0
		s = s.edit(func(_ int, v float64) float64 {
			if size := math.Abs(v); !alike || drawn[size] == 0 {
				drawn[size] = integer()
			}
			return math.Copysign(drawn[math.Abs(v)], v)
		}, numbers)
	}
	if r.random.IntN(2) == 0 {
		s = s.edit(every(toZero), couplings)
	}
	s = s.clone()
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
	return r.fence.independent(s.keeping(nil, func(i int) bool { return s.b.Ptr[i+1] > s.b.Ptr[i] || r.fence.dependent }))
}
