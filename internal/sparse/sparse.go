// Package sparse builds, transposes and multiplies matrices in compressed sparse row form.
package sparse

import (
	"slices"

	"github.com/qpkit/qpkit/internal/sys/par"
)

// A Matrix has the layout of qp.Matrix, so that one converts to the other.
type Matrix struct {
	Rows, Cols int
	Ptr, Index []int32
	Data       []float64
}

// Row returns the entries of row i.
func (m *Matrix) Row(i int) ([]int32, []float64) {
	lo, hi := m.Ptr[i], m.Ptr[i+1]
	return m.Index[lo:hi:hi], m.Data[lo:hi:hi]
}

// At returns the entry in row i and column j.
func (m *Matrix) At(i, j int) float64 {
	cols, vals := m.Row(i)
	if k, ok := slices.BinarySearch(cols, int32(j)); ok {
		return vals[k]
	}
	return 0
}

// Each calls do for each entry, row by row.
func (m *Matrix) Each(do func(i, j int, v float64)) {
	for i := range m.Rows {
		cols, vals := m.Row(i)
		for k, j := range cols {
			do(i, int(j), vals[k])
		}
	}
}

// Scale multiplies the rows and the columns by these factors.
func (m *Matrix) Scale(rows, cols []float64) {
	for i, factor := range rows {
		index, vals := m.Row(i)
		for k, j := range index {
			vals[k] *= factor * cols[j]
		}
	}
}

// Scatter builds the matrix in which row(i) stands at rowTo[i], with column j
// at colTo[j]. The rows given need not be sorted.
func Scatter(row func(i int) ([]int32, []float64), rowTo, colTo []int32) *Matrix {
	m := &Matrix{Rows: len(rowTo), Cols: len(colTo), Ptr: make([]int32, len(rowTo)+1)}
	for i, to := range rowTo {
		cols, _ := row(i)
		m.Ptr[to+1] = int32(len(cols))
	}
	for i := range rowTo {
		m.Ptr[i+1] += m.Ptr[i]
	}
	m.Index, m.Data = make([]int32, m.Ptr[m.Rows]), make([]float64, m.Ptr[m.Rows])
	par.RangesFor(m.Rows+len(m.Data), m.Rows, func(lo, hi int) {
		keys := make([]uint64, 0, 32)
		for ; lo < hi; lo += batch {
			// Looked up together, the cache misses overlap.
			var starts [batch]int32
			count := min(batch, hi-lo)
			for k := range count {
				starts[k] = m.Ptr[rowTo[lo+k]]
			}
			for k, start := range starts[:count] {
				cols, vals := row(lo + k)
				keys = keys[:0]
				for at, j := range cols {
					keys = append(keys, uint64(colTo[j])<<32|uint64(at))
				}
				m.place(int(start), keys, vals)
			}
		}
	})
	return m
}

const batch = 32

// place writes a row in the order of its keys: column above, place in vals below.
func (m *Matrix) place(start int, keys []uint64, vals []float64) {
	index, data := m.Index[start:start+len(keys)], m.Data[start:start+len(keys)]
	if len(keys) > 48 {
		slices.Sort(keys)
		for at, key := range keys {
			index[at], data[at] = int32(key>>32), vals[uint32(key)]
		}
		return
	}
	// Counting the smaller keys has no branch to mispredict.
	for k, key := range keys {
		var at uint64
		for _, other := range keys {
			at += (other - key) >> 63
		}
		index[at], data[at] = int32(key>>32), vals[k]
	}
}

// Cut splits m after its first rows. The parts share m's entries.
func (m *Matrix) Cut(rows int) (top, bottom *Matrix) {
	at := m.Ptr[rows]
	top = &Matrix{rows, m.Cols, m.Ptr[: rows+1 : rows+1], m.Index[:at:at], m.Data[:at:at]}
	bottom = &Matrix{m.Rows - rows, m.Cols, slices.Clone(m.Ptr[rows:]), m.Index[at:], m.Data[at:]}
	for i := range bottom.Ptr {
		bottom.Ptr[i] -= at
	}
	return top, bottom
}

// MulVec sets dst to m·x, the same to the bit on every platform.
func (m *Matrix) MulVec(dst, x []float64) {
	if m.Rows <= par.Grain {
		m.mulRows(dst, x, 0, m.Rows) // which allocates nothing
		return
	}
	par.RangesFor(m.Rows+len(m.Data), m.Rows, func(lo, hi int) { m.mulRows(dst, x, lo, hi) })
}

func (m *Matrix) mulRows(dst, x []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		cols, vals := m.Row(i)
		sum := 0.0
		for k, j := range cols {
			sum += float64(vals[k] * x[j])
		}
		dst[i] = sum
	}
}

// AddMulTransVec adds mᵀ·y to dst, the same to the bit on every platform.
func (m *Matrix) AddMulTransVec(dst, y []float64) {
	for i, yi := range y {
		if yi == 0 {
			continue
		}
		cols, vals := m.Row(i)
		for k, j := range cols {
			dst[j] += float64(vals[k] * yi)
		}
	}
}

// Transpose returns mᵀ. Unless marked is nil, the rows of m that it does not mark count as empty.
func (m *Matrix) Transpose(marked []bool) *Matrix {
	t := &Matrix{Rows: m.Cols, Cols: m.Rows, Ptr: make([]int32, m.Cols+2)}
	each := func(visit func(i int, j int32, v float64)) {
		for i := range m.Rows {
			cols, vals := m.Row(i)
			for k := 0; k < len(cols) && (marked == nil || marked[i]); k++ {
				visit(i, cols[k], vals[k])
			}
		}
	}
	each(func(_ int, j int32, _ float64) { t.Ptr[j+2]++ })
	for j := range m.Cols {
		t.Ptr[j+2] += t.Ptr[j+1]
	}
	t.Index, t.Data = make([]int32, t.Ptr[m.Cols+1]), make([]float64, t.Ptr[m.Cols+1])
	// Ptr[j+1] runs from the start of column j to its end.
	each(func(i int, j int32, v float64) {
		t.Index[t.Ptr[j+1]], t.Data[t.Ptr[j+1]] = int32(i), v
		t.Ptr[j+1]++
	})
	t.Ptr = t.Ptr[:m.Cols+1]
	return t
}

// OrNoRows returns m or, if that is nil or 0×0, a matrix of this many columns and no rows.
func OrNoRows[M ~struct {
	Rows, Cols int
	Ptr, Index []int32
	Data       []float64
}](m *M, cols int) *M {
	if m == nil || Matrix(*m).Rows == 0 && Matrix(*m).Cols == 0 {
		return &M{Cols: cols, Ptr: []int32{0}}
	}
	return m
}
