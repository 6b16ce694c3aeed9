package program

import (
	"cmp"
	"context"

	"github.com/qpkit/qpkit/internal/solver"
)

// A Program is a solver.Solver that runs a command.
type Program struct {
	Command Command
	// Name labels the folders that a Workspace keeps.
	Name string
	// Stream keeps one process for all problems, in place of one for each.
	Stream bool
	Work   *Workspace

	// BadEnd says how a stream failed when its input ended, if one did. No problem
	// is to blame for that, but it is when a sanitizer reports a leak.
	BadEnd string

	running *stream
	// proven is set once a stream has answered.
	proven bool
}

// TakesStart is true of a stream. The files of the other way have no place for a start.
func (g *Program) TakesStart() bool { return g.Stream }

// Solve hands q to the program.
func (g *Program) Solve(ctx context.Context, q solver.Question) (a solver.Attempt, err error) {
	// The name would give the answer away.
	unnamed := *q.Problem
	unnamed.Name = "problem"
	dir := ""
	if !g.Stream || g.Work.keep {
		if dir, err = g.Work.folder(g.Name, q.Name); err != nil {
			return a, err
		}
		defer g.Work.discard(dir)
	}
	if q.Problem = &unnamed; !g.Stream {
		return g.Command.solve(ctx, q.Problem, dir, q.Timeout)
	}
	if g.running == nil {
		if g.running, err = startStream(g.Command); err != nil {
			return a, err
		}
		g.running.proven = g.proven
	}
	a, err = g.running.solve(ctx, q, dir)
	// After any failure, the next line that it writes may belong to this problem.
	if g.proven = g.running.proven; err != nil || a.Failure != "" {
		g.running.kill()
		g.running = nil
	}
	return a, err
}

// Close ends the process, if there is one. The next problem starts another.
func (g *Program) Close() {
	if g.running != nil {
		g.BadEnd = cmp.Or(g.BadEnd, g.running.close())
		g.running = nil
	}
}
