package draw

import (
	"cmp"
	"math"
	"slices"

	"github.com/qpkit/qpkit/qp"
)

// A row is aᵀx ≥ aᵀx* − slack or an equality, with its multiplier y.
type row struct {
	a                 []float64
	y, slack          float64
	equality, general bool
	// unit is the draw for its scale factor.
	unit uint8
}

// strong reports whether every optimum lies on the row.
func (r row) strong() bool { return r.equality || r.y != 0 }
func (r row) weak() bool   { return !r.strong() && r.slack == 0 }

const (
	tinySlack = 0x1p-30
	// From copyDetail on, the row of a slot is made from others if it may be. That one copies the last.
	copyDetail = 6
	// onBound is a bit of a variable's draw for its bounds.
	onBound = 4
)

// makeRows makes the equalities first, as the problem has them.
func (e *exact) makeRows() {
	if j := e.unused(); j >= 0 {
		// No row can then gain an entry there.
		e.binding.Add(e.axis(j, 1))
	}
	isEquality := func(s slot) bool {
		return e.kinds.equalities() && (s.kind == 3 || s.kind == 7 && e.square || s.kind == 6 && e.kinds == EqualitiesOnly)
	}
	for i, s := range e.slots {
		if isEquality(s) {
			e.addGeneral(i, row{equality: true, y: math.Ldexp([8]float64{1, -1, 2, -2, 3, -3, 1, -1}[s.detail%8], int(s.pull))})
		}
	}
	for j := 0; e.square && j < e.n; j++ {
		if a := e.axis(j, 1); e.binding.Add(a) {
			e.rows = append(e.rows, row{a: a, equality: true, y: 1 - 2*float64(e.vars[j].bound%2)})
			e.traits |= qp.TraitBounds
		}
	}
	for i, s := range e.slots {
		if s.kind != 0 && s.kind != 5 && !isEquality(s) && e.kinds.inequalities() {
			e.addGeneral(i, e.inequality(s.kind%2 == 0 && s.kind != 4 || s.kind == 3, s.detail, s.pull))
		}
	}
	if e.nonnegative() {
		e.addOrthant()
		return
	}
	for j := 0; e.bounded && j < e.n; j++ {
		if j != e.unused() {
			e.addBounds(j)
		}
	}
}

// inequality returns a row that has yet to get its entries.
func (e *exact) inequality(active bool, detail, pull uint8) row {
	size, degenerate := float64(1+detail%3), e.families.has(Degenerate)
	switch {
	case active && degenerate && detail%2 == 0:
		return row{}
	case active:
		return row{y: math.Ldexp(size, int(pull))}
	case degenerate && detail%8 == 7:
		return row{slack: tinySlack}
	}
	return row{slack: size}
}

func (e *exact) axis(j int, sign float64) []float64 {
	a := e.vector()
	a[j] = sign
	return a
}

func (e *exact) addGeneral(i int, r row) {
	detail := e.slots[i].detail
	r.a, r.general, r.unit = e.vector(), true, detail/2
	dependent := e.families.has(Dependent)
	if !dependent || detail < copyDetail || !e.derive(&r, detail) {
		for j, v := range e.vars {
			if j != e.unused() {
				r.a[j] = small[v.column[i]]
			}
		}
	}
	if e.slots[i].twin && e.trigger == twinRows {
		e.tilt(r.a, detail)
	}
	if r.equality {
		e.level(r.a)
	} else if e.ray != nil && dot(r.a, e.ray) < 0 {
		for j, v := range r.a {
			r.a[j] = 0 - v
		}
	}
	switch {
	case dependent:
		if r.slack == 0 && !e.binding.Add(r.a) {
			e.traits |= qp.TraitDependent
		}
	case r.slack == 0 && e.bump(r):
	case r.equality:
		return
	default:
		// There is no room for another binding row.
		r.slack, r.y = cmp.Or(max(r.slack, min(3, r.y)), 1), 0
		if allZero(r.a) {
			r.a[0] = 1
			if e.ray != nil {
				r.a[0] = e.ray[0]
			}
		}
	}
	e.rows = append(e.rows, r)
}

// derive makes r a zero row, or a copy, a negative or a sum of the last
// binding rows, and reports whether it could.
func (e *exact) derive(r *row, detail uint8) bool {
	if detail >= 14 {
		return true
	}
	weights := [...][]float64{{1}, {1}, {-1}, {1, 1}}[detail/2-3]
	used := 0
	for _, from := range slices.Backward(e.rows) {
		if from.slack == 0 && used < len(weights) {
			addScaled(r.a, weights[used], from.a)
			used++
		}
	}
	return used > 0
}

// bump makes r independent of the binding rows by changing at most one entry,
// and adds it to their span. It fails if they leave no room.
func (e *exact) bump(r row) bool {
	if e.binding.Add(r.a) {
		return true
	}
	for j := range e.n {
		a := e.axis(j, 1)
		if r.equality {
			e.level(a)
		} else if e.ray != nil && e.ray[j] < 0 {
			a[j] = -1
		}
		if e.binding.Add(a) {
			addScaled(r.a, 1, a)
			return true
		}
	}
	return false
}

// addBounds reads a variable's draw as two bits for its sides, one for whether
// it sits on a bound, and one for which.
func (e *exact) addBounds(j int) {
	v := e.vars[j]
	sides, on := v.bound%4, v.bound&onBound != 0
	for side, sign := range [...]float64{1, -1} {
		if sides&(1<<side) == 0 || e.ray != nil && sign*e.ray[j] < 0 {
			continue
		}
		// Both sides bind only in a Dependent problem.
		active := on && (sides != 3 || int(v.bound/8) == side || e.families.has(Dependent) && v.x%2 == 0)
		r, a := e.inequality(active, v.diagonal, v.pull), e.axis(j, sign)
		if active && !e.binding.Add(a) {
			if e.families.has(Dependent) {
				e.traits |= qp.TraitDependent
			} else {
				r = row{slack: 1}
			}
		}
		r.a = a
		e.rows = append(e.rows, r)
		e.traits |= qp.TraitBounds
	}
}

// contradict adds a row against a sum of others, and leaves in the multipliers
// the proof that no point meets them all.
func (e *exact) contradict() {
	kinds, dependent := e.kinds, e.class.Families.has(Dependent)
	last := row{a: e.vector(), y: 1, slack: -1}
	last.equality = kinds == EqualitiesOnly || dependent && e.variant%4 == 3 && len(e.rows) > 0 && e.rows[0].equality
	if len(e.rows) == 0 {
		e.rows = append(e.rows, row{a: e.axis(0, 1), equality: last.equality})
	}
	terms := 1 + e.variant/8
	if kinds == BoundsOnly {
		terms = 1
	}
	for i := range e.rows {
		r := &e.rows[i]
		if r.y = 0; terms == 0 || last.equality && !r.equality {
			continue
		}
		addScaled(last.a, -1, r.a)
		if allZero(last.a) && !dependent {
			addScaled(last.a, 1, r.a)
			continue
		}
		r.y, last.slack, terms = 1, last.slack-r.slack, terms-1
	}
	if kinds == BoundsOnly {
		e.rows = slices.DeleteFunc(e.rows, func(r row) bool { return slices.Equal(r.a, last.a) })
	}
	at := len(e.rows)
	if last.equality {
		at = 0
	}
	e.rows = slices.Insert(e.rows, at, last)
}
