package sparse

import (
	"fmt"
	"slices"

	"github.com/qpkit/qpkit/internal/sys/limit"
	"github.com/qpkit/qpkit/internal/sys/par"
)

// Mirror returns the symmetric matrix with the upper triangle u, which is not
// trusted. It checks only what it needs to stay within its slices.
func Mirror(u *Matrix) (*Matrix, error) {
	n := u.Rows
	switch {
	case len(u.Ptr) != n+1:
		return nil, fmt.Errorf("has %d row pointers for %d rows", len(u.Ptr), n)
	case len(u.Index) != len(u.Data):
		return nil, fmt.Errorf("has %d indices for %d values", len(u.Index), len(u.Data))
	case u.Ptr[0] != 0 || int(u.Ptr[n]) != len(u.Data) || !slices.IsSorted(u.Ptr):
		return nil, fmt.Errorf("has row pointers that do not rise from 0 to %d", len(u.Data))
	}
	// ptr[j+1] first counts the entries of row j that lie left of the diagonal.
	ptr, total := make([]int32, n+1), int64(len(u.Data))
	for i := range n {
		for _, j := range u.Index[u.Ptr[i]:u.Ptr[i+1]] {
			if int(j) < i || int(j) >= n {
				return nil, fmt.Errorf("has column %d in row %d, out of range %d to %d of the upper triangle", j, i, i, n-1)
			}
			if int(j) > i {
				ptr[j+1]++
				total++
			}
		}
	}
	if err := limit.Nonzeros.Check(float64(total)); err != nil {
		return nil, fmt.Errorf("has %d nonzeros, want %w", total, err)
	}
	for i := range n {
		ptr[i+1] += ptr[i] + u.Ptr[i+1] - u.Ptr[i]
	}
	g := &Matrix{Rows: n, Cols: n, Ptr: ptr, Index: make([]int32, total), Data: make([]float64, total)}
	fillBoth(g, u)
	return g, nil
}

// A row's place in its band must fit in 16 bits.
const _ = uint16(par.Grain - 1)

// fillBoth gives g, whose row pointers are set, both triangles of u. Sending each
// entry straight to its mirror image would miss the cache every time. So it goes
// to the start of its band of par.Grain rows, and is then placed within that band.
func fillBoth(g, u *Matrix) {
	bands := par.Pieces(g.Rows)
	ends, rowInBand := make([]int32, bands), make([]uint16, len(g.Data))
	for band := range ends {
		ends[band] = g.Ptr[band*par.Grain]
	}
	for i := range u.Rows {
		cols, vals := u.Row(i)
		for k, j := range cols {
			if int(j) > i {
				at := ends[j/par.Grain]
				ends[j/par.Grain]++
				g.Index[at], g.Data[at], rowInBand[at] = int32(i), vals[k], uint16(j%par.Grain)
			}
		}
	}
	scratch := make([]struct {
		next, index []int32
		data        []float64
	}, par.Workers(bands))
	par.Each(bands, len(scratch), func(worker, band int) {
		s, lo, hi := &scratch[worker], band*par.Grain, min(g.Rows, (band+1)*par.Grain)
		start, end := g.Ptr[lo], ends[band]
		s.next = append(s.next[:0], g.Ptr[lo:hi]...)
		s.index, s.data = append(s.index[:0], g.Index[start:end]...), append(s.data[:0], g.Data[start:end]...)
		for k, row := range rowInBand[start:end] {
			g.Index[s.next[row]], g.Data[s.next[row]] = s.index[k], s.data[k]
			s.next[row]++
		}
		for row, at := range s.next {
			cols, vals := u.Row(lo + row)
			copy(g.Index[at:], cols)
			copy(g.Data[at:], vals)
		}
	})
}
