//go:build go1.25

// These tests run on a fake clock, so the machine's speed cannot change them.

package search

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/qp"
)

func TestARareHangIsReducedAndTheSearchGoesOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, text := found(t, func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
			if len(p.B) > 20 {
				<-ctx.Done()
			}
			return correct(ctx, p, start)
		}, 300*time.Millisecond)
		if len(s.Findings) != 1 || Size(s.Findings[0].Least.Problem) != "1 variable and 21 rows" || strings.Contains(text, "stopped") {
			t.Error(text)
		}
	})
}

// A search that was cut short by new time-outs must not pass as one that found nothing.
func TestNewTimeOutsThatStopAComparisonFailIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		taking := func(pause time.Duration) solver.Solver {
			return build(func(p *qp.Problem, _ *qp.Solution) error {
				time.Sleep(map[bool]time.Duration{true: pause}[len(p.Q) == 3])
				return nil
			})
		}
		if _, text, failed := whole(t, usual(100), Job{taking(61 * time.Second), taking(30 * time.Second)}); !failed || !strings.Contains(text, "have stopped the search") {
			t.Error(text)
		}
	})
}

func TestOldTimeOutsEndNoComparison(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		hang := func(p *qp.Problem, _ *qp.Solution) error {
			time.Sleep(map[bool]time.Duration{true: 61 * time.Second}[len(p.Q) == 3])
			return nil
		}
		o := usual(100)
		if s, text, failed := whole(t, o, Job{build(hang), build(hang)}); failed || s.drawn != o.Count || !strings.Contains(text, "old time-outs took") {
			t.Error(text)
		}
		o.Deadline = time.Now().Add(10 * time.Minute)
		if _, text, failed := whole(t, o, Job{build(hang), build(hang)}); !failed || !strings.Contains(text, "needs the whole search") {
			t.Error(text)
		}
	})
}

func TestATimeEndsTheDrawsAndABaselineKeepsTheirCount(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow := build(oldFault, func(*qp.Problem, *qp.Solution) error { time.Sleep(time.Second); return nil })
		o, b := usual(Endless), Baseline{Path: filepath.Join(t.TempDir(), "known.txt"), Update: true}
		o.Time = time.Minute
		timed, text, failed := onFile(t, o, b, slow)
		if failed || timed.tried != 61 || timed.Reached() != timed.drawn || !strings.Contains(text, "stopped after its 1m0s") {
			t.Error(text)
		}
		b.Update, o.Time = false, 0
		if s, text, failed := onFile(t, o, b, slow); failed || s.tried != timed.tried {
			t.Error(text)
		}
		o.Time = 30 * time.Second
		if _, text, failed := onFile(t, o, b, slow); failed || !strings.Contains(text, "the time allowed only") {
			t.Error(text)
		}
	})
}

func TestAnInterruptKeepsTheLeastHangSoFar(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := New(&solver.InProcess{Func: func(ctx context.Context, _ *qp.Problem, _ []float64) (qp.Solution, error) {
			<-ctx.Done()
			return qp.Solution{}, ctx.Err()
		}}, Options{Timeout: 200 * time.Millisecond})
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		if _, err := s.Try(ctx, qp.MustGenerate(qp.Spec{N: 40})); err != nil {
			t.Fatal(err)
		}
		err := s.Reduce(ctx, Effort{Calls: 100, Called: func(Case) { interrupt() }})
		if f := s.Findings[0]; !errors.Is(err, context.Canceled) || len(f.Least.Problem.Q) != 20 || !strings.Contains(f.Describe(), "whole time limit") {
			t.Errorf("%v\n%s", err, f.Describe())
		}
	})
}

func TestNoDrawIsMadeForASearchThatHasEnded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var begun, ended atomic.Int32
		slow := rapid.Custom(func(t *rapid.T) *qp.Problem {
			begun.Add(1)
			defer ended.Add(1)
			time.Sleep(time.Millisecond)
			return qp.MustGenerate(qp.Spec{N: 20, Seed: rapid.Uint64().Draw(t, "seed")})
		})
		try := func(o Options) {
			o.Timeout = time.Minute
			s := New(&solver.InProcess{Func: correct}, o)
			s.generators = func() []*rapid.Generator[*qp.Problem] { return []*rapid.Generator[*qp.Problem]{slow} }
			if err := s.TryDraws(t.Context(), AllDraws, 1000, func(Result) {}); err != nil {
				t.Fatal(err)
			}
		}
		if try(Options{Deadline: time.Now()}); begun.Load() > 0 {
			t.Errorf("%d draws were begun after the deadline", begun.Load())
		}
		try(Options{DrawTime: 1, LeastDraws: 1})
		made := ended.Load()
		if time.Sleep(20 * time.Millisecond); made == 0 || begun.Load() != made {
			t.Errorf("%d draws had ended with the search, and %d were begun in all", made, begun.Load())
		}
	})
}

func TestTheDrawsAreAsManyAsFit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for pause, want := range map[time.Duration]int{time.Millisecond: 50, 30 * time.Millisecond: 34, time.Second: 10} {
			s, tried := New(&solver.InProcess{Func: func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
				time.Sleep(pause)
				return correct(ctx, p, start)
			}}, Options{Class: draw.Class{MaxN: 2}, Timeout: time.Minute, DrawTime: time.Second, LeastDraws: 10}), 0
			if err := s.TryDraws(t.Context(), s.Sources()[0], 50, func(Result) { tried++ }); err != nil || tried != want {
				t.Errorf("at %v a call, %d draws were tried, want %d (%v)", pause, tried, want, err)
			}
		}
	})
}

func TestAReportComesBeforeTheDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release, deadline := make(chan struct{}), time.Now().Add(3*time.Minute)
		defer close(release)
		s := New(&solver.InProcess{Func: func(context.Context, *qp.Problem, []float64) (qp.Solution, error) {
			<-release
			return qp.Solution{}, nil
		}}, Options{Timeout: time.Hour, Deadline: deadline})
		err := errors.Join(s.TryDraws(t.Context(), s.Sources()[0], 50, func(Result) {}), s.Reduce(t.Context(), Effort{Calls: DefaultCalls}))
		text, _ := s.Report(func(*Finding) []string { return nil })
		for _, want := range []string{"(timed-out)", "abandoned", "stopped to report before the test's deadline"} {
			if err != nil || !strings.Contains(text, want) || time.Now().After(deadline) {
				t.Errorf("want %q with %v left, got %v:\n%s", want, time.Until(deadline), err, text)
			}
		}
	})
}
