// Package search looks for a solver's faults, whatever its language:
//
//	draw a problem → call the solver → judge the answer → group the faults → reduce each → report
package search

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/hint"
	"github.com/qpkit/qpkit/qp"
)

// Options say what to give a solver and what to ask of it. qptest.Options documents those that it has.
type Options struct {
	Class     draw.Class
	Tolerance verify.Tolerance
	Timeout   time.Duration
	MayGiveUp bool
	MinSolved float64
	Known     []Known
	// Seed decides the draws.
	Seed uint64
	// DrawTime, unless zero, ends the draws of a source that have taken so long, once there are LeastDraws.
	DrawTime   time.Duration
	LeastDraws int
	// Deadline, unless zero, is when the report must be out.
	Deadline time.Time
}

// A Known failure is excused. Without Match, it is any failure on the problem of that name.
type Known struct {
	Name  string
	Match func(*qp.Problem, *solver.Fault) bool
}

// A Search tries one solver on problems, and keeps what it finds.
type Search struct {
	Options
	solver solver.Solver
	clock  clock
	// Findings are the distinct faults, in the order in which they were met.
	Findings []*Finding

	tried, solved int
	// mostDrawn counts the draws of the longest source, and hurried is set if DrawTime has ended one.
	mostDrawn int
	hurried   bool
	// unseen counts the built-in and saved problems that the clock has cut off.
	unseen int
	// gaveUp counts what MayGiveUp excused, and couldPass those of them with a good x.
	gaveUp, couldPass int
	matched           map[string]int
	// stale names the known failures that have passed.
	stale    []string
	evidence hint.Evidence
}

// New begins a search. The options must be valid.
func New(s solver.Solver, o Options) *Search {
	return &Search{Options: o, solver: s, clock: newClock(o.Deadline), matched: map[string]int{}}
}

// BuiltIn returns the problems of the built-in suites that are in the class. It
// refuses a known failure that names none of the suites' problems, nor a saved one.
func (s *Search) BuiltIn(saved []*qp.Problem) (problems []*qp.Problem, err error) {
	for _, name := range [...]string{"default", "edge", "practice"} {
		suite, err := corpus.Suite(name)
		if err != nil {
			return nil, err
		}
		problems = append(problems, suite...)
	}
	for _, k := range s.Known {
		if k.Match == nil && !slices.ContainsFunc(slices.Concat(problems, saved), func(p *qp.Problem) bool { return p.Name == k.Name }) {
			return nil, UnknownName(k.Name)
		}
	}
	return slices.DeleteFunc(problems, func(p *qp.Problem) bool { return !s.Class.Contains(p) }), nil
}

// An UnknownName is the error for a known failure that names no problem.
type UnknownName string

func (name UnknownName) Error() string {
	return fmt.Sprintf("the known failure %q has no Match, and no problem has that name", string(name))
}

// Solved returns how many of the problems tried were solved.
func (s *Search) Solved() int { return s.solved }

// A Result is what became of one problem. It is zero if that was solved.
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
		if p.Name != "" {
			s.unseen++
		}
		return Result{Skip: "not tried: " + why}, nil
	}
	return s.try(ctx, p, s.start(p))
}

func (s *Search) start(p *qp.Problem) []float64 { return solver.Caller{Solver: s.solver}.Start(p) }

func (s *Search) try(ctx context.Context, p *qp.Problem, start []float64) (Result, error) {
	ctx, cancel := s.clock.bounded(ctx)
	defer cancel()
	c, err := s.attempt(ctx, p, start, s.clock.limit(s.Timeout))
	if err != nil {
		return Result{}, err
	}
	s.tried++
	excuse := s.excuse(c)
	s.clock.count(c, excuse != nil)
	switch {
	case excuse == nil:
		solver.Witness(&s.evidence, p, c.Attempt, s.Tolerance, c.Fault)
	case excuse.Name == "":
		if s.gaveUp++; c.Fault.WouldPass {
			s.couldPass++
		}
		return Result{Skip: fmt.Sprintf("the solver may give up: %v", c.Fault)}, nil
	default:
		s.matched[excuse.Name]++
		return Result{Skip: fmt.Sprintf("known failure %q: %v", excuse.Name, c.Fault)}, nil
	}
	if c.Fault != nil {
		if f := s.group(c); f.Count > 1 {
			return Result{Fault: c.Fault, Skip: "fails as others do: " + c.Fault.Title}, nil
		}
		return Result{Fault: c.Fault, Fails: true}, nil
	}
	s.solved++
	if slices.ContainsFunc(s.Known, func(k Known) bool { return k.Match == nil && k.Name == p.Name }) {
		s.stale = append(s.stale, p.Name)
		return Result{Fails: true}, nil
	}
	return Result{}, nil
}

// A Case is a problem and what the solver made of it. Fault is nil if it was solved.
type Case struct {
	Problem *qp.Problem
	Attempt solver.Attempt
	Fault   *solver.Fault
}

func (s *Search) attempt(ctx context.Context, p *qp.Problem, start []float64, limit time.Duration) (Case, error) {
	began := time.Now()
	a, err := solver.Caller{Solver: s.solver, Timeout: limit}.CallFrom(ctx, p, start)
	if err != nil {
		return Case{}, err
	}
	if a.Failure == solver.TimedOut && limit < s.Timeout && !s.Deadline.IsZero() {
		a.Note = strings.TrimPrefix(a.Note+"; the test's deadline left no more time", "; ")
	}
	s.clock.observe(a, time.Since(began))
	return Case{p, a, solver.Judge(p, a, s.Tolerance)}, nil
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
	if s.MayGiveUp && errors.Is(c.Fault, verify.ErrGaveUp) {
		return new(Known)
	}
	return nil
}
