package solver

import (
	"context"
	"sync"

	"github.com/qpkit/qpkit/qp"
)

const allParts = qp.PartG | qp.PartQ | qp.PartC | qp.PartD | qp.PartA | qp.PartB

// Steps returns what a solver is to be given of p, in order and each with p's name. A
// single problem is given as a sequence of one step only if the solver expects sequences.
func Steps(p *qp.Problem, sequences bool) []*qp.Problem {
	if len(p.Updates) == 0 && !sequences {
		return []*qp.Problem{p}
	}
	steps := p.Steps()
	for _, step := range steps {
		step.Name = p.Name
	}
	return steps
}

// A Series is the steps that a solver has had since it last started afresh. The zero value is a fresh start.
type Series struct {
	Given []*qp.Problem
	// lost is set if the solver's state did not outlive the last step.
	lost bool
}

// Call has the solver attempt the next step. After a crash or a time-out it is step 0 of a new sequence.
func (s *Series) Call(ctx context.Context, c Caller, step *qp.Problem, start []float64) (Attempt, error) {
	if s.lost {
		s.Given = nil
	}
	if step.Step != len(s.Given) {
		moved := *step
		if moved.Step = len(s.Given); moved.Step == 0 {
			moved.Changed = allParts
		}
		step = &moved
	}
	a, err := c.Call(ctx, step, start)
	s.Given, s.lost = append(s.Given, step), a.Failure != "" && a.Failure != GaveUp
	return a, err
}

// HoldAgainst notes whether a fault on a later step needs the history. fresh is the fault on that step alone, or nil.
func (f *Fault) HoldAgainst(fresh *Fault) {
	switch f.NeedsHistory = fresh == nil || fresh.Kind != f.Kind; {
	case fresh == nil:
		f.History = "the fault needs the history: solved afresh, this step passes"
	case f.NeedsHistory:
		f.History = "the fault needs the history: given this step afresh, the solver " + fresh.Title
	default:
		f.History = NoHistory
	}
}

// NoHistory is the note on a step that fails however it is reached.
const NoHistory = "the fault needs no history: a fresh solver fails on this problem too"

// Stateful returns a Func that passes each call to the solver that fresh made at its job's last step 0.
func Stateful(fresh func() Func) Func {
	// A call that was abandoned may still be running.
	var current sync.Map
	return func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
		solve, ok := current.Load(jobOf(ctx))
		if p.Step == 0 || !ok {
			solve = fresh()
			current.Store(jobOf(ctx), solve)
			first := *p
			first.Step, first.Changed, p = 0, allParts, &first
		}
		return solve.(Func)(ctx, p, start)
	}
}
