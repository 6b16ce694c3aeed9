package givens

import "slices"

// NoBand is the band of a matrix that has none.
const NoBand = -1

// A Target is a matrix with its budget.
type Target struct {
	*Matrix
	// Symmetric matrices are rotated on both sides, others by rows.
	Symmetric bool
	// Most is the number of nonzeros not to exceed.
	Most int
	// Band bounds |row − column| of every nonzero, unless it is NoBand.
	Band int
}

// cost returns the nonzeros that t gains if rows i and j join the layer, and
// false if an entry would leave the band.
func (r *Rotator) cost(t *Target, i, j int32) (gain int, ok bool) {
	a, b := t.Pattern(int(i)), t.Pattern(int(j))
	if t.Symmetric && len(a) == 1 && scalarPair(t.Matrix, int(i), int(j)) {
		return 0, true
	}
	if t.Band != NoBand && len(a)+len(b) > 0 && (!r.inBand(t, a, j) || !r.inBand(t, b, i)) {
		return 0, false
	}
	if len(a) == t.Cols && len(b) == t.Cols || !t.Symmetric && slices.Equal(a, b) {
		return 0, true
	}
	if r.stamp > 1<<30 {
		clear(r.seen)
		r.stamp = 0
	}
	r.stamp += 2
	seen, inA, inB := r.seen, r.stamp-1, r.stamp
	if !t.Symmetric {
		for _, c := range a {
			seen[c] = inA
		}
		gain = len(a) + len(b)
		for _, c := range b {
			if seen[c] == inA {
				gain -= 2
			}
		}
		return gain, true
	}
	// A column that the layer already rotates stands for its mate too. Each
	// column that only one row has is gained by the other, and mirrored.
	corner := 0
	for _, c := range a {
		mate := r.mate[c]
		first, weight := min(c, mate), 2+2*differ(c, mate)
		switch {
		case c == i || c == j:
			corner++
		case seen[first] != inA:
			seen[first] = inA
			gain += weight
		}
	}
	for _, c := range b {
		mate := r.mate[c]
		first, weight := min(c, mate), 2+2*differ(c, mate)
		switch {
		case c == i || c == j:
			corner++
		case seen[first] == inA:
			seen[first] = inB
			gain -= weight
		case seen[first] != inB:
			seen[first] = inB
			gain += weight
		}
	}
	if corner > 0 {
		gain += 4 - corner
	}
	return gain, true
}

// differ is 1 if a ≠ b and 0 otherwise, without a branch.
func differ(a, b int32) int { return int(uint32(-(a ^ b)) >> 31) }

// inBand reports whether row may take on these columns.
func (r *Rotator) inBand(t *Target, cols []int32, row int32) bool {
	for _, c := range cols {
		if t.outside(row, c) || t.Symmetric && t.outside(row, r.mate[c]) {
			return false
		}
	}
	return true
}

func (t *Target) outside(row, col int32) bool {
	return uint(int(row-col)+t.Band) > 2*uint(t.Band)
}
