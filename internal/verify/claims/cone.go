package claims

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/solve"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/qp"
)

// A truth is an answer to a question that may be too costly to settle.
type truth int

const (
	unsettled truth = iota
	yes
	no
)

// isPoint reports whether d = 0 is the only vector with Bd ≥ 0, where the first rows are held to equality.
// A large problem mostly falls into small blocks once all that its pattern settles is taken away.
func isPoint(b *sparse.Matrix, held int) truth {
	top, oneSided := b.Cut(held)
	elsewhere := make([]bool, b.Cols)
	for _, j := range oneSided.Index {
		elsewhere[j] = true
	}
	gone, used := linalg.Peel(top, elsewhere)
	place, n := slices.Repeat([]int32{-1}, b.Cols), 0
	for j := range place {
		if !gone[j] {
			place[j], n = int32(n), n+1
		}
	}
	rows := slices.DeleteFunc(linalg.Indices(b.Rows), func(i int) bool { return i < held && used[i] })
	rest, found := sparse.Select(b.Row, rows, place, n), yes
	blocks, place := linalg.Blocks(n, nil, rest.Row, linalg.Indices(rest.Rows))
	for _, block := range blocks {
		n, m := len(block.Vars), len(block.Rows)
		if m < n {
			return no
		} else if n > blockLimit || m > lastResort {
			found = unsettled
			continue
		}
		dense := linalg.DenseOf(sparse.Select(rest.Row, block.Rows, place, n)).Normalised()
		if k := sort.Search(m, func(k int) bool { return rows[block.Rows[k]] >= held }); !onlyZero(dense[:k], dense[k:], n) {
			return no
		}
	}
	return found
}

// onlyZero is isPoint for dense rows of n elements, and a length of at most 1.
func onlyZero(held, oneSided linalg.Dense, n int) bool {
	z := held.Null(n)
	if len(z) == 0 {
		return true
	}
	// By Stiemke's lemma the rows, restricted to z, must have full rank and a strictly
	// positive combination that vanishes. Their sum then projects on the cone at zero.
	var rows linalg.Dense
	sum := make([]float64, len(z))
	for _, row := range oneSided {
		if r := z.Times(row); floats.Norm(r, 2) > clearly {
			linalg.Normalise(r)
			floats.Add(sum, r)
			rows = append(rows, r)
		}
	}
	if values, _ := rows.SVD(0); len(rows) <= len(z) || slices.Min(values) < clearly {
		return false
	}
	d, err := solve.Nearest(context.Background(), (*sparse.Matrix)(qp.FromRows(len(z), rows...)), 0, make([]float64, len(rows)), sum)
	return err == nil && floats.Norm(d.X, 2) < 10*clearly
}

// splitBinding parts the binding rows into the equalities and those that a multiplier holds, and the rest.
// A multiplier must move the gradient by more than the floor.
func (m subject) splitBinding(floor float64) (strong, weak []int) {
	for _, i := range m.BindingRows() {
		if i < m.Eq || m.Optimum.Lambda[i-m.Eq]*cmp.Or(m.RowNorm(i, math.Inf(1)), 1) > floor {
			strong = append(strong, i)
		} else {
			weak = append(weak, i)
		}
	}
	return strong, weak
}

// uniqueX reports whether the known optimum of a convex problem is shown to be the only one.
func (m subject) uniqueX(g signs) bool {
	strong, weak := m.splitBinding(clearly * (linalg.NormInf(m.G.MulVec(m.Optimum.X)) + linalg.NormInf(m.Q)))
	b := sparse.Empty(m.N+m.M, m.N, m.N+m.G.NNZ()+m.entries())
	for j, definite := range g.definite {
		cols, vals := m.G.Row(j)
		if definite {
			cols, vals = []int32{int32(j)}, []float64{1}
		}
		b.Append(cols, vals, 1)
	}
	for _, i := range slices.Concat(strong, weak) {
		cols, vals := m.Row(i)
		b.Append(cols, vals, 1)
	}
	return isPoint(&b, m.N+len(strong)) == yes
}

// uniqueY reports whether no change of the multipliers leaves Bᵀy as it is. With signed, it must keep λ ≥ 0 too.
func (m subject) uniqueY(signed bool) truth {
	strong, weak := m.splitBinding(0)
	rows := sparse.Empty(m.M, m.N, m.entries())
	for _, i := range slices.Concat(strong, weak) {
		cols, vals := m.Row(i)
		rows.Append(cols, vals, 1/linalg.PowerOfTwo(linalg.NormInf(vals)))
	}
	b := rows.Transpose(nil)
	for k := len(strong); signed && k < rows.Rows; k++ {
		b.Append([]int32{int32(k)}, []float64{1}, 1)
	}
	return isPoint(b, m.N)
}

// entries counts those of B.
func (m subject) entries() int {
	return sparse.OrNoRows(m.C, m.N).NNZ() + sparse.OrNoRows(m.A, m.N).NNZ()
}
