package qp

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/qpkit/qpkit/internal/sparse"
)

// Dense returns a dense copy. It returns nil for a matrix with no rows, which
// gonum cannot hold.
func (m *Matrix) Dense() *mat.Dense {
	if m.Rows == 0 || m.Cols == 0 {
		return nil
	}
	d := mat.NewDense(m.Rows, m.Cols, nil)
	m.DoNonZero(d.Set)
	return d
}

// DenseRows returns a dense copy, a slice a row.
func (m *Matrix) DenseRows() [][]float64 {
	rows, all := make([][]float64, m.Rows), make([]float64, m.Rows*m.Cols)
	for i := range rows {
		rows[i], all = all[:m.Cols:m.Cols], all[m.Cols:]
	}
	m.DoNonZero(func(i, j int, v float64) { rows[i][j] = v })
	return rows
}

// Upper returns a copy of the upper triangle, diagonal included.
func (m *Matrix) Upper() *Matrix {
	u := sparse.Empty(m.Rows, m.Cols, min(m.NNZ(), (m.NNZ()+m.Rows)/2))
	for i := range m.Rows {
		cols, vals := m.Row(i)
		from, _ := slices.BinarySearch(cols, int32(i))
		u.Append(cols[from:], vals[from:], 1)
	}
	return (*Matrix)(&u)
}

// A CSC is a matrix in compressed sparse column form. Column j has the values
// Data[Ptr[j]:Ptr[j+1]] in the ascending rows Index[Ptr[j]:Ptr[j+1]].
type CSC struct {
	Rows, Cols int
	Ptr, Index []int32
	Data       []float64
}

// CSC returns a copy stored by columns.
func (m *Matrix) CSC() *CSC {
	t := m.transposed()
	return &CSC{m.Rows, m.Cols, t.Ptr, t.Index, t.Data}
}

// Triplets returns the row, column and value of each nonzero, row by row.
func (m *Matrix) Triplets() (rows, cols []int, vals []float64) {
	rows, cols, vals = make([]int, 0, m.NNZ()), make([]int, 0, m.NNZ()), make([]float64, 0, m.NNZ())
	m.DoNonZero(func(i, j int, v float64) { rows, cols, vals = append(rows, i), append(cols, j), append(vals, v) })
	return rows, cols, vals
}

// RowCompressed returns the form of Durazzi, Ruggiero and Zanni. Row i has
// kas[i] nonzeros, the diagonal one first, with the values as[i] in the
// columns ias[i]. As in Fortran, these columns count from 1.
func (m *Matrix) RowCompressed() (as [][]float64, ias [][]int, kas []int) {
	as, ias, kas = make([][]float64, m.Rows), make([][]int, m.Rows), make([]int, m.Rows)
	for i := range m.Rows {
		cols, vals := m.Row(i)
		for _, diagonal := range [...]bool{true, false} {
			for k, j := range cols {
				if (int(j) == i) == diagonal {
					as[i], ias[i] = append(as[i], vals[k]), append(ias[i], int(j)+1)
				}
			}
		}
		kas[i] = len(cols)
	}
	return as, ias, kas
}
