package givens

import "slices"

// A Block holds consecutive rows. Beyond their entries, cols and vals have room for more.
type Block struct {
	ptr, cols []int32
	vals      []float64
	// added is where Add writes next.
	added int
}

// Add appends an entry to the row being written, unless it is zero.
func (b *Block) Add(col int32, val float64) {
	if val != 0 {
		b.room(b.added, 1)
		b.cols[b.added], b.vals[b.added] = col, val
		b.added++
	}
}

func (b *Block) nnz() int { return int(b.ptr[len(b.ptr)-1]) }

func (b *Block) row(i int) (cols []int32, vals []float64) {
	lo, hi := b.ptr[i], b.ptr[i+1]
	return b.cols[lo:hi], b.vals[lo:hi]
}

// room makes sure that so many entries can be written from end on.
func (b *Block) room(end, entries int) {
	if end+entries > len(b.cols) {
		b.grow(end + entries)
	}
}

func (b *Block) grow(size int) {
	b.cols, b.vals = slices.Grow(b.cols, size-len(b.cols)), slices.Grow(b.vals, size-len(b.vals))
	size = min(cap(b.cols), cap(b.vals))
	b.cols, b.vals = b.cols[:size], b.vals[:size]
}

// keep copies the rows lo to hi of old to the same rows of b.
func (b *Block) keep(old *Block, lo, hi int) {
	if lo == hi {
		return
	}
	from, to, end := old.ptr[lo], old.ptr[hi], b.ptr[lo]
	b.room(int(end), int(to-from))
	copy(b.cols[end:], old.cols[from:to])
	copy(b.vals[end:], old.vals[from:to])
	for i := lo + 1; i <= hi; i++ {
		b.ptr[i] = old.ptr[i] + end - from
	}
}
