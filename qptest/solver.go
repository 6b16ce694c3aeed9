package qptest

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/qpkit/qpkit/internal/solver/feasible"
	"github.com/qpkit/qpkit/qp"
)

// A Solver adapts the solver under test.
//
// It gets a copy of the problem with no answer in it, and must not change that
// copy. C and A are never nil. For methods that need one, start is a point
// that is feasible up to rounding, and not the optimum if another is found. It
// is nil if the problem is infeasible or has no known answer, and the Solver
// may overwrite it.
//
// A Solver gives up by returning an error or [qp.StatusGaveUp]. It should do
// so when ctx ends; one that does not is left running on its goroutine.
type Solver func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error)

// defaultTimeout is what a timeout of zero stands for.
const defaultTimeout = 10 * time.Second

// attempt runs solve on a copy of p, and returns its answer and the time it
// took. The error wraps ErrGaveUp for a returned error or a missed deadline,
// and does not for a panic or a changed input. Its text is the same on a
// rerun, without which rapid would not shrink.
func attempt(solve Solver, p *qp.Problem, timeout time.Duration) (qp.Solution, time.Duration, error) {
	if timeout == 0 {
		timeout = defaultTimeout
	}
	if err := p.Validate(); err != nil {
		return qp.Solution{}, 0, err
	}
	type outcome struct {
		answer qp.Solution
		took   time.Duration
		err    error
	}
	original, start := question(p), feasible.Point(p)
	given := original.Clone()
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	late := fmt.Errorf("%w: no answer within %v", ErrGaveUp, timeout)

	done := make(chan outcome, 1)
	go func() {
		out := outcome{err: errors.New("qptest: the solver ended its goroutine, as t.Fatal and t.Skip do; return an error instead")}
		began := time.Now()
		defer func() {
			out.took = time.Since(began)
			if r := recover(); r != nil {
				out.err = fmt.Errorf("qptest: the solver panicked%s: %v", panicSite(), r)
			}
			done <- out
		}()
		out.answer, out.err = solve(ctx, given, start)
		switch changed := changedField(original, given); {
		case changed != "":
			out.err = fmt.Errorf("qptest: the solver changed its input %s; let it work on p.Clone()", changed)
		case ctx.Err() != nil:
			out.err = late
		case out.err != nil:
			out.err = fmt.Errorf("%w: %w", ErrGaveUp, out.err)
		}
	}()
	select {
	case out := <-done:
		return out.answer, out.took, out.err
	case <-ctx.Done():
		return qp.Solution{}, timeout, late
	}
}

// question returns p's data without its answer. It shares p's storage.
func question(p *qp.Problem) *qp.Problem {
	q := &qp.Problem{Name: p.Name, G: p.G, C: p.C, A: p.A, Q: p.Q, D: p.D, B: p.B}
	if q.C == nil {
		q.C = qp.FromRows(len(p.Q))
	}
	if q.A == nil {
		q.A = qp.FromRows(len(p.Q))
	}
	return q
}

// changedField names the parts in which after differs from before.
func changedField(before, after *qp.Problem) string {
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

// panicSite names the innermost frames of a panic that is being recovered. A
// whole traceback would hold addresses, which differ from run to run.
func panicSite() string {
	var pcs [16]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(3, pcs[:])])
	var sites []string
	for more := true; more && len(sites) < 4; {
		var f runtime.Frame
		if f, more = frames.Next(); strings.Contains(f.Function, "qptest.attempt") {
			break
		}
		if !strings.HasPrefix(f.Function, "runtime.") {
			sites = append(sites, fmt.Sprintf("%s:%d", filepath.Base(f.File), f.Line))
		}
	}
	return " at " + strings.Join(sites, ", from ")
}
