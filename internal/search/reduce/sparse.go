package reduce

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/qp"
)

// noise is the share of its terms up to which a sum is put down to rounding.
const noise = 16 * linalg.Epsilon

// clean returns the sum, or zero if it is only rounding.
func clean(s linalg.Sum) float64 {
	if math.Abs(s.Value()) <= noise*s.Terms {
		return 0
	}
	return s.Value()
}

// orAsBefore is clean, but keeps the old value where only rounding differs and the new one is no plainer.
func orAsBefore(s linalg.Sum, old float64) float64 {
	if v := clean(s); math.Abs(v-old) > noise*s.Terms || whole(v) && !whole(old) {
		return v
	}
	return old
}

func rowTimes(m *qp.Matrix, i int, x []float64) linalg.Sum { return linalg.RowFunc(m.Row).Dot(i, x) }

func whole(v float64) bool { return v == math.Trunc(v) }

// submatrix takes rows and columns in ascending order, and leaves out zeros.
func submatrix(m *qp.Matrix, rows, cols []int) *qp.Matrix {
	place := slices.Repeat([]int32{-1}, m.Cols)
	for k, j := range cols {
		place[j] = int32(k)
	}
	return (*qp.Matrix)(sparse.Select(m.Row, rows, place, len(cols)))
}

// changed returns a copy of m with new values at these places, by row and column.
func changed(m *qp.Matrix, entries map[int]map[int32]float64) *qp.Matrix {
	out := sparse.Empty(m.Rows, m.Cols, m.NNZ())
	for i := range m.Rows {
		cols, vals := m.Row(i)
		if news := entries[i]; news != nil {
			row := map[int32]float64{}
			for k, j := range cols {
				row[j] = vals[k]
			}
			maps.Copy(row, news)
			maps.DeleteFunc(row, func(_ int32, v float64) bool { return v == 0 })
			cols, vals = slices.Sorted(maps.Keys(row)), nil
			for _, j := range cols {
				vals = append(vals, row[j])
			}
		}
		out.Append(cols, vals, 1)
	}
	return (*qp.Matrix)(&out)
}

func inverses(v []float64) []float64 {
	return floats.DivTo(linalg.Ones(len(v)), linalg.Ones(len(v)), v)
}

// eachRow returns the matrix whose rows are those of m, changed.
func eachRow(m *qp.Matrix, change func([]float64) []float64) *qp.Matrix {
	rows := m.DenseRows()
	for i := range rows {
		rows[i] = change(rows[i])
	}
	return qp.FromRows(m.Cols, rows...)
}

// bothSides changes the rows and then the columns of a symmetric matrix, and keeps it symmetric to the bit.
func bothSides(m *qp.Matrix, change func([]float64) []float64) *qp.Matrix {
	rows := eachRow(qp.FromMatrix(eachRow(m, change).T()), change).DenseRows()
	for i := range rows {
		for j := range i {
			rows[i][j] = rows[j][i]
		}
	}
	return qp.FromRows(m.Cols, rows...)
}
