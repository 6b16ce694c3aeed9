package qptest

import (
	"context"
	"os"
	"testing"
	"time"

	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/solver/program"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/qp"
)

// A Solver adapts the solver under test.
//
// It gets a copy of the problem with no answer in it, and must not change that
// copy. C and A are never nil. For methods that need one, start is a point
// that is feasible up to rounding, and would not pass as the answer if another
// is found. It is nil if the problem is infeasible or has no known answer, and
// the Solver may overwrite it.
//
// A Solver gives up by returning an error or [qp.StatusGaveUp], and may leave its
// last x in the Solution. It should give up when ctx ends. One that does not is
// waited for ten seconds more, and then left running on its goroutine; until
// that happens, no two calls overlap.
type Solver func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error)

// Stateful returns one Solver, for [Regress] or [Serve], of the solvers that
// fresh makes as for [RunSequences]. Each sequence gets a new one, and so does each single problem.
func Stateful(fresh func() Solver) Solver {
	if fresh == nil {
		return nil
	}
	return Solver(solver.Stateful(func() solver.Func { return solver.Func(fresh()) }))
}

// defaultTimeout is what a timeout of zero stands for.
const defaultTimeout = 10 * time.Second

// Program returns a Solver that is another program, in any language. That reads
// a problem a line and writes an answer a line, as for qpfixture test -stream. It
// is started again after a crash or a time-out, and ended with the test. If an
// argument has a placeholder such as {qps}, it is run once for each problem instead.
// docs/programs.md has the formats.
func Program(t testing.TB, name string, args ...string) Solver {
	t.Helper()
	command := append(program.Command{name}, args...)
	if err := command.Find(); err != nil {
		t.Fatalf("qptest: %v", err)
	}
	work, err := program.NewWorkspace("")
	if err != nil {
		t.Fatalf("qptest: %v", err)
	}
	t.Cleanup(work.Close)
	return Solver(solver.AsFunc(func() solver.Solver {
		g := &program.Program{Command: command, Stream: !command.HasPlaceholder(), Work: work}
		t.Cleanup(func() {
			if g.Close(); g.BadEnd != "" {
				t.Log("qptest: " + escape.Line(g.BadEnd))
			}
		})
		return g
	}))
}

// Serve makes this process such a program as [Program] runs: it answers the
// problems on standard input until that ends. A test binary that calls it from
// TestMain can be its own Program, so that a crash in C costs only one problem.
// The Solver's ctx does not end at the time limit; the process does.
func Serve(solve Solver) error {
	// With no timer, Go would call it a deadlock when the Solver waits for ctx.
	ctx, cancel := context.WithTimeout(context.Background(), 365*24*time.Hour)
	defer cancel()
	return program.Serve(ctx, os.Stdin, os.Stdout, solver.Func(solve))
}
