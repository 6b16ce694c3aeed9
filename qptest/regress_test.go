package qptest_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/solve/feasible"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

type regressLog struct{ logs, errors strings.Builder }

func (*regressLog) Helper()                             {}
func (l *regressLog) Logf(format string, args ...any)   { fmt.Fprintf(&l.logs, format, args...) }
func (l *regressLog) Errorf(format string, args ...any) { fmt.Fprintf(&l.errors, format, args...) }

func regressProblems() []*qp.Problem {
	p := qp.MustGenerate(qp.Spec{N: 6, Eq: 1, Ineq: 4, Active: 2})
	p.Name = "small"
	return []*qp.Problem{p}
}

func TestRegress(t *testing.T) {
	path, problems := filepath.Join(t.TempDir(), "new", "baseline.txt"), regressProblems()
	qptest.Regress(t, correct, problems, qptest.Baseline{Path: path, Update: true, Tolerance: qptest.FirstOrder})
	recorded, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		fault   func(context.Context, *qp.Solution) error
		timeout time.Duration
		want    string
	}{
		{fault: func(context.Context, *qp.Solution) error { return nil }},
		// Direct would call this wrong, so the file's tolerance is in force.
		{fault: func(_ context.Context, s *qp.Solution) error { s.X[0] += 1e-6; return nil }, want: "worse: small: er_x"},
		{fault: func(_ context.Context, s *qp.Solution) error { s.Mu[0] += 1e-9; return nil }, want: "worse: small: stationarity"},
		{fault: func(_ context.Context, s *qp.Solution) error { s.Mu, s.Lambda = nil, nil; return nil }, want: "no longer measured"},
		{fault: func(_ context.Context, s *qp.Solution) error { s.X[0]++; return nil }, want: "was solved, is wrong"},
		{fault: func(context.Context, *qp.Solution) error { return errors.New("stalled") }, want: "is gave-up (stalled; the x that it gave up with would pass)"},
		{fault: func(context.Context, *qp.Solution) error { panic("oops") }, want: "is crashed (the solver panicked"},
		{fault: func(ctx context.Context, _ *qp.Solution) error { <-ctx.Done(); return nil }, timeout: time.Millisecond, want: "is timed-out"},
	} {
		var got regressLog
		qptest.Regress(&got, func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
			s, err := correct(ctx, p, start)
			if err == nil {
				err = c.fault(ctx, &s)
			}
			return s, err
		}, problems, qptest.Baseline{Path: path, Timeout: c.timeout})
		if failure := got.errors.String(); !strings.Contains(failure, c.want) || c.want == "" && failure != "" {
			t.Errorf("got %q, want %q", failure, c.want)
		}
		if !strings.Contains(got.logs.String(), "time") {
			t.Errorf("no times in %q", &got.logs)
		}
	}
	if now, _ := os.ReadFile(path); string(now) != string(recorded) {
		t.Error("the baseline was changed without Update")
	}
}

func TestRegressRefuses(t *testing.T) {
	path, one := filepath.Join(t.TempDir(), "baseline.txt"), regressProblems()
	update := qptest.Baseline{Path: path, Update: true}
	for want, c := range map[string]struct {
		problems []*qp.Problem
		baseline qptest.Baseline
	}{
		"record it with Baseline.Update": {one, qptest.Baseline{Path: path}},
		"Path is empty":                  {one, qptest.Baseline{Update: true}},
		"the factor is 0.5":              {one, qptest.Baseline{Path: path, Update: true, Factor: 0.5}},
		"a tolerance is -1":              {one, qptest.Baseline{Path: path, Update: true, Tolerance: qptest.Tolerance{Optimality: -1}}},
		"no problems":                    {nil, update},
		"is nil":                         {[]*qp.Problem{nil}, update},
		"has no Name":                    {[]*qp.Problem{qp.MustGenerate(qp.Spec{N: 1})}, update},
		"problems[1]: two problems":      {append(one, one...), update},
	} {
		var got regressLog
		qptest.Regress(&got, correct, c.problems, c.baseline)
		if !strings.Contains(got.errors.String(), want) {
			t.Errorf("got %q, want %q", &got.errors, want)
		}
	}
	if _, err := os.Stat(path); err == nil {
		t.Error("a refused call wrote the baseline")
	}
}

// A solver's errors depend on its start, so an old baseline keeps the starts that it was recorded with.
func TestAnOldBaselineKeepsItsStarts(t *testing.T) {
	suite, err := corpus.Suite("default")
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "baseline.txt")
	problems := slices.DeleteFunc(suite, func(p *qp.Problem) bool { return slices.Equal(feasible.First(p), feasible.Point(p)) })[:1]
	header := func() (line, rest string) {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		line, rest, _ = strings.Cut(string(data), "\n")
		return line, rest
	}
	run := func(b qptest.Baseline, start []float64, line string) {
		t.Helper()
		b.Path = path
		qptest.Regress(t, func(ctx context.Context, p *qp.Problem, got []float64) (qp.Solution, error) {
			if !slices.Equal(got, start) {
				t.Errorf("%+v: the start is %v, want %v", b, got, start)
			}
			return correct(ctx, p, nil)
		}, problems, b)
		if got, _ := header(); got != line {
			t.Errorf("%+v: the file begins with %q, want %q", b, got, line)
		}
	}
	first, far := feasible.First(problems[0]), feasible.Point(problems[0])
	const oldLine, newLine = "qpkit baseline 1", "qpkit baseline 1 far-starts"
	run(qptest.Baseline{Update: true}, far, newLine)
	run(qptest.Baseline{}, far, newLine)
	_, rest := header()
	if err := os.WriteFile(path, []byte(oldLine+"\n"+rest), 0o666); err != nil {
		t.Fatal(err)
	}
	run(qptest.Baseline{}, first, oldLine)
	run(qptest.Baseline{Update: true, Partial: true}, first, oldLine)
	run(qptest.Baseline{Update: true}, far, newLine)
}

type overdue struct{ regressLog }

func (*overdue) Deadline() (time.Time, bool) { return time.Now(), true }

func TestRegressReportsTheDeadlineOfTheTest(t *testing.T) {
	var got overdue
	qptest.Regress(&got, cycles, regressProblems(), qptest.Baseline{Path: filepath.Join(t.TempDir(), "baseline.txt"), Update: true})
	expectAll(t, got.errors.String(), `the test's deadline came at "small"`)
}
