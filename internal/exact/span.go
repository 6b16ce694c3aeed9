package exact

import (
	"math/bits"
	"slices"
)

// A Span is the span of vectors in multiples of 2⁻³⁰, in echelon form modulo a prime so
// that nothing is rounded. It errs only if the prime divides a nonzero minor.
type Span struct {
	pivots []int
	basis  []uint64
}

const prime = 1<<61 - 1

// Rank returns its dimension.
func (s *Span) Rank() int { return len(s.pivots) }

// Add adds a, and reports whether that widened the span.
func (s *Span) Add(a []float64) bool {
	v, pivot := s.reduce(a)
	if pivot >= 0 {
		s.pivots, s.basis = append(s.pivots, pivot), s.basis[:len(s.basis)+len(v)]
	}
	return pivot >= 0
}

// Holds reports whether a is in it.
func (s *Span) Holds(a []float64) bool {
	_, pivot := s.reduce(a)
	return pivot < 0
}

// reduce returns what is left of a, just past the end of the basis, and the
// place of its first nonzero or −1.
func (s *Span) reduce(a []float64) ([]uint64, int) {
	n := len(a)
	if s.basis == nil {
		s.pivots, s.basis = make([]int, 0, n), make([]uint64, 0, n*(n+1))
	}
	v := s.basis[len(s.basis) : len(s.basis)+n]
	for j, x := range a {
		v[j] = uint64(int64(x*0x1p30)+prime) % prime
	}
	for k, pivot := range s.pivots {
		if u, c := s.basis[k*n:(k+1)*n], v[pivot]; c != 0 {
			for j := range v {
				v[j] = (mulMod(v[j], u[pivot]) + mulMod(u[j], prime-c)) % prime
			}
		}
	}
	return v, slices.IndexFunc(v, func(x uint64) bool { return x != 0 })
}

// mulMod returns a number below 2⁶² that is congruent to ab.
func mulMod(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	return (hi<<3 | lo>>61) + lo&prime
}
