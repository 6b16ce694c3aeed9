// Package randspec draws Specs for this module's own property tests. Unlike
// qptest's generators it knows little of what is valid, so that it also finds
// what the validation should have refused.
package randspec

import (
	"math"
	"math/rand/v2"

	"github.com/qpkit/qpkit/qp"
)

// A Source draws Specs of up to MaxN variables.
type Source struct {
	*rand.Rand
	MaxN int
}

// New returns a seeded Source.
func New(seed uint64, maxN int) Source { return Source{rand.New(rand.NewPCG(seed, 1)), maxN} }

// A Family changes a Spec towards one kind of hard problem.
type Family struct {
	Name  string
	Apply func(r Source, s *qp.Spec)
}

// Valid draws until Spec.Resolve accepts. Each of the families is applied.
func (r Source) Valid(families ...Family) qp.Spec {
	for {
		s := r.Any(families...)
		if _, err := s.Resolve(); err == nil {
			return s
		}
	}
}

// Some picks about two of the Families.
func (r Source) Some() (some []Family) {
	for _, f := range Families {
		if r.IntN(len(Families)) < 2 {
			some = append(some, f)
		}
	}
	return some
}

// upTo favours the ends of 0 to n.
func (r Source) upTo(n int) int {
	switch n = max(0, n); r.IntN(8) {
	case 0:
		return 0
	case 1:
		return n
	}
	return r.IntN(n + 1)
}

func (r Source) oneIn(n int) bool { return r.IntN(n) == 0 }

func (r Source) power(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*r.Float64()) }

// Any draws a Spec, valid more often than not, that uses all of the paper's inputs.
func (r Source) Any(families ...Family) qp.Spec {
	s := qp.Spec{N: 1 + r.upTo(r.upTo(r.MaxN-1)), Seed: r.Uint64N(1000)}
	s.Eq, s.Ineq = r.upTo(r.upTo(s.N)), r.upTo(2*s.N)
	s.Active = r.upTo(min(s.Ineq, s.N-s.Eq))
	if r.oneIn(3) {
		s.NDeg = qp.Int(r.upTo(8))
	}
	if r.oneIn(4) {
		s.Construction = qp.Paper
	}
	h, z, c, b := &s.Hessian, &s.Reduced, &s.Constraints, &s.Binding
	r.spectra(&h.Min, &h.Cond, &z.Min, &z.Cond, &h.Dist)
	r.spectra(&c.Min, &c.Cond, &b.Min, &b.Cond, &c.Dist)
	for _, density := range [...]*float64{&h.Density, &c.Density} {
		if r.oneIn(2) {
			*density = min(1, r.power(0, 1.3)/float64(s.N))
		}
	}
	if r.oneIn(5) {
		h.Band = qp.Int(r.upTo(r.upTo(min(s.N, 40))))
	}
	if r.oneIn(5) {
		c.Band = qp.Int(max(0, s.Eq+s.Ineq-s.N) + r.upTo(r.upTo(min(s.N, 40))))
	}
	for _, f := range families {
		f.Apply(r, &s)
	}
	return s
}

func (r Source) spectra(outerMin, outerCond, innerMin, innerCond *float64, dist *qp.Dist) {
	*dist = []qp.Dist{"", qp.LogUniform, qp.Uniform, qp.Equal, qp.Geometric, qp.OneLarge, qp.OneSmall}[r.IntN(7)]
	least, digits := r.power(-4, 2), float64(r.upTo(4))
	inner := digits * r.Float64()
	for _, field := range [...]struct {
		to    *float64
		value float64
	}{
		{outerMin, least}, {outerCond, math.Pow(10, digits)},
		{innerMin, least * r.power(0, digits-inner)}, {innerCond, math.Pow(10, inner)},
	} {
		if r.oneIn(3) {
			*field.to = field.value
		}
	}
}

func (r Source) values(count int) []float64 {
	v := make([]float64, max(0, count))
	for i := range v {
		v[i] = float64(1 + r.IntN(9))
	}
	return v
}

// Families reach every field that Any leaves alone.
var Families = []Family{
	{"singular", func(r Source, s *qp.Spec) {
		s.Hessian.Rank = qp.Int(r.upTo(s.N - 1))
		if r.oneIn(2) {
			s.Reduced.Rank = qp.Int(r.upTo(min(*s.Hessian.Rank, s.N-s.Eq-s.Active)))
		}
	}},
	{"absent-linear", func(r Source, s *qp.Spec) {
		s.Hessian.Absent, s.Hessian.Linear = r.upTo(s.N-s.Eq-s.Active), r.upTo(s.Eq+s.Active)
	}},
	{"many-rows", func(r Source, s *qp.Spec) { s.Ineq += s.N * r.upTo(6) }},
	{"infeasible", func(r Source, s *qp.Spec) {
		s.Infeasible.Kind = []qp.Conflict{qp.ConflictingRows, qp.ConflictingEqualities, qp.ConflictingZeroRow, qp.ConflictingZeroEquality, qp.ConflictingSides}[r.IntN(5)]
		s.Infeasible.Margin = math.Pow10(r.upTo(12) - 9)
	}},
	{"unbounded", func(_ Source, s *qp.Spec) { s.Unbounded = true }},
	{"weak", func(r Source, s *qp.Spec) { s.Degenerate.Weak = r.upTo(s.Active) }},
	{"redundant", func(r Source, s *qp.Spec) {
		d := &s.Degenerate
		for _, count := range [...]*int{&d.Duplicate, &d.DuplicateEq, &d.Dependent, &d.DependentEq} {
			if r.oneIn(2) {
				*count = r.upTo(s.N + 1)
			}
		}
	}},
	{"split", func(r Source, s *qp.Spec) { s.Degenerate.Split = r.upTo(s.Eq) }},
	{"single-point", func(r Source, s *qp.Spec) {
		s.Active, s.Degenerate.SinglePoint = s.N-s.Eq, true
		s.Ineq = s.Active + r.upTo(s.N)
	}},
	{"tight", func(r Source, s *qp.Spec) {
		s.Degenerate.Tight, s.Degenerate.Slack = r.upTo(s.Ineq-s.Active), math.Pow10(r.upTo(10)-12)
	}},
	{"scaled", func(r Source, s *qp.Spec) {
		s.Scale = qp.ScaleSpec{
			Rows: math.Pow10(r.upTo(30)), Cols: math.Pow10(r.upTo(30)),
			Objective: math.Pow10(r.upTo(60) - 30), X: math.Pow10(r.upTo(60) - 30),
		}
	}},
	{"bounds", func(r Source, s *qp.Spec) {
		b, free := &s.Bounds, s.N-s.Eq-s.Active
		b.Fixed = r.upTo(r.upTo(free))
		b.Lower = r.upTo(r.upTo(s.N - b.Fixed))
		b.Upper = r.upTo(r.upTo(s.N - b.Fixed - b.Lower))
		b.Box = r.upTo(s.N - b.Fixed - b.Lower - b.Upper)
		b.Active = r.upTo(min(b.Lower+b.Upper+b.Box, free-b.Fixed))
		b.Ranges = r.upTo(r.upTo(s.Ineq))
	}},
	{"zero", func(r Source, s *qp.Spec) {
		s.Zero = qp.ZeroSpec{Rows: r.IntN(2), Q: r.oneIn(2), X: r.oneIn(4), Objective: r.oneIn(2)}
	}},
	{"nonconvex", func(r Source, s *qp.Spec) { s.Hessian.Negative = 1 + r.upTo(s.Eq+s.Active-1) }},
	{"nonconvex-unbounded", func(r Source, s *qp.Spec) { s.Hessian.Negative, s.Unbounded = 1+r.upTo(s.Eq+s.Active), true }},
	{"parallel", func(r Source, s *qp.Spec) {
		s.Degenerate.Parallel, s.Degenerate.Angle = r.upTo(s.N), math.Pow10(r.upTo(8)-10)
	}},
	{"pinned-penalty", func(r Source, s *qp.Spec) {
		if b := &s.Bounds; b.Active == 0 && b.Fixed+b.Lower+b.Upper+b.Box == 0 {
			b.Box, b.Active = s.N, r.upTo(s.N-s.Eq-s.Active)
		}
		if s.Degenerate.Pinned = r.upTo(s.Bounds.Active); r.oneIn(2) {
			s.Scale.Penalty = math.Pow10(r.upTo(12))
		}
	}},
	{"far-tiny", func(r Source, s *qp.Spec) {
		if s.Bounds.Far = math.Pow10(3 + r.upTo(27)); r.oneIn(2) {
			s.Scale.Tiny = math.Pow10(r.upTo(182) - 200)
		}
	}},
	{"values", func(r Source, s *qp.Spec) {
		h, z, c, b := &s.Hessian, &s.Reduced, &s.Constraints, &s.Binding
		if r.oneIn(2) {
			h.Values, h.Min, h.Cond = r.values(s.N), 0, 0
			if r.oneIn(3) {
				h.Values[0] *= -float64(r.IntN(2))
			}
		}
		if r.oneIn(3) {
			z.Values, z.Min, z.Cond = r.values(s.N-s.Eq-s.Active), 0, 0
		}
		if r.oneIn(2) {
			c.Values, c.Min, c.Cond = r.values(min(s.N, s.Eq+s.Ineq)), 0, 0
		}
		if r.oneIn(3) {
			b.Values, b.Min, b.Cond = r.values(s.Eq+s.Active), 0, 0
		}
	}},
}
