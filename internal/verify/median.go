package verify

import "math"

// medians finds each group's lower median of sizes in linear time, to a power
// of two. Zeros are left out.
type medians struct {
	count []int32
	// groups lists that of each size, by exponent from −mostExponent up.
	groups [2*mostExponent + 1][]int32
}

const mostExponent = 26 // about that of trusted

func newMedians(groups int) *medians { return &medians{count: make([]int32, groups)} }

func (m *medians) add(group int32, size float64) {
	if size > 0 {
		at := mostExponent + min(max(math.Ilogb(size), -mostExponent), mostExponent)
		m.groups[at] = append(m.groups[at], group)
		m.count[group]++
	}
}

// find returns the medians, with 0 for a group that has no size, and uses m up.
func (m *medians) find() []float64 {
	out := make([]float64, len(m.count))
	for at := range m.groups {
		for _, k := range m.groups[at] {
			if m.count[k] > 0 {
				out[k], m.count[k] = math.Ldexp(1, at-mostExponent), m.count[k]-2
			}
		}
	}
	return out
}
