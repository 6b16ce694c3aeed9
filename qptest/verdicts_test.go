package qptest_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

type vec = []float64

var presets = []qptest.Tolerance{qptest.Direct, qptest.InteriorPoint, qptest.FirstOrder}

// A verdict is what a check's error comes to.
type verdict string

const (
	passes      verdict = "passes"
	unconfirmed verdict = "is unconfirmed"
	fails       verdict = "fails"
	// doesNotPass is either of the last two.
	doesNotPass verdict = "does not pass"
)

func verdictOf(err error) verdict {
	switch {
	case err == nil:
		return passes
	case errors.Is(err, qptest.ErrGaveUp):
		return unconfirmed
	}
	return fails
}

// judge is CheckSolution without its search for a hint, which takes most of a failure's time.
func judge(p *qp.Problem, s qp.Solution, tol qptest.Tolerance) error {
	return verify.Answer(p, s, verify.Tolerance(tol))
}

func expectVerdict(t *testing.T, want verdict, p *qp.Problem, s qp.Solution, tol qptest.Tolerance) {
	t.Helper()
	if err := judge(p, s, tol); verdictOf(err) != want && (want != doesNotPass || err == nil) {
		t.Fatalf("at %v, want an answer that %s, got: %.2000v\n%.3000s\n%.1000s", tol, want, err, fmt.Sprintf("%#v", p), fmt.Sprintf("%#v", s))
	}
}

// truth returns a copy of p's optimum or certificate.
func truth(p *qp.Problem) qp.Solution {
	if p.Optimum.X != nil {
		return p.Clone().Optimum
	}
	return p.Clone().Certificate
}

// unanswered returns p's data and units alone.
func unanswered(p *qp.Problem) *qp.Problem {
	return &qp.Problem{G: p.G, C: p.C, A: p.A, Q: p.Q, D: p.D, B: p.B, Scaling: p.Scaling}
}

func alonePoint(s qp.Solution) qp.Solution { return qp.Solution{Status: s.Status, X: s.X} }

// disturbed returns p's own answer with an error of any size in one vector.
// Half of the points lose their multipliers.
func disturbed(p *qp.Problem, random *rand.Rand) qp.Solution {
	s := truth(p)
	vectors := slices.DeleteFunc([]vec{s.X, s.X, s.Mu, s.Lambda, s.Ray, s.Ray}, func(v vec) bool { return len(v) == 0 })
	v := vectors[random.IntN(len(vectors))]
	v[random.IntN(len(v))] += random.NormFloat64() * math.Pow(10, 2-14*random.Float64())
	if p.Optimum.X != nil && random.IntN(2) == 0 {
		return alonePoint(s)
	}
	return s
}

// sweep calls try on seeded draws of a class, with each preset in turn.
func sweep(class qptest.Class, quick int, try func(p *qp.Problem, tol qptest.Tolerance, random *rand.Rand)) {
	problems := qptest.Problems(class)
	for i := *first; i < *first+min(draws(quick), 20*quick); i++ {
		try(problems.Example(i), presets[i%len(presets)], rand.New(rand.NewPCG(uint64(i), 0)))
	}
}

// withRow returns p and s with the further row aᵀx ≥ b, which has no multiplier.
func withRow(p *qp.Problem, s qp.Solution, a vec, b float64) (*qp.Problem, qp.Solution) {
	p = p.Clone()
	p.A, p.B = qp.FromRows(len(a), append(p.A.DenseRows(), a)...), append(p.B, b)
	for _, s := range []*qp.Solution{&p.Optimum, &p.Certificate, &s} {
		if s.Status == qp.StatusInfeasible || len(s.Mu)+len(s.Lambda) > 0 || s == &p.Optimum {
			s.Lambda = append(slices.Clone(s.Lambda), 0)
		}
	}
	if p.Scaling != nil && p.Scaling.Rows != nil {
		p.Scaling.Rows = append(p.Scaling.Rows, 1)
	}
	p.Spectra.B = nil
	return p, s
}

// A far side widens the rule, so what was wrong may be inexact. It must still fail, unless it was a near miss.
func TestAFarRowHidesNoErrorAndSpoilsNoAnswer(t *testing.T) {
	t.Parallel()
	seen := map[verdict]int{}
	sweep(qptest.Class{Families: everything.Families &^ qptest.BadlyScaled}, 1500, func(p *qp.Problem, tol qptest.Tolerance, random *rand.Rand) {
		s, a := disturbed(p, random), make(vec, len(p.Q))
		for range 1 + random.IntN(3) {
			a[random.IntN(len(a))] = random.NormFloat64()
		}
		if s.Ray != nil {
			// The row must not end the ray.
			if along := floats.Dot(a, s.Ray); along < 0 {
				floats.Scale(-1, a)
			}
			if floats.Dot(a, p.Certificate.Ray) <= 1e-6 {
				return
			}
		}
		for _, p := range []*qp.Problem{p, unanswered(p)} {
			want := verdictOf(qptest.CheckSolution(p, s, tol))
			if want != passes && judge(p, s, qptest.Tolerance{Feasibility: 30 * tol.Feasibility, Optimality: 30 * tol.Optimality, Absolute: 30 * tol.Absolute}) == nil {
				continue
			}
			if seen[want]++; want != passes {
				want = doesNotPass
			}
			side := math.Pow10(6 + random.IntN(25))
			far, s := withRow(p, s, a, -side)
			expectVerdict(t, want, far, s, tol)
			if p.Optimum.X != nil && len(s.Lambda) > 0 && side > 1e12 {
				// An interior-point method leaves the same small product on every such row.
				for range 4 {
					s.Lambda[len(s.Lambda)-1] = tol.Optimality / side
					far, s = withRow(far, s, a, -side)
				}
				expectVerdict(t, want, far, s, tol)
			}
		}
	})
	if seen[passes] < 300 || seen[fails] < 300 {
		t.Errorf("too few of either verdict were tried: %v", seen)
	}
}

// diagonally returns a above and to the left of b.
func diagonally(a, b *qp.Matrix) *qp.Matrix {
	out := &qp.Matrix{Rows: a.Rows + b.Rows, Cols: a.Cols + b.Cols, Ptr: slices.Clone(a.Ptr), Index: slices.Clone(a.Index), Data: slices.Concat(a.Data, b.Data)}
	for _, end := range b.Ptr[1:] {
		out.Ptr = append(out.Ptr, end+int32(a.NNZ()))
	}
	for _, j := range b.Index {
		out.Index = append(out.Index, j+int32(a.Cols))
	}
	return out
}

// beside joins p to a problem with an optimum, and s to the right answer for that.
func beside(p *qp.Problem, s qp.Solution, other *qp.Problem) (*qp.Problem, qp.Solution) {
	extend := func(s qp.Solution, duals bool) qp.Solution {
		o := other.Optimum
		switch s.Status {
		case qp.StatusInfeasible:
			return qp.Solution{Status: s.Status, Mu: slices.Concat(s.Mu, make(vec, len(o.Mu))), Lambda: slices.Concat(s.Lambda, make(vec, len(o.Lambda)))}
		case qp.StatusUnbounded:
			return qp.Solution{Status: s.Status, X: slices.Concat(s.X, o.X), Ray: slices.Concat(s.Ray, make(vec, len(o.X)))}
		}
		if s.X = slices.Concat(s.X, o.X); duals {
			s.Mu, s.Lambda = slices.Concat(s.Mu, o.Mu), slices.Concat(s.Lambda, o.Lambda)
		}
		return s
	}
	both := &qp.Problem{
		G: diagonally(p.G, other.G), C: diagonally(p.C, other.C), A: diagonally(p.A, other.A),
		Q: slices.Concat(p.Q, other.Q), D: slices.Concat(p.D, other.D), B: slices.Concat(p.B, other.B),
		Status: p.Status, Objective: p.Objective + other.Objective, UniqueX: p.UniqueX && other.UniqueX,
	}
	if p.Optimum.X != nil {
		both.Optimum = extend(p.Optimum, true)
	} else if p.Status != "" {
		both.Certificate = extend(p.Certificate, true)
	}
	return both, extend(s, len(s.Mu)+len(s.Lambda) > 0)
}

// inUnits returns p with its x, objective and rows multiplied by powers of two,
// and no trace of that but in the data.
func inUnits(p *qp.Problem, x, objective, rows int) *qp.Problem {
	n, eq, ineq := p.Dims()
	out, err := qp.Scale(p, qp.Scaling{
		Cols: slices.Repeat(vec{math.Ldexp(1, -x)}, n), Rows: slices.Repeat(vec{math.Ldexp(1, rows)}, eq+ineq), Objective: math.Ldexp(1, objective),
	})
	if err != nil {
		panic(err)
	}
	out.Scaling, out.Traits = nil, out.Traits&^qp.TraitBadlyScaled
	return out
}

// buggy returns p's own answer with an error that nobody would excuse.
func buggy(p *qp.Problem, random *rand.Rand) qp.Solution {
	s := truth(p)
	switch p.Status {
	case qp.StatusInfeasible:
		return qp.ConventionOSQP.Convert(s)
	case qp.StatusUnbounded:
		floats.Scale(-1, s.Ray)
		return s
	}
	s.X[random.IntN(len(s.X))] += 100
	if random.IntN(2) == 0 {
		return alonePoint(s)
	}
	return s
}

func TestANeighbourHidesNoBugAndSpoilsNoAnswer(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	var neighbours []*qp.Problem
	for _, n := range []int{1, 2, 3, 5, 8, 12, 20, 30, 700} {
		neighbours = append(neighbours, qp.MustGenerate(qp.Spec{N: n, Eq: n / 5, Ineq: n, Active: (n + 1) / 3}))
	}
	sweep(qptest.Class{Families: qptest.Degenerate | qptest.Infeasible | qptest.Unbounded}, 600, func(p *qp.Problem, tol qptest.Tolerance, random *rand.Rand) {
		power := func() int { return random.IntN(121) - 60 }
		other := inUnits(neighbours[random.IntN(len(neighbours))], power(), power(), power())
		some, bug := disturbed(p, random), buggy(p, random)
		// An x* of zero has no unit of its own, and takes its neighbour's.
		unitless := p.Traits.Has(qp.TraitZeroX)
		p.Spec = nil
		for _, p := range []*qp.Problem{p, unanswered(p)} {
			for _, s := range []qp.Solution{some, bug} {
				// An error of several times the row's or variable's own size is a bug at any tolerance.
				loose := qptest.Tolerance{Feasibility: 0.1, Optimality: 0.1, Absolute: 0.3}
				if tol != qptest.FirstOrder {
					loose = qptest.Tolerance{Feasibility: 0.01, Optimality: 0.01, Absolute: 0.01}
				}
				both, joined := beside(p, s, other)
				if qptest.CheckSolution(p, s, tol) == nil {
					if !unitless {
						expectVerdict(t, passes, both, joined, tol)
					}
				} else if verdictOf(qptest.CheckKKT(p, s, loose)) == fails {
					expectVerdict(t, fails, both, joined, tol)
				}
			}
		}
	})
}

func TestAWrongPointFailsInAnyUnits(t *testing.T) {
	sweep(qptest.Class{}, 600, func(p *qp.Problem, _ qptest.Tolerance, random *rand.Rand) {
		x, j := random.IntN(161)-80, random.IntN(len(p.Q))
		if math.Abs(p.Optimum.X[j]) < 1e-9 {
			return // nothing in the data may then tell its unit
		}
		p = inUnits(p, x, random.IntN(161)-80, random.IntN(161)-80)
		s := truth(p)
		for _, want := range []verdict{passes, doesNotPass} {
			for _, s := range []qp.Solution{s, alonePoint(s)} {
				// Past 1e8, the rounding of an element that should be zero is a reason for doubt.
				if want != passes || x < 27 || verdictOf(judge(unanswered(p), s, qptest.Direct)) != unconfirmed {
					expectVerdict(t, want, unanswered(p), s, qptest.Direct)
				}
			}
			s.X[j] += math.Ldexp(0.01, x)
		}
	})
}

func TestKnowingMoreNeverWeakensACheck(t *testing.T) {
	t.Parallel()
	sweep(everything, 2000, func(p *qp.Problem, tol qptest.Tolerance, random *rand.Rand) {
		// A Spec states units, as a Scaling does, so both keep it.
		s, bare := disturbed(p, random), unanswered(p)
		bare.Spec = p.Spec
		for _, check := range []func(*qp.Problem, qp.Solution, ...qptest.Tolerance) error{qptest.CheckKKT, qptest.CheckSolution} {
			if err := check(bare, s, tol); verdictOf(err) == fails && check(p, s, tol) == nil {
				t.Fatalf("at %v the stored answer lets this pass: %v\n%#v\n%#v", tol, err, p, s)
			}
		}
		for _, p := range []*qp.Problem{p, bare} {
			if err := qptest.CheckKKT(p, s, tol); err != nil && qptest.CheckSolution(p, s, tol) == nil {
				t.Fatalf("at %v only CheckKKT rejects this: %v\n%#v", tol, err, s)
			}
		}
	})
}

func TestWithoutMultipliersAWrongPointFails(t *testing.T) {
	t.Parallel()
	try := func(p *qp.Problem, tol qptest.Tolerance, _ *rand.Rand) {
		x := truth(p).X
		for _, want := range []verdict{passes, fails} {
			expectVerdict(t, want, p, qp.Solution{X: x}, tol)
			expectVerdict(t, want, unanswered(p), qp.Solution{X: x}, tol)
			x[0]++
		}
	}
	// Where a variable's curvature or entries are near 3e-3, a step of 1 leaves residuals
	// within FirstOrder's absolute part. Such draws must be rare: the quick sweep has none.
	tried, within := 0, 0
	sweep(qptest.Class{}, 1500, func(p *qp.Problem, tol qptest.Tolerance, _ *rand.Rand) {
		x := truth(p).X
		x[0]++
		missed := func(p *qp.Problem) bool { return verdictOf(qptest.CheckSolution(p, qp.Solution{X: x}, tol)) != fails }
		if tried++; tol == qptest.FirstOrder && (missed(p) || missed(unanswered(p))) {
			within++
			return
		}
		try(p, tol, nil)
	})
	t.Logf("x[0] + 1 is not called wrong on %d of %d draws", within, tried)
	if within > tried/2000 {
		t.Error("that is too many")
	}
	sizes := []int{100, 501, 5000}
	if *full {
		sizes = append(sizes, 300_000)
	}
	for _, n := range sizes {
		for _, spec := range []qp.Spec{
			{N: n}, {N: n, Ineq: n / 2}, {N: n, Eq: n / 10, Ineq: n / 2, Active: n / 5},
			{N: n, Eq: n / 10, Bounds: qp.BoundsSpec{Lower: n, Active: n / 2}},
		} {
			for _, tol := range presets {
				try(qp.MustGenerate(spec), tol, nil)
			}
		}
	}
}

// A new variable with no cost and one far bound may be as large as it likes. It
// is tied to the others by a row that the answer meets exactly, or by an idle one.
func TestAnAnswerCannotPassByBeingHuge(t *testing.T) {
	t.Parallel()
	sweep(qptest.Class{}, 900, func(p *qp.Problem, tol qptest.Tolerance, random *rand.Rand) {
		huge, s, n := math.Pow10(3+random.IntN(28)), buggy(p, random), len(p.Q)
		free := &qp.Problem{
			G: qp.FromRows(2, vec{0, 0}, vec{0, 0}), Q: vec{0, 0}, C: qp.FromRows(2), A: qp.FromRows(2, vec{-1, 0}), B: vec{-huge},
			Optimum: qp.Solution{X: vec{huge, huge}, Lambda: vec{0}},
		}
		tie := make(vec, n+2)
		tie[random.IntN(n)], tie[n], tie[n+1] = 1, 1, -1
		for _, answer := range []qp.Solution{truth(p), s} {
			want := verdictOf(qptest.CheckSolution(p, answer, tol))
			both, joined := beside(p, answer, free)
			both, joined = withRow(both, joined, tie, floats.Dot(tie[:n], p.Optimum.X)-1)
			expectVerdict(t, want, both, joined, tol)
			expectVerdict(t, want, unanswered(both), joined, tol)
		}
		if b := p.C.DenseRows(); len(b) > 0 && len(s.Mu) > 0 {
			twice := unanswered(p)
			twice.C, twice.D = qp.FromRows(n, append(b, b[0])...), append(slices.Clone(p.D), p.D[0])
			s.Mu = append(s.Mu, -huge)
			s.Mu[0] += huge
			if qptest.CheckKKT(twice, s, tol) == nil {
				t.Fatalf("at %v this passes: %#v\n%#v", tol, s, twice)
			}
		}
	})
}

// chain returns the problem with G = diagonal·I + the two neighbouring diagonals, and q = 0.
func chain(n int, diagonal, next float64) *qp.Problem {
	return &qp.Problem{G: banded(n, n, -1, next, diagonal, next), Q: make(vec, n)}
}

func TestNoMaximumOrSaddlePassesAtAnySize(t *testing.T) {
	for _, n := range []int{5, 501, 20_000} {
		origin, tol := qp.Solution{X: make(vec, n)}, presets[n%len(presets)]
		expectVerdict(t, fails, chain(n, -1, 0), origin, tol)
		expectVerdict(t, fails, chain(n, -3, 1), origin, tol)
		expectVerdict(t, fails, chain(n, 1.5, 1), origin, tol)
		expectVerdict(t, passes, chain(n, 2, -1), origin, tol)

		// Past the dense search, a saddle within a row over all variables is not found.
		held := chain(n, 1.5, 1)
		held.C, held.D = qp.FromRows(n, slices.Repeat(vec{1}, n)), vec{0}
		expectVerdict(t, map[bool]verdict{true: fails, false: unconfirmed}[n <= 500], held, origin, tol)

		for _, hessian := range []qp.HessianSpec{{Cond: 1e3}, {Rank: qp.Int(n / 2)}, {Negative: 1}} {
			p := qp.MustGenerate(qp.Spec{N: n, Eq: 1 + n/10, Hessian: hessian})
			expectVerdict(t, passes, p, p.Optimum, tol)
			expectVerdict(t, passes, unanswered(p), p.Optimum, tol)
		}
	}
}

// Moving q and the sides under a fixed answer gives it any residuals one likes.
func TestTheUsualStoppingRulePassesOnThePlainClass(t *testing.T) {
	t.Parallel()
	sweep(qptest.Class{}, 3000, func(p *qp.Problem, _ qptest.Tolerance, random *rand.Rand) {
		s, moved := truth(p), unanswered(p.Clone())
		b, _ := p.Stacked()
		size := func(v ...vec) float64 { return floats.Norm(slices.Concat(v...), math.Inf(1)) }
		dual := 1e-3 * (1 + size(p.Q, p.G.MulVec(s.X), b.MulTransVec(slices.Concat(s.Mu, s.Lambda))))
		primal := 1e-3 * (1 + size(b.MulVec(s.X)))
		for k, v := range []vec{moved.Q, moved.D, moved.B} {
			for i := range v {
				v[i] += float64(1-2*random.IntN(2)) * [...]float64{dual, primal, primal}[k]
			}
		}
		expectVerdict(t, passes, moved, s, qptest.FirstOrder)
		expectVerdict(t, passes, moved, alonePoint(s), qptest.FirstOrder)
	})
}

func TestAnAbsoluteToleranceIsExposedOnTinyData(t *testing.T) {
	for _, scale := range []qp.ScaleSpec{{X: 1e-8}, {Objective: 1e-8}} {
		p := qp.MustGenerate(qp.Spec{N: 3, Ineq: 1, Scale: scale})
		moved, err := qp.Permute(p, []int{1, 2, 0}, nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		for _, tol := range presets {
			expectVerdict(t, fails, p, qp.Solution{X: make(vec, 3)}, tol)
			expectVerdict(t, fails, moved, qp.Solution{X: make(vec, 3)}, tol)
		}
	}
	if p := qp.MustGenerate(qp.Spec{N: 3, Hessian: qp.HessianSpec{Min: 1e-6, Cond: 10}}); (qptest.Class{}).Contains(p) || !convex.Contains(p) {
		t.Error("a tiny G is in the plain class, or is not in BadlyScaled")
	}
}
