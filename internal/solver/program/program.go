package program

import (
	"cmp"
	"context"
	"strings"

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

	// BadEnd says how a stream failed when its input ended, if one did, as when a
	// sanitizer finds a leak. No one problem is to blame for that.
	BadEnd string

	running *stream
	// answered is set once any of its streams has.
	answered bool
}

const neverAnswered = `the program had answered nothing yet: it must flush a line that begins with "{" for each line that it reads, and its start counts as time`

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
	}
	a, err = g.running.solve(ctx, q, dir)
	g.answered = g.answered || g.running.answered
	if !g.answered && (err != nil || a.Failure == solver.TimedOut) {
		a.Note = strings.TrimSuffix(neverAnswered+"; "+a.Note, "; ")
	}
	// After any failure, the next line that it writes may belong to this problem.
	if err != nil || a.Failure != "" {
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

// TakesSettings reports whether a problem's settings reach the program. A QPS file has no place for them.
func (c Command) TakesSettings() bool { return !c.uses("{qps}") || c.uses("{json}") || c.uses("{npz}") }
