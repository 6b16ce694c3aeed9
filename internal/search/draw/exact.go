package draw

import (
	"math"
	"slices"

	"pgregory.net/rapid"

	rational "github.com/qpkit/qpkit/internal/exact"
	"github.com/qpkit/qpkit/qp"
)

// MostExact is the most variables of an exact problem.
const MostExact = 30

const (
	rowSlots = 8 // general rows of an exact problem that is no hard path
	factors  = 3 // columns of L
)

// Exact generates problems of a valid class from small integers, with nothing
// rounded. MinN must be at most MostExact.
func Exact(given Class) *rapid.Generator[*qp.Problem] {
	c := given.WithDefaults()
	slots, scaled := min(rowSlots, c.MaxRows), c.Families.has(BadlyScaled)
	if c.Rows == BoundsOnly || c.Rows == NoRows {
		slots = 0
	}
	// Every record makes the same draws, so deleting one deletes just its variable.
	record := func(t *rapid.T) (v variable) {
		v.x, v.diagonal, v.bound = upTo7.Draw(t, "x"), upTo7.Draw(t, "diagonal"), upTo15.Draw(t, "bound")
		for k := range v.l {
			v.l[k] = upTo7.Draw(t, "L")
		}
		v.column = make([]uint8, slots)
		for i := range slots {
			v.column[i] = upTo7.Draw(t, "B")
		}
		if scaled {
			v.unit = upTo7.Draw(t, "unit")
		}
		return v
	}
	most := min(MostExact, c.MaxN)
	variables := rapid.SliceOfN(rapid.Custom(record), 1, most-c.MinN+1)
	return rapid.Custom(func(t *rapid.T) *qp.Problem {
		d := draft{class: c, theme: drawTheme(t, given, exactTriggers, MostExact), slots: make([]slot, slots)}
		d.variant = flips(t, 4)
		for i := range d.slots {
			d.slots[i] = slot{kind: upTo7.Draw(t, "kind"), detail: upTo15.Draw(t, "detail")}
		}
		d.vars = slices.Grow(variables.Draw(t, "variables"), c.MinN-1)
		for range c.MinN - 1 {
			d.vars = append(d.vars, record(t))
		}
		d.lengthen()
		d.arm(given.MaxRows)
		e := d.build()
		for given.MaxCond > 0 && e.cond() > given.MaxCond*(1+1e-9) && d.simplify() {
			e = d.build()
		}
		if scaled {
			return e.problem()
		}
		p := e.problem()
		for drownsSome(p) && d.ease() {
			p = d.build().problem()
		}
		return flattened(shortened(p))
	})
}

// A draft is the draws for an exact problem. Any values will do: build mends
// what does not fit the theme, since rapid gives up on draws that are rejected.
type draft struct {
	theme
	class   Class
	variant int
	slots   []slot
	vars    []variable
}

// A slot is room for a general row. Kind 0 leaves it empty.
type slot struct {
	// Its multiplier is doubled pull times.
	kind, detail, pull uint8
	// twin asks for a row that is nearly parallel to a binding one.
	twin bool
}

// Some of the kinds.
const (
	idleSlot     = 1
	activeSlot   = 2
	equalitySlot = 3
)

// A variable holds its elements of x* and D, and its parts of L and B.
type variable struct {
	x, diagonal, bound, unit, pull uint8
	l                              [factors]uint8
	// column has an element for each slot.
	column []uint8
}

// small maps draws to entries, the simplest first.
var small = [8]float64{0, 1, -1, 2, -2, 0, 3, -3}

// simplify takes one step towards G = I with no general rows, and reports
// whether there was one to take.
func (d *draft) simplify() bool {
	switch k := slices.IndexFunc(d.vars, func(v variable) bool { return v.l != [factors]uint8{} || v.diagonal != 0 }); {
	case d.trigger != none:
		d.trigger = none
	case len(d.slots) > rowSlots:
		d.slots = d.slots[:len(d.slots)/2]
	case k >= 0 && len(d.slots) <= len(d.vars)-k:
		d.vars[k].l, d.vars[k].diagonal = [factors]uint8{}, 0
	case len(d.slots) > 0:
		d.slots = d.slots[:len(d.slots)-1]
	case d.families.has(Nonconvex):
		d.families &^= Nonconvex
	default:
		return false
	}
	return true
}

// An exact is a problem under construction, with G = LLᵀ + D.
type exact struct {
	*draft
	n      int
	x, ray []float64
	// roots holds the columns of L, and diagonal D.
	roots    [factors][]float64
	diagonal []float64
	g        []float64
	rows     []row
	// binding spans the binding rows.
	binding rational.Span
	traits  qp.Traits
	// arena is where vectors are cut from.
	arena []float64
}

func (e *exact) vector() []float64 {
	if len(e.arena) < e.n {
		e.arena = make([]float64, max(8, len(e.slots)+8-len(e.rows))*e.n)
	}
	v := e.arena[:e.n:e.n]
	e.arena = e.arena[e.n:]
	return v
}

func (d *draft) build() *exact {
	e := &exact{draft: d, n: len(d.vars), rows: make([]row, 0, len(d.slots)+2)}
	e.x = e.vector()
	for j, v := range d.vars {
		e.x[j] = small[v.x]
	}
	if d.nonnegative() {
		e.enterOrthant()
	}
	if d.families.has(Unbounded) {
		e.ray = e.vector()
		for j, v := range d.vars {
			e.ray[j] = [8]float64{1: 1, 4: -1, 5: 1, 6: -1}[v.diagonal]
		}
		e.ray[0] = 1 - 2*float64(d.variant%2)
	}
	e.makeRows()
	e.makeG()
	return e
}

// level makes a orthogonal to the ray, if there is one, by its first entry.
func (e *exact) level(a []float64) {
	if e.ray != nil {
		a[0] -= dot(a, e.ray) * e.ray[0]
	}
}

func (e *exact) makeG() {
	e.diagonal, e.g = e.vector(), make([]float64, e.n*e.n)
	for k := range e.roots {
		e.roots[k] = e.vector()
	}
	if e.linear {
		return
	}
	rank := factors
	if e.families.has(Singular) {
		rank = 1 + e.variant%factors
	}
	for j, v := range e.vars {
		for k := range rank {
			e.roots[k][j] = small[v.l[k]]
		}
		flat := e.families.has(Singular) && v.diagonal < 6 || e.ray != nil && e.ray[j] != 0
		if !flat {
			e.diagonal[j] = float64(1 + v.diagonal%4)
		}
		if e.trigger == heavyWeight && j%3 == e.variant%min(3, e.n) {
			e.diagonal[j] *= heavy
			e.traits |= qp.TraitBadlyScaled
		}
		e.g[j*e.n+j] = e.diagonal[j]
	}
	for _, l := range e.roots {
		e.level(l)
		e.addOuter(1, l)
	}
	if !e.families.has(Nonconvex) {
		return
	}
	// For a binding row a, G − κaaᵀ has the same reduced Hessian, and the least
	// κ above aᵀGa/|a|⁴ makes a a direction of negative curvature.
	if i := slices.IndexFunc(e.rows, func(r row) bool { return r.strong() && !allZero(r.a) }); i >= 0 {
		a := e.rows[i].a
		e.addOuter(-1-math.Floor(dot(a, e.timesG(a))/(dot(a, a)*dot(a, a))), a)
		e.traits |= qp.TraitNonconvex
	}
}

func (e *exact) addOuter(weight float64, a []float64) {
	for i, v := range a {
		addScaled(e.g[i*e.n:(i+1)*e.n], weight*v, a)
	}
}

func (e *exact) timesG(v []float64) []float64 {
	out := e.vector()
	for i := range out {
		out[i] = dot(e.g[i*e.n:(i+1)*e.n], v)
	}
	return out
}

// Sums start from +0 here, so no −0 arises, which Go source could not express.

func dot(u, v []float64) (sum float64) {
	for i, x := range u {
		sum += x * v[i]
	}
	return sum
}

func addScaled(to []float64, weight float64, v []float64) {
	for i, x := range v {
		to[i] += weight * x
	}
}

func allZero(v []float64) bool {
	return !slices.ContainsFunc(v, func(x float64) bool { return x != 0 })
}
