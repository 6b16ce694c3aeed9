// Package sequence leads from one problem to the next, of the same size and
// pattern, and keeps the answer known.
//
// A move wishes for an x, multipliers and an active set. The parts of the data
// that may change are derived from those. The parts that must stay are equations
// on the wish, which goes to the nearest point that meets them. The result is
// taken only if its signs are right with room to spare; otherwise the move tries again.
//
// Conjugate gradients meet each equation to four roundings of its own terms. Room means that each
// slack and multiplier which has fallen is still 1/32 of its usual size, and that a random right-hand
// side shows the binding rows to be far from dependent. G becomes S(G₀ + D)S for diagonal S > 0 and
// D ≥ 0, so it stays convex. A Farkas vector or a ray is found by the same projection.
//
// As in package construct, every draw and every rounding is part of generator version 1.
package sequence

import (
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/sparse"
)

// Parts is qp.Parts.
type Parts uint8

const (
	partG Parts = 1 << iota
	partQ
	partC
	partD
	partA
	partB

	sides    = partD | partB
	rows     = partC | partA
	allParts = partG | partQ | rows | sides
)

// An Outcome is the kind of answer that a step has.
type Outcome int

// Solved stands for a local minimum too.
const (
	Solved Outcome = iota
	Infeasible
	Unbounded
)

// A Step is a problem with its answer. Steps share what they have in common.
type Step struct {
	// Move is the one that led here.
	Move Move
	// B has the equalities first, and RHS, Y and Binding follow it.
	G, B    *sparse.Matrix
	Q, RHS  []float64
	Outcome Outcome
	// Y holds the multipliers or the Farkas vector.
	X, Y, Ray []float64
	Binding   []bool
	// Singular is exact. Of the others, false may mean that it is not shown.
	Singular, Dependent, Independent, UniqueX bool
	// Far is set if a side has been sent away, and Tight if an idle row is within the margin.
	Far, Tight bool
}

// A Plan says where a sequence begins, and how it goes on.
type Plan struct {
	First     Step
	Eq        int
	Nonconvex bool
	// Claims asks for UniqueX, which costs a solve a step.
	Claims bool
	// States and Stage count the first variables of a control problem, and those of
	// each later time. They are zero for any other.
	States, Stage int

	// Moves are taken in turn, and change nothing outside Changes.
	Moves   []Move
	Changes Parts
	Far     float64
	Seed    uint64
}

// A Walk makes the steps of a plan.
type Walk struct {
	Plan
	random *portable.Stream
	taken  int
	last   *Step
	// home is where every move sets out from. It is the last step with an optimum
	// that was no excursion, and nil if there has been none.
	home *state

	// length is the unit of x, and force that of the gradient. Both are powers of two.
	length, force float64
	// width holds the largest magnitude in each of the first step's rows, or 1.
	width []float64
	// twin is the same in every step.
	twin []int
	// effort is how many more products the move in hand may take.
	effort int
}

// A state is a step with the factors that give its matrices from those of the first.
type state struct {
	Step
	scale, boost, factor []float64
}

// streamPart is none of package construct's.
const streamPart = 1 << 40

// NewWalk begins at the plan's first step.
func NewWalk(p Plan) *Walk {
	w := &Walk{Plan: p, random: portable.NewStream(p.Seed, streamPart)}
	w.last = &w.First
	w.measure()
	n := len(p.First.Q)
	w.home = &state{p.First, slices.Repeat([]float64{1}, n), make([]float64, n), slices.Repeat([]float64{1}, len(p.First.B.Data))}
	if p.First.Outcome != Solved {
		w.home = w.firstHome()
	}
	return w
}

// Next returns the next step, and the move that was due. If that could not be made, the step has a lesser one.
func (w *Walk) Next() (step *Step, due Move) {
	due = w.Moves[w.taken%len(w.Moves)]
	w.taken++
	for _, move := range [...]Move{due, Nudge, Repeat} {
		if step = w.make(move); step != nil {
			step.Move, w.last = move, step
			break
		}
	}
	step.Tight = false
	for i := 0; step.Outcome == Solved && i < len(step.Y); i++ {
		step.Tight = step.Tight || !step.Binding[i] && step.slack(i) < margin*w.slackUnit(i)
	}
	return step, due
}

// measure finds the units and the twins.
func (w *Walk) measure() {
	first := &w.First
	w.length = 1
	if size := portable.Largest(first.X); size > 8 || size > 0 && size < 1.0/16 {
		w.length = portable.NearestPower(size)
	}
	// The median is not moved by a few heavy weights or penalties.
	forces := slices.Clone(first.Q)
	for j := range first.Q {
		_, vals := first.G.Row(j)
		forces = append(forces, portable.Largest(vals)*w.length)
	}
	forces = slices.DeleteFunc(forces, func(v float64) bool { return v == 0 })
	for k, v := range forces {
		forces[k] = math.Abs(v)
	}
	if w.force = 1; len(forces) > 0 {
		slices.Sort(forces)
		w.force = portable.NearestPower(forces[len(forces)/2])
	}

	w.twin, w.width = twins(first.B), slices.Repeat([]float64{1}, first.B.Rows)
	for i := range w.width {
		if _, vals := first.B.Row(i); len(vals) > 0 {
			w.width[i] = portable.NearestPower(portable.Largest(vals))
		}
	}
}

// twins names for each row the first that has the same entries, or their negatives.
func twins(b *sparse.Matrix) []int {
	twin, seen := make([]int, b.Rows), map[uint64]int{}
	for i := range twin {
		cols, vals := b.Row(i)
		var hash uint64
		for k, j := range cols {
			hash = portable.Mix(portable.Mix(hash+uint64(j)) + math.Float64bits(vals[k]*math.Copysign(1, vals[0])))
		}
		if at, ok := seen[hash]; !ok || likeness(b, at, i) == 0 {
			seen[hash] = i
		}
		twin[i] = seen[hash]
	}
	return twin
}

// likeness is 1 if two rows are equal, −1 if they are opposite, and otherwise 0.
func likeness(b *sparse.Matrix, i, k int) float64 {
	cols, u := b.Row(i)
	others, v := b.Row(k)
	for _, sign := range [...]float64{1, -1} {
		if slices.Equal(cols, others) && slices.EqualFunc(u, v, func(a, b float64) bool { return a == sign*b }) {
			return sign
		}
	}
	return 0
}

// slackUnit and yUnit are the usual sizes of row i's slack and of its multiplier.
func (w *Walk) slackUnit(i int) float64 { return float64(w.length * w.width[i]) }
func (w *Walk) yUnit(i int) float64     { return w.force / w.width[i] }

// sidePart returns the part that holds row i's side.
func (w *Walk) sidePart(i int) Parts {
	if i < w.Eq {
		return partD
	}
	return partB
}

// fork returns a copy of s whose vectors may be changed.
func (s *state) fork() *state {
	t := *s
	t.Q, t.RHS, t.X, t.Y, t.Binding = slices.Clone(s.Q), slices.Clone(s.RHS), slices.Clone(s.X), slices.Clone(s.Y), slices.Clone(s.Binding)
	return &t
}

func (s *Step) sameData(t *Step) bool {
	return slices.Equal(s.Q, t.Q) && slices.Equal(s.RHS, t.RHS) && slices.Equal(s.G.Data, t.G.Data) && slices.Equal(s.B.Data, t.B.Data)
}

// slack returns by how much x clears row i.
func (s *Step) slack(i int) float64 {
	value, _ := product(s.B, i, s.X)
	return value - s.RHS[i]
}
