//go:build go1.25

// The tests of time-outs run on a fake clock, so the machine's speed cannot change them.

package solver

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

var small = qp.MustGenerate(qp.Spec{N: 2, Ineq: 1})

func try(t *testing.T, s *InProcess, timeout time.Duration) (Attempt, *Fault) {
	t.Helper()
	caller := Caller{Solver: s, Timeout: timeout}
	a, err := caller.Call(t.Context(), small, caller.Start(small))
	if err != nil {
		t.Fatal(err)
	}
	return a, Judge(small, a, verify.Direct)
}

func TestMisbehaviourIsNamed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan struct{})
		defer close(release)
		for want, c := range map[string]struct {
			kind Kind
			act  func(ctx context.Context, p *qp.Problem)
		}{
			"changed its input p.G, p.B": {Crashed, func(_ context.Context, p *qp.Problem) { p.G.Data[0]++; p.B = nil }},
			"panicked at func_test.go":   {Crashed, func(context.Context, *qp.Problem) { panic("boom") }},
			"ended its goroutine":        {Crashed, func(context.Context, *qp.Problem) { runtime.Goexit() }},
			"no answer within 50ms":      {TimedOut, func(ctx context.Context, _ *qp.Problem) { <-ctx.Done() }},
			"abandoned":                  {TimedOut, func(context.Context, *qp.Problem) { <-release }},
		} {
			timeout := time.Minute
			if c.kind == TimedOut {
				timeout = 50 * time.Millisecond
			}
			_, f := try(t, &InProcess{Grace: 200 * time.Millisecond, Func: func(ctx context.Context, p *qp.Problem, _ []float64) (qp.Solution, error) {
				if p.Optimum.X != nil || p.Spec != nil || p.Status != "" {
					t.Error("the solver can see the answer")
				}
				c.act(ctx, p)
				return qp.Solution{}, nil
			}}, timeout)
			if f == nil || f.Kind != c.kind || !strings.Contains(fmt.Sprint(f, f.Notes), want) || errors.Is(f, finding.ErrGaveUp) != (c.kind == TimedOut) {
				t.Errorf("got %+v, want %s with %q", f, c.kind, want)
			}
			if err := claims.Problem(small); err != nil {
				t.Errorf("the solver reached the original: %v", err)
			}
		}
	})
}

// workspace is a correct solver that cannot serve two calls at once. Its first call ends only after pause.
func workspace(pause func()) Func {
	var busy, calls atomic.Int32
	return func(context.Context, *qp.Problem, []float64) (qp.Solution, error) {
		defer busy.Add(-1)
		if busy.Add(1) > 1 {
			return qp.Solution{X: []float64{7, 7}}, nil
		}
		if calls.Add(1) == 1 {
			pause()
		}
		return small.Optimum, nil
	}
}

func TestALateSolverIsWaitedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := &InProcess{Func: workspace(func() { time.Sleep(200 * time.Millisecond) })}
		if a, f := try(t, s, 10*time.Millisecond); f == nil || f.Kind != TimedOut || a.Abandoned || !f.WouldPass {
			t.Errorf("the late call gives %+v", f)
		}
		if _, f := try(t, s, time.Minute); f != nil {
			t.Errorf("the next call is blamed: %v", f)
		}
	})
}

func TestAFaultBesideAnAbandonedCallSaysSo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan struct{})
		defer close(release)
		s := &InProcess{Grace: 200 * time.Millisecond, Func: workspace(func() { <-release })}
		if a, _ := try(t, s, 10*time.Millisecond); !a.Abandoned {
			t.Errorf("got %+v", a)
		}
		if _, f := try(t, s, time.Minute); f == nil || !strings.Contains(fmt.Sprint(f.Notes), "an abandoned call was still running") {
			t.Errorf("got %+v", f)
		}
	})
}
