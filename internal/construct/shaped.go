package construct

import (
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/construct/shape"
)

// shaped carries out a plan that has a Shape. Only G's spectrum is known.
func (p *Plan) shaped() *Result {
	r := shape.Request{
		Sizes: shape.Sizes{Eq: p.Eq, Ineq: p.Ineq, Active: p.Active, Lower: p.Lower, Box: p.Box, OnBound: p.OnBound},
		N:     p.N, NDeg: p.NDeg, Random: p.stream(partLayout),
	}
	rng := p.stream(partH)
	lo, hi := p.G.Outer.Ends()
	values := withZeros(p.G.Dist.Draw(rng, p.G.Count, lo, hi), 0, p.N)
	if p.Shape.Rank == nil {
		r.Weights = slices.Clone(values)
		portable.Shuffle(rng, r.Weights)
	}
	m := p.Shape.Build(r)
	out := &Result{
		G: &m.G, B: &m.B, Eq: p.Eq, Q: m.Q, RHS: m.RHS, X: m.X, Y: m.Y, Objective: m.Objective,
		GValues: values, UniqueX: true, UniqueMultipliers: true,
	}
	out.Active = slices.Grow(out.Active, p.Active+p.OnBound)
	for i, y := range m.Y[p.Eq:] {
		if y != 0 {
			out.Active = append(out.Active, i)
		}
	}
	return out
}
