package search

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solve"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/qp"
)

// found searches the built-in problems of up to 12 variables, and returns the report.
func found(t *testing.T, solve solver.Func, timeout time.Duration) (*Search, string) {
	t.Helper()
	s := New(&solver.InProcess{Func: solve}, Options{Class: draw.Class{MaxN: 12}, Timeout: timeout})
	problems, err := s.BuiltIn(nil)
	for _, p := range problems {
		_, bad := s.Try(t.Context(), p)
		err = errors.Join(err, bad)
	}
	if err = errors.Join(err, s.Reduce(t.Context(), Effort{Calls: DefaultCalls})); err != nil {
		t.Fatal(err)
	}
	text, _ := s.Report(func(*Finding) []string { return nil })
	return s, text
}

func correct(ctx context.Context, p *qp.Problem, _ []float64) (qp.Solution, error) {
	return solve.Solve(ctx, p)
}

func TestAProblemIsWrittenAsOnPaper(t *testing.T) {
	p := &qp.Problem{
		G: qp.FromRows(2, []float64{19, -1}, []float64{-1, 1}), Q: []float64{-63, 0},
		C: qp.FromRows(2, []float64{3, 0}, []float64{0, 0}), D: []float64{9, 0}, A: qp.FromRows(2, []float64{-1, 0.1}), B: []float64{-1e-20},
	}
	want := `minimise   ½·19·x₀² − x₀·x₁ + ½·x₁² − 63·x₀
subject to 3·x₀ = 9
           0 = 0
           −x₀ + 0.1·x₁ ≥ −1e-20`
	if got := strings.Join(statement(p), "\n"); got != want {
		t.Errorf("got\n%s", got)
	}
}

// The least problem of the first fault would be one without rows, which shows the second.
func TestAFaultKeepsItsKind(t *testing.T) {
	s, text := found(t, func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
		if len(p.B) == 0 {
			return qp.Solution{}, fmt.Errorf("too few rows: %d variables\x1b[2J", len(p.Q))
		} else if len(p.D) == 0 {
			return qp.Solution{}, errors.New("no equalities")
		}
		return correct(ctx, p, start)
	}, time.Minute)
	if len(s.Findings) != 2 || Size(s.Findings[0].Least.Problem) != "1 variable and 1 row" || Size(s.Findings[1].Least.Problem) != "1 variable and no rows" || strings.Contains(text, "\x1b") {
		t.Error(text)
	}
}

func TestAFaultThatDoesNotRepeatSaysSo(t *testing.T) {
	calls := 0
	_, text := found(t, func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
		if calls++; calls == 3 {
			panic("stale")
		}
		return correct(ctx, p, start)
	}, time.Minute)
	if !strings.Contains(text, "1 fault in") || !strings.Contains(text, "did not fail a second time") {
		t.Error(text)
	}
}

// BenchmarkReduce times the whole reduction of a planted fault, with the calls and the verdicts.
func BenchmarkReduce(b *testing.B) {
	const n = 100_000
	p := qp.MustGenerate(qp.Spec{N: n, Eq: n / 5, Ineq: n / 2, Active: n / 5})
	g, a := p.G.At(n/3, n/3), p.A.Data[p.A.NNZ()/7]
	solve := func(_ context.Context, p *qp.Problem, _ []float64) (qp.Solution, error) {
		if slices.Contains(p.G.Data, g) && slices.Contains(p.A.Data, a) {
			return qp.Solution{X: slices.Repeat([]float64{100}, len(p.Q))}, nil
		}
		return qp.Solution{Status: qp.StatusGaveUp}, nil
	}
	for b.Loop() {
		s, calls := New(&solver.InProcess{Func: solve}, Options{Timeout: time.Minute}), 0
		_, err := s.Try(b.Context(), p)
		if err = errors.Join(err, s.Reduce(b.Context(), Effort{Calls: 1000, Called: func(Case) { calls++ }})); err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(float64(calls), "calls")
		b.ReportMetric(float64(len(s.Findings[0].Least.Problem.Q)), "variables")
	}
}

func TestASolverThatNeverAnswersEndsTheSearch(t *testing.T) {
	crash := Case{Attempt: solver.Attempt{Failure: solver.Crashed, Seconds: 1}}
	stops := func(first Case, excused bool) bool {
		var c clock
		c.count(first, excused)
		for range 200 {
			c.count(crash, excused)
		}
		return c.stop() != ""
	}
	if never, once, known := stops(crash, false), stops(Case{}, false), stops(crash, true); !never || once || known {
		t.Errorf("it stops with no answer: %v; with one: %v; if the crashes are known: %v", never, once, known)
	}
}
