package solve

import (
	"cmp"
	"math"

	"github.com/qpkit/qpkit/internal/linalg"
)

// resize finds the sizes of x and of the gradient. As powers of two they seldom change, so a factor can be used again.
func (s *search) resize() {
	length := linalg.NormInf(s.x)
	for i, slack := range s.slack {
		if i < s.eq || slack.Value() < 0 {
			length = max(length, math.Abs(slack.Value()))
		}
	}
	// Where x or the gradient tends to zero, what is left of it is no measure.
	s.length = linalg.PowerOfTwo(max(length, 1e-4*s.longest))
	s.longest = max(s.longest, s.length)
	s.force = linalg.PowerOfTwo(max(linalg.NormInf(s.q), linalg.NormInf(s.g.MulVec(s.x)), linalg.NormInf(s.y), 1e-4*linalg.NormInf(s.g.Data)*s.length))
}

// miss is the largest residual as a share of its own terms, to which the least share of the usual size is added.
func (s *search) miss(least float64) float64 {
	most := s.rowMiss(least)
	for _, g := range s.gradient {
		most = max(most, share(g, least*s.force))
	}
	return most
}

func (s *search) rowMiss(least float64) (most float64) {
	for i, slack := range s.slack {
		if i < s.eq || slack.Value() < 0 || s.y[i] > 0 {
			most = max(most, share(slack, least*s.length))
		}
	}
	return most
}

func share(s linalg.Sum, more float64) float64 {
	return math.Abs(s.Value()) / cmp.Or(s.Terms+more, 1)
}

// cleaned returns an exact point that has zeros for small elements of this one, as many as can be, or nil.
func (s *search) cleaned() *search {
	shares, t := [...]float64{1e-7, 1e-10, 1e-13, 1e-16, 1e-20, 0}, *s
	for _, ofX := range shares {
		// With no multipliers only the rows can be at fault.
		t.x, t.y = linalg.Above(ofX*s.length, s.x), make([]float64, len(s.y))
		if t.measure(); t.rowMiss(0) > exact {
			continue
		}
		for _, ofY := range shares {
			t.y = linalg.Above(ofY*s.force, s.y)
			if t.measure(); t.miss(0) <= exact {
				return &t
			}
		}
	}
	return nil
}

// rests reports whether the last step, from before, has changed x by no more than rounding does.
func (s *search) rests(before []float64) bool {
	for j, x := range s.x {
		if math.Abs(x-before[j]) > 1e-12*(math.Abs(x)+1e-3*s.length) {
			return false
		}
	}
	return true
}
