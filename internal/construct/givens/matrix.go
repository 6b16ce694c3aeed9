// Package givens fills sparse matrices with random Givens rotations until they
// have a wanted number of nonzeros.
//
// Rotations come in layers of disjoint pairs. A layer is first planned on the
// pattern alone, where the cost of every candidate is known exactly, and then
// applied in one pass over the matrix.
package givens

import "github.com/qpkit/qpkit/internal/sys/par"

// A Matrix is a sparse matrix under construction. Its rows are not sorted.
type Matrix struct {
	Rows, Cols, NNZ int

	// Rows are kept in blocks that are written side by side. A pass reads
	// blocks and writes spare, and then the two change places.
	shift         uint
	blocks, spare []Block
	capacity      int
}

// A Block holds consecutive rows.
type Block struct {
	ptr, cols []int32
	vals      []float64
}

// Add appends an entry to the row being written, unless it is zero.
func (b *Block) Add(col int32, val float64) {
	if val != 0 {
		b.cols, b.vals = append(b.cols, col), append(b.vals, val)
	}
}

// New builds a matrix from a function that writes one row. expected is the
// number of nonzeros that the matrix will grow to.
func New(rows, cols, expected int, row func(i int, out *Block)) *Matrix {
	m := sized(rows, cols, expected)
	m.rewrite(par.Workers(m.count()), func(_, i int, out *Block) { row(i, out) })
	return m
}

func sized(rows, cols, expected int) *Matrix {
	m := &Matrix{Rows: rows, Cols: cols, shift: 12}
	perRow := float64(expected) / float64(max(1, rows))
	for m.shift > 4 && perRow*float64(int(1)<<m.shift) > 1<<16 {
		m.shift--
	}
	m.capacity = expected
	if m.count() > 1 {
		m.capacity = int(perRow * 1.08 * float64(int(1)<<m.shift))
	}
	return m
}

func (m *Matrix) count() int { return (m.Rows + 1<<m.shift - 1) >> m.shift }

// Row returns the entries of row i. The values may be changed in place.
func (m *Matrix) Row(i int) (cols []int32, vals []float64) {
	b := &m.blocks[i>>(m.shift&31)]
	i &= 1<<(m.shift&31) - 1
	lo, hi := b.ptr[i], b.ptr[i+1]
	return b.cols[lo:hi], b.vals[lo:hi]
}

// Pattern returns the columns of row i.
func (m *Matrix) Pattern(i int) []int32 {
	b := &m.blocks[i>>(m.shift&31)]
	i &= 1<<(m.shift&31) - 1
	return b.cols[b.ptr[i]:b.ptr[i+1]]
}

// EmptyRows counts the rows that have no entry.
func (m *Matrix) EmptyRows() int {
	empty := 0
	for i := range m.Rows {
		if len(m.Pattern(i)) == 0 {
			empty++
		}
	}
	return empty
}

// rewrite replaces every row. The function still sees the old rows.
func (m *Matrix) rewrite(workers int, row func(worker, i int, out *Block)) {
	if m.spare == nil {
		m.spare = make([]Block, m.count())
	}
	par.Each(len(m.spare), workers, func(worker, piece int) {
		lo, hi := piece<<m.shift, min(m.Rows, (piece+1)<<m.shift)
		// A copy, so that two workers do not write to one cache line.
		out := m.spare[piece]
		if out.ptr == nil {
			ints := make([]int32, hi-lo+1+m.capacity)
			out = Block{ints[:hi-lo+1], ints[hi-lo+1:], make([]float64, m.capacity)}
		}
		out.cols, out.vals = out.cols[:0], out.vals[:0]
		for i := lo; i < hi; i++ {
			row(worker, i, &out)
			out.ptr[i-lo+1] = int32(len(out.cols))
		}
		m.spare[piece] = out
	})
	m.blocks, m.spare, m.NNZ = m.spare, m.blocks, 0
	for i := range m.blocks {
		m.NNZ += len(m.blocks[i].cols)
	}
}

// Release frees the room kept for further rotations.
func (m *Matrix) Release() { m.spare = nil }

// Transpose returns mᵀ, which will grow to expected nonzeros.
func (m *Matrix) Transpose(expected int) *Matrix {
	t := sized(m.Cols, m.Rows, expected)
	t.NNZ, t.blocks = m.NNZ, make([]Block, t.count())
	next := make([]int32, m.Cols)
	for i := range m.blocks {
		for _, j := range m.blocks[i].cols {
			next[j]++
		}
	}
	for piece := range t.blocks {
		counts := next[piece<<t.shift : min(t.Rows, (piece+1)<<t.shift)]
		ptr := make([]int32, len(counts)+1)
		for i, count := range counts {
			counts[i], ptr[i+1] = ptr[i], ptr[i]+count
		}
		size := int(ptr[len(counts)])
		t.blocks[piece] = Block{ptr, make([]int32, size, max(size, t.capacity)), make([]float64, size, max(size, t.capacity))}
	}
	for i := range m.Rows {
		cols, vals := m.Row(i)
		for k, j := range cols {
			b := &t.blocks[j>>(t.shift&31)]
			b.cols[next[j]], b.vals[next[j]] = int32(i), vals[k]
			next[j]++
		}
	}
	return t
}
