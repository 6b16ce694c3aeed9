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

// New builds a matrix from a function that writes one row. expected is the
// number of nonzeros that the matrix will grow to.
func New(rows, cols, expected int, row func(i int, out *Block)) *Matrix {
	m := sized(rows, cols, expected)
	m.rewrite(nil, m.workers(), func(_ *Rotator, _ *Matrix, _, first int, out *Block) {
		for i := range len(out.ptr) - 1 {
			row(first+i, out)
			out.ptr[i+1] = int32(out.added)
		}
	})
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

func (m *Matrix) workers() int { return par.WorkersFor(m.Rows+m.NNZ, m.count()) }

// Row returns the entries of row i. The values may be changed in place.
func (m *Matrix) Row(i int) (cols []int32, vals []float64) {
	return m.blocks[i>>(m.shift&31)].row(i & (1<<(m.shift&31) - 1))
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

// A writer fills a block, given its first row. It still sees the old rows.
type writer func(r *Rotator, m *Matrix, worker, first int, out *Block)

// rewrite replaces every block.
func (m *Matrix) rewrite(r *Rotator, workers int, write writer) {
	if m.spare == nil {
		m.spare = make([]Block, m.count())
	}
	if len(m.spare) == 1 {
		write(r, m, 0, 0, m.ready(&m.spare[0], 0)) // which allocates nothing
	} else {
		par.Each(len(m.spare), workers, func(worker, piece int) {
			// A copy, so that two workers do not write to one cache line.
			out := m.spare[piece]
			write(r, m, worker, piece<<m.shift, m.ready(&out, piece))
			m.spare[piece] = out
		})
	}
	m.blocks, m.spare, m.NNZ = m.spare, m.blocks, 0
	for i := range m.blocks {
		m.NNZ += m.blocks[i].nnz()
	}
}

// ready gives a new block its storage.
func (m *Matrix) ready(b *Block, piece int) *Block {
	if rows := min(m.Rows, (piece+1)<<m.shift) - piece<<m.shift; b.ptr == nil {
		ints := make([]int32, rows+1+m.capacity)
		*b = Block{ptr: ints[:rows+1], cols: ints[rows+1:], vals: make([]float64, m.capacity)}
	}
	return b
}

// Release frees the room kept for further rotations.
func (m *Matrix) Release() { m.spare = nil }

// Transpose returns mᵀ, which will grow to expected nonzeros.
func (m *Matrix) Transpose(expected int) *Matrix {
	t := sized(m.Cols, m.Rows, expected)
	t.NNZ, t.blocks = m.NNZ, make([]Block, t.count())
	next := make([]int32, m.Cols)
	for i := range m.blocks {
		for _, j := range m.blocks[i].cols[:m.blocks[i].nnz()] {
			next[j]++
		}
	}
	par.Each(len(t.blocks), t.workers(), func(_, piece int) {
		counts := next[piece<<t.shift : min(t.Rows, (piece+1)<<t.shift)]
		ptr := make([]int32, len(counts)+1)
		for i, count := range counts {
			counts[i], ptr[i+1] = ptr[i], ptr[i]+count
		}
		size := max(int(ptr[len(counts)]), t.capacity)
		t.blocks[piece] = Block{ptr: ptr, cols: make([]int32, size), vals: make([]float64, size)}
	})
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
