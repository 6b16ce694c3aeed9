package qp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/qpkit/qpkit/internal/sparse"
)

// A Matrix is a sparse matrix in compressed sparse row form. Row i has the
// values Data[Ptr[i]:Ptr[i+1]] in the ascending columns Index[Ptr[i]:Ptr[i+1]],
// and none of them is zero. It may have no rows.
type Matrix struct {
	Rows, Cols int
	Ptr, Index []int32
	Data       []float64
}

var (
	_ mat.Symmetric   = (*Matrix)(nil)
	_ mat.NonZeroDoer = (*Matrix)(nil)
)

// FromRows returns the matrix with these dense rows, of which there may be
// none. It panics if a row does not have cols entries.
func FromRows(cols int, rows ...[]float64) *Matrix {
	m, nnz := &Matrix{Rows: len(rows), Cols: cols, Ptr: make([]int32, len(rows)+1)}, 0
	for i, row := range rows {
		if len(row) != cols {
			panic(fmt.Sprintf("qp: FromRows: row %d has %d entries, want %d", i, len(row), cols))
		}
		for _, v := range row {
			nnz += nonzero(v)
		}
		m.Ptr[i+1] = int32(nnz)
	}
	if nnz == 0 {
		return m
	}
	// A zero is written too, and then written over.
	index, data, at := make([]int32, nnz+1), make([]float64, nnz+1), 0
	for _, row := range rows {
		for j, v := range row {
			index[at], data[at] = int32(j), v
			at += nonzero(v)
		}
	}
	m.Index, m.Data = index[:nnz], data[:nnz]
	return m
}

// nonzero returns 1 or 0. It has no branch, which random zeros would mispredict.
func nonzero(v float64) int {
	size := math.Float64bits(v) << 1
	return int((size | -size) >> 63)
}

// FromMatrix returns a sparse copy of a gonum matrix. The nil that [Matrix.Dense]
// returns for no rows gives a 0×0 matrix, which serves as any Problem's C or A.
func FromMatrix(a mat.Matrix) *Matrix {
	if m, ok := a.(*Matrix); ok {
		return m.clone()
	}
	if d, dense := a.(*mat.Dense); a == nil || dense && d == nil {
		return FromRows(0)
	}
	r, c := a.Dims()
	rows := make([][]float64, r)
	for i := range rows {
		rows[i] = mat.Row(nil, i, a)
	}
	return FromRows(c, rows...)
}

// FromTriangle returns the symmetric matrix of which t holds the upper or the lower
// triangle. It is an error if t has entries on both sides of the diagonal.
func FromTriangle(t *Matrix) (*Matrix, error) {
	if t == nil || t.Rows != t.Cols {
		return nil, errors.New("qp: FromTriangle: the matrix is not square")
	}
	if err := t.validate(); err != nil {
		return nil, fmt.Errorf("qp: FromTriangle: the matrix %w", err)
	}
	var above, below bool
	t.DoNonZero(func(i, j int, _ float64) { above, below = above || j > i, below || j < i })
	if above && below {
		return nil, errors.New("qp: FromTriangle: the matrix has entries on both sides of the diagonal")
	}
	if below {
		t = t.transposed()
	}
	g, err := sparse.Mirror(t.csr())
	if err != nil {
		return nil, fmt.Errorf("qp: FromTriangle: the matrix %w", err)
	}
	return (*Matrix)(g), nil
}

func (m *Matrix) csr() *sparse.Matrix { return (*sparse.Matrix)(m) }

func (m *Matrix) transposed() *Matrix { return (*Matrix)(m.csr().Transpose(nil)) }

// appendRow adds factor times row i of from.
func (m *Matrix) appendRow(from *Matrix, i int, factor float64) {
	cols, vals := from.Row(i)
	m.csr().Append(cols, vals, factor)
}

func (m *Matrix) clone() *Matrix {
	if m == nil {
		return nil
	}
	return &Matrix{m.Rows, m.Cols, slices.Clone(m.Ptr), slices.Clone(m.Index), slices.Clone(m.Data)}
}

// Dims returns the number of rows and of columns.
func (m *Matrix) Dims() (rows, cols int) { return m.Rows, m.Cols }

// SymmetricDim returns the number of rows, so that G can be given to gonum's Cholesky
// and EigenSym. It takes a pass over m, and panics unless that is symmetric.
func (m *Matrix) SymmetricDim() int {
	if m.Rows != m.Cols {
		panic(mat.ErrSquare)
	}
	if err := symmetric(m); err != nil {
		panic("qp: SymmetricDim: " + err.Error())
	}
	return m.Rows
}

// NNZ returns the number of nonzeros.
func (m *Matrix) NNZ() int { return len(m.Data) }

// Row returns the columns and the values of row i's nonzeros. They are not copies.
func (m *Matrix) Row(i int) (cols []int32, vals []float64) { return m.csr().Row(i) }

// At returns the entry in row i and column j. It panics outside the matrix.
func (m *Matrix) At(i, j int) float64 {
	if i < 0 || i >= m.Rows || j < 0 || j >= m.Cols {
		panic(mat.ErrIndexOutOfRange)
	}
	return m.csr().At(i, j)
}

// T returns the transpose, as a view.
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// DoNonZero calls do for each nonzero, row by row.
func (m *Matrix) DoNonZero(do func(i, j int, v float64)) { m.csr().Each(do) }

// MulVec returns m·x. It panics unless x has Cols elements.
func (m *Matrix) MulVec(x []float64) []float64 {
	if len(x) != m.Cols {
		panic(mat.ErrShape)
	}
	out := make([]float64, m.Rows)
	m.csr().MulVec(out, x)
	return out
}

// MulTransVec returns mᵀ·y. It panics unless y has Rows elements.
func (m *Matrix) MulTransVec(y []float64) []float64 {
	if len(y) != m.Rows {
		panic(mat.ErrShape)
	}
	out := make([]float64, m.Cols)
	m.csr().AddMulTransVec(out, y)
	return out
}

// validate returns the first way in which m breaks the rules of its type.
func (m *Matrix) validate() error {
	switch {
	case m.Rows < 0 || len(m.Ptr)-1 != m.Rows:
		return fmt.Errorf("has %d row pointers for %d rows", len(m.Ptr), m.Rows)
	case len(m.Index) != len(m.Data):
		return fmt.Errorf("has %d indices for %d values", len(m.Index), len(m.Data))
	case m.Ptr[0] != 0 || int(m.Ptr[m.Rows]) != len(m.Data) || !slices.IsSorted(m.Ptr):
		return fmt.Errorf("has row pointers that do not rise from 0 to %d", len(m.Data))
	}
	for i := range m.Rows {
		cols, vals := m.Row(i)
		last := int32(-1)
		for k, j := range cols {
			if size := math.Abs(vals[k]); j > last && int(j) < m.Cols && size > 0 && size <= math.MaxFloat64 {
				last = j
				continue
			}
			switch {
			case j < 0 || int(j) >= m.Cols:
				return fmt.Errorf("has column %d in row %d, out of range 0 to %d", j, i, m.Cols-1)
			case j <= last:
				return fmt.Errorf("has columns that do not ascend in row %d", i)
			}
			return fmt.Errorf("stores %v at (%d, %d)", vals[k], i, j)
		}
	}
	return nil
}
