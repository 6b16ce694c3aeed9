package qptest_test

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

// misread returns a problem for which p's optimum is what a solver would find
// if it multiplied G[i,j] by factor(i, j).
func misread(p *qp.Problem, factor func(i, j int) float64) *qp.Problem {
	out := &qp.Problem{G: p.G, C: p.C, A: p.A, Q: p.Clone().Q, D: p.D, B: p.B}
	p.G.DoNonZero(func(i, j int, v float64) { out.Q[i] -= (factor(i, j) - 1) * v * p.Optimum.X[j] })
	return out
}

func TestHints(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 8, Eq: 2, Ineq: 6, Active: 2})
	best, bare := p.Optimum, qp.Solution{X: p.Optimum.X}
	doubled := misread(p, func(int, int) float64 { return 2 })
	upper := misread(p, func(i, j int) float64 { return float64(min(1, max(0, j-i+1))) })
	less := p.LessForm()
	reversed := &qp.Problem{G: p.G, C: p.C, A: less.A, Q: p.Q, D: p.D, B: less.B}
	for _, c := range []struct {
		p    *qp.Problem
		s    qp.Solution
		want string
	}{
		{p, qp.ConventionCVXOPT.Convert(best), "with Mu negated"},
		{p, qp.ConventionOSQP.Convert(best), "with Mu and Lambda negated"},
		{p, qp.ConventionOSQP.Convert(qp.ConventionCVXOPT.Convert(best)), "with Lambda negated"},
		{p, qp.Solution{X: best.X, Mu: []float64{-7, 7}, Lambda: best.Lambda}, "without its multipliers"},
		{doubled, best, "½ dropped"},
		{doubled, bare, "½ dropped"},
		{doubled, qp.ConventionOSQP.Convert(best), "½ dropped"},
		{upper, best, "only one triangle"},
		{reversed, bare, "inequalities reversed"},
		{p, qp.Solution{X: p.Q}, ""},
	} {
		for _, err := range []error{qptest.CheckKKT(c.p, c.s), qptest.CheckSolution(c.p, c.s)} {
			_, hint, _ := strings.Cut(fmt.Sprint(err), "hint: ")
			if hint, _, _ = strings.Cut(hint, "\n"); err == nil || !strings.Contains(hint, c.want) || (hint == "") != (c.want == "") {
				t.Errorf("got %v\nwant the hint %q", err, c.want)
			}
		}
	}
}

func TestANearMissGetsNoHint(t *testing.T) {
	// With x ≥ 1 turned into x ≤ 1, or with its multiplier negated, this would pass.
	p := small(rows{{1}}, vec{-1}, nil, rows{{1, 1}})
	if err := qptest.CheckSolution(p, point(vec{1 - 1e-4}, nil, vec{-1e-4}), qptest.InteriorPoint); err == nil || strings.Contains(err.Error(), "hint") {
		t.Errorf("got %v, want a failure with no hint", err)
	}
}

func TestAWrongStatusAloneGetsNoHint(t *testing.T) {
	p := knowing(small(nil, vec{-1e-3}, nil, rows{{1, 0}}), ray(vec{0}, vec{1}))
	if err := qptest.CheckSolution(p, point(vec{0}, nil, vec{0}), qptest.FirstOrder); err == nil || strings.Contains(err.Error(), "hint") {
		t.Errorf("got %v, want a failure with no hint", err)
	}
}

func TestAHintMustExplainEveryProblem(t *testing.T) {
	var problems []*qp.Problem
	for n := 1; n <= 6; n++ {
		p := qp.MustGenerate(qp.Spec{N: n, Eq: n / 2, Ineq: n, Active: n / 3})
		p.Name = fmt.Sprint("n", n)
		problems = append(problems, p)
	}
	path := filepath.Join(t.TempDir(), "baseline.txt")
	qptest.Regress(t, correct, problems, qptest.Baseline{Path: path, Update: true})
	halving := func(most int) qptest.Solver {
		return func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
			if len(p.Q) > most {
				return correct(ctx, p, start)
			}
			return misreading(func(p *dense) { eachEntry(p.g, func(_, _ int, v float64) float64 { return v / 2 }) })(ctx, p, start)
		}
	}
	for _, c := range []struct {
		solve qptest.Solver
		want  string
	}{{halving(6), "G halved"}, {halving(1), ""}, {named("reports |μ|"), "the solver reports |μ|"}} {
		var got regressLog
		qptest.Regress(&got, c.solve, problems, qptest.Baseline{Path: path})
		if failure := got.errors.String(); failure == "" || !strings.Contains(failure, c.want) || strings.Contains(failure, "hint: the answer") != (c.want != "") {
			t.Errorf("got %s\nwant the hint %q", failure, c.want)
		}
	}
}
