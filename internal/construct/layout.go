package construct

import (
	"bytes"

	"github.com/qpkit/qpkit/internal/construct/portable"
)

// A role says what a direction is for. Its two high bits are marks.
type role uint8

const (
	// Binding directions: that of a general row, or a variable on a bound.
	ofEquality role = iota
	ofActive
	ofWeak
	onBound
	fixed
	// Free directions: with curvature, or without.
	curved
	flat
	absent
	ray

	// markLinear is on a binding direction that G leaves out altogether.
	markLinear role = 1 << 7
	// markSingular is on a binding direction whose block of H is singular.
	markSingular role = 1 << 6
)

func (r role) plain() role   { return r &^ (markLinear | markSingular) }
func (r role) general() bool { return r.plain() <= ofWeak }
func (r role) binding() bool { return r.plain() <= fixed }
func (r role) held() bool    { return r.binding() && !r.general() }

// A kind says how a row of B holds at x*.
type kind uint8

const (
	equality kind = iota
	active
	weak
	inactive
	tight
)

func (k kind) binding() bool { return k <= weak }

// layOut gives every direction its role.
func (b *builder) layOut() {
	rng := b.stream(partLayout)
	rays := 0
	if b.Unbounded {
		rays = 1
	}
	free := b.N - b.Eq - b.Active - b.held()
	b.roles = make([]role, 0, b.N)
	for r, count := range [...]int{
		ofEquality: b.Eq, ofActive: b.Active - b.Weak, ofWeak: b.Weak, onBound: b.OnBound, fixed: b.Fixed,
		curved: b.G.Count, flat: free - b.G.Count - b.Absent - rays, absent: b.Absent, ray: rays,
	} {
		for range count {
			b.roles = append(b.roles, role(r))
		}
	}
	if b.B.Band == NoBand {
		portable.Shuffle(rng, b.roles)
	} else {
		// Row i belongs to direction i, so the roles follow the order of the rows.
		portable.Shuffle(rng, b.roles[b.Eq+b.Active:])
		end := min(b.N, b.generalRows())
		if b.Paper {
			end = b.Eq + b.Active
		}
		portable.Shuffle(rng, b.roles[b.Eq:end])
	}
	for _, j := range pick(rng, b.roles, b.Linear, func(r role) bool { return r.binding() && r != ofWeak }) {
		b.roles[j] |= markLinear
	}
	b.bounded = pick(rng, b.roles, b.Lower+b.Upper+b.Box-b.OnBound, func(r role) bool { return !r.held() && r != ray })
}

// pick draws count places of the elements that are fit, in ascending order.
func pick[T any](rng *portable.Stream, v []T, count int, fit func(T) bool) []int32 {
	if count == 0 {
		return nil
	}
	picked, _ := portable.Split(rng, indices(v, fit), count)
	return picked
}

// indices lists the places of the elements that are fit.
func indices[T any](v []T, fit func(T) bool) []int32 {
	out := make([]int32, len(v)+1)
	count := 0
	for i, x := range v {
		out[count] = int32(i)
		if fit(x) {
			count++
		}
	}
	return out[:count]
}

// The sides of a matching.
const (
	neither = iota
	inner
	partner
)

// match pairs inner places with partner places, each with the nearest earlier
// one that is still single and no further than reach. Without a reach it finds
// as many pairs as the scarcer side has places.
func match(sides []uint8, reach int) (pairs [][2]int32) {
	var waiting []int32
	pairs = make([][2]int32, 0, min(bytes.Count(sides, []byte{inner}), bytes.Count(sides, []byte{partner})))
	for i, side := range sides {
		if side == neither {
			continue
		}
		last := len(waiting) - 1
		if last < 0 || sides[waiting[last]] == side {
			waiting = append(waiting, int32(i))
			continue
		}
		pair := [2]int32{waiting[last], int32(i)}
		if side == inner {
			pair[0], pair[1] = pair[1], pair[0]
		}
		if reach != NoBand && i-int(waiting[last]) > reach {
			waiting = append(waiting[:0], int32(i))
			continue
		}
		pairs, waiting = append(pairs, pair), waiting[:last]
	}
	return pairs
}
