package construct

import (
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/sparse"
)

// penalise raises the cost of leaving every other active bound. The other
// variables' costs keep their bits, so x* is as exact as it was.
func (e *extender) penalise() {
	if e.plan.Penalty == 0 {
		return
	}
	for pair := range slices.Chunk(e.activeBounds(), 2) {
		i := pair[0]
		cols, vals := e.B.Row(int(i))
		e.Q[cols[0]] += float64(e.plan.Penalty * vals[0])
		e.Y[i] += e.plan.Penalty
	}
	gx := make([]float64, len(e.X))
	e.G.MulVec(gx, e.X)
	e.Objective = portable.Objective(gx, e.Q, e.X)
}

// sprinkle puts tiny entries in place of some zeros: beside G's diagonal, and two
// in each row that is no bound. They are far below the rounding of q and the sides.
func (e *extender) sprinkle() {
	tiny, n, inB := e.plan.Tiny, len(e.X), len(e.B.Data)
	if e.GNonzeros = len(e.G.Data); tiny == 0 {
		return
	}
	beside := make([]float64, n+1)
	for j := 1; j < n; j++ {
		_, above := e.G.Row(j - 1)
		_, own := e.G.Row(j)
		beside[j] = e.rng.Sign() * e.rng.Range(0.5, 1) * tiny * min(largest(above), largest(own))
	}
	e.G = filled(e.G, func(j int) ([2]int, [2]float64) { return [2]int{j - 1, j + 1}, [2]float64{beside[j], beside[j+1]} })
	e.B = filled(e.B, func(i int) (cols [2]int, vals [2]float64) {
		own, entries := e.B.Row(i)
		if len(own) == 0 || isBound(entries) {
			return cols, vals
		}
		j := e.rng.IntN(n)
		for k := range min(2, n-len(own)) {
			for slices.Contains(own, int32(j)) {
				j = (j + 1) % n
			}
			cols[k], vals[k], j = j, e.rng.Sign()*e.rng.Range(0.5, 1)*tiny*largest(entries), (j+1)%n
		}
		return cols, vals
	})
	e.Sprinkled = len(e.G.Data) - e.GNonzeros + len(e.B.Data) - inB
}

// filled returns m with two more entries in each row, unless they are zero or taken.
func filled(m *sparse.Matrix, more func(i int) ([2]int, [2]float64)) *sparse.Matrix {
	out := sparse.Empty(m.Rows, m.Cols, len(m.Data)+2*m.Rows)
	for i := range m.Rows {
		cols, vals := m.Row(i)
		out.Append(cols, vals, 1)
		places, entries := more(i)
		for k, j := range places {
			start := int(out.Ptr[i])
			if at, taken := slices.BinarySearch(out.Index[start:], int32(j)); !taken && entries[k] != 0 {
				out.Index, out.Data = slices.Insert(out.Index, start+at, int32(j)), slices.Insert(out.Data, start+at, entries[k])
				out.Ptr[i+1]++
			}
		}
	}
	return &out
}
