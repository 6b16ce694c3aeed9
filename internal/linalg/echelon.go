package linalg

import (
	"container/heap"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/sparse"
)

const (
	// dependent is the share of a row's size below which what is left of it counts as nothing.
	dependent = 1e-9
	// pivotShare is the least size of a pivot beside its row's largest entry.
	pivotShare = 0.25
)

// An Echelon eliminates sparse equations one at a time, and holds the independent ones.
type Echelon struct {
	rows []equation
	// rowOf gives for each variable one more than the row whose pivot it is.
	rowOf []int32
	// uses counts a variable's entries. A rare one as the pivot causes little fill.
	uses []int32
	// work is how many more products may be taken.
	work int

	dense   []float64
	present []bool
}

// An equation is x[pivot] + Σ vals·x[cols] = side.
type equation struct {
	pivot int32
	cols  []int32
	vals  []float64
	side  float64
}

// NewEchelon returns an empty one for rows of b. Its work is bounded by a multiple of b's size.
func NewEchelon(b *sparse.Matrix) *Echelon {
	f := &Echelon{
		rowOf: make([]int32, b.Cols), uses: make([]int32, b.Cols), work: 20_000_000 + 20*len(b.Data),
		dense: make([]float64, b.Cols), present: make([]bool, b.Cols),
	}
	for _, j := range b.Index {
		f.uses[j]++
	}
	return f
}

// Add takes the equation Σ vals·x[cols] = side, and reports whether it is
// independent of those so far. Once the work has run out, that is not known of
// a row that needs any, and the result is false.
func (f *Echelon) Add(cols []int32, vals []float64, side float64) bool {
	var touched []int32
	var due queue
	size := 0.0
	add := func(factor float64, cols []int32, vals []float64) {
		for k, j := range cols {
			if !f.present[j] {
				f.present[j], touched = true, append(touched, j)
				if f.rowOf[j] > 0 {
					heap.Push(&due, uint64(f.rowOf[j]-1))
				}
			}
			f.dense[j] += factor * vals[k]
			size = max(size, math.Abs(factor*vals[k]))
		}
	}
	defer func() {
		for _, j := range touched {
			f.dense[j], f.present[j] = 0, false
		}
	}()
	for add(1, cols, vals); len(due) > 0; {
		r := f.rows[heap.Pop(&due).(uint64)]
		if f.work -= 1 + len(r.cols); f.work < 0 {
			return false
		}
		factor := f.dense[r.pivot]
		f.dense[r.pivot], side = 0, side-factor*r.side
		add(-factor, r.cols, r.vals)
	}
	largest := 0.0
	for _, j := range touched {
		largest = max(largest, math.Abs(f.dense[j]))
	}
	if !(largest > dependent*size) {
		return false
	}
	r := equation{pivot: -1}
	for _, j := range touched {
		if math.Abs(f.dense[j]) >= pivotShare*largest && (r.pivot < 0 || f.uses[j] < f.uses[r.pivot]) {
			r.pivot = j
		}
	}
	for _, j := range touched {
		if j != r.pivot && f.dense[j] != 0 {
			r.cols, r.vals = append(r.cols, j), append(r.vals, f.dense[j]/f.dense[r.pivot])
		}
	}
	r.side = side / f.dense[r.pivot]
	f.rows = append(f.rows, r)
	f.rowOf[r.pivot] = int32(len(f.rows))
	return true
}

// Solve returns the point that meets the equations and equals free wherever they allow.
func (f *Echelon) Solve(free []float64) []float64 {
	x := slices.Clone(free)
	for _, r := range slices.Backward(f.rows) {
		x[r.pivot] = r.side
		for k, j := range r.cols {
			x[r.pivot] -= r.vals[k] * x[j]
		}
	}
	return x
}
