package qp

import (
	"fmt"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
)

// A side is the row of B behind one side of a two-sided row. That row of B is
// factor times the two-sided row; a zero factor means that there is none.
type side struct {
	row    int
	factor float64
}

// sides ties the rows of a two-sided form to those of B. An equality is listed
// as a lower side only.
type sides struct {
	eq, ineq     int
	lower, upper []side
}

// A sided is B as two-sided rows: the bounds, if they are split off, and then
// the general rows.
type sided struct {
	general      *Matrix
	lower, upper []float64
	sides        sides
	bounds       int
	// crossed lets a row's two sides meet or cross.
	crossed bool
}

func (h Handover) twoSided(p *Problem, splitBounds bool) *sided {
	n, eq, ineq := p.Dims()
	b, rhs := p.Stacked()
	s := &sided{general: h.freeRows(n), sides: sides{eq: eq, ineq: ineq}, crossed: h.Crossed}
	if splitBounds {
		for range n {
			s.open()
		}
	}
	s.bounds = len(s.lower)
	for range s.general.Rows {
		s.open()
	}
	if p.Source != nil {
		s.asStated(b, rhs, p.Source)
	} else {
		s.pairUp(b, rhs)
	}
	infinity := h.infinity()
	for at := range s.lower {
		if from := s.sides.lower[at]; from.factor == 0 || from.row >= eq {
			s.lower[at], s.upper[at] = max(s.lower[at], -infinity), min(s.upper[at], infinity)
		}
	}
	return s
}

// pairUp finds the bounds, and the rows that are two sides of one.
func (s *sided) pairUp(b *Matrix, rhs []float64) {
	lacksUpper := map[uint64]int{}
	for i := range b.Rows {
		cols, vals := b.Row(i)
		if s.bounds > 0 && len(cols) == 1 && s.claim(int(cols[0]), side{i, vals[0]}, rhs[i]) {
			continue
		}
		if i >= s.sides.eq && len(cols) > 0 {
			opposite := hashRow(cols, vals, -1)
			if at, ok := lacksUpper[opposite]; ok && s.isMultiple(at, -1, cols, vals) && s.claim(at, side{i, -1}, rhs[i]) {
				delete(lacksUpper, opposite)
				continue
			}
			lacksUpper[hashRow(cols, vals, 1)] = len(s.lower)
		}
		s.general.appendRow(b, i, 1)
		s.claim(s.open(), side{i, 1}, rhs[i])
	}
}

// asStated follows a Source as far as the rows still bear it out.
func (s *sided) asStated(b *Matrix, rhs []float64, source *Source) {
	order := portable.Identity(b.Rows)
	slices.SortStableFunc(order, func(i, k int32) int { return source.Index[i] - source.Index[k] })
	last := -1
	for _, row := range order {
		i := int(row)
		cols, vals := b.Row(i)
		sign, at := signOf(source.Upper[i] && i >= s.sides.eq), len(s.lower)-1
		switch {
		case source.Index[i] < s.bounds && len(cols) == 1 && s.claim(int(cols[0]), side{i, vals[0]}, rhs[i]):
		case source.Index[i] == last && i >= s.sides.eq && s.isMultiple(at, sign, cols, vals) && s.claim(at, side{i, sign}, rhs[i]):
		default:
			s.general.appendRow(b, i, sign)
			s.claim(s.open(), side{i, sign}, rhs[i])
			last = source.Index[i]
		}
	}
}

// open adds a row with no sides yet.
func (s *sided) open() int {
	s.lower, s.upper = append(s.lower, math.Inf(-1)), append(s.upper, math.Inf(1))
	s.sides.lower, s.sides.upper = append(s.sides.lower, side{}), append(s.sides.upper, side{})
	return len(s.lower) - 1
}

// claim makes a row of B a side of row at, if that is exact, the side is free
// and room is left between the sides. Rows that meet or cross stay apart unless
// that is asked for, so that the solver sees them as the problem has them.
func (s *sided) claim(at int, from side, rhs float64) bool {
	v := rhs/from.factor + 0
	hasLower, hasUpper := s.sides.lower[at].factor != 0, !math.IsInf(s.upper[at], 1)
	switch {
	case math.FMA(v, from.factor, -rhs) != 0:
		return false
	case from.row < s.sides.eq && !hasLower:
		s.lower[at], s.upper[at], s.sides.lower[at] = v, v, from
	case from.row >= s.sides.eq && from.factor > 0 && !hasLower && (s.crossed || v < s.upper[at]):
		s.lower[at], s.sides.lower[at] = v, from
	case from.row >= s.sides.eq && from.factor < 0 && !hasUpper && (s.crossed || v > s.lower[at]):
		s.upper[at], s.sides.upper[at] = v, from
	default:
		return false
	}
	return true
}

func hashRow(cols []int32, vals []float64, sign float64) (h uint64) {
	for k, j := range cols {
		h = portable.Mix(portable.Mix(h+uint64(j)) + math.Float64bits(sign*vals[k]))
	}
	return h
}

// isMultiple reports whether these entries are sign times the general row at.
func (s *sided) isMultiple(at int, sign float64, cols []int32, vals []float64) bool {
	ownCols, ownVals := s.general.Row(at - s.bounds)
	return slices.Equal(ownCols, cols) && slices.EqualFunc(ownVals, vals, func(u, v float64) bool { return sign*u == v })
}

// solution gives each multiplier to the side that its sign names. If that side
// is absent the other gets it, so that a wrong sign stays visible.
func (s sides) solution(x, y []float64) Solution {
	out := Solution{X: slices.Clone(x)}
	if y == nil {
		return out
	}
	if len(y) != len(s.lower) {
		panic(fmt.Sprintf("qp: %d multipliers for a form that has %d", len(y), len(s.lower)))
	}
	all := make([]float64, s.eq+s.ineq)
	for at, v := range y {
		to := s.lower[at]
		if to.factor == 0 || v < 0 && s.upper[at].factor != 0 {
			to = s.upper[at]
		}
		if to.factor != 0 {
			all[to.row] = v/to.factor + 0
		}
	}
	out.Mu, out.Lambda = all[:s.eq:s.eq], all[s.eq:]
	return out
}

func (s sides) multipliers(of Solution) []float64 {
	all := slices.Concat(of.Mu, of.Lambda)
	if len(all) != s.eq+s.ineq {
		panic(fmt.Sprintf("qp: %d multipliers for a problem that has %d", len(all), s.eq+s.ineq))
	}
	y := make([]float64, len(s.lower))
	for at := range y {
		for _, from := range [...]side{s.lower[at], s.upper[at]} {
			if from.factor != 0 {
				y[at] += float64(from.factor * all[from.row])
			}
		}
	}
	return y
}
