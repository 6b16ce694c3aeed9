package givens

import (
	"math"

	"github.com/qpkit/qpkit/internal/sys/par"
)

// A layer is a set of disjoint rotations: the new row i is c·(row i) +
// s·(row mate[i]). A row that stays is its own mate, with c = 1 and s = 0.
type layer struct {
	mate []int32
	turn []struct{ c, s float64 }
}

// A gather collects the entries of two rows by column, or by pair of columns.
type gather struct {
	slot  []int32 // for each column, its place in cells if that cell names it
	cells []cell
	_     [64]byte // keeps the workers' gathers on different cache lines
}

// A cell is a 2×2 part of the matrix: own row then mate row, each with the
// column col and then that column's mate.
type cell struct {
	col int32
	v   [4]float64
}

func (g *gather) at(col int32) *cell {
	k := int(g.slot[col])
	if k >= len(g.cells) || g.cells[k].col != col {
		k = len(g.cells)
		g.slot[col], g.cells = int32(k), append(g.cells, cell{col: col})
	}
	return &g.cells[k]
}

// sum returns (a+b) + (c+d), or 0 if that is no more than the rounding error
// of a cancellation, which should not count as a nonzero.
func sum(a, b, c, d float64) float64 {
	v := (a + b) + (c + d)
	if math.Abs(v) <= 0x1p-51*((math.Abs(a)+math.Abs(b))+(math.Abs(c)+math.Abs(d))) {
		return 0
	}
	return v
}

func (r *Rotator) workers(m *Matrix) int {
	workers := par.Workers(m.count())
	for len(r.gathers) < workers {
		r.gathers = append(r.gathers, &gather{slot: make([]int32, r.size), cells: make([]cell, 0, 16)})
	}
	return workers
}

// rotateRows replaces m by R·m.
func (r *Rotator) rotateRows(m *Matrix) {
	m.rewrite(r.workers(m), func(worker, i int, out *Block) {
		cols, vals := m.Row(i)
		if int(r.mate[i]) == i {
			for k, j := range cols {
				out.Add(j, vals[k])
			}
			return
		}
		g, t := r.gathers[worker], r.turn[i]
		g.cells = g.cells[:0]
		for k, j := range cols {
			g.at(j).v[0] = vals[k]
		}
		cols, vals = m.Row(int(r.mate[i]))
		for k, j := range cols {
			g.at(j).v[2] = vals[k]
		}
		for k := range g.cells {
			e := &g.cells[k]
			out.Add(e.col, sum(float64(t.c*e.v[0]), float64(t.s*e.v[2]), 0, 0))
		}
	})
}

// rotateBoth replaces the symmetric m by R·m·Rᵀ. An entry and its mirror image
// add the same four products in an order that commutes, so they have the same bits.
func (r *Rotator) rotateBoth(m *Matrix) {
	mates, turns := r.mate, r.turn
	m.rewrite(r.workers(m), func(worker, i int, out *Block) {
		cols, vals := m.Row(i)
		mate := int(mates[i])
		if mate == i && !moves(cols, mates) || mate != i && scalarPair(m, i, mate) {
			out.cols, out.vals = append(out.cols, cols...), append(out.vals, vals...)
			return
		}
		g, t := r.gathers[worker], turns[i]
		g.cells = g.cells[:0]
		for half := 0; ; half = 2 {
			for k, j := range cols {
				first := min(j, mates[j])
				g.at(first).v[(half+int(uint32(first-j)>>31))&3] = vals[k]
			}
			if half == 2 || mate == i {
				break
			}
			cols, vals = m.Row(mate)
		}
		for k := range g.cells {
			e := &g.cells[k]
			u := turns[e.col]
			cc, ss, cs, sc := float64(t.c*u.c), float64(t.s*u.s), float64(t.c*u.s), float64(t.s*u.c)
			out.Add(e.col, sum(float64(cc*e.v[0]), float64(ss*e.v[3]), float64(cs*e.v[1]), float64(sc*e.v[2])))
			if other := mates[e.col]; other != e.col {
				out.Add(other, sum(float64(cc*e.v[1]), -float64(ss*e.v[2]), -float64(cs*e.v[0]), float64(sc*e.v[3])))
			}
		}
	})
}

// moves reports whether the layer rotates any of the columns.
func moves(cols, mates []int32) bool {
	for _, j := range cols {
		if mates[j] != j {
			return true
		}
	}
	return false
}

// scalarPair reports whether rows i and j are a multiple of the identity,
// which no rotation changes.
func scalarPair(m *Matrix, i, j int) bool {
	a, u := m.Row(i)
	if len(a) != 1 || int(a[0]) != i {
		return false
	}
	b, v := m.Row(j)
	return len(b) == 1 && int(b[0]) == j && u[0] == v[0]
}
