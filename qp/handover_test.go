package qp_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/internal/testenv/randspec"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

// symmetric reads G back from the part that is stored.
func symmetric(t *testing.T, stored *qp.Matrix, part qp.Triangles) [][]float64 {
	g := stored.DenseRows()
	stored.DoNonZero(func(i, j int, v float64) {
		if part == qp.UpperTriangle && i > j || part == qp.LowerTriangle && i < j {
			t.Errorf("(%d, %d) is outside the triangle", i, j)
		} else if part != qp.BothTriangles {
			g[j][i] = v
		}
	})
	return g
}

// byRows reads a CSC, in whatever order it is.
func byRows(c *qp.CSC) *qp.Matrix { return transposed(transposed(c).CSC()) }

func TestEveryHandoverStatesTheSameProblem(t *testing.T) {
	eachProblem(t, 7, func(r randspec.Source, p *qp.Problem) {
		if p.Optimum.X == nil || p.Traits.Has(qp.TraitBadlyScaled) {
			return
		}
		coin := func() bool { return r.IntN(2) == 0 }
		h := qp.Handover{
			Infinity: 1e20 * float64(r.IntN(2)), Triangles: qp.Triangles(1 + r.IntN(3)),
			Crossed: coin(), FreeRow: coin(), StoredZeros: coin(), Unsorted: coin(),
		}
		x, before := p.Optimum.X, p.Clone()
		rf, lf, bf := h.RangeForm(p), h.LessForm(p), h.BoundForm(p)
		for _, g := range []*qp.Matrix{byRows(rf.P), lf.G, bf.G} {
			if !reflect.DeepEqual(symmetric(t, g, h.Triangles), p.G.DenseRows()) {
				t.Errorf("%+v: G is %v", h, g)
			}
		}
		gx, y, b := p.G.MulVec(x), rf.Multipliers(p.Optimum), byRows(rf.B)
		stationary(t, "range", gx, rf.Q, b.MulTransVec(y))
		between(t, "range", rf.Lower, b.MulVec(x), rf.Upper, negated(y))
		ly, lz := lf.Multipliers(p.Optimum)
		stationary(t, "less", gx, lf.Q, lf.C.MulTransVec(ly), lf.A.MulTransVec(lz))
		between(t, "less", lf.D, lf.C.MulVec(x), lf.D, ly)
		between(t, "less", slices.Repeat([]float64{math.Inf(-1)}, len(lf.B)), lf.A.MulVec(x), lf.B, negated(lz))
		by := bf.Multipliers(p.Optimum)
		stationary(t, "bound", gx, bf.Q, negated(by[:len(x)]), negated(bf.F.MulTransVec(by[len(x):])))
		between(t, "bound", bf.Lower, slices.Concat(x, bf.F.MulVec(x)), bf.Upper, by)
		for _, back := range []qp.Solution{rf.Solution(x, y), lf.Solution(x, ly, lz), bf.Solution(x, by), lf.Solution(x, nil, nil)} {
			if err := verify.KKT(p, back, verify.Direct); err != nil {
				t.Errorf("%+v: mapped back to %v: %v", h, back, err)
			}
		}
		if !sameData(p, before) {
			t.Errorf("%+v has changed the problem", h)
		}
	})
}

func TestAHandoverSpellsTheDataAsAsked(t *testing.T) {
	// x₀ + 2x₂ ≥ 3 and ≤ 1, which cross; x₁ ≥ 2 and ≤ 2, which meet; x₂ ≤ 1e30.
	p := &qp.Problem{
		G: qp.FromRows(3, []float64{4, 0, 1}, []float64{0, 0, 0}, []float64{1, 0, 5}), Q: []float64{0, 0, 0},
		A: qp.FromRows(3, []float64{1, 0, 2}, []float64{-1, 0, -2}, []float64{0, 1, 0}, []float64{0, -1, 0}, []float64{0, 0, -1}),
		B: []float64{3, -1, 2, -2, -1e30},
	}
	sides := func(lower, upper []float64) string { return fmt.Sprint(lower, upper) }
	ranged := func(h qp.Handover) string { return sides(h.RangeForm(p).Lower, h.RangeForm(p).Upper) }
	bounded := func(h qp.Handover) string { return sides(h.BoundForm(p).Lower, h.BoundForm(p).Upper) }
	for want, got := range map[string]any{
		"[3 -1 2 -2 -1e+30] [+Inf +Inf +Inf +Inf +Inf]":  ranged(qp.Handover{}),
		"[3 2 -1e+20] [1 2 1e+20]":                       ranged(qp.Handover{Crossed: true, Infinity: 1e20}),
		"[-Inf 3 2 -1e+30] [+Inf 1 2 +Inf]":              ranged(qp.Handover{Crossed: true, FreeRow: true}),
		"[-9 2 -9 -9 3] [9 2 9 9 1]":                     bounded(qp.Handover{Crossed: true, FreeRow: true, Infinity: 9}),
		"[1e+20 -3 1 -2 2 1e+20]":                        qp.Handover{FreeRow: true, Infinity: 1e20}.LessForm(p).B,
		"&{3 3 [0 1 1 3] [0 0 2] [4 1 5]}":               p.RangeForm().P,
		"&{3 3 [0 2 2 3] [0 2 2] [4 1 5]}":               qp.Handover{Triangles: qp.LowerTriangle}.RangeForm(p).P,
		"&{3 3 [0 2 2 4] [2 0 2 0] [1 4 5 1]}":           qp.Handover{Triangles: qp.BothTriangles, Unsorted: true}.RangeForm(p).P,
		"&{3 3 [0 1 3 6] [0 0 1 0 1 2] [4 0 0 1 0 5]}":   qp.Handover{StoredZeros: true}.RangeForm(p).P,
		"&{3 3 [0 3 5 6] [2 1 0 2 1 2] [1 0 4 0 0 5]}":   qp.Handover{Triangles: qp.UpperTriangle, StoredZeros: true, Unsorted: true}.BoundForm(p).G,
		"&{1 3 [0 3] [2 1 0] [2 0 1]}":                   qp.Handover{Crossed: true, StoredZeros: true, Unsorted: true}.BoundForm(p).F,
		"qp: Handover.Infinity is -1, want a number abo": panicOf(func() { qp.Handover{Infinity: -1}.LessForm(p) }),
		"qp: Handover.Triangles is 7, want 0 or one of ": panicOf(func() { qp.Handover{Triangles: 7}.RangeForm(p) }),
	} {
		if !strings.HasPrefix(fmt.Sprint(got), want) {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func panicOf(f func()) (value any) {
	defer func() { value = recover() }()
	f()
	return nil
}

func TestNoEntryOfOneTriangleIsDropped(t *testing.T) {
	with := func(above, below float64) *qp.Problem {
		return &qp.Problem{G: qp.FromRows(2, []float64{2, above}, []float64{below, 3}), Q: []float64{1, 1}}
	}
	for _, p := range []*qp.Problem{with(0, 1), with(1, 0), with(1, 1+1e-15)} {
		lower := qp.Handover{Triangles: qp.LowerTriangle}.BoundForm(p).G
		if got := fmt.Sprint(p.RangeForm().P.Data, lower.DenseRows()); got != "[2 1 3] [[2 0] [1 3]]" {
			t.Errorf("%v gives %s", p.G.DenseRows(), got)
		}
	}
	if !panics(func() { with(1, 2).RangeForm() }) {
		t.Error("one of two different triangles is dropped")
	}
}
