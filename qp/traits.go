package qp

import (
	"fmt"
	"slices"
	"strings"
)

// Traits is a set of the properties that make a problem hard or special.
type Traits uint32

// A Problem has each of these exactly when the comment holds. Those on binding
// rows apply only to a problem with an optimum.
const (
	TraitSingular       Traits = 1 << iota // G has a zero eigenvalue
	TraitLinear                            // G = 0
	TraitNonconvex                         // G has a negative eigenvalue
	TraitWeaklyActive                      // a row in Active has a zero in Optimum.Lambda
	TraitDependent                         // the binding rows are linearly dependent
	TraitOverdetermined                    // there are more binding rows than variables
	TraitZeroRow                           // a row of B has no nonzero
	TraitZeroQ                             // q = 0
	TraitZeroX                             // x* = 0
	TraitZeroObjective                     // f* = 0

	// The rest say what a problem was built to have; chance may bring them about unnamed.

	TraitSinglePoint // x* is the only feasible point
	TraitTight       // an inactive row has a tiny slack
	TraitBounds      // there are bounds or ranges
	TraitBadlyScaled // the problem has been scaled, or has far sides, heavy costs or tiny entries
)

var traitNames = []string{
	"singular", "linear", "nonconvex", "weakly-active", "dependent", "overdetermined", "zero-row",
	"zero-q", "zero-x", "zero-objective", "single-point", "tight", "bounds", "badly-scaled",
}

// Has reports whether t has all of the given traits.
func (t Traits) Has(traits Traits) bool { return t&traits == traits }

// String returns names such as "singular,zero-q".
func (t Traits) String() string { return bitNames(uint32(t), traitNames) }

// bitNames joins the names of the bits that are set.
func bitNames(set uint32, all []string) string {
	var names []string
	for i, name := range all {
		if set&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ",")
}

// MarshalText returns t.String().
func (t Traits) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads what MarshalText wrote.
func (t *Traits) UnmarshalText(text []byte) error {
	*t = 0
	for name := range strings.FieldsFuncSeq(string(text), func(r rune) bool { return r == ',' }) {
		i := slices.Index(traitNames, name)
		if i < 0 {
			return fmt.Errorf("qp: unknown trait %q", name)
		}
		*t |= 1 << i
	}
	return nil
}

func (t *Traits) set(trait Traits, on bool) {
	if on {
		*t |= trait
	}
}
