package sparse

import (
	"cmp"
	"slices"
)

// An Entry is a value and its place.
type Entry struct {
	Row, Col int32
	Value    float64
}

// Triplets collects entries in any order. The zero value is ready.
type Triplets struct {
	// The blocks are never copied to make room.
	blocks [][]Entry
	count  int
}

// Add adds an entry.
func (t *Triplets) Add(row, col int32, v float64) {
	last := len(t.blocks) - 1
	if last < 0 || len(t.blocks[last]) == cap(t.blocks[last]) {
		t.blocks, last = append(t.blocks, make([]Entry, 0, min(1<<16, 16+t.count))), last+1
	}
	t.blocks[last] = append(t.blocks[last], Entry{row, col, v})
	t.count++
}

// Len returns the number of entries.
func (t *Triplets) Len() int { return t.count }

// All yields the entries in the order in which they came.
func (t *Triplets) All(yield func(Entry) bool) {
	for _, block := range t.blocks {
		for _, e := range block {
			if !yield(e) {
				return
			}
		}
	}
}

// Matrix returns their sum, without zeros, and calls repeated for each entry whose place was taken.
func (t *Triplets) Matrix(rows, cols int, repeated func(row, col int32)) *Matrix {
	m := &Matrix{rows, cols, make([]int32, rows+2), make([]int32, t.count), make([]float64, t.count)}
	for e := range t.All {
		m.Ptr[e.Row+2]++
	}
	for i := range rows {
		m.Ptr[i+2] += m.Ptr[i+1]
	}
	// Ptr[i+1] runs from the start of row i to its end.
	for e := range t.All {
		at := m.Ptr[e.Row+1]
		m.Index[at], m.Data[at], m.Ptr[e.Row+1] = e.Col, e.Value, at+1
	}
	var start, kept int32
	var scratch []Entry
	for i := range rows {
		index, data := m.Index[start:m.Ptr[i+1]], m.Data[start:m.Ptr[i+1]]
		if !slices.IsSorted(index) {
			scratch = sortRow(index, data, scratch[:0])
		}
		for k := 0; k < len(index); {
			j, sum := index[k], data[k]
			for k++; k < len(index) && index[k] == j; k++ {
				sum += data[k]
				repeated(int32(i), j)
			}
			if sum != 0 {
				m.Index[kept], m.Data[kept], kept = j, sum, kept+1
			}
		}
		start, m.Ptr[i+1] = m.Ptr[i+1], kept
	}
	m.Ptr, m.Index, m.Data = m.Ptr[:rows+1], m.Index[:kept], m.Data[:kept]
	return m
}

func sortRow(index []int32, data []float64, scratch []Entry) []Entry {
	for k, j := range index {
		scratch = append(scratch, Entry{Col: j, Value: data[k]})
	}
	slices.SortStableFunc(scratch, func(a, b Entry) int { return cmp.Compare(a.Col, b.Col) })
	for k, e := range scratch {
		index[k], data[k] = e.Col, e.Value
	}
	return scratch
}
