package reduce

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/sparse"
)

// A part lists some of a plan's numbers. Of G it lists the upper triangle.
type part func(s *plan) []*float64

func elements(v []float64) (places []*float64) {
	for k := range v {
		if v[k] != 0 {
			places = append(places, &v[k])
		}
	}
	return places
}

// triangle lists the entries of G from so many places right of the diagonal on.
func triangle(offset int) part {
	return func(s *plan) (places []*float64) {
		for i := range s.g.Rows {
			cols, vals := s.g.Row(i)
			from, _ := slices.BinarySearch(cols, int32(i+offset))
			places = append(places, elements(vals[from:])...)
		}
		return places
	}
}

var (
	hessian, couplings      = triangle(0), triangle(1)
	rowEntries         part = func(s *plan) []*float64 { return elements(s.b.Data) }
	point              part = func(s *plan) []*float64 { return elements(s.x) }
	multipliers        part = func(s *plan) []*float64 { return elements(s.y) }
	slacks             part = func(s *plan) []*float64 { return elements(s.slack) }
	slopes             part = func(s *plan) []*float64 { return slices.Concat(elements(s.ray), elements(s.tilt)) }
	units              part = func(s *plan) []*float64 {
		return slices.DeleteFunc(slices.Concat(elements(s.objectiveUnit), elements(s.rowUnits), elements(s.varUnits)), func(v *float64) bool { return *v == 1 })
	}
)

// parts lists those that may change. Only of a small problem can the fence tell
// whether G is still convex, and how the rows are conditioned.
func (r *reducer) parts() []part {
	switch answer := []part{point, multipliers, slacks, slopes}; {
	case r.best.small():
		return append([]part{hessian, rowEntries}, answer...)
	case r.fence.class.MaxCond == 0:
		return append([]part{rowEntries}, answer...)
	default:
		return answer
	}
}

// length is about how many bits it takes to write the plan's numbers.
func (s *plan) length() (bits float64) {
	for _, numbers := range []part{hessian, rowEntries, point, multipliers, slacks, slopes} {
		for _, v := range numbers(s) {
			bits += lengthOf(*v)
		}
	}
	return bits + lengthOf(s.constant) + 40*float64(len(units(s))) + s.updateLength()
}

func lengthOf(v float64) float64 {
	switch size := math.Abs(v); {
	case size == 0:
		return 0
	case whole(size) && size < 1e6:
		return 1 + math.Log2(size)
	default:
		return 20 + float64(strings.IndexByte(strconv.FormatFloat(size, 'e', -1, 64), 'e'))
	}
}

// A rounding makes a number plainer. All but toZero keep its sign.
type rounding func(v float64) float64

func toZero(float64) float64   { return 0 }
func toOne(v float64) float64  { return math.Copysign(1, v) }
func toHalf(v float64) float64 { return toInteger(1)(math.Trunc(v / 2)) }

// toInteger rounds a multiple.
func toInteger(times float64) rounding {
	return func(v float64) float64 { return math.Copysign(max(1, math.Round(times*math.Abs(v))), v) }
}

func toDigits(digits int) rounding {
	return func(v float64) float64 {
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64) // it was just written
		return v
	}
}

// edit returns a copy of s in which change has been at the numbers of these parts.
func (s *plan) edit(change func(k int, v float64) float64, parts ...part) *plan {
	t := s.clone()
	for _, numbers := range parts {
		for k, v := range numbers(t) {
			*v = change(k, *v)
		}
	}
	for i := range t.g.Rows {
		cols, vals := t.g.Row(i)
		for k := 0; k < len(cols) && int(cols[k]) < i; k++ {
			vals[k] = t.g.At(int(cols[k]), i)
		}
	}
	return t.clone()
}

func every(round rounding) func(int, float64) float64 {
	return func(_ int, v float64) float64 { return round(v) }
}

// round changes whole parts at once. It makes no zeros, which would leave
// varyToFewer less to work with.
func (r *reducer) round() (found bool) {
	found = r.try(r.best.edit(every(toOne), units))
	for _, round := range []rounding{toOne, toInteger(1), toInteger(4), toInteger(10)} {
		if r.try(r.best.edit(every(round), r.parts()...)) || r.best.small() && r.try(r.best.evened().edit(every(round), r.parts()...)) {
			return true
		}
	}
	for _, numbers := range r.parts() {
		for _, round := range []rounding{toOne, toInteger(1), toInteger(4), toInteger(10)} {
			found = r.try(r.best.edit(every(round), numbers)) || found
		}
	}
	return found
}

// evened returns the same problem in units in which G's diagonal and each row's
// largest entry are 1. Parallel rows then round alike, and so does a G of rank one.
func (s *plan) evened() *plan {
	t, unit := s.clone(), linalg.UnitDiagonal((*sparse.Matrix)(s.g))
	floats.Div(t.x, unit)
	floats.Div(t.ray, unit)
	floats.Mul(t.tilt, unit)
	(*sparse.Matrix)(t.g).Scale(unit, unit)
	(*sparse.Matrix)(t.b).Scale(linalg.Ones(t.b.Rows), unit)
	for i := range t.b.Rows {
		_, vals := t.b.Row(i)
		size := cmp.Or(linalg.NormInf(vals), 1)
		floats.Scale(1/size, vals)
		t.y[i], t.slack[i] = t.y[i]*size, t.slack[i]/size
	}
	return t
}

// polish goes through the numbers one by one, and through those of equal
// magnitude together, as the entries of a row that is given twice must.
func (r *reducer) polish() (found bool) {
	if !r.best.small() {
		return false
	}
	found = r.try(r.best.edit(every(toZero), couplings))
	for k := len(units(r.best)) - 1; k >= 0; k-- {
		found = r.polishOne(units, k, toOne) || found
	}
	for _, numbers := range r.parts() {
		// From the end, since a number that becomes zero leaves the list.
		for k := len(numbers(r.best)) - 1; k >= 0; k-- {
			found = r.polishOne(numbers, k, toZero, toOne, toInteger(1), toHalf, toDigits(1), toDigits(3)) || found
		}
	}
	return found
}

func (r *reducer) polishOne(numbers part, at int, roundings ...rounding) bool {
	if r.err != nil {
		return false
	}
	list := numbers(r.best)
	if at >= len(list) {
		return false
	}
	for _, round := range roundings {
		if round(*list[at]) == *list[at] {
			continue
		}
		for _, together := range [...]bool{true, false} {
			s := r.best.edit(func(k int, v float64) float64 {
				if k == at || together && math.Abs(v) == math.Abs(*list[at]) {
					return round(v)
				}
				return v
			}, numbers)
			// A class without Degenerate has no equality with a zero multiplier, which no trait shows.
			idle := s.solved() && len(elements(s.y[:s.eq])) < len(elements(r.best.y[:s.eq])) && r.fence.class.Families&draw.Degenerate == 0
			if !idle && r.try(s) {
				return true
			}
		}
	}
	return false
}
