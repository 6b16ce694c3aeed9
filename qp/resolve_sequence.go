package qp

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/qpkit/qpkit/internal/construct/sequence"
	"github.com/qpkit/qpkit/internal/sys/limit"
)

// stepSize estimates the elements of one problem's vectors, and the nonzeros of its matrices.
func (r *resolver) stepSize() (elements, nonzeros float64) {
	n, rows := float64(r.N), float64(r.Eq+r.Ineq+r.Bounds.Ranges)
	elements = n + rows + float64(r.Bounds.Lower+r.Bounds.Upper+2*r.Bounds.Box+r.Bounds.Fixed)
	if r.Shape != "" {
		return elements, 9 * n
	}
	perRow := func(density float64, band *int) float64 {
		if band != nil {
			return min(density*n, float64(2**band+1))
		}
		return float64(density * n)
	}
	return elements, float64(n*perRow(r.Hessian.Density, r.Hessian.Band)) + float64(rows*perRow(r.Constraints.Density, r.Constraints.Band))
}

// resolveSequence settles the sequence of a problem of this size.
func (r *resolver) resolveSequence(elements, nonzeros float64) {
	s := &r.Sequence
	if *s == (SequenceSpec{}) {
		return
	}
	if s.Steps < 2 {
		r.fault("sequence.steps", s.Steps, "at least 2, the first problem and one update")
	} else if err := limit.Steps.Check(float64(s.Steps)); err != nil {
		r.fault("sequence.steps", s.Steps, "%v", err)
		s.Steps = 2
	}
	if s.Changes = cmp.Or(s.Changes, allParts); s.Changes > allParts {
		r.fault("sequence.changes", uint8(s.Changes), "a union of the Part constants")
	}
	r.number("sequence.far", &s.Far, 10, 1e30)
	s.Far = cmp.Or(s.Far, 100)

	moves := words(s.Moves)
	if len(moves) == 0 {
		if moves = words("nudge,flip,jump,relax,tighten,far,back,repeat"); r.Shape == ShapeControl {
			moves = []string{string(sequence.Roll)}
		}
	}
	changesValues := false
	for k, word := range moves {
		move := sequence.Move(word)
		choice(r, "sequence.moves", &move, sequence.Moves...)
		if moves[k] = string(move); move == sequence.Roll && r.Shape != ShapeControl {
			r.fault("sequence.moves", `"roll"`, "another move, or shape = control")
		}
		if (move == sequence.Meet || move == sequence.ToInfeasible) && r.Scale.Tiny != 0 {
			r.fault("sequence.moves", fmt.Sprintf("%q", move), "another move, or no scale.tiny (its entries keep two sides from being opposite)")
		}
		changesValues = changesValues || (move == sequence.Nudge || move == sequence.Flip || move == sequence.Jump) && s.Changes.Any(PartG|PartC|PartA)
	}
	s.Moves = strings.Join(moves, ",")

	each := float64(2 * elements)
	if changesValues {
		each += nonzeros
	}
	if err := limit.Nonzeros.Check(each * float64(s.Steps)); err != nil {
		r.fault("sequence.steps", s.Steps, "fewer, since each holds up to %.0f numbers, and all may hold %v", each, err)
	}
}
