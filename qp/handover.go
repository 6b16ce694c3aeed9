package qp

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// A Handover says how a standard form spells its data. Each choice leaves the
// problem and its answer as they are, and is one that solvers have got wrong.
// The zero Handover gives the forms that a Problem's own methods do.
type Handover struct {
	// Infinity, if above zero, is the number that stands for an absent side. An
	// idle side that is further out becomes this too. OSQP wants 1e30.
	Infinity float64
	// Triangles says how much of G is stored.
	Triangles Triangles
	// Crossed joins two sides of a row even if they meet or cross, so that an
	// infeasible problem may have Lower above Upper. Such a row has one multiplier,
	// which cannot hold a Farkas certificate. A LessForm has no such rows.
	Crossed bool
	// FreeRow puts a row with no sides first among the general rows, or in a
	// LessForm one whose side is infinite first in A. Solution drops its multiplier.
	FreeRow bool
	// StoredZeros stores a zero in every row that has room, and on G's diagonal.
	// Unsorted stores the entries of each row, or of each column of a CSC, in
	// descending order. Both break the rules of a Matrix, and Unsorted breaks At.
	StoredZeros, Unsorted bool
}

// Triangles is the part of a symmetric matrix that is stored.
type Triangles int

// Each includes the diagonal. The zero value is the upper triangle in a
// RangeForm, and both in the other forms.
const (
	UpperTriangle Triangles = iota + 1
	LowerTriangle
	BothTriangles
)

func (h Handover) infinity() float64 {
	if !(h.Infinity >= 0) {
		panic(fmt.Sprintf("qp: Handover.Infinity is %v, want a number above 0, or 0 for +Inf", h.Infinity))
	}
	return cmp.Or(h.Infinity, math.Inf(1))
}

// hessian returns a copy of the part of g that is asked for, still in order.
func (h Handover) hessian(g *Matrix, usual Triangles) *Matrix {
	if h.Triangles != 0 || usual != BothTriangles {
		g = whole(g)
	}
	if h.StoredZeros {
		g = withZeros(g, func(i int) []int { return []int{i - 1, i, i + 1} })
	}
	switch cmp.Or(h.Triangles, usual) {
	case UpperTriangle:
		return g.Upper()
	case LowerTriangle:
		return g.Upper().transposed()
	case BothTriangles:
		return g.clone()
	}
	panic(fmt.Sprintf("qp: Handover.Triangles is %d, want 0 or one of the constants", h.Triangles))
}

// whole returns a G from which a triangle can be cut with nothing lost but rounding.
func whole(g *Matrix) *Matrix {
	fault := symmetric(g)
	if fault == nil {
		return g
	}
	if mirrored, err := FromTriangle(g); err == nil {
		return mirrored
	}
	size := max(slices.Max(g.Data), -slices.Min(g.Data))
	g.DoNonZero(func(i, j int, v float64) {
		if !(math.Abs(v-g.At(j, i)) <= 1e-6*size) {
			panic("qp: malformed problem: " + fault.Error())
		}
	})
	return g
}

// rows returns m with any stored zeros, still in order.
func (h Handover) rows(m *Matrix) *Matrix {
	if !h.StoredZeros {
		return m
	}
	return withZeros(m, func(i int) []int {
		cols, _ := m.Row(i)
		j := i % m.Cols
		for _, taken := slices.BinarySearch(cols, int32(j)); taken && len(cols) < m.Cols; _, taken = slices.BinarySearch(cols, int32(j)) {
			j = (j + 1) % m.Cols
		}
		return []int{j}
	})
}

// withZeros returns a copy of m that stores these places of each row too, if they exist.
func withZeros(m *Matrix, places func(i int) []int) *Matrix {
	out := FromRows(m.Cols)
	for i := range m.Rows {
		start := len(out.Data)
		out.appendRow(m, i, 1)
		for _, j := range places(i) {
			if k, taken := slices.BinarySearch(out.Index[start:], int32(j)); !taken && j >= 0 && j < m.Cols {
				out.Index, out.Data = slices.Insert(out.Index, start+k, int32(j)), slices.Insert(out.Data, start+k, 0)
				out.Ptr[i+1]++
			}
		}
	}
	return out
}

func (h Handover) byRows(m *Matrix) *Matrix {
	for i := 0; h.Unsorted && i < m.Rows; i++ {
		cols, vals := m.Row(i)
		slices.Reverse(cols)
		slices.Reverse(vals)
	}
	return m
}

func (h Handover) byColumns(m *Matrix) *CSC {
	c := m.CSC()
	h.byRows(&Matrix{c.Cols, c.Rows, c.Ptr, c.Index, c.Data})
	return c
}

// freeRows returns the rows that come before the problem's own: none, or the free one.
func (h Handover) freeRows(n int) *Matrix {
	m := FromRows(n)
	if h.FreeRow {
		m.csr().Append([]int32{0, 1, 2}[:min(3, n)], []float64{1, -2, 3}[:min(3, n)], 1)
	}
	return m
}
