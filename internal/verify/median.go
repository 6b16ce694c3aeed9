package verify

import "math"

// medians finds each group's lower median of sizes in linear time, to a power
// of two. Zeros are left out, and the result is at least 1.
type medians struct {
	// count is how many sizes a group has, less twice those that are below 2.
	count []int32
	// above lists the groups of the other sizes, by exponent.
	above [][]int32
}

func newMedians(groups int) *medians { return &medians{count: make([]int32, groups)} }

func (m *medians) add(group int32, size float64) {
	switch {
	case size >= 2:
		exponent := math.Ilogb(min(size, trusted))
		for len(m.above) <= exponent {
			m.above = append(m.above, nil)
		}
		m.above[exponent] = append(m.above[exponent], group)
		m.count[group]++
	case size > 0:
		m.count[group]--
	}
}

// find returns the medians, and uses m up.
func (m *medians) find() []float64 {
	out := make([]float64, len(m.count))
	for k := range out {
		out[k] = 1
	}
	for exponent, groups := range m.above {
		for _, k := range groups {
			if m.count[k] > 0 {
				out[k], m.count[k] = math.Ldexp(1, exponent), m.count[k]-2
			}
		}
	}
	return out
}
