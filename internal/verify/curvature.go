package verify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/qp"
)

// curvature records a KKT point that is no local minimum, and doubts one that
// cannot be shown to be one.
func (s *pair) curvature(f *findings) {
	if s.Status == qp.StatusOptimal && (s.Spec != nil || len(s.Spectra.G) > 0 && s.Spectra.G[0] >= 0) {
		return
	}
	var rows []int
	grips := s.grips()
	for i, g := range grips {
		if g != idle {
			rows = append(rows, i)
		}
	}
	parts, place := s.split(tiedByG(s.G), rows)
	for _, part := range parts {
		known := func(share float64) bool {
			return s.hasOptimum() && !slices.ContainsFunc(part.vars, func(j int) bool { return !s.nearKnown(j, share) })
		}
		if !slices.ContainsFunc(part.vars, s.mayBend) || known(rounding) {
			continue
		}
		b := s.newBowl(part, place, grips)
		// A point with the known least objective is a minimum, and so is the known one.
		bend, saddle, sure := b.search(s.Status == qp.StatusOptimal || known(root(s.tol.Feasibility)))
		if saddle {
			f.add("curvature", "dᵀGd = %.1e of G's size along a feasible direction of no slope in the block of %s, limit %.1e: x is a saddle or a maximum",
				bend, s.variable("x", part.vars[0]), -b.flat)
			return
		} else if !sure {
			f.doubt().add("curvature", "G may not be convex in the block of %s, which is too large to search for a way down, or is held by multipliers too small to trust", s.variable("x", part.vars[0]))
		}
	}
}

// mayBend reports whether the diagonal fails to dominate row j of G.
func (m *model) mayBend(j int) bool {
	_, vals := m.G.Row(j)
	return 2*m.G.At(j, j) < (1-rounding)*norm1(vals)
}

// A bowl is G and the binding rows of one part, in units in which G's rows are
// alike in size, so that a large weight hides no curvature elsewhere.
type bowl struct {
	*model
	grips []grip
	// flat is the curvature that counts as none, and steps bounds an iteration.
	flat  float64
	steps int
}

func (s *pair) newBowl(part part, place []int32, grips []grip) *bowl {
	n := len(part.vars)
	g, a := cut(s.G.Row, part.vars, place, n), cut(s.row, part.rows, place, n)
	b := &bowl{
		model: &model{Problem: &qp.Problem{G: g, A: a}, n: n, m: a.Rows},
		flat:  min(max(s.tol.Optimality, 1e-12), 1e-6), steps: 2 * s.steps(n),
	}
	unit := make([]float64, n)
	normalise(g.Data)
	for j := range unit {
		// A row that is all rounding must not be blown up into curvature.
		_, vals := g.Row(j)
		unit[j] = 1 / math.Sqrt(max(norm1(vals), 16*epsilon/b.flat))
	}
	for j := range unit {
		cols, vals := g.Row(j)
		for k, col := range cols {
			vals[k] *= unit[j] * unit[col]
		}
	}
	for i, row := range part.rows {
		cols, vals := a.Row(i)
		normalise(vals)
		for k, j := range cols {
			vals[k] *= unit[j]
		}
		floats.Scale(1/orOne(norm2(vals)), vals)
		if b.grips = append(b.grips, grips[row]); s.unsettled != nil && max(n, a.Rows) > smallFit {
			// A rough fit may have left out a small multiplier.
			b.grips[i] = max(faint, b.grips[i])
		}
	}
	return b
}

// rows returns those whose grip is in a range.
func (b *bowl) rows(from, to grip) (rows []int) {
	for i, g := range b.grips {
		if from <= g && g <= to {
			rows = append(rows, i)
		}
	}
	return rows
}

// search looks for negative curvature that the rows allow. If it finds none, sure
// says that there is none. With vouched that is known, unless it finds some.
func (b *bowl) search(vouched bool) (bend float64, found, sure bool) {
	if b.convex(0) {
		return 0, false, true
	}
	if max(b.n, b.m) > fitLimit {
		if bend, found = b.bendsFreely(); found {
			return bend, true, true
		}
		return 0, false, vouched || b.convex(10) || b.convex(1e3) || b.convex(1e6)
	}
	along := func(held grip) (float64, bool, bool) {
		return b.bending(b.denseRows(b.rows(held, firm), false), b.denseRows(b.rows(weak, min(held-1, faint)), false), -b.flat)
	}
	if bend, found, sure = along(faint); found || vouched || len(b.rows(faint, loose)) == 0 {
		return bend, found, sure || vouched
	}
	_, found, sure = along(firm)
	return 0, false, sure && !found
}
