package export

import (
	"fmt"
	"math"
	"slices"

	"github.com/qpkit/qpkit/qp"
)

// A qpsRow is a row as QPS states it. A nonzero width gives a G row the upper
// side rhs + width, and an L row the lower side rhs − width.
type qpsRow struct {
	kind       byte
	rhs, width float64
}

// A qpsForm is a BoundForm whose row i is written as rows[first[i]:first[i+1]].
type qpsForm struct {
	*qp.BoundForm
	rows  []qpsRow
	first []int
}

func newQPSForm(p *qp.Problem) *qpsForm {
	f := &qpsForm{BoundForm: p.BoundForm(), first: []int{0}}
	for i := len(f.Q); i < len(f.Lower); i++ {
		f.rows = appendRows(f.rows, f.Lower[i], f.Upper[i])
		f.first = append(f.first, len(f.rows))
	}
	return f
}

// appendRows states lower ≤ row ≤ upper. The reader computes the second side
// of a range, so where that would round to another float it takes two rows.
func appendRows(rows []qpsRow, lower, upper float64) []qpsRow {
	switch width := upper - lower; {
	case lower == upper:
		return append(rows, qpsRow{'E', lower, 0})
	case math.IsInf(upper, 1):
		return append(rows, qpsRow{'G', lower, 0})
	case math.IsInf(lower, -1):
		return append(rows, qpsRow{'L', upper, 0})
	case lower+width == upper:
		return append(rows, qpsRow{'G', lower, width})
	case upper-width == lower:
		return append(rows, qpsRow{'L', upper, width})
	}
	return append(rows, qpsRow{'G', lower, 0}, qpsRow{'L', upper, 0})
}

// duals returns the multipliers of s in the terms of the file.
func (f *qpsForm) duals(s qp.Solution) (rows, columns []float64) {
	y, n := f.Multipliers(s), len(f.Q)
	rows = make([]float64, len(f.rows))
	for i, v := range y[n:] {
		if v < 0 {
			rows[f.first[i+1]-1] = v
		} else {
			rows[f.first[i]] = v
		}
	}
	return rows, y[:n]
}

// QPSSolution maps an answer to the QPS file of p back to p, which must be
// valid. The duals obey Gx + q = Fᵀ·rowDuals + columnDuals, where F holds the
// file's rows; those of a Farkas certificate have 0 on the left. Both may be
// empty, and columnDuals alone may be if no variable has a bound.
func QPSSolution(p *qp.Problem, x, rowDuals, columnDuals []float64) (qp.Solution, error) {
	if len(rowDuals)+len(columnDuals) == 0 {
		return qp.Solution{X: slices.Clone(x)}, nil
	}
	f, n := newQPSForm(p), len(p.Q)
	if s := p.Source; s != nil && len(rowDuals) == len(s.Rows) && len(rowDuals) != len(f.rows) && len(columnDuals) == n {
		return statedSolution(p, x, slices.Concat(columnDuals, rowDuals)), nil
	}
	if len(rowDuals) != len(f.rows) {
		return qp.Solution{}, fmt.Errorf("row_duals has %d elements, but the QPS file has %d rows besides the objective", len(rowDuals), len(f.rows))
	}
	finite := func(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
	bounded := slices.ContainsFunc(f.Lower[:n], finite) || slices.ContainsFunc(f.Upper[:n], finite)
	if len(columnDuals) != n && (bounded || len(columnDuals) > 0) {
		return qp.Solution{}, fmt.Errorf("column_duals has %d elements, but the QPS file has %d columns", len(columnDuals), n)
	}
	// A free variable's dual has no multiplier to go to, and its NaN must not vanish with it.
	if j := slices.IndexFunc(columnDuals, func(v float64) bool { return !finite(v) }); j >= 0 {
		return qp.Solution{}, fmt.Errorf("column_duals[%d] is %v", j, columnDuals[j])
	}
	y := make([]float64, len(f.Lower))
	copy(y, columnDuals)
	for i := range f.F.Rows {
		for _, v := range rowDuals[f.first[i]:f.first[i+1]] {
			y[n+i] += v
		}
	}
	return f.Solution(x, y), nil
}

// statedSolution takes the duals y of p's source, whose rows the export does not match one
// for one. As in a BoundForm, a dual of the wrong sign goes to the side that there is.
func statedSolution(p *qp.Problem, x, y []float64) qp.Solution {
	s, all, sides := p.Source, make([]float64, len(p.D)+len(p.B)), make([]int, len(y))
	for _, at := range s.Index {
		sides[at]++
	}
	for i, at := range s.Index {
		if all[i] = y[at]; s.Upper[i] {
			all[i] = 0 - y[at]
		}
		if sides[at] > 1 {
			all[i] = max(0, all[i])
		}
	}
	return qp.Solution{X: slices.Clone(x), Mu: all[:len(p.D):len(p.D)], Lambda: all[len(p.D):]}
}
