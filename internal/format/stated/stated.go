// Package stated holds what the readers of other programs' files share: a problem as
// such a file states it, and the way from that to a qp.Problem.
package stated

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/internal/sys/limit"
	"github.com/qpkit/qpkit/qp"
)

// Infinite is the magnitude from which a side in a file is none.
const Infinite = 1e20

// A Problem is to minimise, or maximise, ½xᵀGx + qᵀx + Constant subject to Lower ≤ (x, Fx) ≤ Upper.
type Problem struct {
	// Triangle is the upper one of G.
	Triangle, F     *sparse.Matrix
	Q, Lower, Upper []float64
	Constant        float64
	Maximise        bool
	Variables, Rows []string
	Notes           []string
}

// Convert uses s up.
func (s *Problem) Convert() (*qp.Problem, error) {
	if err := s.dropFarSides(); err != nil {
		return nil, err
	}
	if s.Maximise {
		floats.Scale(-1, s.Triangle.Data)
		for j, v := range s.Q {
			s.Q[j] = 0 - v
		}
		s.Constant = 0 - s.Constant
		s.Notes = append(s.Notes, "the file maximises, so its objective is negated: the minimum here is minus the file's maximum")
	}
	g, err := sparse.Mirror(s.Triangle)
	if err != nil {
		return nil, fmt.Errorf("G %w", err)
	}
	p, err := qp.FromRanges((*qp.Matrix)(g), s.Q, (*qp.Matrix)(s.F), s.Lower, s.Upper)
	if err != nil {
		return nil, err
	}
	p.Constant, p.Notes = s.Constant+0, s.Notes
	p.Source.Variables, p.Source.Rows, p.Source.Maximise = s.Variables, s.Rows, s.Maximise
	return p, WithinLimits(p)
}

// WithinLimits refuses a problem whose golden file could not be read back.
func WithinLimits(p *qp.Problem) error {
	n, eq, ineq := p.Dims()
	if err := limit.Size.Check(float64(max(n, eq+ineq))); err != nil {
		return fmt.Errorf("it has %d variables and, with a row for each side and bound, %d rows; want %w", n, eq+ineq, err)
	}
	most := max(p.G.NNZ(), p.C.NNZ()+p.A.NNZ())
	if err := limit.Nonzeros.Check(float64(most)); err != nil {
		return fmt.Errorf("it has %d nonzeros in one matrix, want %w", most, err)
	}
	return nil
}

func (s *Problem) dropFarSides() error {
	far, first := 0, 0
	for at, l := range s.Lower {
		u := s.Upper[at]
		if !(l < Infinite && u > -Infinite) {
			return fmt.Errorf("%s must lie from %v to %v, which no number can: from %v up a side is infinite", s.name(at), l, u, Infinite)
		}
		for _, side := range [...]*float64{&s.Lower[at], &s.Upper[at]} {
			if size := math.Abs(*side); size >= Infinite && !math.IsInf(size, 0) {
				if far++; far == 1 {
					first = at
				}
				*side = math.Copysign(math.Inf(1), *side)
			}
		}
	}
	if far > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("a side from %v up is no constraint, as that of %s%s", Infinite, s.name(first), AndMore(far)))
	}
	return nil
}

func (s *Problem) name(at int) string {
	if at >= len(s.Q) {
		return fmt.Sprintf("the row %.80q", s.Rows[at-len(s.Q)])
	}
	if s.Variables[at] == "" {
		return fmt.Sprintf("x[%d]", at)
	}
	return fmt.Sprintf("the variable %.80q", s.Variables[at])
}

// AndMore follows the first of count cases.
func AndMore(count int) string {
	if count < 2 {
		return ""
	}
	return fmt.Sprintf(" (and %d more)", count-1)
}

// Asymmetry returns the entry that differs most from its mirror image, relative to the
// larger of the two and of their diagonal's, and that share. It is 0 if m is symmetric.
func Asymmetry(m *qp.Matrix) (row, col int, share float64) {
	m.DoNonZero(func(i, j int, v float64) {
		if mirror := m.At(j, i); mirror != v {
			size := max(math.Abs(v), math.Abs(mirror), math.Sqrt(math.Abs(m.At(i, i)))*math.Sqrt(math.Abs(m.At(j, j))))
			if own := max(math.Abs(v-mirror)/size, math.SmallestNonzeroFloat64); own > share {
				row, col, share = i, j, own
			}
		}
	})
	return row, col, share
}

// Rounded is the asymmetry that the rounding of a product, or of its digits in a file, explains.
const Rounded = 1e-6

// AddSymmetricPart adds the upper triangle of (m + mᵀ)/2.
func AddSymmetricPart(to *sparse.Triplets, m *qp.Matrix) {
	m.DoNonZero(func(i, j int, v float64) {
		switch mirror := m.At(j, i); {
		case i <= j && v == mirror:
			to.Add(int32(i), int32(j), v)
		case i < j || mirror == 0:
			to.Add(int32(min(i, j)), int32(max(i, j)), v/2+mirror/2)
		}
	})
}
