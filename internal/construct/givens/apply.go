package givens

import (
	"math"
	"slices"
)

// A layer is a set of disjoint rotations: the new row i is c·(row i) +
// s·(row mate[i]). A row that stays is its own mate, with c = 1 and s = 0.
type layer struct {
	mate []int32
	turn []struct{ c, s float64 }
}

// A gather collects the entries of two rows by column, or by pair of columns. Which
// columns they share is random, so it does without the branches that would mispredict.
type gather struct {
	// A column's cell is cells[slot[col]−base], unless that index is negative.
	slot          []int32
	base, entries int32
	cells         []cell
	_             [64]byte // keeps the workers' gathers on different cache lines
}

// A cell is a 2×2 part of the matrix: own row then mate row, each with the
// column col and then that column's mate.
type cell struct {
	col int32
	v   [4]float64
}

// mark forgets the last rows, and returns the base for so many entries.
func (g *gather) mark(entries int) int32 {
	if g.base += g.entries + 1; g.base > 1<<30 {
		clear(g.slot)
		g.base = 1
	}
	g.entries = int32(entries)
	return g.base
}

// start is mark with zeroed cells.
func (g *gather) start(entries int) (cells []cell, base int32) {
	g.mark(entries)
	if entries > cap(g.cells) {
		g.cells = make([]cell, 2*entries)
	}
	g.cells = g.cells[:entries]
	clear(g.cells)
	return g.cells, g.base
}

// place returns the cell of the column with this slot, and how many cells are then in use.
func place(slot *int32, base, used int32) (at, nowUsed int32) {
	at = *slot - base
	fresh := at >> 31
	at ^= (at ^ used) & fresh
	*slot = base + at
	return at, used - fresh
}

// sum returns (a+b) + (c+d), and 1 if that is a nonzero. It is none if it is
// no more than the rounding error of a cancellation.
func sum(a, b, c, d float64) (v float64, count int) {
	v = (a + b) + (c + d)
	if math.Abs(v) > 0x1p-51*((math.Abs(a)+math.Abs(b))+(math.Abs(c)+math.Abs(d))) {
		count = 1
	}
	return v, count
}

// put writes u + v at a place, and counts it as sum does.
func (b *Block) put(at int, col int32, u, v float64) (count int) {
	b.cols[at], b.vals[at] = col, u+v
	if math.Abs(u+v) > 0x1p-51*(math.Abs(u)+math.Abs(v)) {
		count = 1
	}
	return count
}

func (r *Rotator) workers(m *Matrix) int {
	workers := m.workers()
	for len(r.gathers) < workers {
		r.gathers = append(r.gathers, &gather{slot: make([]int32, r.size)})
	}
	return workers
}

// rotateRows is the writer of R·m.
func (r *Rotator) rotateRows(m *Matrix, worker, first int, out *Block) {
	g, old, done := r.gathers[worker], &m.blocks[first>>m.shift], 0
	mates := r.mate[first : first+len(out.ptr)-1]
	for i, mate := range mates {
		if int(mate) == first+i {
			continue
		}
		out.keep(old, done, i)
		cols, vals := old.row(i)
		mateCols, mateVals := m.Row(int(mate))
		end, t := int(out.ptr[i]), r.turn[first+i]
		out.room(end, min(m.Cols, len(cols)+len(mateCols)))
		if slices.Equal(cols, mateCols) {
			for k, j := range cols {
				end += out.put(end, j, float64(t.c*vals[k]), float64(t.s*mateVals[k]))
			}
			out.ptr[i+1], done = int32(end), i+1
			continue
		}
		// The mate's columns are marked with their places, and unmarked as they are met.
		base := g.mark(len(mateCols))
		for k, j := range mateCols {
			g.slot[j] = base + int32(k)
		}
		for k, j := range cols {
			other := 0.0
			if at := g.slot[j] - base; at >= 0 {
				other, g.slot[j] = mateVals[at], 0
			}
			end += out.put(end, j, float64(t.c*vals[k]), float64(t.s*other))
		}
		for k, j := range mateCols {
			if g.slot[j] != 0 {
				end += out.put(end, j, 0, float64(t.s*mateVals[k]))
			}
		}
		out.ptr[i+1], done = int32(end), i+1
	}
	out.keep(old, done, len(mates))
}

// rotateBoth is that of R·m·Rᵀ, for a symmetric m. An entry and its mirror image
// add the same four products in an order that commutes, so they have the same bits.
func (r *Rotator) rotateBoth(m *Matrix, worker, first int, out *Block) {
	mates, turns := r.mate, r.turn
	g, old, done, rows := r.gathers[worker], &m.blocks[first>>m.shift], 0, len(out.ptr)-1
	for i := range rows {
		cols, vals := old.row(i)
		var mateCols []int32
		var mateVals []float64
		if own, mate := first+i, int(mates[first+i]); mate == own {
			if !moves(cols, mates) {
				continue
			}
		} else if mateCols, mateVals = m.Row(mate); len(cols)|len(mateCols) == 1 && scalarPair(m, own, mate) {
			continue
		}
		out.keep(old, done, i)
		cells, base := g.start(len(cols) + len(mateCols))
		var at, used int32
		for k, j := range cols {
			col := min(j, mates[j])
			at, used = place(&g.slot[col], base, used)
			cells[at].col, cells[at].v[uint32(col-j)>>31] = col, vals[k]
		}
		for k, j := range mateCols {
			col := min(j, mates[j])
			at, used = place(&g.slot[col], base, used)
			cells[at].col, cells[at].v[2+uint32(col-j)>>31] = col, mateVals[k]
		}
		end, t := int(out.ptr[i]), turns[first+i]
		out.room(end, 2*int(used))
		for k := range cells[:used] {
			e := &cells[k]
			u := turns[e.col]
			cc, ss, cs, sc := float64(t.c*u.c), float64(t.s*u.s), float64(t.c*u.s), float64(t.s*u.c)
			v, count := sum(float64(cc*e.v[0]), float64(ss*e.v[3]), float64(cs*e.v[1]), float64(sc*e.v[2]))
			out.cols[end], out.vals[end] = e.col, v
			end += count
			// For a column that stays, all four products are zero.
			v, count = sum(float64(cc*e.v[1]), -float64(ss*e.v[2]), -float64(cs*e.v[0]), float64(sc*e.v[3]))
			out.cols[end], out.vals[end] = mates[e.col], v
			end += count
		}
		out.ptr[i+1], done = int32(end), i+1
	}
	out.keep(old, done, rows)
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
