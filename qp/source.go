package qp

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/sparse"
)

// A Source is how a problem was first stated, in a file or to [FromRanges]:
//
//	lower ≤ (x, Fx) ≤ upper
//
// Failures use its names. [RangeForm], [BoundForm] and the QPS export keep its
// bounds as bounds and its rows in order, since a solver's fault may turn on that.
type Source struct {
	// Variables and Rows name the variables and the rows of F. A name may be empty.
	Variables, Rows []string
	// Index gives each row of C and then of A its place in (x, Fx). Upper marks
	// those that state an upper side, and so are negated.
	Index []int
	Upper []bool
	// Maximise reports that the source maximises. G, Q and Constant are then negated.
	Maximise bool
}

// FromRanges returns the problem
//
//	minimise ½xᵀGx + qᵀx   subject to   lower ≤ Fx ≤ upper
//
// If lower and upper have len(q) more elements than F has rows, the first are bounds
// on x. F may be nil. Equal sides make a row of C, each other finite side a row of A,
// and an infinite side no constraint. The bounds come last. The result shares g and q.
func FromRanges(g *Matrix, q []float64, f *Matrix, lower, upper []float64) (*Problem, error) {
	n := len(q)
	if f == nil {
		f = FromRows(n)
	}
	if err := shaped("F", f, f.Rows, n, "q"); err != nil {
		return nil, fmt.Errorf("qp: FromRanges: %w", err)
	}
	bounds := len(lower) - f.Rows
	if len(upper) != len(lower) || bounds != 0 && bounds != n {
		return nil, fmt.Errorf("qp: FromRanges: lower has %d elements and upper %d, want %d, or %d with bounds", len(lower), len(upper), f.Rows, n+f.Rows)
	}
	var equal, unequal []statedSide
	for k := range lower {
		at := (k + bounds) % len(lower)
		index, l, u := at+n-bounds, lower[at], upper[at]
		switch {
		case !(l < math.Inf(1) && u > math.Inf(-1)):
			return nil, fmt.Errorf("qp: FromRanges: no number lies between lower[%d] = %v and upper[%d] = %v", at, l, at, u)
		case l == u:
			equal = append(equal, statedSide{index, false, l})
			continue
		case !math.IsInf(l, -1):
			unequal = append(unequal, statedSide{index, false, l})
		}
		if !math.IsInf(u, 1) {
			unequal = append(unequal, statedSide{index, true, -u})
		}
	}
	m := len(equal) + len(unequal)
	p := &Problem{G: g, Q: q, Source: &Source{Variables: make([]string, n), Rows: make([]string, f.Rows), Index: make([]int, 0, m), Upper: make([]bool, 0, m)}}
	p.C, p.D = p.Source.add(f, equal)
	p.A, p.B = p.Source.add(f, unequal)
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return p, nil
}

// A statedSide is a row of B to be.
type statedSide struct {
	index int
	upper bool
	rhs   float64
}

// add lists these sides, and returns their rows.
func (s *Source) add(f *Matrix, sides []statedSide) (*Matrix, []float64) {
	entries := 0
	for _, side := range sides {
		if i := side.index - f.Cols; i >= 0 {
			entries += int(f.Ptr[i+1] - f.Ptr[i])
		} else {
			entries++
		}
	}
	empty := sparse.Empty(len(sides), f.Cols, entries)
	m, rhs := (*Matrix)(&empty), make([]float64, len(sides))
	for k, side := range sides {
		s.Index, s.Upper, rhs[k] = append(s.Index, side.index), append(s.Upper, side.upper), side.rhs+0
		if i := side.index - f.Cols; i >= 0 {
			m.appendRow(f, i, signOf(side.upper))
		} else {
			m.csr().Put(side.index, signOf(side.upper))
			m.csr().EndRow()
		}
	}
	return m, rhs
}

func signOf(upper bool) float64 {
	if upper {
		return -1
	}
	return 1
}

func (s *Source) clone() *Source {
	if s == nil {
		return nil
	}
	return &Source{slices.Clone(s.Variables), slices.Clone(s.Rows), slices.Clone(s.Index), slices.Clone(s.Upper), s.Maximise}
}

// permute follows the variables and the rows of B to their new places. The rows of F are renumbered in the order in which they then come.
func (s *Source) permute(varTo, rowTo []int32) {
	n, old := len(varTo), s.Rows
	s.Variables, s.Index, s.Upper, s.Rows = moved(s.Variables, varTo), moved(s.Index, rowTo), moved(s.Upper, rowTo), nil
	places := map[int]int{}
	for i, at := range s.Index {
		if at < n {
			s.Index[i] = int(varTo[at])
			continue
		}
		if _, met := places[at]; !met {
			places[at], s.Rows = n+len(s.Rows), append(s.Rows, old[at-n])
		}
		s.Index[i] = places[at]
	}
}

func (s *Source) validate(n, m int) error {
	switch {
	case len(s.Variables) != n || len(s.Index) != m || len(s.Upper) != m:
		return fmt.Errorf("Source has %d Variables, %d of Index and %d of Upper, for %d variables and %d rows; set it to nil after such a change",
			len(s.Variables), len(s.Index), len(s.Upper), n, m)
	case slices.ContainsFunc(s.Index, func(at int) bool { return at < 0 || at >= n+len(s.Rows) }):
		return fmt.Errorf("Source.Index has an element out of range 0 to %d", n+len(s.Rows)-1)
	case slices.ContainsFunc(s.Variables, hasLineEnd) || slices.ContainsFunc(s.Rows, hasLineEnd):
		return errors.New("a name in Source has a line end")
	}
	return nil
}

func hasLineEnd(name string) bool { return strings.Contains(name, "\n") }
