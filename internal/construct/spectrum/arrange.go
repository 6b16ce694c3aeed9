package spectrum

import (
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
)

// A Pair gives the outer spectrum Lo and Hi, and the inner spectrum Z.
type Pair struct{ Lo, Z, Hi float64 }

// An Arrangement meets a Request.
type Arrangement struct {
	// Outer and Inner are the two spectra, ascending.
	Outer, Inner []float64
	// Pairs come with the spare lower values first.
	Pairs []Pair
	// Shared belong to both spectra, Alone to the outer one only. Both ascend.
	Shared, Alone []float64
	// Split reports that a fixed distribution was applied to the inner values
	// and to the others apart, because the inner range left no other way.
	Split bool
}

// Arrange draws both spectra, with wanted pairs where the values allow it and
// never more than maxPairs. spare holds the spare values, ascending. It
// reports false exactly when the request does not fit.
func (r Request) Arrange(rng *portable.Stream, spare []float64, wanted, maxPairs int) (Arrangement, bool) {
	wanted = min(wanted, maxPairs, r.Count, r.Partners)
	outer, allowed := r.fixedOuter(), maxPairs
	if outer == nil && r.Positives() > 0 {
		lo, hi := r.Outer.Ends()
		outer = r.Dist.Draw(rng, r.Positives(), lo, hi)
		r.plantEnds(outer)
		allowed = wanted
	}
	if r.Count == 0 {
		all := slices.Concat(spare, outer)
		return Arrangement{Outer: all, Alone: slices.Clone(all)}, true
	}
	if need, ok := r.pairsWithin(outer); ok && need <= allowed {
		return r.within(rng, spare, outer, max(need, wanted)), true
	}
	need, most, ok := r.pairsAround()
	if !ok || need > maxPairs || r.Outer.Values != nil {
		return Arrangement{}, false
	}
	return r.around(rng, spare, max(need, min(wanted, most))), true
}

// plantEnds moves the two random outer values next to the inner ends onto
// them. That frees the pairs from supplying those ends, where they couple least.
func (r Request) plantEnds(outer []float64) {
	if r.Count == 0 || r.Inner.Values != nil {
		return
	}
	a, b := r.innerEnds(outer)
	first, end := window(outer, a, b)
	if first < end && first > 0 && first < len(outer)-1 {
		outer[first] = a
	}
	if end-1 > first && end < len(outer) {
		outer[end-1] = b
	}
}

// within finds the inner spectrum within given positive outer values.
func (r Request) within(rng *portable.Stream, spare, outer []float64, pairs int) Arrangement {
	out := Arrangement{Outer: slices.Concat(spare, outer)}
	if r.Inner.Values != nil {
		shared, paired, rest := splitShared(r.Inner.Values, outer)
		out.Shared, out.Inner = shared, merge(shared, paired)
		out.pairUp(slices.Concat(spare, rest), len(paired))
		for i, z := range paired {
			out.Pairs[i].Z = z
		}
		return out
	}
	a, b := r.innerEnds(outer)
	first, end := window(outer, a, b)
	inside, unpaired := outer[first:end], r.Count-pairs
	// An end that is an outer value is shared, while there is room.
	var head, tail []float64
	if unpaired > 0 && inside[0] == a {
		head, inside, unpaired = inside[:1], inside[1:], unpaired-1
	}
	if unpaired > 0 && inside[len(inside)-1] == b {
		tail, inside, unpaired = inside[len(inside)-1:], inside[:len(inside)-1], unpaired-1
	}
	shared, rest := portable.Split(rng, inside, unpaired)
	out.Shared = slices.Concat(head, shared, tail)
	out.pairUp(slices.Concat(spare, outer[:first], rest, outer[end:]), pairs)

	paired := make([]float64, pairs+2)
	fractions(rng, paired)
	paired = paired[1 : pairs+1]
	change(paired, func(offset int, part []float64) {
		for i, t := range part {
			p := out.Pairs[offset+i]
			part[i] = r.Dist.between(max(p.Lo, a), min(p.Hi, b), 0.25+float64(0.5*t))
		}
	})
	if pairs > 0 && tail == nil {
		paired[pairs-1] = b
	}
	if pairs > 0 && head == nil {
		paired[0] = a
	}
	for i, z := range paired {
		out.Pairs[i].Z = z
	}
	out.Inner = merge(out.Shared, paired)
	return out
}

// around draws the inner spectrum first, as the paper does, and the remaining
// outer values around it.
func (r Request) around(rng *portable.Stream, spare []float64, pairs int) Arrangement {
	lo, hi := r.Outer.Ends()
	inner := slices.Clone(r.Inner.Values)
	if a, b := r.innerEnds([]float64{lo, hi}); inner == nil {
		floor := a
		if a < lo && lo <= b {
			floor = lo
		}
		inner = r.Dist.Draw(rng, r.Count, floor, b)
		inner[0] = a
	}
	for i, z := range inner {
		inner[i] = snap(snap(z, lo), hi)
	}
	below, _ := window(inner, lo, hi)
	free := inner[below:]
	var head, tail []float64
	if len(free) > 0 && free[len(free)-1] == hi {
		tail, free = free[len(free)-1:], free[:len(free)-1]
	}
	if len(free) > 0 && free[0] == lo && lo < hi {
		head, free = free[:1], free[1:]
	}
	paired, shared := portable.Split(rng, free, pairs-below)
	paired = slices.Concat(inner[:below], paired)
	out := Arrangement{Inner: inner, Shared: slices.Concat(head, shared, tail), Split: !r.Dist.random()}

	// An outer end that a shared value supplies is drawn and dropped.
	count := r.Partners + pairs - r.Spare
	others := r.Dist.Draw(rng, count+len(head)+len(tail), lo, hi)
	out.pairUp(slices.Concat(spare, others[len(head):len(head)+count]), pairs)
	for i, z := range paired {
		p := &out.Pairs[i]
		p.Z = z
		if p.Lo > z {
			p.Lo = r.Dist.between(lo, z, rng.Float())
		}
		if p.Hi < z {
			p.Hi = r.Dist.between(z, hi, rng.Float())
		}
		out.Outer = append(out.Outer, p.Lo, p.Hi)
	}
	slices.Sort(out.Outer)
	out.Outer = merge(merge(out.Outer, out.Alone), out.Shared)
	return out
}

// pairUp pairs the lowest of the ascending values with the highest, in order,
// which leaves every pair the widest room.
func (a *Arrangement) pairUp(values []float64, pairs int) {
	a.Pairs = make([]Pair, pairs)
	for i := range a.Pairs {
		a.Pairs[i] = Pair{Lo: values[i], Hi: values[len(values)-pairs+i]}
	}
	a.Alone = values[pairs : len(values)-pairs]
}

// merge returns the values of u and v, each ascending up to rounding, in order.
func merge(u, v []float64) []float64 {
	out := make([]float64, 0, len(u)+len(v))
	for len(u) > 0 && len(v) > 0 {
		if u[0] <= v[0] {
			out, u = append(out, u[0]), u[1:]
		} else {
			out, v = append(out, v[0]), v[1:]
		}
	}
	out = append(append(out, u...), v...)
	if !slices.IsSorted(out) {
		slices.Sort(out)
	}
	return out
}
