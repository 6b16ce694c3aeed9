package exact_test

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/exact"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

func inRationals(p *qp.Problem) exact.Problem {
	b, c := p.Stacked()
	return exact.Problem{G: (*sparse.Matrix)(p.G), B: (*sparse.Matrix)(b), Q: p.Q, C: c, Eq: len(p.D)}
}

func rounded(v ...*big.Rat) (out []float64) {
	for _, r := range v {
		x, _ := r.Float64()
		out = append(out, x)
	}
	return out
}

func proves(p *qp.Problem, s qp.Solution) bool {
	e, x, y := inRationals(p), exact.Of(s.X), exact.Of(model.Multipliers(s))
	switch p.Status {
	case qp.StatusInfeasible:
		return e.Farkas(y)
	case qp.StatusUnbounded:
		return e.Feasible(x) && e.Ray(exact.Of(s.Ray))
	}
	return e.KKT(x, y)
}

func TestExactDrawsProveTheirAnswers(t *testing.T) {
	t.Parallel()
	problems, refuted := qptest.ExactProblems(qptest.Class{Families: qptest.AllConvex | qptest.Nonconvex}), map[qp.Status]int{}
	for i := range 600 {
		p := problems.Example(i)
		s := p.Certificate
		if p.Optimum.X != nil {
			s = p.Optimum
		}
		if !proves(p, s) || exact.Semidefinite(p.G.DenseRows()) == p.Traits.Has(qp.TraitNonconvex) {
			t.Fatalf("draw %d: %#v", i, p)
		}
		for k := 0; k < len(p.B) && p.Optimum.X != nil; k++ {
			if binds := inRationals(p).Slack(len(p.D)+k, exact.Of(s.X)).Sign() == 0; binds != slices.Contains(p.Active, k) {
				t.Fatalf("draw %d: Active is wrong about row %d: %#v", i, k, p)
			}
		}
		// The last bit of one number is often enough to spoil it.
		for _, v := range [][]float64{s.Lambda, s.Ray} {
			if len(v) > 0 {
				v[floats.MaxIdx(v)] = math.Nextafter(floats.Max(v), 0)
			}
		}
		if !proves(p, s) {
			refuted[p.Status]++
		}
	}
	if len(refuted) != 4 {
		t.Errorf("the exact check refutes %v, want some of each status", refuted)
	}
}

// The construction rounds, so the stored data have an optimum of their own. It must be the known one.
func TestAnExactSolverFindsTheKnownAnswers(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	problems, seen := qptest.Problems(qptest.Class{Families: qptest.Degenerate | qptest.Infeasible, MaxN: 4, MaxRows: 5, MaxCond: 1e3}), map[qp.Status]int{}
	for i := range 300 {
		p := problems.Example(i)
		if !p.ExactStatus() {
			continue
		}
		x, y := optimum(inRationals(p))
		if seen[p.Status]++; (x == nil) != (p.Status == qp.StatusInfeasible) {
			t.Fatalf("draw %d is %s, and its exact optimum is %v: %#v", i, p.Status, x, p)
		} else if x == nil {
			continue
		}
		s := qp.Solution{X: rounded(x...), Mu: rounded(y[:len(p.D)]...), Lambda: rounded(y[len(p.D):]...)}
		if off := floats.Distance(s.X, p.Optimum.X, math.Inf(1)); off > 1e-11*max(1, floats.Norm(s.X, math.Inf(1))) {
			t.Errorf("draw %d: the exact optimum is %.1e from the known one: %#v", i, off, p)
		}
		if err := qptest.CheckSolution(p, s, qptest.Direct); err != nil {
			t.Errorf("draw %d: the exact optimum fails: %v", i, err)
		}
	}
	if seen[qp.StatusOptimal] < 150 || seen[qp.StatusInfeasible] < 15 {
		t.Errorf("too few were tried: %v", seen)
	}
}

// excess returns the worst residual of docs/rule.md as a share of its limit. No residual is rounded until it is complete.
func excess(p *qp.Problem, x, y []float64, tol qptest.Tolerance) (worst float64) {
	const rho = 256 * 0x1p-52
	norm := func(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }
	b, c := p.Stacked()
	var normG, normB, curved float64
	e, rx, pull := inRationals(p), exact.Of(x), make([]float64, len(x))
	residual, gradientAt := e.Residual(rx, exact.Of(y)), e.Residual(rx, exact.Of(make([]float64, len(y))))
	var dual, gradient []float64
	for j, row := range p.G.DenseRows() {
		dual, gradient = append(dual, rounded(residual(j))...), append(gradient, rounded(gradientAt(j))...)
		normG, curved = max(normG, floats.Norm(row, 1)), curved+x[j]*floats.Dot(row, x)
	}
	for i, row := range b.DenseRows() {
		normB = max(normB, floats.Norm(row, 1))
		for j, v := range row {
			pull[j] += math.Abs(v * y[i])
		}
	}
	u, alpha := 1.0, tol.Absolute
	if norm(p.Q) > 0 && normG > 0 {
		u = norm(p.Q) / normG
	}
	xi := max(norm(x), min(1, u))
	far, size := max(1, xi, min(u, 1e8)), cmp.Or(normG*xi+norm(p.Q)+norm(gradient), 1)
	mostRow := alpha*(1+0.1*norm(x)) + tol.Feasibility*(normB*xi+norm(c)) + rho*normB*far
	mostDual := alpha*(1+0.1*(norm(x)+norm(y))) + tol.Optimality*size + rho*(normG*far+norm(pull))
	mostGap := alpha + (tol.Optimality+rho)*(math.Abs(curved)+math.Abs(floats.Dot(p.Q, x))+size*xi)
	worst = norm(dual) / mostDual
	for i, row := range b.DenseRows() {
		slack, speck := rounded(e.Slack(i, rx))[0], alpha+mostDual/cmp.Or(norm(row), 1)
		if i < len(p.D) {
			slack = -math.Abs(slack)
		} else {
			worst = max(worst, -y[i]/speck)
		}
		if slack < 0 {
			worst = max(worst, -slack/mostRow)
		} else if slack > 0 {
			worst = max(worst, min(slack/mostRow, y[i]/speck, y[i]*slack/mostGap))
		}
	}
	return worst
}

func TestTheRuleAgreesWithExactResiduals(t *testing.T) {
	t.Parallel()
	problems := qptest.Problems(qptest.Class{Families: qptest.Singular | qptest.Degenerate | qptest.Dependent | qptest.BadlyScaled, MaxN: 8})
	presets, seen := []qptest.Tolerance{qptest.Direct, qptest.InteriorPoint, qptest.FirstOrder, {Feasibility: 1e-14, Optimality: 1e-14}}, map[bool]int{}
	for i := range 1200 {
		p, tol, random := problems.Example(i), presets[i%len(presets)], rand.New(rand.NewPCG(uint64(i), 0))
		n, eq := len(p.Q), len(p.D)
		z := slices.Concat(p.Optimum.X, model.Multipliers(p.Optimum))
		// The error is sized to land near a limit, on either side of it.
		k := random.IntN(len(z))
		was, step := z[k], random.NormFloat64()*tol.Optimality*cmp.Or(z[k], 1)
		z[k] = was + step
		if first := excess(p, z[:n], z[n:], tol); first > 1e-3 {
			z[k] = was + step/first*(1+0.1*random.NormFloat64())
		}
		share, err := excess(p, z[:n], z[n:], tol), verify.KKT(p, qp.Solution{X: z[:n], Mu: z[n : n+eq], Lambda: z[n+eq:]}, verify.Tolerance(tol))
		wrong := qptest.GradeOf(err) == qptest.Wrong
		if wrong != (share > 1) && math.Abs(share-1) > 1e-9 {
			t.Fatalf("draw %d at %v: the worst residual is %g of its limit, and the verdict is %v\n%#v\n%v", i, tol, share, err, p, z)
		} else if math.Abs(share-1) < 0.2 {
			seen[wrong]++
		}
	}
	if seen[true] < 200 || seen[false] < 200 {
		t.Errorf("too few answers were near a limit: %v", seen)
	}
}
