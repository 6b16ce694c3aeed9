package verify

import (
	"cmp"
	"maps"
	"slices"
)

// A sparseSymmetric matrix is factored in place as LDLᵀ, by least degree first.
// That is quick for bands, trees and arrows, on which iterations are slow.
type sparseSymmetric struct {
	diagonal []float64
	// off holds both triangles, until a row is eliminated.
	off   []map[int32]float64
	steps []elimination
	// budget is how many more entries may be touched.
	budget int
}

// An elimination is a column of L.
type elimination struct {
	pivot  int32
	rows   []int32
	factor []float64
}

// newSymmetric returns a zero matrix, with a budget that is linear in size.
func newSymmetric(n, size int) *sparseSymmetric {
	return &sparseSymmetric{diagonal: make([]float64, n), off: make([]map[int32]float64, n), budget: 20*size + 100*min(size, 50_000)}
}

func (a *sparseSymmetric) add(i, j int32, v float64) {
	if i == j {
		a.diagonal[i] += v
		return
	}
	if a.off[i] == nil {
		a.off[i] = map[int32]float64{}
	}
	a.off[i][j] += v
}

// addOuter adds weight·vvᵀ for a sparse v, unless the budget runs out.
func (a *sparseSymmetric) addOuter(weight float64, index []int32, v []float64) {
	if a.budget -= len(index) * len(index); a.budget < 0 {
		return
	}
	for k, i := range index {
		for l, j := range index {
			a.add(i, j, weight*(v[k]*v[l]))
		}
	}
}

// addOuters is addOuter for each of many vectors, on a matrix that has only its diagonal yet. It sums
// each row apart, which spares a look-up for every product.
func (a *sparseSymmetric) addOuters(index [][]int32, v [][]float64) {
	type use struct {
		vector int
		value  float64
	}
	uses := make([][]use, len(a.diagonal))
	for at, own := range index {
		if a.budget -= len(own) * len(own); a.budget < 0 {
			return
		}
		for k, i := range own {
			uses[i] = append(uses[i], use{at, v[at][k]})
		}
	}
	sums, met := make([]float64, len(uses)), make([]bool, len(uses))
	var touched []int32
	for i := range uses {
		sums[i], met[i], touched = a.diagonal[i], true, touched[:0]
		for _, u := range uses[i] {
			for l, j := range index[u.vector] {
				if sums[j] += u.value * v[u.vector][l]; !met[j] {
					met[j], touched = true, append(touched, j)
				}
			}
		}
		a.diagonal[i], sums[i], met[i], a.off[i] = sums[i], 0, false, make(map[int32]float64, len(touched))
		for _, j := range touched {
			a.off[i][j], sums[j], met[j] = sums[j], 0, false
		}
	}
}

// factor reports whether the matrix is definite, unless it runs out of budget.
func (a *sparseSymmetric) factor() (definite, done bool) {
	left := make([]int32, len(a.diagonal))
	for i := range left {
		left[i] = int32(i)
	}
	degree := func(i int32) int { return len(a.off[i]) }
	for len(left) > 0 && a.budget >= 0 {
		// A sweep takes the rows whose degree is near the least, which needs no heap.
		most := 1 + 5*degree(slices.MinFunc(left, func(i, j int32) int { return cmp.Compare(degree(i), degree(j)) }))/4
		a.budget -= len(left)
		kept := left[:0]
		for _, i := range left {
			switch {
			case degree(i) > most || a.budget < 0:
				kept = append(kept, i)
			case a.diagonal[i] > 0:
				a.eliminate(i)
			default:
				return false, true
			}
		}
		left = kept
	}
	return a.budget >= 0, a.budget >= 0
}

func (a *sparseSymmetric) eliminate(i int32) {
	e := elimination{pivot: i, rows: slices.Sorted(maps.Keys(a.off[i]))}
	for _, j := range e.rows {
		e.factor = append(e.factor, a.off[i][j]/a.diagonal[i])
		delete(a.off[j], i)
	}
	a.addOuter(-a.diagonal[i], e.rows, e.factor)
	a.off[i], a.steps = nil, append(a.steps, e)
}

// solve divides v by the factored matrix.
func (a *sparseSymmetric) solve(v []float64) {
	for _, e := range a.steps {
		for k, j := range e.rows {
			v[j] -= e.factor[k] * v[e.pivot]
		}
	}
	for _, e := range slices.Backward(a.steps) {
		v[e.pivot] /= a.diagonal[e.pivot]
		for k, j := range e.rows {
			v[e.pivot] -= e.factor[k] * v[j]
		}
	}
}
