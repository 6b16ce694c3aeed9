// Package construct builds a quadratic program from its answer:
//
//	G = W·Q·H·Qᵀ·Wᵀ      B = U·T·Wᵀ      q = Bᵀy − Gx      (d, b) = Bx − slack
//
// H and T are diagonal but for 2×2 blocks, and carry the spectra. W, Q and U
// are products of Givens rotations. Before W each coordinate, called a
// direction, is either binding or free; Q and U never mix the two kinds.
// Package shape makes G and B with the pattern of a real model instead.
//
// Every draw and every rounding here is part of generator version 1: a change
// that alters a single bit needs a new version.
package construct

import (
	"github.com/qpkit/qpkit/internal/construct/givens"
	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/construct/shape"
	"github.com/qpkit/qpkit/internal/construct/spectrum"
	"github.com/qpkit/qpkit/internal/construct/witness"
	"github.com/qpkit/qpkit/internal/sparse"
)

// NoBand is the band of a matrix that has none.
const NoBand = givens.NoBand

// A Plan is a valid Spec with nothing left open. Fields mean what they do there.
type Plan struct {
	N, Eq, Ineq, Active, NDeg int
	Seed                      uint64
	Paper                     bool
	// Shape, unless nil, builds the matrices. Of G only its Count positive eigenvalues are then planned.
	Shape *shape.Shape

	G, B Side
	// Negative lists G's negative eigenvalues, or is drawn if only its count
	// NegativeCount is given, with magnitudes in NegativeRange.
	Negative       []float64
	NegativeCount  int
	NegativeRange  spectrum.Range
	Absent, Linear int

	Lower, Upper, Box, OnBound, Fixed, Ranges int

	Weak, Duplicate, DuplicateEq, Dependent, DependentEq, Split, Tight int
	SinglePoint                                                        bool
	Slack                                                              float64

	ZeroRows                    int
	ZeroQ, ZeroX, ZeroObjective bool
	// ZeroMultipliers is how q = 0 is met where x = G⁻¹Bᵀy cannot be.
	ZeroMultipliers bool

	Parallel, Pinned          int
	Angle, Far, Penalty, Tiny float64

	Conflict  Conflict
	Margin    float64
	Unbounded bool
}

// A Side plans G or B.
type Side struct {
	spectrum.Request
	// Nonzeros is the number wanted, and Pairs the number of 2×2 blocks.
	Nonzeros, Pairs int
	Band            int
}

// A Conflict is the kind of row that makes a problem infeasible.
type Conflict int

// The kinds are those of qp.Conflict.
const (
	NoConflict Conflict = iota
	ConflictRows
	ConflictEqualities
	ConflictZeroRow
	ConflictZeroEquality
	ConflictSides
)

// A Result is a finished problem. B has the equalities first; RHS and Y follow it.
type Result struct {
	G, B         *sparse.Matrix
	Eq           int
	Q, RHS, X, Y []float64
	Objective    float64
	// Active lists rows of A.
	Active []int
	// Ray and Farkas are the certificates, where they apply.
	Ray, Farkas []float64

	// GValues and the rest are the spectra of G, ZᵀGZ, the general rows and the
	// binding ones among them. GSplit and BSplit are spectrum.Arrangement's Split.
	GValues, ReducedValues, BValues, BindingValues []float64
	GSplit, BSplit                                 bool
	// GNonzeros and GeneralNonzeros count those of G, and of B without the added
	// rows. Neither includes the tiny entries, which Sprinkled counts.
	GNonzeros, GeneralNonzeros, Sprinkled int

	UniqueX, UniqueMultipliers bool
	Witness                    *witness.Witness
}

// Each part of the work has its own stream, so that one setting leaves the
// draws of the others alone.
const (
	partLayout = iota
	partH
	partT
	partW
	partQ
	partU
	partVariables
	partRows
	partAdded
	partX
	partMultipliers
	partSlacks
	partScale // and the next
	_
	partExtras
)

func (p *Plan) stream(part uint64) *portable.Stream { return portable.NewStream(p.Seed, part) }

// generalRows is the number of rows of T.
func (p *Plan) generalRows() int { return p.Eq + p.Ineq }

// held is the number of variables that a binding bound holds.
func (p *Plan) held() int { return p.OnBound + p.Fixed }

// Scales draws count powers of two whose largest is about ratio times the
// least, or returns nil if they would all be 1. which tells two such draws apart.
func Scales(seed, which uint64, count int, ratio float64) []float64 {
	if ratio < 1 || count == 0 || portable.NearestExponent(ratio) == 0 {
		return nil
	}
	rng, width := portable.NewStream(seed, partScale+which), portable.NearestExponent(ratio)
	scales := make([]float64, count)
	for i := range scales {
		step := rng.IntN(width + 1)
		if i < 2 {
			step = width * (1 - i)
		}
		scales[i] = portable.PowerOfTwo(step - width/2)
	}
	portable.Shuffle(rng, scales)
	return scales
}

// Version is the newest version of the construction.
const Version = 1
