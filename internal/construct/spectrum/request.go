package spectrum

import (
	"math"
	"sort"
)

// A Range describes the positive values of a spectrum: by Values, ascending,
// or else by the least and the condition number. Zero means not given.
type Range struct {
	Min, Cond float64
	Values    []float64
}

// Ends returns the least and the largest value.
func (r Range) Ends() (lo, hi float64) {
	if len(r.Values) > 0 {
		return r.Values[0], r.Values[len(r.Values)-1]
	}
	return r.Min, float64(r.Min * r.Cond)
}

// A Request asks for Count positive inner values, and Count+Partners outer
// values of which Spare are zero or negative.
type Request struct {
	Count, Partners, Spare int
	Dist                   Dist
	Outer, Inner           Range
}

// Positives returns the number of positive outer values.
func (r Request) Positives() int { return r.Count + r.Partners - r.Spare }

// snap returns to if x differs from it only by the rounding of min·cond.
func snap(x, to float64) float64 {
	if math.Abs(x-to) <= 0x1p-49*to {
		return to
	}
	return x
}

// innerEnds returns the inner range, snapped to the ascending outer values.
func (r Request) innerEnds(outer []float64) (a, b float64) {
	near := func(x float64) float64 {
		i := sort.SearchFloat64s(outer, x)
		if i < len(outer) && snap(x, outer[i]) == outer[i] {
			return outer[i]
		}
		if i > 0 {
			return snap(x, outer[i-1])
		}
		return x
	}
	a, b = r.Inner.Ends()
	return near(a), near(b)
}

// fixedOuter returns the positive outer values if they do not depend on chance.
func (r Request) fixedOuter() []float64 {
	if r.Outer.Values != nil || r.Dist.random() {
		return r.Outer.Values
	}
	lo, hi := r.Outer.Ends()
	return r.Dist.Draw(nil, r.Positives(), lo, hi)
}

// Fits reports whether the request can be met with at most maxPairs pairs.
func (r Request) Fits(maxPairs int) bool {
	return r.fits(r.fixedOuter(), maxPairs, false)
}

// fits is Fits given fixedOuter. With keep, a fixed distribution may not give
// way to the inner range.
func (r Request) fits(fixed []float64, maxPairs int, keep bool) bool {
	if r.Count == 0 {
		return true
	}
	if fixed != nil {
		if need, ok := r.pairsWithin(fixed); ok && need <= maxPairs {
			return true
		}
		if keep || r.Outer.Values != nil {
			return false
		}
	}
	need, _, ok := r.pairsAround()
	return ok && need <= maxPairs
}

// pairsWithin returns the fewest pairs with which the inner spectrum fits
// within these positive outer values.
func (r Request) pairsWithin(outer []float64) (need int, ok bool) {
	most := min(r.Count, r.Partners)
	if r.Inner.Values != nil {
		_, paired, rest := splitShared(r.Inner.Values, outer)
		if len(paired) > most {
			return 0, false
		}
		for i, z := range paired {
			lo, hi := i-r.Spare, i+r.Partners-r.Spare
			if lo >= 0 && rest[lo] > z || rest[hi] < z {
				return 0, false
			}
		}
		return len(paired), true
	}
	a, b := r.innerEnds(outer)
	first, end := window(outer, a, b)
	// Cauchy's interlacing theorem, and the two ends must be reachable.
	if r.Spare+first > r.Partners || len(outer)-end > r.Partners || b > outer[len(outer)-1] || a < outer[0] && r.Spare == 0 {
		return 0, false
	}
	if first == end || outer[first] != a {
		need++
	}
	if b > a && (first == end || outer[end-1] != b) {
		need++
	}
	need = max(need, r.Count-(end-first))
	return need, need <= most
}

// pairsAround returns the fewest and the most pairs with which outer values
// can be drawn around an inner spectrum that is chosen first.
func (r Request) pairsAround() (need, most int, ok bool) {
	lo, hi := r.Outer.Ends()
	a, b := r.innerEnds([]float64{lo, hi})
	// An inner value below lo needs a pair whose lower value is spare.
	below, hasLo := 0, a == lo
	switch {
	case r.Inner.Values != nil:
		below, _ = window(r.Inner.Values, lo*(1-0x1p-49), hi)
		hasLo = below < r.Count && snap(r.Inner.Values[below], lo) == lo
	case b < lo:
		below = r.Count
	case a < lo:
		below, hasLo = 1, b == lo
	}
	// The outer ends that no inner value supplies need positive places.
	missing, kept := 0, 0
	count := func(supplied bool) {
		if supplied {
			kept++
		} else {
			missing++
		}
	}
	count(b == hi)
	if lo < hi {
		count(hasLo)
	}
	need, most = max(below, missing-(r.Partners-r.Spare)), min(r.Partners, r.Count-kept)
	return need, most, need <= most && b <= hi && below <= r.Spare && (r.Spare < r.Partners || a <= lo)
}

// window returns the part v[first:end] of ascending v that lies in [a, b].
func window(v []float64, a, b float64) (first, end int) {
	return sort.SearchFloat64s(v, a), sort.Search(len(v), func(i int) bool { return v[i] > b })
}

// splitShared sorts ascending values into those that inner and outer share,
// and the rest of each.
func splitShared(inner, outer []float64) (shared, innerRest, outerRest []float64) {
	for _, z := range inner {
		for len(outer) > 0 && outer[0] < snap(z, outer[0]) {
			outerRest, outer = append(outerRest, outer[0]), outer[1:]
		}
		if len(outer) > 0 && snap(z, outer[0]) == outer[0] {
			shared, outer = append(shared, outer[0]), outer[1:]
		} else {
			innerRest = append(innerRest, z)
		}
	}
	return shared, innerRest, append(outerRest, outer...)
}
