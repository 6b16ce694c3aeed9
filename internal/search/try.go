package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

// A Result is what became of one problem or sequence. It is zero if that was solved.
type Result struct {
	// Fails is set for a failure that is news: a stale known failure, or the first of its fault.
	Fails bool
	// Skip says why any other failure is not, or why the problem was not tried.
	Skip string
	// Fault is what was wrong, unless it is excused.
	Fault *solver.Fault
}

// Try has the solver attempt p, which must be valid. An error is no fault of the solver's.
func (s *Search) Try(ctx context.Context, p *qp.Problem) (Result, error) {
	if why := s.clock.stop(); why != "" {
		return s.cutOff(p, why), nil
	}
	return s.try(ctx, s.prepare(p, s.Sequences))
}

func (s *Search) cutOff(p *qp.Problem, why string) Result {
	if p.Name != "" {
		s.unseen++
	}
	return Result{Skip: "not tried: " + why}
}

// A task is a problem or a sequence, with the steps that the solver gets and their starts.
type task struct {
	whole  *qp.Problem
	steps  []*qp.Problem
	starts [][]float64
}

// prepare may run beside a call.
func (s *Search) prepare(p *qp.Problem, sequences bool) task {
	t := task{whole: p, steps: solver.Steps(p, sequences)}
	for _, step := range t.steps {
		t.starts = append(t.starts, solver.Caller{Solver: s.solver}.Start(step))
	}
	return t
}

// try goes through the steps up to the first fault that is not excused.
func (s *Search) try(ctx context.Context, t task) (result Result, err error) {
	ctx, cancel := s.clock.bounded(ctx)
	defer cancel()
	if t.steps[0].Changed != 0 {
		s.sequences++
	}
	var series solver.Series
	for k, step := range t.steps {
		if why := s.clock.stop(); why != "" && k > 0 {
			return s.cutOff(t.whole, why), nil
		}
		c, err := s.attempt(ctx, &series, step, t.starts[k], s.clock.limit(s.Timeout))
		if err != nil {
			return Result{}, err
		}
		s.tried++
		excuse := s.excuse(c)
		s.clock.count(c, excuse != nil)
		switch {
		case excuse != nil:
			result.Skip = cmp.Or(result.Skip, s.pardon(c, excuse))
		case c.Fault != nil:
			return s.fail(ctx, t, c, series.Given)
		default:
			s.solved++
			s.remarks.add(c, s.Tolerance)
			solver.Witness(&s.evidence, step, c.Attempt, s.Tolerance, nil)
		}
	}
	if result.Skip == "" && slices.ContainsFunc(s.Known, func(k Known) bool { return k.Match == nil && k.Name == t.whole.Name }) {
		s.stale, result.Fails = append(s.stale, t.whole.Name), true
	}
	return result, nil
}

// pardon counts an excuse, and returns its text.
func (s *Search) pardon(c Case, excuse *Known) string {
	if excuse.Name != "" {
		s.matched[excuse.Name]++
		return fmt.Sprintf("known failure %q: %v", excuse.Name, c.Fault)
	}
	if s.gaveUp++; c.Fault.WouldPass {
		s.couldPass++
	}
	return fmt.Sprintf("the solver may give up: %v", c.Fault)
}

// fail files a fault on the last of the steps that were given.
func (s *Search) fail(ctx context.Context, t task, c Case, given []*qp.Problem) (Result, error) {
	if c.Whole = t.whole; len(given) < len(t.steps) {
		c.Whole = draw.Chain(given...)
	}
	c, err := s.afresh(ctx, c, s.clock.limit(s.Timeout))
	if !c.Fault.NeedsHistory {
		solver.Witness(&s.evidence, c.Problem, c.Attempt, s.Tolerance, c.Fault)
	}
	s.remarks.add(c, s.Tolerance)
	if f := s.group(c); f.Count > 1 {
		return Result{Fault: c.Fault, Skip: "fails as others do: " + c.Fault.Title}, err
	}
	return Result{Fault: c.Fault, Fails: true}, err
}

// afresh gives a step that has failed to a fresh solver. If that fails too, the case is of the step alone.
func (s *Search) afresh(ctx context.Context, c Case, limit time.Duration) (Case, error) {
	if len(c.Whole.Updates) == 0 {
		return c, nil
	}
	alone, err := s.attempt(ctx, new(solver.Series), c.Problem, c.Attempt.Start, limit)
	switch {
	case err != nil:
		return c, err
	case alone.Fault != nil && s.excuse(alone) == nil:
		alone.Whole = draw.Chain(c.Problem)
		return alone, nil
	}
	if c.Fault.HoldAgainst(alone.Fault); !c.Fault.NeedsHistory {
		c.Fault.NeedsHistory, c.Fault.History = true, "the fault needs the history: solved afresh, this step fails in a way that is excused"
	}
	return c, nil
}

// A Case is a problem and what the solver made of it. Fault is nil if it was solved.
type Case struct {
	Problem *qp.Problem
	Attempt solver.Attempt
	Fault   *solver.Fault
	// Whole is what it takes to repeat a fault: the problem, or the sequence that ends in it.
	Whole *qp.Problem
	// families are those that a failing case of the search needs.
	families draw.Family
}

// inSequence reports whether the solver was given the problem as a step.
func (c Case) inSequence() bool { return c.Problem.Changed != 0 || c.Problem.Step > 0 }

func (s *Search) attempt(ctx context.Context, series *solver.Series, p *qp.Problem, start []float64, limit time.Duration) (Case, error) {
	began := time.Now()
	a, err := series.Call(ctx, solver.Caller{Solver: s.solver, Timeout: limit}, p, start)
	if err != nil {
		return Case{}, err
	}
	if a.Failure == solver.TimedOut && limit < s.Timeout && !s.Deadline.IsZero() {
		a.Note = strings.TrimPrefix(a.Note+"; the test's deadline left no more time", "; ")
	}
	s.clock.observe(a, time.Since(began))
	return Case{Problem: p, Attempt: a, Fault: solver.Judge(p, a, s.Tolerance)}, nil
}

// excuse returns the known failure that a case is, one with no name if
// MayGiveUp covers it, and otherwise nil.
func (s *Search) excuse(c Case) *Known {
	if c.Fault == nil {
		return nil
	}
	for _, k := range s.Known {
		if k.Match == nil && k.Name == c.Problem.Name || k.Match != nil && k.Match(c.Problem, c.Fault) {
			return &k
		}
	}
	if s.MayGiveUp && errors.Is(c.Fault, finding.ErrGaveUp) {
		return new(Known)
	}
	return nil
}
