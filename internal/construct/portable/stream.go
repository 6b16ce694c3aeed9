package portable

import (
	"math/bits"
	"math/rand/v2"
)

// A Stream is a sequence of random numbers. Only PCG's raw output comes from
// the standard library, so a new Go release cannot change a draw.
type Stream struct{ pcg rand.PCG }

// NewStream returns the stream of one part of the work seeded by seed.
// Different parts are independent.
func NewStream(seed, part uint64) *Stream {
	s := new(Stream)
	s.pcg.Seed(Mix(seed), Mix(Mix(seed)+part))
	return s
}

// Mix scrambles x one to one (the output function of SplitMix64).
func Mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Float draws from the open interval (0, 1).
func (s *Stream) Float() float64 {
	return float64(float64(int64(s.pcg.Uint64()>>11|1)) * 0x1p-53)
}

// Range draws uniformly between lo and hi.
func (s *Stream) Range(lo, hi float64) float64 { return madd(hi-lo, s.Float(), lo) }

// Sign draws 1 or −1.
func (s *Stream) Sign() float64 { return float64(int64(s.pcg.Uint64())>>63 | 1) }

// IntN draws from 0 to n−1.
func (s *Stream) IntN(n int) int {
	hi, _ := bits.Mul64(s.pcg.Uint64(), uint64(n))
	return int(hi)
}

// Identity returns 0 to n−1 in order.
func Identity(n int) []int32 {
	p := make([]int32, n)
	for i := range p {
		p[i] = int32(i)
	}
	return p
}

// Shuffle puts v in a random order.
func Shuffle[T any](s *Stream, v []T) {
	for i := len(v) - 1; i > 0; i-- {
		j := s.IntN(i + 1)
		v[i], v[j] = v[j], v[i]
	}
}

// Split picks count elements of v at random. Both results keep v's order.
func Split[T any](s *Stream, v []T, count int) (picked, rest []T) {
	switch count {
	case 0:
		return nil, v
	case len(v):
		return v, nil
	}
	out := make([]T, len(v))
	picked, rest = out[:0:count], out[count:count]
	for i, x := range v {
		if s.IntN(len(v)-i) < count-len(picked) {
			picked = append(picked, x)
		} else {
			rest = append(rest, x)
		}
	}
	return picked, rest
}
