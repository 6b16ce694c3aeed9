package draw

import "github.com/qpkit/qpkit/qp"

// setSizes lets each variable bring at most one binding row, so any
// of them can be deleted. The amounts add up to the seed, so each deletion
// that rapid tries is also a fresh try at a smaller problem.
func (b *specBuilder) setSizes(n int, vars []pair, inactive []uint8) {
	s := &b.spec
	s.N = n
	room := b.class.MaxRows
	if b.kinds.inequalities() && len(inactive) > 0 {
		room--
	}
	for j := range n {
		v := vars[j%len(vars)]
		s.Seed += uint64(v.amount)
		switch {
		case j == 0 && b.families.has(Unbounded):
			// The ray takes this direction.
		case j == 0 && b.families&(Infeasible|Nonconvex) != 0 && !b.square:
			b.addVariable(b.bindingRole(), b.class.MaxRows)
		default:
			b.addVariable(v.choice, room)
		}
	}
	for _, salt := range inactive {
		if s.Seed += uint64(salt); b.kinds.inequalities() && s.Eq+s.Ineq < b.class.MaxRows {
			s.Ineq++
		}
	}
}

// followPath replaces the sizes. Long rows make the multipliers pull hard.
func (b *specBuilder) followPath() {
	p := b.path
	b.class = b.given.roomy()
	b.spec = qp.Spec{N: p.n, Eq: p.eq, Ineq: p.active + p.idle, Active: p.active, Seed: p.seed, NDeg: qp.Int(p.pull % 2)}
	s := &b.spec
	if !b.linear {
		s.Hessian.Min = 0.25
	}
	if p.eq+p.active > 0 {
		// Sparse rows would differ too much in length.
		s.Constraints.Min, s.Constraints.Density = float64(p.pull)/4, min(1, MostExact/float64(p.n))
	}
	if b.bounded {
		s.Bounds.Active, s.Bounds.Box = p.held, max(p.held, p.n/2)
	}
}

// complete makes the sizes a Spec of the theme and the class.
func (b *specBuilder) complete() {
	s := &b.spec
	s.Unbounded = b.families.has(Unbounded)
	if b.linear {
		s.Hessian.Rank = qp.Int(0)
	}
	if b.given.MaxCond == 0 {
		return
	}
	if r, err := s.Resolve(); b.class.MaxCond < 10 || err == nil && Cond(&r) > b.class.MaxCond {
		// The default would be too large, and 1 fits any number of values. At a
		// vertex it leaves nothing for inactive rows.
		s.Hessian.Cond, s.Constraints.Cond = 1, 1
		if s.Eq+s.Active == s.N {
			s.Ineq = s.Active
		}
	}
}

// A variable's role is its choice: two bits for a general row, two for a bound.
const (
	roleActive   = 1
	roleEquality = 3
	roleOnBound  = 6
)

func (b *specBuilder) bindingRole() int {
	switch b.kinds {
	case EqualitiesOnly:
		return roleEquality
	case BoundsOnly:
		return roleOnBound
	}
	return roleActive
}

func (b *specBuilder) addVariable(role, room int) {
	s := &b.spec
	row, bound, fits := role%4, role/4, s.Eq+s.Ineq < room
	if !b.bounded {
		bound = 0
	}
	switch {
	case fits && b.kinds.equalities() && (b.square || row == roleEquality || row == roleActive && b.kinds == EqualitiesOnly):
		s.Eq++
	case fits && b.kinds.inequalities() && (row == roleActive || row == roleEquality):
		s.Ineq++
		s.Active++
	case bound == 3 && row == 0 && b.kinds == AnyRows:
		s.Bounds.Fixed++
		return
	case bound > 0 && row >= 2:
		s.Bounds.Active++
	}
	if bound > 0 {
		*[...]*int{&s.Bounds.Lower, &s.Bounds.Upper, &s.Bounds.Box}[bound-1]++
	}
}
