package qptest_test

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// mostFaces bounds the search for a way off a saddle, which is NP-hard.
const mostFaces = 4096

// offSaddle returns working rows on whose face the stationary point x can move
// along negative curvature. The rows with a multiplier y above tol stay. The
// least curvature over the cone that the other binding rows leave belongs to
// an eigenvector of one of its faces, so it tries each face.
func (s *system) offSaddle(at *face, fixed int, x, y []float64, tol float64) ([]int, bool) {
	var strong, weak []int
	for k, i := range at.working {
		if k < fixed || y[k] > tol {
			strong = append(strong, i)
		}
	}
	for i := s.eq; i < len(s.rows); i++ {
		binds := slices.Contains(at.working, i) || floats.Dot(s.rows[i], x)-s.rhs[i] <= negligible*norm(x)
		if binds && !slices.Contains(strong, i) {
			weak = append(weak, i)
		}
	}
	if len(weak) == 0 {
		return nil, false
	}
	faces := 0
	var search func(working, optional []int) ([]int, bool)
	search = func(working, optional []int) ([]int, bool) {
		faces++
		f := s.factor(working)
		values, vectors, ok := s.curvature(f.z)
		if !ok || len(values) == 0 || values[0] >= -negligible*s.gNorm {
			return nil, false
		}
		for range 2 {
			if floats.Scale(-1, vectors[0]); !s.stuck(f, x, direction{p: vectors[0]}) {
				return working, true
			}
		}
		for k, i := range optional {
			if faces >= mostFaces || norm(times(f.z, s.rows[i])) <= f.noise(s.rows[i]) {
				continue
			}
			more := append(slices.Clone(working), i)
			slices.Sort(more[fixed:])
			if found, ok := search(more, optional[k+1:]); ok {
				return found, true
			}
		}
		return nil, false
	}
	return search(strong, weak)
}
