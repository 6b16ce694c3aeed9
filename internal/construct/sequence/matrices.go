package sequence

import (
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
)

// New values are always the first step's times bounded factors, so that a long
// sequence does not drift. None of them is zero, so the pattern stays.

// changeG makes G = S(G₀ + D)S for diagonal S > 0 and D ≥ 0, which is as convex as G₀.
// The factors go a share of the way to new ones.
func (w *Walk) changeG(s *state, share float64) {
	s.scale, s.boost = slices.Clone(s.scale), slices.Clone(s.boost)
	chosen, uniform := w.some(len(s.scale)), float64(w.random.Sign()/4)
	for j := range s.scale {
		switch {
		case w.Nonconvex:
			// Any other change could make a saddle of the minimum.
			s.scale[j] = toward(s.scale[j], 1+uniform, share, 1)
		case !chosen(j):
		case w.First.Singular || w.random.IntN(2) == 0:
			s.scale[j] = toward(s.scale[j], [...]float64{0.5, 0.75, 1, 1.25}[w.random.IntN(4)], share, 1)
		default:
			s.boost[j] = max(0, toward(s.boost[j], float64(w.random.IntN(3))/2, share, 1))
		}
	}
	if w.First.Singular && !w.Nonconvex && share == 1 && w.random.IntN(3) == 0 {
		w.boostAll(s, s.boost[0] == 0)
	}
	w.buildG(s)
}

// boostAll adds to all of a singular G₀'s diagonal or to none, since its rank is not known in between.
func (w *Walk) boostAll(s *state, on bool) {
	boost, singular, speck := make([]float64, len(s.boost)), !on, 1e-4*portable.Largest(w.First.G.Data)
	for j := 0; on && j < len(boost); j++ {
		cols, vals := w.First.G.Row(j)
		k, stored := slices.BinarySearch(cols, int32(j))
		if stored && vals[k] < speck {
			return // G would be neither singular nor clearly definite
		}
		boost[j], singular = float64(1+w.random.IntN(2))/2, singular || !stored
	}
	s.boost, s.Singular = boost, singular
}

func (w *Walk) buildG(s *state) {
	g := *w.First.G
	g.Data = slices.Clone(g.Data)
	for i := range g.Rows {
		cols, vals := g.Row(i)
		for k, j := range cols {
			if vals[k] *= float64(s.scale[i] * s.scale[j]); int(j) == i {
				vals[k] *= 1 + s.boost[i]
			}
		}
	}
	s.G = &g
}

// changeRows does the same to the entries of C, of A or of both. A bound stays a bound, and
// the same rows stay equal or opposite, since a solver may hold them as one.
func (w *Walk) changeRows(s *state, parts Parts, share float64) {
	b, all := *w.First.B, slices.Clone(s.factor)
	b.Data = slices.Clone(b.Data)
	chosen := w.some(len(b.Data))
	for i := range b.Rows {
		start, part := int(b.Ptr[i]), partA
		if i < w.Eq {
			part = partC
		}
		_, vals := b.Row(i)
		factors := all[start : start+len(vals)]
		switch {
		case parts&part == 0 || len(vals) == 1 && math.Abs(vals[0]) == 1:
		case w.twin[i] != i:
			copy(factors, all[b.Ptr[w.twin[i]]:])
		default:
			for k := range factors {
				if w.Nonconvex && k > 0 {
					factors[k] = factors[0]
				} else if chosen(start + k) {
					factors[k] = toward(factors[k], [...]float64{0.5, 0.75, 1.25, 1.5}[w.random.IntN(4)], share, 1)
				}
			}
		}
		for k, factor := range factors {
			vals[k] *= factor
		}
	}
	if !slices.Equal(b.Data, s.B.Data) && slices.Equal(twins(&b), w.twin) {
		s.B, s.factor = &b, all
	}
}
