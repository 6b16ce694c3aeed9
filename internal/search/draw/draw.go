// Package draw generates random problems of a class, and tells what a class holds.
package draw

import (
	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/qp"
)

// Problems generates problems of a valid class, half exact and half from Specs.
func Problems(c Class) *rapid.Generator[*qp.Problem] {
	generated := Generated(c)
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
