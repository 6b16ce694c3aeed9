package qp

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
)

// Parts is a set of the matrices and vectors of a problem.
type Parts uint8

// Each is named after its field of [Problem].
const (
	PartG Parts = 1 << iota
	PartQ
	PartC
	PartD
	PartA
	PartB

	allParts = PartG | PartQ | PartC | PartD | PartA | PartB
)

var partNames = []string{"G", "q", "C", "d", "A", "b"}

// Any reports whether p has at least one of the given parts.
func (p Parts) Any(parts Parts) bool { return p&parts != 0 }

// String returns names such as "q,b", from G, q, C, d, A and b.
func (p Parts) String() string { return bitNames(uint32(p), partNames) }

// MarshalText returns p.String().
func (p Parts) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads what MarshalText wrote, in any letter case.
func (p *Parts) UnmarshalText(text []byte) error {
	*p = 0
	for _, name := range words(string(text)) {
		i := slices.IndexFunc(partNames, func(own string) bool { return strings.EqualFold(own, name) })
		if i < 0 {
			return fmt.Errorf("unknown part %.40q, want some of %s", name, strings.Join(partNames, ", "))
		}
		*p |= 1 << i
	}
	return nil
}

// words splits a list at its commas and spaces.
func words(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
}

// differences returns the parts in which any bit of p and o differs.
func (p *Problem) differences(o *Problem) (parts Parts) {
	same := func(u, v []float64) bool {
		shared := len(u) == len(v) && (len(u) == 0 || &u[0] == &v[0])
		return shared || slices.EqualFunc(u, v, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) })
	}
	for k, m := range p.matrices() {
		if other := o.matrices()[k]; m != other && !(same(m.Data, other.Data) && slices.Equal(m.Ptr, other.Ptr) && slices.Equal(m.Index, other.Index)) {
			parts |= PartG << (2 * k)
		}
		if !same([...][]float64{p.Q, p.D, p.B}[k], [...][]float64{o.Q, o.D, o.B}[k]) {
			parts |= PartQ << (2 * k)
		}
	}
	return parts
}

// Steps returns p and its Updates as a solver is to get them: each on its own, with its
// Step and Changed. They share p's storage. A p without Updates is a sequence of one step.
// p must be valid.
func (p *Problem) Steps() []*Problem {
	steps := append([]*Problem{p}, p.Updates...)
	for k, own := range steps {
		step := *own
		if step.Updates, step.Step, step.Changed, step.Source = nil, k, allParts, p.Source; k > 0 {
			step.Changed = step.differences(steps[k-1])
		}
		steps[k] = &step
	}
	return steps
}
