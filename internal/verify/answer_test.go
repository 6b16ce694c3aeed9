package verify

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/internal/testenv/byhand"
	"github.com/qpkit/qpkit/internal/testenv/randspec"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

type vec = []float64

var own, expect = byhand.Problem, byhand.Expect

var usual = qp.Spec{N: 12, Eq: 3, Ineq: 10, Active: 3, Seed: 1}

func TestEachConditionCanFail(t *testing.T) {
	// min x²/2 with x ≤ 1.
	p := own([]vec{{1}}, vec{0}, vec{-1, -1})
	for _, c := range []struct {
		x, lambda vec
		want      []string
	}{
		{vec{0}, vec{0}, nil},
		{vec{0}, nil, nil},
		{vec{1}, vec{-1}, []string{"sign: −λ = 1.0e+00 at Lambda[0]"}},
		{vec{1}, nil, []string{"stationarity", "fit x best"}},
		{vec{-1}, vec{1}, []string{"complementarity: |λ|·(Ax−b) = 2.0e+00 at A[0]"}},
		{vec{2}, vec{0}, []string{"feasibility: b−Ax = 1.0e+00 at A[0]", "stationarity"}},
		{vec{1e-7}, vec{0}, []string{"stationarity"}},
		{vec{math.NaN()}, vec{0}, []string{"X[0] = NaN"}},
		{vec{0}, vec{math.Inf(1)}, []string{"Lambda[0] = +Inf"}},
		{vec{-1e308}, vec{1e308}, []string{"not optimal"}},
		{vec{0, 0}, vec{0}, []string{"X has 2 elements, want 1"}},
		{nil, nil, []string{"X has 0 elements"}},
	} {
		s := qp.Solution{X: c.x, Lambda: c.lambda}
		expect(t, KKT(p, s, Direct), c.want...)
		expect(t, Answer(p, s, Direct), c.want...)
	}
	expect(t, KKT(p, qp.Solution{X: vec{1e-7}}, InteriorPoint))
	expect(t, KKT(p, qp.Solution{X: vec{0}}, Tolerance{Optimality: -1}), "want more than 0 and less than 1")
	expect(t, KKT(p, qp.Solution{X: vec{0}, Status: "solved"}, Direct), `"solved" is none of`)
	expect(t, KKT(nil, qp.Solution{}, Direct), "G is nil")
}

func TestHugeMultipliersBuyNoPass(t *testing.T) {
	// x₀ = 0 as two inequalities; x₁ should be 1.
	p := own([]vec{{1, 0}, {0, 1}}, vec{0, -1}, vec{1, 0, 0}, vec{-1, 0, 0})
	for _, huge := range (vec{1e6, 1e15, 1e300}) {
		expect(t, KKT(p, qp.Solution{X: vec{0, 1}, Lambda: vec{huge, huge}}, Direct))
		expect(t, KKT(p, qp.Solution{X: vec{0, 0.99}, Lambda: vec{huge, huge}}, Direct), "stationarity")
	}
}

func TestKnownAnswersPassAndMovedOnesFail(t *testing.T) {
	r := randspec.New(3, 8)
	for range 2000 {
		p, err := qp.Generate(r.Any(r.Some()...))
		if err != nil {
			continue
		}
		if p.Optimum.X == nil {
			expect(t, Answer(p, p.Certificate, Direct))
			expect(t, Answer(p, qp.Solution{Status: p.Status}, Direct))
			continue
		}
		for _, s := range []qp.Solution{p.Optimum, {X: p.Optimum.X}} {
			expect(t, errors.Join(KKT(p, s, Direct), Answer(p, s, Direct)))
		}
		expect(t, Answer(p, qp.Solution{Status: qp.StatusInfeasible}, Direct), "wrong status")
		if t.Failed() {
			t.Fatalf("%#v", p)
		}
	}
	for seed := range uint64(200) {
		spec := usual
		spec.Seed, spec.Scale = seed, qp.ScaleSpec{Rows: 1e12, Cols: 1e12, Objective: 1e-9}
		p := qp.MustGenerate(spec)
		s := qp.Solution{X: slices.Clone(p.Optimum.X), Mu: p.Optimum.Mu, Lambda: p.Optimum.Lambda}
		j := seed % 12
		s.X[j] += 1e-6 / p.Scaling.Cols[j]
		expect(t, KKT(p, s, Direct), "not optimal")
		expect(t, Answer(p, qp.Solution{X: s.X}, Direct), "not optimal")
	}
}

func TestErXCatchesWhatErFCannot(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 5})
	x := slices.Clone(p.Optimum.X)
	x[2] += 1e-5
	err := Answer(p, qp.Solution{X: x}, Direct)
	if expect(t, err, "er_x", "worst x[2]"); err != nil && strings.Contains(err.Error(), "er_f") {
		t.Errorf("an error of 1e-10 in f was reported: %v", err)
	}
}

func TestAnotherOptimumPasses(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 3, Hessian: qp.HessianSpec{Absent: 1}})
	x := slices.Clone(p.Optimum.X)
	for j := range x {
		if cols, _ := p.G.Row(j); len(cols) == 0 {
			x[j] += 1000
		}
	}
	expect(t, Answer(p, qp.Solution{X: x}, Direct))
	r, err := Measure(p, qp.Solution{X: x})
	if err != nil || !math.IsNaN(r.ErX) || r.ErF > 1e-15 || slices.Equal(x, p.Optimum.X) {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestATinyQDoesNotShrinkTheUnitOfX(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 10, Eq: 1, Seed: 589, NDeg: qp.Int(14), Zero: qp.ZeroSpec{X: true}})
	expect(t, Answer(p, qp.Solution{X: slices.Repeat(vec{1e-16}, 10)}, Direct))
	expect(t, Answer(p, qp.Solution{X: slices.Repeat(vec{1e-7}, 10)}, Direct), "not optimal")

}

func TestLocalMinima(t *testing.T) {
	// −x²/2 + x/4 on [−1, 1] has minima at both ends and a maximum at ¼.
	p := own([]vec{{-1}}, vec{0.25}, vec{1, -1}, vec{-1, -1})
	p.Status, p.Optimum, p.Objective, p.UniqueX = qp.StatusLocal, qp.Solution{X: vec{-1}, Lambda: vec{1.25, 0}}, -0.75, true
	expect(t, Answer(p, qp.Solution{X: vec{-1}}, Direct))
	expect(t, Answer(p, qp.Solution{X: vec{1}}, Direct))
	expect(t, Answer(p, qp.Solution{X: vec{0.9}}, Direct), "stationarity")
	expect(t, KKT(p, qp.Solution{X: vec{0.25}}, Direct))
	expect(t, Answer(p, qp.Solution{X: vec{0.25}}, Direct), "saddle or a maximum")

	// ±x₀x₁ on the quadrant, at 0: only the cone tells the minimum from the saddle.
	for sign, want := range map[float64][]string{1: nil, -1: {"saddle"}} {
		corner := own([]vec{{0, sign}, {sign, 0}}, vec{0, 0}, vec{1, 0, 0}, vec{0, 1, 0})
		expect(t, Answer(corner, qp.Solution{X: vec{0, 0}}, Direct), want...)
	}
}

func TestFarkas(t *testing.T) {
	claim := func(lambda ...float64) qp.Solution { return qp.Solution{Status: qp.StatusInfeasible, Lambda: lambda} }
	apart := own([]vec{{1}}, vec{0}, vec{1, 1}, vec{-1, -1 + 1e-6})
	expect(t, Answer(apart, claim(1, 1), Direct))
	expect(t, Answer(apart, claim(1e300, 1e300), Direct))
	expect(t, Answer(apart, claim(1, 0.5), Direct), "|Cᵀμ+Aᵀλ| = 5.0e-01")
	expect(t, Answer(apart, claim(-1, -1), Direct), "sign")
	expect(t, Answer(apart, claim(0, 0), Direct), "dᵀμ+bᵀλ = 0.0e+00")
	if err := Answer(apart, claim(), Direct); !errors.Is(err, finding.ErrGaveUp) {
		t.Errorf("a bare claim about an unknown problem gives %v", err)
	}
	touching := own([]vec{{1}}, vec{0}, vec{1, 1}, vec{-1, -1})
	expect(t, Answer(touching, claim(1+1e-10, 1), Direct), "cannot be confirmed")

	spec := usual
	spec.Infeasible.Margin = 1e-6
	almost := qp.Solution{X: qp.MustGenerate(usual).Optimum.X}
	expect(t, Answer(qp.MustGenerate(spec), almost, Direct), "wrong status", "the problem is infeasible")
}

func TestRay(t *testing.T) {
	claim := func(x vec, ray ...float64) qp.Solution {
		return qp.Solution{Status: qp.StatusUnbounded, X: x, Ray: ray}
	}
	p := own([]vec{{1, 0, 0}, {0, 0, 0}, {0, 0, 0}}, vec{0, -1, 0}, vec{0, 0, 1, 0})
	expect(t, Answer(p, claim(vec{0, 0, 0}, 0, 1, 0), Direct))
	expect(t, Answer(p, claim(nil, 0, 1e-200, 0), Direct))
	expect(t, Answer(p, claim(nil, 1, 1, 0), Direct), "|Gr|")
	expect(t, Answer(p, claim(nil, 0, 1, -1), Direct), "−Ar")
	expect(t, Answer(p, claim(nil, 0, 0, 1), Direct), "qᵀr")
	expect(t, Answer(p, claim(nil, 0, 0, 0), Direct), "qᵀr = 0.0e+00")
	expect(t, Answer(p, claim(vec{0, 0, -1}, 0, 1, 0), Direct), "feasibility")
	expect(t, Answer(own([]vec{{-1}}, vec{1}, vec{1, 0}), claim(nil, 1), Direct))

	known := qp.MustGenerate(qp.Spec{N: 4, Ineq: 2, Unbounded: true})
	expect(t, KKT(known, qp.Solution{X: known.Certificate.X}, Direct), "the problem is unbounded")
	expect(t, Answer(qp.MustGenerate(usual), claim(nil), Direct), "wrong status")
}

func TestLargeAnswersWithoutMultipliers(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 2000, Eq: 100, Ineq: 600, Active: 100})
	s := qp.Solution{X: slices.Clone(p.Optimum.X)}
	expect(t, KKT(p, s, Direct))
	expect(t, Answer(&qp.Problem{G: p.G, C: p.C, A: p.A, Q: p.Q, D: p.D, B: p.B}, s, Direct))
	for j := range s.X {
		s.X[j] += 0.01
	}
	expect(t, Answer(p, s, Direct), "er_f", "er_x", "more such violations")
}

func TestMeasure(t *testing.T) {
	p := own([]vec{{2, 0}, {0, 2}}, vec{-6, -8})
	p.Status, p.Optimum, p.Objective, p.UniqueX = qp.StatusOptimal, qp.Solution{X: vec{3, 4}}, -25, true
	r, err := Measure(p, qp.Solution{X: vec{3, 5}})
	if err != nil || r.ErX != 0.2 || r.ErF != 0.04 || r.Objective != -24 || r.Stationarity != 2.0/16 {
		t.Errorf("got %+v, %v", r, err)
	}
	p.Q, p.Optimum.X, p.Objective = vec{0, 0}, vec{0, 0}, 0
	if r, _ := Measure(p, qp.Solution{X: vec{0, 0.5}}); r.ErX != 0.5 || r.ErF != 0.25 {
		t.Errorf("with zero denominators got %+v", r)
	}
}

// f = x₀x₁ − x₁ falls along (0, 1) with no curvature, and a ray that is off by
// δ has the curvature 2δ.
func TestFlatRayOfAnIndefiniteG(t *testing.T) {
	p := own([]vec{{0, 1}, {1, 0}}, vec{0, -1})
	for off, passes := range map[float64]bool{0: true, 1e-14: true, 1e-10: true, 1e-8: false} {
		err := Answer(p, qp.Solution{Status: qp.StatusUnbounded, X: vec{0, 0}, Ray: vec{off, 1}}, Direct)
		if (err == nil) != passes {
			t.Errorf("a ray off by %g: got %v", off, err)
		}
	}
	// Here the curvature is as small, but f is convex and has a minimum.
	convex := own([]vec{{1, 0}, {0, 1e-8}}, vec{0, -1})
	if Answer(convex, qp.Solution{Status: qp.StatusUnbounded, X: vec{0, 0}, Ray: vec{0, 1}}, Direct) == nil {
		t.Error("a ray of positive curvature passes")
	}
}
