package draw

import (
	"math"

	"github.com/qpkit/qpkit/qp"
)

var specTriggers = []trigger{realShape, realShape, farSides, farSides, heavyPenalty, tinyEntries, nearMiss, pinned, zeroEquality, bentRay}

// triggerSettings come before all others. A bent ray needs none but those of its families.
var triggerSettings = [len(triggers)][]setting{
	farSides: {func(b *specBuilder, s *qp.Spec, a int) bool {
		return put(&s.Bounds.Far, b.withinScale([8]float64{1e6, 1e7, 1e10, 1e15, 1e20, 1e20, 1e30, 1e30}[a%8]))
	}},
	heavyPenalty: {func(b *specBuilder, s *qp.Spec, _ int) bool {
		holdOne(s)
		return put(&s.Scale.Penalty, b.withinScale(heavy))
	}},
	tinyEntries: {func(b *specBuilder, s *qp.Spec, a int) bool {
		if s.Hessian.Density = 0.1; b.mayThin() && s.Eq+s.Ineq > 0 {
			s.Constraints.Density = 0.5
		}
		return put(&s.Scale.Tiny, 1/b.withinScale(math.Pow10(20+10*a)))
	}},
	nearMiss: {func(_ *specBuilder, s *qp.Spec, a int) bool {
		s.Degenerate.Angle = math.Pow10(-3 - a%7)
		return put(&s.Degenerate.Parallel, part(a, 3))
	}},
	pinned: {func(_ *specBuilder, s *qp.Spec, a int) bool {
		holdOne(s)
		return put(&s.Degenerate.Pinned, part(a, s.Bounds.Active))
	}},
	zeroEquality: {func(_ *specBuilder, s *qp.Spec, _ int) bool {
		return put(&s.Infeasible.Kind, qp.ConflictingZeroEquality)
	}},
	realShape: {shaped(qp.ShapeControl), shaped(qp.ShapePortfolio), shaped(qp.ShapeLasso), shaped(qp.ShapeSVM), shaped(qp.ShapeStandard)},
}

// withinScale bounds a size by MaxScale, if that is given.
func (b *specBuilder) withinScale(size float64) float64 {
	if b.given.MaxScale == 0 {
		return size
	}
	return min(size, b.given.MaxScale)
}

// holdOne puts a variable on a bound, if none is, and takes away a binding row if it must.
func holdOne(s *qp.Spec) {
	bounds := &s.Bounds
	if bounds.Active > 0 {
		return
	}
	for _, count := range [...]*int{&s.Active, &s.Eq, &bounds.Fixed} {
		if bindingRows(s) == s.N && *count > 0 {
			*count--
		}
	}
	if bounds.Active = 1; bounds.Lower+bounds.Upper+bounds.Box == 0 {
		bounds.Lower = 1
	}
}

// shaped keeps only the size and the seed.
func shaped(shape qp.Shape) setting {
	return func(b *specBuilder, s *qp.Spec, a int) bool {
		n := s.N
		if b.path != nil {
			// A model shows its pattern only with a few stages or samples.
			n = min(b.class.MaxN, n+a)
		}
		if *s = (qp.Spec{N: n, Seed: s.Seed, Shape: shape}); b.linear {
			s.Hessian.Rank = qp.Int(0)
		}
		return b.class.Rows == AnyRows || shape == qp.ShapeSVM
	}
}
