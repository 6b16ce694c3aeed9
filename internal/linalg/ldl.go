package linalg

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/sparse"
)

// An LDL factors the sparse matrix
//
//	G + ρI    Bᵀ
//	B        −δI
//
// with a zero in place of each row of B that is not held. If G is convex it has
// an LDLᵀ in any order (Vanderbei, 1995), so one order serves every active set.
type LDL struct {
	g, b       *sparse.Matrix
	rho, delta float64
	held       []bool

	// Node order[k] is eliminated k-th, and before[k] has its entries with those that come earlier.
	order  []int32
	before [][]link
	parent []int32
	// Column k of L has filled[k] entries from start[k].
	start, filled, index []int32
	l, d                 []float64
	// Work counts the operations so far.
	Work float64
}

type link struct {
	// place is in the order. row is that of B, or −1 for an entry of G.
	place, row int32
	value      float64
}

// NewLDL chooses the order, and makes room for the factors.
func NewLDL(ctx context.Context, g, b *sparse.Matrix) (_ *LDL, err error) {
	n, size := g.Rows, g.Rows+b.Rows
	each := func(do func(u, v, row int32, value float64)) {
		g.Each(func(i, j int, v float64) {
			if i < j {
				do(int32(i), int32(j), -1, v)
			}
		})
		b.Each(func(i, j int, v float64) { do(int32(n+i), int32(j), int32(i), v) })
	}
	neighbours := make([][]int32, size)
	each(func(u, v, _ int32, _ float64) {
		neighbours[u], neighbours[v] = append(neighbours[u], v), append(neighbours[v], u)
	})
	k := &LDL{g: g, b: b, before: make([][]link, size), d: make([]float64, size)}
	if k.order, err = leastDegree(ctx, neighbours); err != nil {
		return nil, err
	}
	place := make([]int32, size)
	for at, v := range k.order {
		place[v] = int32(at)
	}
	each(func(u, v, row int32, value float64) {
		later := max(place[u], place[v])
		k.before[later] = append(k.before[later], link{min(place[u], place[v]), row, value})
	})
	return k, k.analyse()
}

// analyse finds the elimination tree, and makes room for L as it is when all rows are held.
func (k *LDL) analyse() error {
	size, total := len(k.d), 0
	k.parent, k.filled, k.start = slices.Repeat([]int32{-1}, size), make([]int32, size), make([]int32, size+1)
	seen := make([]int32, size)
	for at := range int32(size) {
		seen[at] = at
		for _, e := range k.before[at] {
			for i := e.place; seen[i] != at; i = k.parent[i] {
				if k.parent[i] < 0 {
					k.parent[i] = at
				}
				seen[i], k.filled[i], total = at, k.filled[i]+1, total+1
			}
		}
		if total > mostFill {
			return errTooLarge
		}
	}
	for at, count := range k.filled {
		k.start[at+1] = k.start[at] + count
	}
	k.index, k.l = make([]int32, total), make([]float64, total)
	return nil
}

// Factor works out L a row at a time, unless it has it already.
func (k *LDL) Factor(held []bool, rho, delta float64) {
	if rho == k.rho && delta == k.delta && slices.Equal(held, k.held) {
		return
	}
	k.held, k.rho, k.delta = slices.Clone(held), rho, delta
	size := len(k.d)
	row, seen, reach := make([]float64, size), make([]int32, size), make([]int32, size)
	clear(k.filled)
	for at := range int32(size) {
		// reach[top:] lists the row's pattern so that each column comes before those that it changes.
		top := size
		seen[at] = at
		for _, e := range k.before[at] {
			if e.row >= 0 && !held[e.row] {
				continue
			}
			row[e.place] = e.value
			length := 0
			for i := e.place; seen[i] != at; i = k.parent[i] {
				reach[length], seen[i], length = i, at, length+1
			}
			top -= length
			copy(reach[top:], reach[:length])
		}
		pivot := -delta
		if v := int(k.order[at]); v < k.g.Rows {
			pivot = k.g.At(v, v) + rho
		}
		for _, i := range reach[top:] {
			v, from, to := row[i], k.start[i], k.start[i]+k.filled[i]
			if row[i] = 0; v == 0 {
				continue
			}
			l := k.l[from:to]
			for e, j := range k.index[from:to] {
				row[j] -= l[e] * v
			}
			k.index[to], k.l[to], k.filled[i] = at, v/k.d[i], k.filled[i]+1
			pivot, k.Work = pivot-v*k.l[to], k.Work+float64(len(l))
		}
		if k.d[at], k.Work = pivot, k.Work+float64(size-top+10); pivot == 0 {
			k.d[at] = rho
		}
	}
}

// substitute solves by the factors alone.
func (k *LDL) substitute(rhs []float64) []float64 {
	v, out := make([]float64, len(rhs)), make([]float64, len(rhs))
	for at, node := range k.order {
		v[at] = rhs[node]
	}
	for at, x := range v {
		for e := k.start[at]; e < k.start[at]+k.filled[at]; e++ {
			v[k.index[e]] -= k.l[e] * x
		}
		k.Work += float64(2*k.filled[at] + 10)
	}
	for at := len(v) - 1; at >= 0; at-- {
		x := v[at] / k.d[at]
		for e := k.start[at]; e < k.start[at]+k.filled[at]; e++ {
			x -= k.l[e] * v[k.index[e]]
		}
		v[at], out[k.order[at]] = x, x
	}
	return out
}

// Solve refines what substitute gives, since small pivots make the factors rough.
func (k *LDL) Solve(rhs []float64) []float64 {
	v := k.substitute(rhs)
	r, size := k.residual(rhs, v)
	for range 4 {
		better := k.substitute(r)
		floats.Add(better, v)
		next, nextSize := k.residual(rhs, better)
		if nextSize < size {
			v = better
		}
		if !(nextSize < size/8) {
			break
		}
		r, size = next, nextSize
	}
	return v
}

// residual returns rhs − Kv, and its size with both parts in the same unit.
func (k *LDL) residual(rhs, v []float64) (r []float64, size float64) {
	n := k.g.Rows
	r = slices.Clone(rhs)
	gv := make([]float64, n)
	k.g.MulVec(gv, v[:n])
	floats.Sub(r[:n], gv)
	floats.AddScaled(r[:n], -k.rho, v[:n])
	floats.AddScaled(r[n:], k.delta, v[n:])
	for i, held := range k.held {
		cols, vals := k.b.Row(i)
		for e := 0; held && e < len(cols); e++ {
			r[cols[e]] -= vals[e] * v[n+i]
			r[n+i] -= vals[e] * v[cols[e]]
		}
	}
	k.Work += float64(len(k.g.Data) + 2*len(k.b.Data))
	return r, floats.Dot(r[:n], r[:n])/k.rho + floats.Dot(r[n:], r[n:])/k.delta
}
