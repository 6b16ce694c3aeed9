package construct

import (
	"github.com/qpkit/qpkit/internal/construct/givens"
	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/construct/witness"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/internal/sys/par"
)

// A builder holds a problem on its way from Plan to Result. Until the last
// step, rows and columns are in the order in which they were made.
type builder struct {
	*Plan
	out Result
	w   *witness.Witness

	// roles has an element for each direction, and kinds for each row of B.
	roles []role
	kinds []kind
	// bounded lists the directions whose bounds are not active.
	bounded []int32
	// singular lists the binding directions whose block of H is singular.
	singular []int32

	g, general *givens.Matrix
	added      sparse.Matrix
	// derived is the first row that is made from other rows.
	derived int
	// copies pairs an inactive duplicate with its original.
	copies [][2]int32
	// conflict is the combination of rows that the last row contradicts.
	conflict []term
	rowTo    []int32
}

// Build carries out a plan.
func Build(p *Plan) *Result {
	build := p.rotated
	if p.Shape != nil {
		build = p.shaped
	}
	r := build()
	p.extend(r)
	return r
}

// rotated is the construction from spectra and rotations.
func (p *Plan) rotated() *Result {
	b := &builder{Plan: p, w: new(witness.Witness)}
	b.out.Witness, b.out.UniqueMultipliers = b.w, true
	b.layOut()
	par.Do(p.N, b.makeH, b.makeT)
	// Rotations are planned on one core, which leaves the other some time.
	var finishB func()
	par.Do(p.N, func() { finishB = b.fill() }, b.orderVariables, b.drawX)
	par.Do(p.N, func() {
		b.out.G, b.g = sparse.Scatter(b.g.Row, b.w.Variable, b.w.Variable), nil
	}, func() {
		finishB()
		b.enterHeld()
		b.openRay()
		b.addRows()
		b.orderRows()
		b.out.B, b.general = sparse.Scatter(b.row, b.rowTo, b.w.Variable), nil
	})
	b.makeVectors()
	out := b.out
	return &out
}

func (b *builder) orderVariables() {
	b.w.Variable = portable.Identity(b.N)
	if b.G.Band == NoBand && b.B.Band == NoBand {
		portable.Shuffle(b.stream(partVariables), b.w.Variable)
	}
}

// orderRows puts the equalities first and, for the paper's construction, the
// active rows next. A banded B is in its order already.
func (b *builder) orderRows() {
	order := make([]int32, 0, len(b.kinds))
	rng := b.stream(partRows)
	group := func(k kind) int {
		switch {
		case k == equality:
			return 0
		case b.Paper && k.binding():
			return 1
		}
		return 2
	}
	for g := range 3 {
		start := len(order)
		for i, k := range b.kinds {
			if group(k) == g {
				order = append(order, int32(i))
			}
		}
		if b.B.Band == NoBand {
			portable.Shuffle(rng, order[start:])
		}
		if g == 0 {
			b.out.Eq = len(order)
		}
	}
	b.rowTo = make([]int32, len(order))
	kinds := make([]kind, len(order))
	for to, from := range order {
		b.rowTo[from], kinds[to] = int32(to), b.kinds[from]
	}
	b.kinds, b.w.Row = kinds, b.rowTo[:b.generalRows()]
}
