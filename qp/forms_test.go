package qp_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/testenv/randspec"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

// eachProblem visits problems of every family.
func eachProblem(t *testing.T, seed uint64, visit func(r randspec.Source, p *qp.Problem)) {
	r := randspec.New(seed, 8)
	for i := range 1500 {
		p := qp.MustGenerate(r.Valid(randspec.Families[i%len(randspec.Families)]))
		if visit(r, p); t.Failed() {
			t.Fatalf("%#v", p)
		}
	}
}

// transposed reads a CSC as the rows of its transpose.
func transposed(c *qp.CSC) *qp.Matrix {
	return &qp.Matrix{Rows: c.Cols, Cols: c.Rows, Ptr: c.Ptr, Index: c.Index, Data: c.Data}
}

// small allows for rounding among the values, up to 1e6, that randspec draws.
func small(v float64) bool { return math.Abs(v) < 1e-8 }

func stationary(t *testing.T, form string, terms ...[]float64) {
	sum := make([]float64, len(terms[0]))
	for _, term := range terms {
		floats.Add(sum, term)
	}
	if slices.ContainsFunc(sum, func(v float64) bool { return !small(v) }) {
		t.Errorf("%s: the gradient of the Lagrangian is %v", form, sum)
	}
}

// between checks two-sided rows whose multiplier is positive on the lower side.
func between(t *testing.T, form string, lower, values, upper, y []float64) {
	for i, v := range values {
		onLower, onUpper := small(v-lower[i]), small(v-upper[i])
		if v < lower[i] && !onLower || v > upper[i] && !onUpper || y[i] > 0 && !onLower || y[i] < 0 && !onUpper {
			t.Errorf("%s: row %d has %v ≤ %v ≤ %v with the multiplier %v", form, i, lower[i], v, upper[i], y[i])
		}
	}
}

func negated(v []float64) []float64 { return floats.ScaleTo(make([]float64, len(v)), -1, v) }

func TestFormsMeetTheirOwnKKTAndMapBack(t *testing.T) {
	merged, splitOff := 0, 0
	eachProblem(t, 5, func(_ randspec.Source, p *qp.Problem) {
		if p.Optimum.X == nil || p.Traits.Has(qp.TraitBadlyScaled) {
			return
		}
		x, rows := p.Optimum.X, len(p.D)+len(p.B)

		r := p.RangeForm()
		y, pt, bt := r.Multipliers(p.Optimum), transposed(r.P), transposed(r.B)
		twice := make([]float64, len(x))
		for j := range x {
			twice[j] = -pt.At(j, j) * x[j]
		}
		stationary(t, "range", pt.MulVec(x), pt.MulTransVec(x), twice, r.Q, bt.MulVec(y))
		between(t, "range", r.Lower, bt.MulTransVec(x), r.Upper, negated(y))
		merged += rows - r.B.Rows

		l := p.LessForm()
		ly, lz := l.Multipliers(p.Optimum)
		stationary(t, "less", l.G.MulVec(x), l.Q, l.C.MulTransVec(ly), l.A.MulTransVec(lz))
		between(t, "less", l.D, l.C.MulVec(x), l.D, ly)
		between(t, "less", slices.Repeat([]float64{math.Inf(-1)}, len(l.B)), l.A.MulVec(x), l.B, negated(lz))

		b := p.BoundForm()
		by := b.Multipliers(p.Optimum)
		stationary(t, "bound", b.G.MulVec(x), b.Q, negated(by[:len(x)]), negated(b.F.MulTransVec(by[len(x):])))
		between(t, "bound", b.Lower, slices.Concat(x, b.F.MulVec(x)), b.Upper, by)
		splitOff += r.B.Rows - b.F.Rows

		for _, back := range []qp.Solution{r.Solution(x, y), l.Solution(x, ly, lz), b.Solution(x, by)} {
			if err := verify.KKT(p, back, verify.Tolerance{Feasibility: 1e-14, Optimality: 1e-14}); err != nil || len(back.Mu)+len(back.Lambda) != rows {
				t.Errorf("mapped back to %v: %v", back, err)
			}
		}
	})
	if merged == 0 || splitOff == 0 {
		t.Errorf("%d rows became ranges and %d bounds; want some of each", merged, splitOff)
	}
}

func TestPermuteAndScaleCarryTheAnswer(t *testing.T) {
	carry := func(r randspec.Source, p *qp.Problem) {
		n, eq, ineq := p.Dims()
		factors := func(count int) []float64 {
			v := make([]float64, count)
			for i := range v {
				v[i] = math.Ldexp(1, r.IntN(41)-20)
			}
			return v
		}
		before := p.Clone()
		moved, err := qp.Permute(p, r.Perm(n), r.Perm(eq), r.Perm(ineq))
		if err != nil {
			t.Fatal(err)
		}
		scaled, err := qp.Scale(moved, qp.Scaling{Rows: factors(eq + ineq), Cols: factors(n), Objective: factors(1)[0]})
		if err != nil {
			t.Fatal(err)
		}
		for _, q := range []*qp.Problem{moved, scaled} {
			if err := claims.Strictly(q); err != nil {
				t.Error(err)
			}
		}
		// The verifier undoes a Scaling, so hold the scaled data to f* directly too.
		if x := scaled.Optimum.X; x != nil && scaled.Value(x) != moved.Value(moved.Optimum.X)*(scaled.Scaling.Objective/objectiveFactor(p)) {
			t.Errorf("scaling by powers of two changed f to %v", scaled.Value(x))
		}
		if !sameData(p, before) {
			t.Error("the original was changed")
		}
	}
	eachProblem(t, 6, carry)
	carry(randspec.New(1, 0), qp.MustGenerate(reference(3000)))

	p := qp.MustGenerate(qp.Spec{N: 2})
	if _, err := qp.Permute(p, []int{1, 1}, nil, nil); err == nil {
		t.Error("an order that repeats a variable was accepted")
	}
	if _, err := qp.Scale(p, qp.Scaling{Cols: []float64{1, -1}}); err == nil {
		t.Error("a negative factor was accepted")
	}
}

func objectiveFactor(p *qp.Problem) float64 {
	if p.Scaling == nil {
		return 1
	}
	return p.Scaling.Objective
}
