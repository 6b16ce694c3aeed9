package draw

import (
	"math"
	"slices"

	"github.com/qpkit/qpkit/qp"
)

// A setting changes a Spec by an amount from 0 to 15, and reports whether it
// applies. The caller undoes one that does not.
type setting func(b *specBuilder, s *qp.Spec, amount int) bool

// put stores v, and reports whether that sets the field.
func put[T comparable](field *T, v T) bool {
	var zero T
	*field = v
	return v != zero
}

func bindingRows(s *qp.Spec) int { return s.Eq + s.Active + s.Bounds.Active + s.Bounds.Fixed }

// familySettings are made in this order, since the status limits the rest.
var familySettings = []struct {
	family   Family
	settings []setting
}{
	{Infeasible, []setting{
		conflict(qp.ConflictingRows), conflict(qp.ConflictingSides), conflict(qp.ConflictingRows),
		conflict(qp.ConflictingEqualities), conflict(qp.ConflictingRows), conflict(qp.ConflictingZeroRow),
	}},
	{Nonconvex, []setting{
		func(_ *specBuilder, s *qp.Spec, a int) bool {
			if s.Unbounded {
				return put(&s.Hessian.Negative, part(a, 1+bindingRows(s)))
			}
			return put(&s.Hessian.Negative, part(a, bindingRows(s)))
		},
	}},
	{Singular, []setting{
		func(_ *specBuilder, s *qp.Spec, a int) bool { return put(&s.Hessian.Rank, qp.Int(s.N-part(a, s.N))) },
		func(_ *specBuilder, s *qp.Spec, a int) bool {
			free := s.N - bindingRows(s)
			return free > 0 && put(&s.Reduced.Rank, qp.Int(free-part(a, free)))
		},
		func(_ *specBuilder, s *qp.Spec, a int) bool {
			return put(&s.Hessian.Absent, part(a, s.N-bindingRows(s)))
		},
		func(_ *specBuilder, s *qp.Spec, a int) bool { return put(&s.Hessian.Linear, part(a, bindingRows(s))) },
	}},
	{Degenerate, []setting{
		func(_ *specBuilder, s *qp.Spec, a int) bool { return put(&s.Degenerate.Weak, part(a, s.Active)) },
		func(_ *specBuilder, s *qp.Spec, a int) bool {
			s.Degenerate.Slack = [...]float64{0, 1e-2, 1e-6, 1e-12}[a/4]
			return put(&s.Degenerate.Tight, part(a, s.Ineq-s.Active))
		},
		func(_ *specBuilder, s *qp.Spec, a int) bool { return put(&s.NDeg, qp.Int(max(5, a+1))) },
	}},
	{Dependent, []setting{
		func(b *specBuilder, s *qp.Spec, a int) bool {
			return b.kinds.inequalities() && put(&s.Degenerate.Duplicate, part(a, 3))
		},
		func(_ *specBuilder, s *qp.Spec, a int) bool { return put(&s.Degenerate.DuplicateEq, part(a, 2)) },
		func(b *specBuilder, s *qp.Spec, a int) bool {
			return b.kinds.inequalities() && put(&s.Degenerate.Dependent, part(a, min(8, s.N+1)))
		},
		func(_ *specBuilder, s *qp.Spec, a int) bool { return put(&s.Degenerate.DependentEq, part(a, 3)) },
		func(b *specBuilder, s *qp.Spec, a int) bool {
			return b.kinds.inequalities() && b.class.Families.has(Degenerate) && put(&s.Zero.Rows, part(a, 2))
		},
		func(b *specBuilder, s *qp.Spec, a int) bool {
			return b.kinds.inequalities() && put(&s.Degenerate.Split, part(a, s.Eq))
		},
		func(b *specBuilder, s *qp.Spec, _ int) bool {
			return b.kinds.inequalities() && put(&s.Degenerate.SinglePoint, true)
		},
	}},
	{BadlyScaled, []setting{
		func(b *specBuilder, s *qp.Spec, a int) bool {
			return put(&s.Scale.Objective, factor(15-a, b.class.MaxScale))
		},
		func(b *specBuilder, s *qp.Spec, a int) bool { return put(&s.Scale.X, factor(15-a, b.class.MaxScale)) },
		func(b *specBuilder, s *qp.Spec, a int) bool {
			return b.kinds != BoundsOnly && put(&s.Scale.Rows, power(15-a, b.class.MaxScale))
		},
		func(b *specBuilder, s *qp.Spec, a int) bool {
			return b.kinds != BoundsOnly && put(&s.Scale.Cols, power(15-a, b.class.MaxScale))
		},
	}},
}

func conflict(kind qp.Conflict) setting {
	return func(b *specBuilder, s *qp.Spec, a int) bool {
		s.Infeasible = qp.InfeasibleSpec{Kind: kind, Margin: [16]float64{10: 1e-1, 11: 1e-3, 12: 1e2, 13: 1e6}[a]}
		if a == 14 && b.families.has(Degenerate) {
			s.Infeasible.Margin = 1e-9
		}
		return kind == qp.ConflictingEqualities ||
			b.kinds.inequalities() && (kind != qp.ConflictingZeroRow || b.class.Families.has(Dependent))
	}
}

var dists = [...]qp.Dist{qp.LogUniform, qp.Uniform, qp.Equal, qp.Geometric, qp.OneLarge, qp.OneSmall}

// generalSettings suit any class. A choice has five bits, so the first few are
// made twice as often.
var generalSettings = []setting{
	func(b *specBuilder, s *qp.Spec, a int) bool { return put(&s.Hessian.Cond, power(a, b.class.MaxCond)) },
	func(b *specBuilder, s *qp.Spec, a int) bool {
		return put(&s.Constraints.Cond, power(a, b.class.MaxCond))
	},
	func(_ *specBuilder, s *qp.Spec, a int) bool { return put(&s.Hessian.Density, float64(a+1)/16) },
	func(b *specBuilder, s *qp.Spec, a int) bool {
		return b.mayThin() && put(&s.Constraints.Density, float64(a+1)/16)
	},
	func(_ *specBuilder, s *qp.Spec, a int) bool { return put(&s.NDeg, qp.Int(a%5)) },
	func(_ *specBuilder, s *qp.Spec, a int) bool { return put(&s.Bounds.Ranges, part(a, s.Ineq)) },
	func(b *specBuilder, s *qp.Spec, a int) bool { return put(&s.Reduced.Cond, power(a, b.class.MaxCond)) },
	func(b *specBuilder, s *qp.Spec, a int) bool { return put(&s.Binding.Cond, power(a, b.class.MaxCond)) },
	func(_ *specBuilder, s *qp.Spec, a int) bool { return put(&s.Hessian.Dist, dists[a%len(dists)]) },
	func(_ *specBuilder, s *qp.Spec, a int) bool { return put(&s.Constraints.Dist, dists[a%len(dists)]) },
	func(_ *specBuilder, s *qp.Spec, a int) bool { return put(&s.Hessian.Min, factor(a, 100)/10) },
	func(_ *specBuilder, s *qp.Spec, a int) bool { return put(&s.Reduced.Min, factor(a, 100)/10) },
	func(_ *specBuilder, s *qp.Spec, a int) bool { return put(&s.Constraints.Min, factor(a, 100)/10) },
	func(_ *specBuilder, s *qp.Spec, a int) bool { return put(&s.Binding.Min, factor(a, 100)/10) },
	func(_ *specBuilder, s *qp.Spec, a int) bool { return put(&s.Hessian.Band, qp.Int(part(a, s.N)-1)) },
	func(b *specBuilder, s *qp.Spec, a int) bool {
		return b.mayThin() && put(&s.Constraints.Band, qp.Int(max(0, s.Eq+s.Ineq-s.N)+part(a, s.N)-1))
	},
	func(b *specBuilder, s *qp.Spec, a int) bool {
		return a%4 == 3 && put(&s.Construction, qp.Coupled) || b.mayThin() && put(&s.Construction, qp.Paper)
	},
	func(b *specBuilder, s *qp.Spec, _ int) bool {
		// It can leave the added rows with no multiplier.
		return (!b.families.has(Dependent) || b.class.Families.has(Degenerate)) && put(&s.Zero.Q, true)
	},
	func(_ *specBuilder, s *qp.Spec, _ int) bool { return put(&s.Zero.X, true) },
	func(_ *specBuilder, s *qp.Spec, _ int) bool { return put(&s.Zero.Objective, true) },
	func(_ *specBuilder, s *qp.Spec, a int) bool {
		r, err := s.Resolve()
		if err != nil {
			return false
		}
		s.Hessian.Values = stairs(a, *r.Hessian.Rank, s.N)
		for i := range min(s.Hessian.Negative, len(s.Hessian.Values)) {
			s.Hessian.Values[i] *= -1
		}
		return true
	},
	func(_ *specBuilder, s *qp.Spec, a int) bool {
		r, err := s.Resolve()
		if err != nil || s.Shape != "" {
			return false
		}
		s.Reduced.Values = stairs(a, *r.Reduced.Rank, s.N-bindingRows(s))
		return true
	},
	func(_ *specBuilder, s *qp.Spec, a int) bool {
		s.Constraints.Values = stairs(a, s.N, min(s.N, s.Eq+s.Ineq))
		return true
	},
	func(_ *specBuilder, s *qp.Spec, a int) bool {
		s.Binding.Values = stairs(a, s.N, s.Eq+s.Active)
		return true
	},
	func(_ *specBuilder, s *qp.Spec, a int) bool {
		s.Generator = a % 2
		return put(&s.Seed, math.MaxUint64>>(15-a))
	},
}

// mayThin reports whether B may be given little room. With more rows than
// variables some would then be empty, which belongs to Dependent.
func (b *specBuilder) mayThin() bool {
	return b.spec.Eq+b.spec.Ineq <= b.spec.N || b.class.Families.has(Dependent)
}

// stairs returns a spectrum with repeated values, of which rank are not zero.
// A long one would not print, so it returns none instead.
func stairs(amount, rank, count int) []float64 {
	if count == 0 || count > MostExact {
		return nil
	}
	values := slices.Repeat([]float64{0}, count)
	for i := range min(rank, count) {
		values[i] = float64(1 + i%(1+amount%8))
	}
	return values
}
