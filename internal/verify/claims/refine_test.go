package claims_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

var draws = flag.Int("draws", 100, "how many random problems to refine")

func blind(p *qp.Problem) *qp.Problem {
	return &qp.Problem{G: p.G, Q: p.Q, C: p.C, D: p.D, A: p.A, B: p.B}
}

// rough returns the known answer with three digits, or the origin.
func rough(p *qp.Problem, random *rand.Rand) qp.Solution {
	blur := func(v []float64) []float64 {
		v = slices.Clone(v)
		for k := range v {
			v[k] *= 1 + 1e-3*random.NormFloat64()
		}
		return v
	}
	if p.Optimum.X == nil {
		return qp.Solution{X: make([]float64, len(p.Q))}
	}
	return qp.Solution{X: blur(p.Optimum.X), Mu: blur(p.Optimum.Mu), Lambda: blur(p.Optimum.Lambda)}
}

// untrue says what got claims that the construction of p contradicts.
func untrue(p, got *qp.Problem) error {
	if err := claims.Problem(got); err != nil {
		return err
	}
	switch {
	case p.Traits.Has(qp.TraitNonconvex) && p.Status != qp.StatusInfeasible:
		if got.Status != qp.StatusLocal {
			return fmt.Errorf("a nonconvex problem is called %s", got.Status)
		}
		return nil
	case got.Status != p.Status:
		return fmt.Errorf("a problem that is %s is called %s", p.Status, got.Status)
	case p.Traits.Has(qp.TraitTight):
		// Its face of optima may be no wider than rounding, and er_x tells.
	case got.UniqueX && !p.UniqueX, got.UniqueMultipliers && !p.UniqueMultipliers:
		return fmt.Errorf("uniqueness is claimed: %v of x and %v of the multipliers", got.UniqueX, got.UniqueMultipliers)
	}
	if m, err := verify.Measure(p, got.Optimum); err != nil || got.UniqueX && m.ErX > 1e-7 {
		return errors.Join(err, fmt.Errorf("er_x is %.1e", m.ErX))
	}
	return verify.Answer(p, got.Optimum, verify.Direct)
}

func TestWhatIsConfirmedIsTrue(t *testing.T) {
	var problems []*qp.Problem
	for _, name := range []string{"default", "edge", "practice"} {
		suite, err := corpus.Suite(name)
		if err != nil {
			t.Fatal(err)
		}
		problems = append(problems, suite...)
	}
	for k := range *draws {
		p := qptest.Problems(qptest.Class{Families: qptest.AllConvex | qptest.Nonconvex}).Example(k)
		p.Name, problems = fmt.Sprint("draw ", k), append(problems, p)
	}
	var solvable, confirmed, unique, shown int
	random := rand.New(rand.NewPCG(1, 2))
	for _, p := range problems {
		got, err := claims.Refine(t.Context(), blind(p), rough(p, random))
		if p.Optimum.X != nil {
			solvable++
		}
		if err != nil {
			if p.Optimum.X != nil {
				t.Logf("%s (%s): %v", p.Name, p.Traits, err)
			}
			continue
		}
		if err := untrue(p, got); err != nil {
			t.Errorf("%s (%s): %v", p.Name, p.Traits, err)
		}
		if p.Optimum.X != nil {
			confirmed++
		}
		if p.UniqueX {
			if unique++; got.UniqueX {
				shown++
			}
		}
	}
	t.Logf("%d of %d optima are confirmed, and %d of %d unique ones are shown to be so", confirmed, solvable, shown, unique)
	if confirmed < solvable*95/100 || shown < unique*9/10 {
		t.Error("that is too few")
	}
}

// Past 200 variables the verifier goes by pieces.
func TestLargeProblems(t *testing.T) {
	singular := qp.Spec{N: 240, Eq: 30, Ineq: 60, Active: 20}
	singular.Hessian.Rank, singular.Hessian.Density, singular.Constraints.Density = qp.Int(200), 0.02, 0.02
	flat, dependent := singular, singular
	flat.Reduced.Rank, dependent.Degenerate.Duplicate = qp.Int(180), 3
	for _, spec := range []qp.Spec{singular, flat, dependent, {N: 3000, Shape: qp.ShapeControl}, {N: 300, Shape: qp.ShapeLasso}, {N: 300, Shape: qp.ShapeStandard}} {
		p := qp.MustGenerate(spec)
		got, err := claims.Refine(t.Context(), blind(p), qp.Solution{X: make([]float64, spec.N)})
		if err == nil {
			err = untrue(p, got)
		}
		const ranks = qp.TraitSingular | qp.TraitDependent
		if err != nil || got.UniqueX != p.UniqueX || got.UniqueMultipliers != p.UniqueMultipliers || got.Traits&ranks != p.Traits&ranks {
			t.Fatalf("%#v: %v, or other claims than %v, %v, %s", spec, err, p.UniqueX, p.UniqueMultipliers, p.Traits)
		}
		if got.UniqueX, got.UniqueMultipliers = true, true; (claims.Problem(got) == nil) != (p.UniqueX && p.UniqueMultipliers) {
			t.Errorf("%#v: a false claim of uniqueness has passed", spec)
		}
	}
}

// chain is to make one variable as large as can be, with xⱼ₊₁ = 1000·xⱼ and 0 ≤ x ≤ upper.
func chain(end int, upper ...float64) *qp.Problem {
	n := len(upper)
	q, g, rows := make([]float64, n), [][]float64{make([]float64, n)}, [][]float64{}
	for j := range n - 1 {
		g, rows = append(g, g[0]), append(rows, make([]float64, n))
		rows[j][j], rows[j][j+1] = 1000, -1
	}
	q[end] = -1
	p, _ := qp.FromRanges(qp.FromRows(n, g...), q, qp.FromRows(n, rows...), make([]float64, 2*n-1), append(upper, make([]float64, n-1)...))
	return p
}

// Each of these has a wrong answer whose residuals are tiny beside the largest numbers.
func TestSmallResidualsAreNotEnough(t *testing.T) {
	const big = 1e12
	square := []float64{1, 1}
	saddle, _ := qp.FromRanges(qp.FromRows(2, []float64{big - 1, -big}, []float64{-big, big - 1}), make([]float64, 2), nil, []float64{-1, -1}, square)
	faint := &qp.Problem{G: qp.FromRows(2, []float64{1e10 - 1, -1e10}, []float64{-1e10, 1e10 - 1}), Q: make([]float64, 2)}
	parallel, _ := qp.FromRanges(qp.FromRows(2, make([]float64, 2), make([]float64, 2)), []float64{0, -1},
		qp.FromRows(2, square, []float64{1, 1 + 1e-13}), []float64{-100, -100, 1, 1}, []float64{100, 100, 1, 1})
	for name, c := range map[string]struct {
		p     *qp.Problem
		wrong func(*qp.Problem) bool
	}{
		"only 0 is feasible": {chain(6, 0, 1, 1, 1, 1, 1, 1), func(p *qp.Problem) bool { return p.Objective != 0 }},
		"unbounded":          {chain(0, slices.Repeat([]float64{math.Inf(1)}, 14)...), func(*qp.Problem) bool { return true }},
		"a saddle":           {saddle, func(p *qp.Problem) bool { return p.Status == qp.StatusOptimal }},
		"a faint saddle":     {faint, func(*qp.Problem) bool { return true }},
		"nearly parallel":    {parallel, func(p *qp.Problem) bool { return p.Objective < -1 }},
	} {
		if got, err := claims.Refine(t.Context(), c.p, qp.Solution{X: make([]float64, len(c.p.Q))}); err == nil && c.wrong(got) {
			t.Errorf("%s: %#v", name, got)
		}
	}
}

func TestWhatIsStoredAndWhyNot(t *testing.T) {
	one := func(g, q, lower, upper float64) *qp.Problem {
		p, _ := qp.FromRanges(qp.FromRows(1, []float64{g}), []float64{q}, nil, []float64{lower}, []float64{upper})
		return p
	}
	inf, at := math.Inf(1), func(x ...float64) qp.Solution { return qp.Solution{X: x} }
	// The curvature of the second variable is negative, and 1e-16 of the first one's.
	hidden := &qp.Problem{G: qp.FromRows(2, []float64{1e8, 0}, []float64{0, -1e-8}), Q: []float64{0, 1}, A: qp.FromRows(2, []float64{0, 1}), B: []float64{0}}
	shifted := one(2, -0.2, -inf, inf)
	shifted.Constant = 0.01
	for _, c := range []struct {
		p    *qp.Problem
		s    qp.Solution
		want string
	}{
		{one(2, -2, 0, 0.5), at(0.4999), "optimal -0.75 [0.5]"},
		{one(2, -2, 0, 0.5), at(-1e6), "optimal -0.75 [0.5]"},
		{shifted, at(0), "optimal 0 [0.1]"},
		{one(2, -2, 0, 5), qp.Solution{Status: qp.StatusInfeasible}, "optimal -1 [1]"},
		{one(2, -2, 0, 5), qp.Solution{Status: qp.StatusGaveUp, X: []float64{3}}, "optimal -1 [1]"},
		{one(-2, 0, -1, 2), at(-1), "local -1 [-1]"},
		{hidden, qp.Solution{X: []float64{0, 0}, Lambda: []float64{1}}, "local 0 [0 0]"},
		{one(2, 0, 1, 0), qp.Solution{Status: qp.StatusInfeasible, Lambda: []float64{1, 1}}, "infeasible"},
		{one(0, -1, 0, inf), qp.Solution{Status: qp.StatusUnbounded, X: []float64{0}, Ray: []float64{1}}, "unbounded"},
		{one(2, 0, 1, 0), qp.Solution{Status: qp.StatusInfeasible, Lambda: []float64{1, 2}}, "its certificate is not confirmed"},
		{one(2, 0, 1, 0), qp.Solution{Status: qp.StatusInfeasible}, "no whole certificate"},
		{one(2, 0, 1, 1-1e-9), at(1), "may be infeasible"},
		{one(0, -1e-12, 0, inf), at(1), "may be infeasible, unbounded"},
		{one(-2, 0, -1, 2), at(0), "a saddle or a maximum"},
		{one(2, 0, 0, 1), qp.Solution{Status: qp.StatusGaveUp}, "left no x"},
		{one(2, 0, 0, 1), at(1, 2), "X has 2 elements"},
		{one(2, 0, 0, 1), at(math.NaN()), "not finite"},
	} {
		p, err := corpus.Refine(t.Context(), c.p, c.s)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("%s %v %v", p.Status, p.Objective, p.Optimum.X)
		}
		if !strings.Contains(got, c.want) || err == nil && !strings.HasPrefix(got, c.want) || c.p.Status != "" {
			t.Errorf("%#v from %v: got %s, want %s", c.p, c.s, got, c.want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := corpus.Refine(ctx, shifted, at(0)); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

// A barrier method leaves such multipliers on rows that depend on each other. Stored, they would set the scale of every later residual.
func TestMultipliersThatCancelAreNotKept(t *testing.T) {
	g, q := qp.FromRows(2, []float64{2, 0}, []float64{0, 2}), []float64{0, 0}
	for name, c := range map[string]struct {
		p *qp.Problem
		s qp.Solution
	}{
		"an equality twice": {&qp.Problem{G: g, Q: q, C: qp.FromRows(2, []float64{1, 1}, []float64{3, 3}), D: []float64{1, 3}},
			qp.Solution{X: []float64{0.5, 0.5}, Mu: []float64{-2999, 1000}}},
		"sides that meet": {&qp.Problem{G: g, Q: q, A: qp.FromRows(2, []float64{1, 1}, []float64{-1, -1}), B: []float64{1, -1}},
			qp.Solution{X: []float64{0.5, 0.5}, Lambda: []float64{1e6 + 1, 1e6}}},
	} {
		got, err := claims.Refine(t.Context(), c.p, c.s)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for _, y := range slices.Concat(got.Optimum.Mu, got.Optimum.Lambda) {
			if math.Abs(y) > 2 || !got.UniqueX || math.Abs(got.Objective-0.5) > 1e-15 {
				t.Errorf("%s: %+v, with f* = %v and unique x %v", name, got.Optimum, got.Objective, got.UniqueX)
			}
		}
	}
}
