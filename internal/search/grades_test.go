package search

import (
	"context"
	"errors"
	"regexp"
	"testing"
	"time"

	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

// spoilt searches these problems with a correct solver whose answers are then changed.
func spoilt(t *testing.T, o Options, spoil func(*qp.Problem, *qp.Solution), specs ...qp.Spec) (*Search, string) {
	t.Helper()
	o.Timeout = time.Minute
	s := New(&solver.InProcess{Func: func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
		answer, err := correct(ctx, p, start)
		if err == nil {
			spoil(p, &answer)
		}
		return answer, err
	}}, o)
	var err error
	for _, spec := range specs {
		_, bad := s.Try(t.Context(), qp.MustGenerate(spec))
		err = errors.Join(err, bad)
	}
	if err = errors.Join(err, s.Reduce(t.Context(), Effort{Calls: DefaultCalls})); err != nil {
		t.Fatal(err)
	}
	text, _ := s.Report(func(*Finding) []string { return nil })
	return s, text
}

func expectMatch(t *testing.T, text, pattern string, want bool) {
	t.Helper()
	if regexp.MustCompile(pattern).MatchString(text) != want {
		t.Errorf("want a match of %q to be %v in:\n%s", pattern, want, text)
	}
}

// Each fault has smaller problems on which the solver shows the other.
func TestWrongComesFirstAndNeitherGradeTurnsIntoTheOther(t *testing.T) {
	for _, wrongFrom := range []func(n int) bool{func(n int) bool { return n > 2 }, func(n int) bool { return n <= 2 }} {
		spoil := func(p *qp.Problem, s *qp.Solution) {
			for i := 0; i < len(s.Lambda) && s.Status == qp.StatusInfeasible; i++ {
				s.Lambda[i] *= 1 + map[bool]float64{true: 1, false: 1e-6}[wrongFrom(len(p.Q))]*float64(i)
			}
		}
		o := Options{Class: draw.Class{Families: draw.Infeasible}, Tolerance: verify.Direct}
		specs := []qp.Spec{{N: 2, Ineq: 2, Infeasible: qp.InfeasibleSpec{Margin: 1}}, {N: 6, Ineq: 4, Infeasible: qp.InfeasibleSpec{Margin: 1}}}
		s, text := spoilt(t, o, spoil, specs...)
		expectMatch(t, text, `(?s)^2 faults.*\n1\. WRONG: .*\n2\. INEXACT: .*by grade: 1 wrong, 1 inexact`, true)
		for _, f := range s.Findings {
			if f.Least.Fault.Grade != f.grade || wrongFrom(len(f.Least.Problem.Q)) != (f.grade == finding.Wrong) {
				t.Errorf("a fault that was %v was reduced to\n%s", f.grade, f.Describe())
			}
		}
		o.Known = []Known{KnownGrade(finding.Inexact)}
		_, text = spoilt(t, o, spoil, specs...)
		expectMatch(t, text, `(?s)^1 fault.*\n1\. WRONG: .*1 \(50%\) excused`, true)
	}
}

func TestTheProblemShownIsOfThePlainestFamily(t *testing.T) {
	scaled := qp.Spec{N: 1, Scale: qp.ScaleSpec{Objective: 1e9}}
	o := Options{Class: draw.Class{Families: draw.BadlyScaled}, Tolerance: verify.Direct}
	s, text := spoilt(t, o, func(_ *qp.Problem, s *qp.Solution) { s.X[0]++ }, scaled, scaled, qp.Spec{N: 9, Ineq: 3})
	expectMatch(t, text, `by family: 1 plain, 2 badly-scaled`, true)
	if len(s.Findings) != 1 || !(draw.Class{}).Contains(s.Findings[0].Least.Problem) {
		t.Error(text)
	}
}

func TestALooserPresetIsNamedIfMostFailuresWouldPassAtIt(t *testing.T) {
	for e, want := range map[float64]string{1e-7: "interior-point", 1e-4: "first-order", 1: ""} {
		_, text := spoilt(t, Options{Tolerance: verify.Direct}, func(_ *qp.Problem, s *qp.Solution) { s.X[0] += e }, qp.Spec{N: 1}, qp.Spec{N: 2})
		expectMatch(t, text, "2 of 2 failures would pass at the tolerance "+want, want != "")
	}
}

func TestAPassThatSaysLittleAboutXIsNoted(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 1})
	for share, want := range map[float64]bool{0.007: false, 0.015: true} {
		var r remarks
		r.add(Case{Problem: p, Attempt: solver.Attempt{Solution: qp.Solution{X: []float64{p.Optimum.X[0] * (1 + share)}}}})
		if lines := r.lines(); len(lines) == 1 != want {
			t.Errorf("with er_x = %v the report says %q", share, lines)
		}
	}
}
