package search

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

// A task is a problem or a sequence, with the steps that the solver gets and their starts, and then what came of them.
type task struct {
	whole *qp.Problem
	// number is that of its draw, or fixed.
	number int
	steps  []*qp.Problem
	starts [][]float64
	// digest tells it from any other, if there is a Baseline.
	digest string

	// cases has one for each step that was tried, and faults those that are held against the solver.
	cases, faults []Case
	err           error
}

const fixed = -1

// A Case is a problem and what the solver made of it. Fault is nil if it was solved.
type Case struct {
	Problem *qp.Problem
	Attempt solver.Attempt
	Fault   *solver.Fault
	// Whole is what it takes to repeat a fault: the problem, or the sequence that ends in it.
	Whole *qp.Problem

	// given holds the steps since the solver last started afresh, of which this is the last, and starts has theirs.
	given  []*qp.Problem
	starts [][]float64
	took   time.Duration
	excuse *Known
	// old is what the old build made of it, or of a Baseline's failure just the Fault.
	old *Case
	// accuracy is positive if it passes with much less than the old build does, and negative if with much more. errors then gives both.
	accuracy int
	errors   string
	// troubled is set if the old build has failed on any of the steps, or the solver on an earlier one.
	troubled bool
	// sure says why a fault cannot have come by chance, if that is so.
	sure string
	// families are those that a fault needs, and looser names the presets at which it would pass.
	families draw.Family
	looser   []string
}

// inSequence reports whether the solver was given the problem as a step.
func (c Case) inSequence() bool { return c.Problem.Changed != 0 || c.Problem.Step > 0 }

func (c Case) failed() bool { return c.Fault != nil && c.excuse == nil }

// prepare may run beside a call.
func (s *Search) prepare(p *qp.Problem, number int, sequences bool) *task {
	t := &task{whole: p, number: number, steps: solver.Steps(p, sequences)}
	for _, step := range t.steps {
		t.starts = append(t.starts, solver.Caller{Solver: s.jobs[0].Solver}.Start(step))
	}
	return t
}

// work has a job try the steps, and finds the first fault of each sort among them. It changes nothing but t.
// Alone, the first failure ends a sequence. Beside an old build or a baseline it must not hide those that follow.
func (s *Search) work(ctx context.Context, job Job, t *task) {
	if s.Baseline != nil {
		t.digest = fingerprint(t.whole)
	}
	limit := func() time.Duration { return s.clock.limit(s.Timeout) }
	t.cases, t.err = s.play(ctx, job, t, limit, func(c Case) bool { return (s.gated() || !c.failed()) && s.clock.until(lastBegun) > 0 })
	for _, c := range t.cases {
		for _, f := range s.faults(c) {
			sameSort := func(other Case) bool {
				return other.Fault.Kind == f.Kind || other.Fault.Grade > finding.Pass && f.Grade > finding.Pass
			}
			if t.err == nil && !slices.ContainsFunc(t.faults, sameSort) {
				t.faults = append(t.faults, s.examine(ctx, job, t, c.showing(f), limit))
			}
		}
	}
}

// showing returns the case with one of its faults.
func (c Case) showing(f *solver.Fault) Case {
	c.Fault = f
	return c
}

// mostLate is how many time-outs end a sequence.
const mostLate = 3

// play gives the steps to the solver, and to any old build, while goOn says so.
func (s *Search) play(ctx context.Context, job Job, t *task, limit func() time.Duration, goOn func(Case) bool) (cases []Case, err error) {
	var series, oldSeries solver.Series
	troubled, late := false, 0
	for k, step := range t.steps {
		c, err := s.attempt(ctx, job.Solver, &series, step, t.starts[k], limit())
		if err != nil {
			return cases, err
		}
		c.starts = t.starts[k+1-len(c.given) : k+1]
		if c.old = s.Baseline.failure(t.digest, k); job.Old != nil {
			old, err := s.attempt(ctx, job.Old, &oldSeries, step, t.starts[k], limit())
			if err != nil {
				return cases, fmt.Errorf("the old build: %w", err)
			}
			if c.old = &old; c.Fault == nil && old.Fault == nil {
				c.accuracy, c.errors = regress.CompareAccuracy(step, t.whole, old.Attempt.Solution, c.Attempt.Solution)
			}
		}
		c.troubled = troubled || c.old != nil && c.old.Fault != nil
		if cases, troubled = append(cases, c), c.troubled || c.failed(); c.Attempt.Failure == solver.TimedOut {
			late++
		}
		if late == mostLate || !goOn(c) {
			break
		}
	}
	return cases, nil
}

func (s *Search) attempt(ctx context.Context, by solver.Solver, series *solver.Series, p *qp.Problem, start []float64, limit time.Duration) (Case, error) {
	began := time.Now()
	a, err := series.Call(ctx, solver.Caller{Solver: by, Timeout: limit}, p, start)
	if err != nil {
		return Case{}, err
	}
	if a.Failure == solver.TimedOut && limit < s.Timeout && !s.Deadline.IsZero() {
		a.Note = strings.TrimPrefix(a.Note+"; the test's deadline left no more time", "; ")
	}
	c := Case{Problem: p, Attempt: a, given: series.Given, took: time.Since(began)}
	c.Fault = solver.Judge(p, a, s.Tolerance)
	c.excuse = s.excuse(p, c.Fault)
	return c, nil
}

// examine works out all that the report needs of a fault.
func (s *Search) examine(ctx context.Context, job Job, t *task, c Case, limit func() time.Duration) Case {
	if c.Whole = t.whole; len(c.given) < len(t.steps) {
		c.Whole = draw.Chain(c.given...)
	}
	c, t.err = s.afresh(ctx, job, c, limit)
	c.families, c.sure = s.Class.Needs(c.Whole), s.whySure(c)
	if c.Fault.Verdict != nil {
		c.looser = verify.Looser(c.Problem, c.Attempt.Solution, s.Tolerance)
	}
	return c
}

// afresh gives a step that has failed to a fresh solver. If that fails too, the case is of the step alone.
func (s *Search) afresh(ctx context.Context, job Job, c Case, limit func() time.Duration) (Case, error) {
	if len(c.Whole.Updates) == 0 {
		return c, nil
	}
	one := &task{whole: draw.Chain(c.Problem), steps: []*qp.Problem{c.Problem}, starts: [][]float64{c.Attempt.Start}}
	cases, err := s.play(ctx, job, one, limit, func(Case) bool { return true })
	if err != nil {
		return c, err
	}
	alone := cases[0]
	if job.Old == nil {
		alone.old = c.old
	}
	for _, f := range s.faults(alone) {
		// Beside an old build the fault must stay the one that was weighed.
		if alone.Whole = one.whole; job.Old == nil || f.Kind == c.Fault.Kind && (c.troubled || !alone.troubled) {
			return alone.showing(f), nil
		}
	}
	if c.Fault.HoldAgainst(alone.Fault); !c.Fault.NeedsHistory {
		c.Fault.NeedsHistory, c.Fault.History = true, "the fault needs the history: solved afresh, this step fails in a way that is excused"
	}
	return c, nil
}

// excuse returns the known failure that a fault is, one with no name if
// MayGiveUp covers it, and otherwise nil.
func (s *Search) excuse(p *qp.Problem, f *solver.Fault) *Known {
	if f == nil {
		return nil
	}
	for _, k := range s.Known {
		if k.Match == nil && k.Name == p.Name || k.Match != nil && k.Match(p, f) {
			return &k
		}
	}
	if s.MayGiveUp && errors.Is(f, finding.ErrGaveUp) {
		return new(Known)
	}
	return nil
}
