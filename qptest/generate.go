package qptest

import (
	"fmt"

	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/qp"
)

// Problems generates problems of a class, by default of the zero [Class]. Half
// come from [ExactProblems], which have ties and shrink best, and half from
// [Specs], which have rounded data and prescribed spectra. With MinN above 30
// all come from Specs. Most are hard paths, on which a solver meets rows that it
// must drop again; docs/families.md lists what else is drawn.
//
// A drawn problem prints with %#v as Go source that rebuilds it. Like the other
// generators, Problems panics on a bad Class or on more than one.
func Problems(class ...Class) *rapid.Generator[*qp.Problem] {
	return draw.Problems(oneClass(class))
}

// ExactProblems generates problems of a class, by default of the zero [Class],
// from small integers and powers of two. Nothing is rounded, so the residuals of the
// answer are exactly zero. rapid shrinks them by deleting variables and rows
// and lowering entries.
//
// They have at most 30 variables, and promise no spectra.
// ExactProblems panics if MinN is above 30.
func ExactProblems(class ...Class) *rapid.Generator[*qp.Problem] {
	given := oneClass(class)
	if given.MinN > draw.MostExact {
		panic(fmt.Sprintf("qptest: Class.MinN is %d, want at most %d for exact problems; use Specs", given.MinN, draw.MostExact))
	}
	return draw.Exact(given)
}

// Specs generates valid Specs for problems of a class, by default of the zero
// [Class]. With all families it reaches every field but Sequence. Most have a handful of
// variables; one in eight may have any number up to MaxN. With BoundsOnly none
// is infeasible.
func Specs(class ...Class) *rapid.Generator[qp.Spec] {
	return draw.Specs(oneClass(class))
}

// Sequences generates sequences of a class, by default of the zero [Class]: one of [Problems]
// with a few Updates, as [RunSequences] draws them. [qp.Problem.Steps] returns what a solver is to get.
func Sequences(class ...Class) *rapid.Generator[*qp.Problem] {
	return draw.AnySequences(oneClass(class))
}

// oneClass returns a generator's optional argument. Like rapid's own
// generators, it panics on a bad one.
func oneClass(class []Class) draw.Class {
	if len(class) > 1 {
		panic(fmt.Sprintf("qptest: got %d Classes, want at most one; rapid.OneOf joins generators", len(class)))
	}
	var c draw.Class
	if len(class) == 1 {
		c = class[0].internal()
	}
	if err := c.Validate(); err != nil {
		panic(err.Error())
	}
	return c
}
