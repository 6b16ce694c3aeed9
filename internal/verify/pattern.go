package verify

import (
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/sys/par"
)

// byPattern finds what byFactoring does for a problem with the pattern of a shape,
// in linear time. Of the spectra it finds only G's. The ranks follow from
// triangular forms, so they hold exactly. It fails unless ZᵀGZ is definite.
func (m *model) byPattern(f *findings) (got found) {
	binding := m.bindingRows()
	var rank int
	var ofG, ofRows bool
	par.Do(m.n, func() {
		var held []bool
		got.G, held = m.blockEigenvalues()
		ofG = held != nil && m.holdsAll(binding, held)
		slices.Sort(got.G)
	}, func() {
		if rank, ofRows = m.triangularRank(binding); !ofRows {
			rank, ofRows = m.triangularRank(m.withoutCopies(binding))
		}
	})
	if !ofG || !ofRows {
		f.add("spectra", "they cannot be checked: the problem lacks the pattern of its shape")
	}
	got.free = m.n - rank
	return got
}

// blockEigenvalues returns those of a G with blocks of one or two, and marks the
// variables of the definite blocks. It returns nil for any other G.
func (m *model) blockEigenvalues() (values []float64, definite []bool) {
	values, definite = make([]float64, m.n), make([]bool, m.n)
	for j := range values {
		cols, vals := m.G.Row(j)
		own, other, tie := 0.0, j, 0.0
		for k, col := range cols {
			switch {
			case int(col) == j:
				own = vals[k]
			case other != j:
				return nil, nil
			default:
				other, tie = int(col), vals[k]
			}
		}
		if values[j], definite[j] = own, own > 0; other < j {
			mean, radius := (own+values[other])/2, math.Hypot((own-values[other])/2, tie)
			values[other], values[j] = mean-radius, mean+radius
			definite[other], definite[j] = mean > radius, mean > radius
		}
	}
	return values, definite
}

// holdsAll reports whether the rows leave no direction along which the held
// variables stay put: one row after another has a single variable that is not yet held.
func (m *model) holdsAll(rows []int, held []bool) bool {
	for _, order := range [...]func(int) int{func(k int) int { return k }, func(k int) int { return len(rows) - 1 - k }} {
		for k := 0; k < len(rows) && (k > 0 || slices.Contains(held, false)); k++ {
			cols, _ := m.row(rows[order(k)])
			count, last := 0, int32(0)
			for _, j := range cols {
				if !held[j] {
					count, last = count+1, j
				}
			}
			if count == 1 {
				held[last] = true
			}
		}
	}
	return !slices.Contains(held, false)
}

// triangularRank takes away the bounds with their variables, and then each row, or
// pair of rows, that is alone in its variables. It fails if any are left.
func (m *model) triangularRank(rows []int) (rank int, ok bool) {
	// A column's rows are known by their count and their xor, which names the last one left.
	type column struct{ count, xor int32 }
	const bound = -1 << 30
	columns, left := make([]column, m.n), 0
	var pairs []int
	for _, i := range rows {
		cols, _ := m.row(i)
		if len(cols) == 1 {
			if c := &columns[cols[0]]; c.count >= 0 {
				c.count, rank = bound, rank+1
			}
			continue
		}
		if left++; len(cols) == 2 {
			pairs = append(pairs, i)
		}
		for _, j := range cols {
			columns[j].count++
			columns[j].xor ^= int32(i)
		}
	}
	var lone []int32
	remove := func(i int) {
		cols, _ := m.row(i)
		for _, j := range cols {
			columns[j].xor ^= int32(i)
			if columns[j].count--; columns[j].count == 1 {
				lone = append(lone, j)
			}
		}
		rank, left = rank+1, left-1
	}
	for j := range columns {
		for lone = append(lone, int32(j)); len(lone) > 0; {
			c := columns[lone[len(lone)-1]]
			if lone = lone[:len(lone)-1]; c.count == 1 {
				remove(int(c.xor))
			}
		}
	}
	for _, i := range pairs {
		cols, u := m.row(i)
		if c := columns[cols[0]]; c.count == 2 && c == columns[cols[1]] {
			other := int(c.xor) ^ i
			// Equal products round alike, so these differ.
			if same, v := m.row(other); slices.Equal(same, cols) && float64(u[0]*v[1]) != float64(u[1]*v[0]) {
				remove(i)
				remove(other)
			}
		}
	}
	return rank, left == 0
}

// withoutCopies keeps the first of any rows that have the same entries.
func (m *model) withoutCopies(rows []int) []int {
	type key struct {
		first, last int32
		sum         float64
	}
	seen := map[key][]int{}
	return slices.DeleteFunc(slices.Clone(rows), func(i int) bool {
		cols, vals := m.row(i)
		if len(cols) < 2 {
			return false
		}
		k := key{cols[0], cols[len(cols)-1], norm1(vals)}
		if slices.ContainsFunc(seen[k], func(earlier int) bool {
			c, v := m.row(earlier)
			return slices.Equal(c, cols) && slices.Equal(v, vals)
		}) {
			return true
		}
		seen[k] = append(seen[k], i)
		return false
	})
}
