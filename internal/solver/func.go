package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/qpkit/qpkit/qp"
)

// A Func is a solver written in Go: qptest.Solver.
type Func func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error)

// InProcess is the Solver that runs a Func on a goroutine.
type InProcess struct {
	Func Func
	// Grace is how long a call that is out of time is waited for, since the next
	// may share its workspace. Zero stands for ten seconds.
	Grace time.Duration
	// Job tells apart those that share a Func, and call it side by side.
	Job int

	running atomic.Int32
}

type jobKey struct{}

func jobOf(ctx context.Context) int {
	job, _ := ctx.Value(jobKey{}).(int)
	return job
}

// TakesStart is true.
func (*InProcess) TakesStart() bool { return true }

// Solve calls the Func on a copy of the question. A goroutine cannot be
// stopped, so the end of ctx only cuts short the wait for one that is late.
func (s *InProcess) Solve(ctx context.Context, q Question) (Attempt, error) {
	within, cancel := context.WithTimeout(context.WithValue(context.WithoutCancel(ctx), jobKey{}, s.Job), q.Timeout)
	defer cancel()
	overlapped, done := s.running.Add(1) > 1, make(chan Attempt, 1)
	go s.call(within, q, done)

	a := Late(q.Timeout)
	select {
	case a = <-done:
	case <-within.Done():
		grace := cmp.Or(s.Grace, 10*time.Second)
		if overlapped {
			// The workspace is shared already, so a long wait would protect nothing.
			grace = min(grace, q.Timeout)
		}
		wait, cancel := context.WithTimeout(ctx, grace)
		defer cancel()
		select {
		case a = <-done:
		case <-wait.Done():
			a.Abandoned, a.Note = true, "the call was abandoned, and is still running; a Solver should return when its ctx ends"
		}
	}
	a.Overlapped = overlapped
	return a, nil
}

func (s *InProcess) call(ctx context.Context, q Question, done chan<- Attempt) {
	a := Attempt{Failure: Crashed, Cause: "ends its goroutine", Message: "the solver ended its goroutine, as t.Fatal and t.Skip do; return an error instead"}
	given, start := q.Clone(), slices.Clone(q.Start)
	began := time.Now()
	defer func() {
		if r := recover(); r != nil {
			sites := panicSites()
			a.Cause, a.Message = "panics at "+sites[0], fmt.Sprintf("the solver panicked at %s: %v", strings.Join(sites, ", from "), r)
		}
		a.Seconds = cmp.Or(a.Seconds, time.Since(began).Seconds())
		s.running.Add(-1)
		done <- a
	}()
	answer, err := s.Func(ctx, given, start)
	took, late := time.Since(began), ctx.Err() != nil

	var relayed relay
	errors.As(err, &relayed)
	var returned Attempt
	if count := answer.Iterations; count != nil && *count < 0 {
		returned, answer.Iterations = Attempt{Failure: Garbled, Message: fmt.Sprintf("Iterations is %d; want a whole number from 0 up", *count)}, nil
	}
	switch changed := changedFields(q.Problem, given); {
	case changed != "":
		a = Attempt{Failure: Crashed, Cause: "changes its input", Message: fmt.Sprintf("the solver changed its input %s; let it work on p.Clone()", changed)}
	case late:
		a = Late(q.Timeout)
		a.Note, took = relayed.Note, q.Timeout
	case relayed.Failure != "":
		a = relayed.Attempt
	case err != nil:
		a = Attempt{Failure: GaveUp, Message: err.Error(), Err: err}
	default:
		a = returned
	}
	// Convert copies, and a solver may use its vectors again.
	a.Solution, a.Seconds = qp.ConventionHiGHS.Convert(answer), took.Seconds()
}

// A relay carries the failure of another Solver through a Func.
type relay struct{ Attempt }

func (r relay) Error() string { return r.Message }
func (r relay) Unwrap() error { return r.Err }

// AsFunc returns a Func, which InProcess sees through, of the Solver that open gives each job. Calls may be concurrent.
func AsFunc(open func() Solver) Func {
	type own struct {
		sync.Mutex
		Solver
	}
	var jobs sync.Map
	return func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
		if err := p.Validate(); err != nil {
			return qp.Solution{}, err
		}
		stored, _ := jobs.LoadOrStore(jobOf(ctx), new(own))
		s := stored.(*own)
		s.Lock()
		defer s.Unlock()
		if s.Solver == nil {
			s.Solver = open()
		}
		a, err := s.Solve(ctx, Question{p, start, math.MaxInt64})
		switch {
		case err != nil && ctx.Err() != nil:
			return qp.Solution{}, relay{Attempt{Message: err.Error(), Note: a.Note, Err: err}}
		case err != nil:
			return qp.Solution{}, relay{Attempt{Failure: Crashed, Cause: "cannot be run", Message: err.Error()}}
		case a.Failure != "":
			return a.Solution, relay{a}
		case a.Solution.Status == qp.StatusGaveUp && a.Message != "":
			return a.Solution, errors.New(a.Message)
		}
		return a.Solution, nil
	}
}

// changedFields names the parts in which after differs from before.
func changedFields(before, after *qp.Problem) string {
	same := func(a, b *qp.Matrix) bool {
		return b != nil && a.Rows == b.Rows && a.Cols == b.Cols &&
			slices.Equal(a.Ptr, b.Ptr) && slices.Equal(a.Index, b.Index) && slices.Equal(a.Data, b.Data)
	}
	var names []string
	for i, kept := range [...]bool{
		same(before.G, after.G), same(before.C, after.C), same(before.A, after.A),
		slices.Equal(before.Q, after.Q), slices.Equal(before.D, after.D), slices.Equal(before.B, after.B),
	} {
		if !kept {
			names = append(names, "p."+"GCAQDB"[i:i+1])
		}
	}
	return strings.Join(names, ", ")
}

// panicSites names the innermost frames of a panic that is being recovered. A
// whole traceback would hold addresses, which differ from run to run.
func panicSites() []string {
	var pcs [16]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(3, pcs[:])])
	var sites []string
	for more := true; more && len(sites) < 4; {
		var f runtime.Frame
		if f, more = frames.Next(); strings.Contains(f.Function, "solver.(*InProcess).call") {
			break
		}
		if !strings.HasPrefix(f.Function, "runtime.") {
			sites = append(sites, fmt.Sprintf("%s:%d", filepath.Base(f.File), f.Line))
		}
	}
	if sites == nil {
		return []string{"an unknown place"}
	}
	return sites
}
