// Package search looks for a solver's faults, whatever its language:
//
//	draw a problem → call the solver → judge the answer → group the faults → reduce each → report
package search

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/sys/par"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/finding"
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
	// Sequences says that the solver keeps its state, and is to be tried on sequences.
	Sequences bool
	// Vary holds the values of each of the solver's settings, the default first.
	Vary map[string][]any
	// Seed decides the draws, and Count is their number from all sources.
	Seed  uint64
	Count int
	Shard par.Shard
	// Time, unless zero, is when no more problems are begun.
	Time time.Duration
	// DrawTime, unless zero, ends the draws of a source that have taken so long, once there are LeastDraws.
	DrawTime   time.Duration
	LeastDraws int
	// Deadline, unless zero, is when the report must be out.
	Deadline time.Time
	// Baseline, unless nil, holds the failures that are no news.
	Baseline *Baseline
}

// A Job is one solver that may be called beside those of other jobs.
type Job struct {
	Solver solver.Solver
	// Old, unless nil, is the build to hold it against.
	Old solver.Solver
}

// A Known failure is excused. Without Match, it is any failure on the problem of that name.
type Known struct {
	Name  string
	Match func(*qp.Problem, *solver.Fault) bool
}

// KnownGrade excuses every failure of a grade.
func KnownGrade(grade finding.Grade) Known {
	return Known{grade.String(), func(_ *qp.Problem, f *solver.Fault) bool { return f.Grade == grade }}
}

// A Search tries one solver on problems, and keeps what it finds.
type Search struct {
	Options
	jobs  []Job
	clock clock
	// generators returns the one or two that the draws take in turn.
	generators func() []*rapid.Generator[*qp.Problem]
	// Findings are the distinct faults, in the order in which they were met.
	Findings []*Finding

	// Each step of a sequence counts as a problem that is tried.
	tried, solved, sequences int
	// drawn counts the draws that were tried, and reached is one more than the number of the last.
	drawn, reached int
	// hurried is set if DrawTime has ended a source.
	hurried, aborted bool
	// offered counts the built-in and saved problems, and unseen those that the clock has cut off.
	offered, unseen int
	// gaveUp counts what MayGiveUp excused, and couldPass those of them with a good x.
	gaveUp, couldPass int
	matched           map[string]int
	// stale names the known failures that have passed.
	stale    []string
	evidence hint.Evidence
	remarks  remarks
	gate     gate
}

// New begins a search with one job. The options must be valid.
func New(s solver.Solver, o Options) *Search { return NewJobs([]Job{{Solver: s}}, o) }

// NewJobs begins one whose report does not depend on the number of jobs. The first does the reducing.
func NewJobs(jobs []Job, o Options) *Search {
	s := &Search{Options: o, jobs: jobs, clock: newClock(o.Deadline, o.Time), matched: map[string]int{}, remarks: remarks{looser: map[string]int{}}}
	s.generators = sync.OnceValue(s.newGenerators)
	return s
}

// BuiltIn returns the problems, or the sequences, of the built-in suites that are in the class.
// It refuses a known failure that names none of either, nor a saved one.
func (s *Search) BuiltIn(saved []*qp.Problem) (problems []*qp.Problem, err error) {
	byName := slices.ContainsFunc(s.Known, func(k Known) bool { return k.Match == nil })
	for _, name := range [...]string{"default", "edge", "practice", "sequences"} {
		// The suites that are not tried serve only to check a name.
		if (name == "sequences") != s.Sequences && !byName {
			continue
		}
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
	problems = slices.DeleteFunc(problems, func(p *qp.Problem) bool { return len(p.Updates) > 0 != s.Sequences || !s.Class.Contains(p) })
	for k, p := range problems {
		// Whether a known failure passes must not depend on the seed.
		if !s.knownByName(p.Name) {
			s.DrawSettings(p, -1-k)
		}
	}
	return problems, nil
}

func (s *Search) knownByName(name string) bool {
	return slices.ContainsFunc(s.Known, func(k Known) bool { return k.Match == nil && k.Name == name })
}

// An UnknownName is the error for a known failure that names no problem.
type UnknownName string

func (name UnknownName) Error() string {
	return fmt.Sprintf("the known failure %q has no Match, and no problem has that name", string(name))
}

// Solved returns how many of the problems tried were solved.
func (s *Search) Solved() int { return s.solved }

// Reached returns the Count that repeats the draws so far.
func (s *Search) Reached() int {
	if s.clock.spent {
		return s.reached
	}
	return s.Count
}

// Abort says that an error has ended the work, so that no report calls it a pass.
func (s *Search) Abort() { s.aborted = true }
