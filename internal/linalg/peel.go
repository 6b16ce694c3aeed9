package linalg

import (
	"math"

	"github.com/qpkit/qpkit/internal/sparse"
)

// Peel takes from the equations held·d = 0 what their pattern settles, and marks the variables and the
// rows that are gone. A variable that a row has to itself is zero. One that is in just one row, and is
// not marked as in use elsewhere, goes with that row, which then only gives its value.
func Peel(held *sparse.Matrix, elsewhere []bool) (variables, rows []bool) {
	variables, rows = make([]bool, held.Cols), make([]bool, held.Rows)
	columns, uses, lengths := held.Transpose(nil), make([]int32, held.Cols), make([]int32, held.Rows)
	for j := range uses {
		uses[j] = columns.Ptr[j+1] - columns.Ptr[j]
	}
	// The stack has the rows that may have become one or the other.
	stack := make([]int32, held.Rows)
	for i := range stack {
		stack[i], lengths[i] = int32(i), held.Ptr[i+1]-held.Ptr[i]
	}
	for len(stack) > 0 {
		i := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; rows[i] {
			continue
		}
		cols, vals := held.Row(int(i))
		// An entry that is all but zero beside the rest of its row may be no more than rounding.
		floor, pivot := dependent*NormInf(vals), -1
		for k, j := range cols {
			if !variables[j] && (lengths[i] == 1 || uses[j] == 1 && !elsewhere[j]) && math.Abs(vals[k]) > floor {
				pivot = int(j)
			}
		}
		if pivot < 0 {
			continue
		}
		rows[i], variables[pivot] = true, true
		others, _ := columns.Row(pivot)
		for _, other := range others {
			if lengths[other]--; lengths[other] == 1 {
				stack = append(stack, other)
			}
		}
		for _, j := range cols {
			if uses[j]--; uses[j] == 1 && !variables[j] {
				others, _ = columns.Row(int(j))
				stack = append(stack, others...)
			}
		}
	}
	return variables, rows
}
