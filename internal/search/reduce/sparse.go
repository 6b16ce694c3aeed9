package reduce

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/qp"
)

// A total is a sum, and the sum of its terms' magnitudes.
type total struct{ value, terms float64 }

func (t *total) add(u, v float64) {
	t.value += u * v
	t.terms += math.Abs(u * v)
}

func (t total) negated() total { return total{0 - t.value, t.terms} }

// clean returns the sum, or zero if it is only rounding.
func (t total) clean() float64 {
	if math.Abs(t.value) <= noise*t.terms {
		return 0
	}
	return t.value
}

// orAsBefore is clean, but keeps the old value where only rounding differs and the new one is no plainer.
func (t total) orAsBefore(old float64) float64 {
	if v := t.clean(); math.Abs(v-old) > noise*t.terms || whole(v) && !whole(old) {
		return v
	}
	return old
}

func whole(v float64) bool { return v == math.Trunc(v) }

func rowTimes(m *qp.Matrix, i int, x []float64) (sum total) {
	cols, vals := m.Row(i)
	for k, j := range cols {
		sum.add(vals[k], x[j])
	}
	return sum
}

func columnsTimes(m *qp.Matrix, y []float64) []total {
	sums := make([]total, m.Cols)
	m.DoNonZero(func(i, j int, v float64) { sums[j].add(v, y[i]) })
	return sums
}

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

func largest(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

func inverses(v []float64) []float64 { return floats.DivTo(ones(len(v)), ones(len(v)), v) }

// count returns 0, 1, …, n − 1.
func count(n int) []int {
	v := make([]int, n)
	for k := range v {
		v[k] = k
	}
	return v
}

func pick[T any](v []T, places []int) []T {
	out := make([]T, len(places))
	for k, at := range places {
		out[k] = v[at]
	}
	return out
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
