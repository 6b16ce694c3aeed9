// Package solver is the one way in which a solver is called, in this process or
// in another, and the one way in which what comes back is judged.
package solver

import (
	"context"
	"fmt"
	"time"

	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/solve/feasible"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/qp"
)

// A Solver answers questions, one at a time.
type Solver interface {
	// Solve reports whatever the solver does as an Attempt. An error means that
	// it could not be tried, or that ctx is done.
	Solve(ctx context.Context, q Question) (Attempt, error)
	// TakesStart reports whether a starting point reaches the solver.
	TakesStart() bool
}

// A Question is a problem with no answer in it. Its C and A are not nil, and
// its storage is the caller's.
type Question struct {
	*qp.Problem
	Start   []float64
	Timeout time.Duration
}

// An Attempt is what came back from a solver.
type Attempt struct {
	Solution qp.Solution
	// Start is the point that the solver was given, if any.
	Start   []float64
	Seconds float64
	// Failure is set if there is no answer to judge. Message then says what
	// happened, and Cause is the part of it that holds on other problems too.
	Failure        Kind
	Message, Cause string
	// Note is what else a reader should know of this call.
	Note string
	// Err is the error that a Go solver returned.
	Err error
	// Abandoned is set if the call was left running, and Overlapped if an earlier one still was.
	Abandoned, Overlapped bool
}

// Late returns the attempt of a solver that did not answer in time.
func Late(timeout time.Duration) Attempt {
	return Attempt{Seconds: timeout.Seconds(), Failure: TimedOut, Message: fmt.Sprintf("no answer within %v", timeout)}
}

// A Caller puts problems to a solver.
type Caller struct {
	Solver  Solver
	Timeout time.Duration
	// Deadline, unless zero, shortens the time of a call that could otherwise end after it.
	Deadline time.Time
	// FirstStarts takes the starts from feasible.First, for a baseline that was recorded so.
	FirstStarts bool
}

// Start returns the point to give the solver, if any. It may run beside a call.
func (c Caller) Start(p *qp.Problem) []float64 {
	switch {
	case !c.Solver.TakesStart():
		return nil
	case p.Start != nil:
		return p.Start
	case c.FirstStarts:
		return feasible.First(p)
	}
	return feasible.Point(p)
}

// Call has the solver attempt p, which must be valid, from its Start.
func (c Caller) Call(ctx context.Context, p *qp.Problem, start []float64) (Attempt, error) {
	if err := ctx.Err(); err != nil {
		return Attempt{}, err
	}
	blind := model.Data(p)
	blind.Name, blind.Step, blind.Changed, blind.Settings = p.Name, p.Step, p.Changed, p.Settings
	blind.C, blind.A = sparse.OrNoRows(p.C, len(p.Q)), sparse.OrNoRows(p.A, len(p.Q))
	if !c.Deadline.IsZero() {
		c.Timeout = min(c.Timeout, time.Until(c.Deadline))
	}
	a, err := c.Solver.Solve(ctx, Question{blind, start, c.Timeout})
	a.Start = start
	return a, err
}
