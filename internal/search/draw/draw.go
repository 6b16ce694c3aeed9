// Package draw generates random problems of a class, and tells what a class holds.
package draw

import (
	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/qp"
)

// Problems generates problems of a valid class, half exact and half from Specs.
func Problems(c Class) *rapid.Generator[*qp.Problem] {
	generated := rapid.Map(Specs(c), qp.MustGenerate)
	if c.MinN > MostExact {
		return generated
	}
	exact := Exact(c)
	return rapid.Custom(func(t *rapid.T) *qp.Problem {
		if coin.Draw(t, "generated") {
			return generated.Draw(t, "problem")
		}
		return exact.Draw(t, "problem")
	})
}

// Ranges whose size is a power of two shrink best, and Bool alone is unbiased.
var (
	coin    = rapid.Bool()
	upTo7   = rapid.Uint8Max(7)
	upTo15  = rapid.Uint8Max(15)
	upTo255 = rapid.Uint8()
)

// flips draws a uniform number of so many bits.
func flips(t *rapid.T, bits int) (v int) {
	for range bits {
		if v *= 2; coin.Draw(t, "bit") {
			v++
		}
	}
	return v
}

// A theme is what one problem is about. Faults hide in corners, such as a lack
// of inequalities, that sizes drawn one by one would seldom reach.
type theme struct {
	families Family
	kinds    Rows
	// linear asks for G = 0, square for as many equalities as variables, and
	// bounded for bounds beside the general rows.
	linear, square, bounded bool
}

// drawTheme makes the same draws whatever their outcome, so that shrinking one
// leaves the meaning of the others. Zero is always the plainest choice.
func drawTheme(t *rapid.T, c Class) theme {
	th := theme{kinds: c.Rows}
	th.families = [16]Family{9: Nonconvex, 10: Nonconvex, 11: Unbounded, 12: Unbounded, 13: Infeasible, 14: Infeasible, 15: Infeasible}[flips(t, 4)]
	for _, f := range [...]Family{Singular, Degenerate, Dependent} {
		if flips(t, 3) >= 5 {
			th.families |= f
		}
	}
	if flips(t, 1) == 1 {
		th.families |= BadlyScaled
	}
	th.families &= c.Families
	switch {
	case c.Rows == NoRows:
		th.families &^= Infeasible | Nonconvex
	case c.Linear:
		th.families &^= Nonconvex
	}
	if th.families.has(Nonconvex) {
		th.families &^= Singular | Degenerate
	}
	th.linear = flips(t, 2) == 3 && th.families.has(Singular) || c.Linear
	if th.linear {
		th.families |= Singular
	}

	shape := flips(t, 4)
	narrower := [16]Rows{10: InequalitiesOnly, 11: InequalitiesOnly, 12: BoundsOnly, 13: EqualitiesOnly, 14: EqualitiesOnly, 15: NoRows}[shape]
	if c.Rows == AnyRows && th.families&(Infeasible|Nonconvex) == 0 {
		th.kinds = narrower
	}
	th.square = th.kinds.equalities() && !th.families.has(Unbounded) && (shape == 9 || shape > 5 && th.families.has(Infeasible))
	th.bounded = flips(t, 2) == 3 && th.kinds.bounds() || th.kinds == BoundsOnly
	return th
}
