package verify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/qp"
)

// A problem from elsewhere has no witness, and is often too large for the dense routines.
// But it mostly falls into small pieces once all that its pattern settles is taken away.

// A finding is an answer to a question that may be too costly to settle.
type finding int

const (
	unsettled finding = iota
	yes
	no
)

func findingOf(truth bool) finding {
	if truth {
		return yes
	}
	return no
}

// signs is what is shown of G's eigenvalues.
type signs struct {
	singular, nonconvex bool
	// firm marks the variables whose block of G is shown to be well definite, and open is set if a block is not settled.
	firm []bool
	open bool
}

// signs goes through the blocks of G, and spends up to so many cubes of their sizes on eigenvalues.
func (m *model) signs(budget float64) signs {
	s, norm, thorough := signs{firm: make([]bool, m.n)}, 0.0, budget > quickCubes
	// margins[j] is a lower bound on the eigenvalues from row j, by Gershgorin's theorem.
	margins, diagonal := make([]float64, m.n), make([]float64, m.n)
	for j := range margins {
		cols, vals := m.G.Row(j)
		for k, v := range vals {
			if norm = max(norm, math.Abs(v)); int(cols[k]) == j {
				diagonal[j] = v
			}
		}
		margins[j] = 2*diagonal[j] - norm1(vals)
	}
	zero, clear := spectrumTolerance*norm, 1e-9*norm
	if floats.Min(margins) > clear {
		return signs{firm: slices.Repeat([]bool{true}, m.n)}
	}
	if !thorough && m.G.NNZ() > quickEntries {
		s.nonconvex, s.open = floats.Min(diagonal) < -zero, true
		for j := range m.n {
			s.singular = s.singular || m.G.Ptr[j] == m.G.Ptr[j+1]
		}
		return s
	}
	parts, place := m.split(tiedByG(m.G), nil)
	for _, part := range parts {
		least, size := math.Inf(1), float64(len(part.vars))
		for _, j := range part.vars {
			least, s.nonconvex = min(least, margins[j]), s.nonconvex || diagonal[j] < -zero
		}
		// A small block costs more than its cube.
		switch cost := (size + 20) * (size + 20) * (size + 20); {
		case least > clear:
		case size == 1:
			s.singular = s.singular || math.Abs(least) <= zero
		case cost <= budget:
			values, _ := eigen(cut(m.G.Row, part.vars, place, len(part.vars)).DenseRows(), false)
			least, budget, zero = values[0], budget-cost, max(zero, spectrumTolerance*normInf(values))
			s.singular = s.singular || slices.ContainsFunc(values, func(v float64) bool { return math.Abs(v) <= zero })
			s.nonconvex = s.nonconvex || least < -zero
		case thorough && isAbove(cut(m.G.Row, part.vars, place, len(part.vars)), 2*clear):
			least = 2 * clear
		default:
			s.open = true
		}
		for _, j := range part.vars {
			s.firm[j] = least > clear
		}
	}
	return s
}

// The quick budget is for the reading of a file. Past its entries, only the diagonal is looked at.
const (
	quickEntries  = 5e5
	quickCubes    = 1.5e8
	thoroughCubes = 4e9
)

// isAbove reports whether all eigenvalues of g are shown to be above a floor.
func isAbove(g *qp.Matrix, floor float64) bool {
	a := newSymmetric(g.Rows, g.NNZ())
	g.DoNonZero(func(i, j int, v float64) { a.add(int32(i), int32(j), v) })
	floats.AddConst(-floor, a.diagonal)
	definite, done := a.factor()
	return definite && done
}

// A cone is the vectors d with held·d = 0 and oneSided·d ≥ 0, for sparse rows of length n.
type cone struct {
	n              int
	held, oneSided []sparseRow
}

type sparseRow struct {
	cols []int32
	vals []float64
}

func rowOf(row func(int) ([]int32, []float64), i int) sparseRow {
	cols, vals := row(i)
	return sparseRow{cols, vals}
}

// isPoint reports whether the cone holds only zero.
func (c cone) isPoint() finding {
	gone, place, left := c.peel(), make([]int, c.n), 0
	for j := range place {
		if place[j] = left; !gone.variable[j] {
			left++
		}
	}
	if left == 0 {
		return yes
	}
	live := func(rows []sparseRow, peeled []bool) (live []sparseRow) {
		for i, r := range rows {
			if (peeled == nil || !peeled[i]) && slices.ContainsFunc(r.cols, func(j int32) bool { return !gone.variable[j] }) {
				live = append(live, r)
			}
		}
		return live
	}
	held, oneSided := live(c.held, gone.row), live(c.oneSided, nil)
	switch rows := len(held) + len(oneSided); {
	case rows < left:
		return no
	case left > fitLimit || rows > lastResort:
		return unsettled
	}
	dense := func(rows []sparseRow) (out vectors) {
		for _, r := range rows {
			row := make([]float64, left)
			for k, j := range r.cols {
				if !gone.variable[j] {
					row[place[j]] = r.vals[k]
				}
			}
			normalise(row)
			floats.Scale(1/norm2(row), row)
			out = append(out, row)
		}
		return out
	}
	return findingOf(onlyZero(dense(held), dense(oneSided), left))
}

type peeled struct{ variable, row []bool }

// peel takes away each variable that a held row has to itself, and so makes zero. It also
// takes one that is in just one row, a held one, with that row, which then only gives its value.
func (c cone) peel() peeled {
	gone := peeled{make([]bool, c.n), make([]bool, len(c.held))}
	rowsOf, uses, lengths := make([][]int32, c.n), make([]int, c.n), make([]int, len(c.held))
	for i, r := range c.held {
		for _, j := range r.cols {
			rowsOf[j], uses[j] = append(rowsOf[j], int32(i)), uses[j]+1
		}
		lengths[i] = len(r.cols)
	}
	for _, r := range c.oneSided {
		for _, j := range r.cols {
			uses[j] += 2
		}
	}
	// The stack has the rows that may have become one or the other.
	stack := make([]int32, len(c.held))
	for i := range stack {
		stack[i] = int32(i)
	}
	for len(stack) > 0 {
		i := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if gone.row[i] {
			continue
		}
		r := c.held[i]
		// An entry that is all but zero beside the rest of its row may be no more than rounding.
		floor := 1e-9 * normInf(r.vals)
		pivot := -1
		for k, j := range r.cols {
			if !gone.variable[j] && (lengths[i] == 1 || uses[j] == 1) && math.Abs(r.vals[k]) > floor {
				pivot = int(j)
			}
		}
		if pivot < 0 {
			continue
		}
		gone.row[i], gone.variable[pivot] = true, true
		for _, other := range rowsOf[pivot] {
			if lengths[other]--; lengths[other] == 1 {
				stack = append(stack, other)
			}
		}
		for _, j := range r.cols {
			if uses[j]--; uses[j] == 1 && !gone.variable[j] {
				stack = append(stack, rowsOf[j]...)
			}
		}
	}
	return gone
}

// uniqueX reports whether the known optimum of a convex problem is shown to be the only one.
func (m *model) uniqueX(g signs) bool {
	// A multiplier below this share of the gradient may be rounding, and is not taken to hold its row.
	const share = 1e-9
	c := cone{n: m.n}
	for j, firm := range g.firm {
		if firm {
			c.held = append(c.held, sparseRow{[]int32{int32(j)}, []float64{1}})
		} else {
			c.held = append(c.held, rowOf(m.G.Row, j))
		}
	}
	y, floor := multipliers(m.Optimum), share*(normInf(times(m.G.Row, m.n, m.Optimum.X))+normInf(m.Q))
	for _, i := range m.bindingRows() {
		if r := rowOf(m.row, i); i < m.eq || y[i]*normInf(r.vals) > floor {
			c.held = append(c.held, r)
		} else {
			c.oneSided = append(c.oneSided, r)
		}
	}
	return c.isPoint() == yes
}

// bindingCone returns the changes of the multipliers that leave Bᵀy as it is. With signed, they keep λ ≥ 0 too.
func (m *model) bindingCone(signed bool) cone {
	rows, y := m.bindingRows(), multipliers(m.Optimum)
	c := cone{n: len(rows), held: make([]sparseRow, m.n)}
	for k, i := range rows {
		cols, vals := m.row(i)
		size := normInf(vals)
		for at, j := range cols {
			c.held[j] = sparseRow{append(c.held[j].cols, int32(k)), append(c.held[j].vals, vals[at]/size)}
		}
		if signed && i >= m.eq && y[i] == 0 {
			c.oneSided = append(c.oneSided, sparseRow{[]int32{int32(k)}, []float64{1}})
		}
	}
	return c
}
