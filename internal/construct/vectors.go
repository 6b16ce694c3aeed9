package construct

import (
	"cmp"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/sys/par"
)

// makeVectors draws the answer, and derives q, d and b from it.
func (b *builder) makeVectors() {
	out := &b.out
	gx, force, unit := make([]float64, b.N), make([]float64, b.N), 1.0
	makeForce := func() {
		b.drawMultipliers()
		out.B.AddMulTransVec(force, out.Y)
	}
	tasks := []func(){makeForce, func() { b.makeRHS(unit) }, func() { out.G.MulVec(gx, out.X) }}
	if !b.ZeroX && (b.ZeroQ || b.ZeroObjective) {
		makeForce()
		unit, tasks = b.meetZeros(force), tasks[1:]
	}
	par.Do(b.N, tasks...)

	out.Q = force
	for j := range out.Q {
		out.Q[j] -= gx[j]
	}
	if b.ZeroQ {
		clear(out.Q)
	}
	if b.Unbounded {
		// The slope along the ray is as steep as anything else in q.
		slope := largest(out.Q)
		for j, r := range out.Ray {
			out.Q[j] -= float64(slope * r)
		}
	}
	if !b.ZeroObjective && !b.ZeroMultipliers {
		out.Objective = portable.Objective(gx, out.Q, out.X)
	}
}

// largest returns the largest magnitude in v, or 1 if that is zero.
func largest(v []float64) float64 { return cmp.Or(portable.Largest(v), 1) }

func (b *builder) drawX() {
	b.out.X = make([]float64, b.N)
	if b.ZeroX {
		return
	}
	rng := b.stream(partX)
	for j := range b.out.X {
		b.out.X[j] = rng.Range(-1, 1)
	}
}

func (b *builder) drawMultipliers() {
	out, rng := &b.out, b.stream(partMultipliers)
	out.Y = make([]float64, len(b.kinds))
	rate := -float64(b.NDeg) * math.Ln10
	for i, k := range b.kinds {
		if k == active || k == weak {
			out.Active = append(out.Active, i-out.Eq)
		}
		if k > active || b.ZeroMultipliers {
			continue
		}
		out.Y[i] = portable.Exp(float64(rate * rng.Float()))
		if k == equality && !b.Paper {
			out.Y[i] *= rng.Sign()
		}
	}
	if b.NDeg == 0 {
		// A row and its copy would otherwise cancel, and leave only rounding in q.
		for _, i := range b.rowTo[b.derived:] {
			out.Y[i] *= rng.Range(0.25, 0.75)
		}
	}
}

// makeRHS sets d and b. unit is the size of x.
func (b *builder) makeRHS(unit float64) {
	out, rng := &b.out, b.stream(partSlacks)
	out.RHS = make([]float64, len(b.kinds))
	out.B.MulVec(out.RHS, out.X)
	size := func(i int) float64 {
		_, vals := out.B.Row(i)
		return unit * norm(vals)
	}
	for i, k := range b.kinds {
		switch k {
		case inactive:
			out.RHS[i] -= float64(rng.Range(0.01, 1) * size(i))
		case tight:
			out.RHS[i] -= float64(b.Slack * size(i))
		}
	}
	for _, c := range b.copies {
		out.RHS[b.rowTo[c[0]]] = out.RHS[b.rowTo[c[1]]]
	}
	if b.Conflict == NoConflict {
		return
	}
	last := int(b.rowTo[len(b.rowTo)-1])
	out.Farkas = make([]float64, len(b.kinds))
	out.Farkas[last], out.RHS[last] = 1, float64(b.Margin*size(last))
	for _, t := range b.conflict {
		out.Farkas[b.rowTo[t.row]] = t.weight
		out.RHS[last] -= float64(t.weight * out.RHS[b.rowTo[t.row]])
	}
}

// meetZeros moves x so that q or f* vanishes, given force = Bᵀy, and returns
// its size. With q = Bᵀy − Gx the objective is forceᵀx − ½xᵀGx.
func (b *builder) meetZeros(force []float64) (unit float64) {
	x := b.out.X
	pushed := slices.ContainsFunc(force, func(v float64) bool { return v != 0 })
	switch {
	case !pushed:
		b.out.X = b.throughH(x, b.keepFlat)
	case b.ZeroQ:
		b.out.X = b.throughH(force, b.solveH)
	case b.out.G.Ptr[b.N] > 0:
		gx := make([]float64, b.N)
		b.out.G.MulVec(gx, x)
		t := 2 * portable.Dot(force, x) / portable.Dot(gx, x)
		for j := range x {
			x[j] *= t
		}
	default:
		// The second pass removes the rounding of the first.
		for range 2 {
			t := portable.Dot(force, x) / portable.Dot(force, force)
			for j := range x {
				x[j] -= float64(t * force[j])
			}
		}
		// An element that cancelled is zero, not its rounding error.
		for j := range x {
			if math.Abs(x[j]) < 0x1p-50 {
				x[j] = 0
			}
		}
	}
	return largest(b.out.X)
}
