package construct

import (
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/construct/spectrum"
	"github.com/qpkit/qpkit/internal/construct/witness"
)

// deal arranges a side's spectra and hands the values out at random: a pair to
// two matched places, and a single value to each other place.
func (b *builder) deal(rng *portable.Stream, s *Side, spare []float64, sides []uint8, reach int,
	pair func(inner, partner int32, p spectrum.Pair), single func(at int, value float64),
) spectrum.Arrangement {
	var matched [][2]int32
	if !b.Paper && s.Band != 0 {
		matched = match(sides, reach)
	}
	a, ok := s.Arrange(rng, spare, s.Pairs, len(matched))
	if !ok {
		panic("construct: the plan's spectra do not fit")
	}
	matched, _ = portable.Split(rng, matched, len(a.Pairs))
	portable.Shuffle(rng, a.Pairs)
	for i, m := range matched {
		pair(m[0], m[1], a.Pairs[i])
		sides[m[0]], sides[m[1]] = neither, neither
	}
	left := [...][]float64{inner: a.Shared, partner: a.Alone}
	portable.Shuffle(rng, a.Shared)
	portable.Shuffle(rng, a.Alone)
	for i, side := range sides {
		if side != neither {
			single(i, left[side][0])
			left[side] = left[side][1:]
		}
	}
	return a
}

// reach is how far apart the two places of a block may be. Half of a band is
// left to the rotations.
func reach(band int) int {
	if band == NoBand {
		return NoBand
	}
	return max(1, band/2)
}

// makeH gives each curved free direction an eigenvalue z of ZᵀGZ. A block
//
//	[lo+hi−z  e]
//	[e        z]    e² = (z−lo)(hi−z)
//
// ties it to a binding direction and gives G the eigenvalues lo and hi. A ray
// takes the least eigenvalue, if that is negative.
func (b *builder) makeH() {
	rng, w := b.stream(partH), b.w
	sides := make([]uint8, b.N)
	for j, r := range b.roles {
		switch {
		case r == curved:
			sides[j] = inner
		case r.binding() && r&markLinear == 0:
			sides[j] = partner
		}
	}
	w.HDiagonal, w.HLinks = make([]float64, b.N), make([]witness.Link, 0, b.G.Pairs)
	negatives, onRay := b.negatives(rng), []float64(nil)
	if b.Unbounded && len(negatives) > 0 {
		onRay, negatives = negatives[:1:1], negatives[1:]
		w.HDiagonal[slices.Index(b.roles, ray)] = onRay[0]
	}
	spare := append(negatives, make([]float64, b.G.Spare-len(negatives))...)
	a := b.deal(rng, &b.G, spare, sides, reach(b.G.Band), func(free, bound int32, p spectrum.Pair) {
		w.HDiagonal[free], w.HDiagonal[bound] = p.Z, p.Lo+(p.Hi-p.Z)
		if e := math.Sqrt(max(0, (p.Z-p.Lo)*(p.Hi-p.Z))); e != 0 {
			w.HLinks = append(w.HLinks, witness.Link{I: bound, J: free, Value: rng.Sign() * e})
		}
		if p.Lo == 0 {
			b.singular = append(b.singular, bound)
		}
	}, func(j int, value float64) {
		w.HDiagonal[j] = value
		if value == 0 {
			b.singular = append(b.singular, int32(j))
		}
	})
	if onRay != nil {
		a.Outer = append(onRay, a.Outer...)
	}
	b.out.GValues = withZeros(a.Outer, b.NegativeCount, b.N)
	b.out.ReducedValues = withZeros(a.Inner, 0, b.N-b.Eq-b.Active-b.held())
	b.out.GSplit = a.Split
}

// withZeros returns v, not nil, with zeros put in at a place until it has the size.
func withZeros(v []float64, at, size int) []float64 {
	if v != nil && len(v) == size {
		return v
	}
	out := make([]float64, size)
	copy(out, v[:at])
	copy(out[size-len(v)+at:], v[at:])
	return out
}

// negatives returns G's negative eigenvalues, ascending. They supply those ends
// of the range of magnitudes for which there are too few positive ones.
func (b *builder) negatives(rng *portable.Stream) []float64 {
	if b.Negative != nil || b.NegativeCount == 0 {
		return slices.Clone(b.Negative)
	}
	lo, hi := b.NegativeRange.Ends()
	supplied := min(2, b.G.Positives())
	v := b.G.Dist.Draw(rng, b.NegativeCount+supplied, lo, hi)[min(1, supplied):][:b.NegativeCount]
	slices.Reverse(v)
	for i := range v {
		v[i] = -v[i]
	}
	return v
}

// makeT gives each binding row a singular value a of the binding rows. A block
//
//	[a  0      ]
//	[e  lo·hi/a]    (a·e)² = (hi²−a²)(a²−lo²)
//
// ties it to an inactive row and gives B the singular values lo and hi. With
// lo = 0 that row needs no column of its own, which serves rows beyond the n-th.
func (b *builder) makeT() {
	rng, w, m := b.stream(partT), b.w, b.generalRows()
	w.TColumn, w.TValue = slices.Repeat([]int32{-1}, m), make([]float64, m)
	w.TLinks = make([]witness.Link, 0, b.B.Pairs)
	b.kinds = make([]kind, m)
	sides := make([]uint8, m)
	// Rows come in the order of their columns, which keeps rotations local.
	columns, banded := indices(b.roles, role.general), b.B.Band != NoBand
	for i := range m {
		b.kinds[i] = inactive
		if len(columns) > 0 && (banded && int(columns[0]) == i || !banded && rng.IntN(m-i) < len(columns)) {
			w.TColumn[i], columns = columns[0], columns[1:]
			b.kinds[i], sides[i] = kind(b.roles[w.TColumn[i]].plain()), inner
		} else if i < b.B.Count+b.B.Partners {
			sides[i] = partner
		}
	}
	limit := reach(b.B.Band)
	if banded && b.B.Spare > 0 {
		limit = b.B.Band
	}
	a := b.deal(rng, &b.B, make([]float64, b.B.Spare), sides, limit, func(binding, other int32, p spectrum.Pair) {
		w.TValue[binding], w.TValue[other] = p.Z, p.Lo*p.Hi/p.Z
		if e := math.Sqrt(max(0, ((p.Hi-p.Z)*(p.Hi+p.Z))*((p.Z-p.Lo)*(p.Z+p.Lo)))) / p.Z; e != 0 {
			w.TLinks = append(w.TLinks, witness.Link{I: other, J: binding, Value: rng.Sign() * e})
		}
	}, func(i int, value float64) { w.TValue[i] = value })

	if !banded {
		columns = pick(rng, b.roles, b.B.Partners-b.B.Spare, func(r role) bool { return !r.general() })
	}
	for i, k := range b.kinds {
		switch {
		case k.binding() || w.TValue[i] == 0:
		case banded:
			w.TColumn[i] = int32(i)
		default:
			w.TColumn[i], columns = columns[0], columns[1:]
		}
	}
	b.out.BValues = withZeros(a.Outer[b.B.Spare:], 0, min(m, b.N))
	b.out.BindingValues = withZeros(a.Inner, 0, b.B.Count)
	b.out.BSplit = a.Split
}
