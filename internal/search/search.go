// Package search looks for a solver's faults, whatever its language:
//
//	draw a problem → call the solver → judge the answer → group the faults → reduce each → report
package search

import (
	"fmt"
	"slices"
	"time"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solver"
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

// KnownGrade excuses every failure of a grade.
func KnownGrade(grade finding.Grade) Known {
	return Known{grade.String(), func(_ *qp.Problem, f *solver.Fault) bool { return f.Grade == grade }}
}

// A Search tries one solver on problems, and keeps what it finds.
type Search struct {
	Options
	solver solver.Solver
	clock  clock
	// Findings are the distinct faults, in the order in which they were met.
	Findings []*Finding

	// Each step of a sequence counts as a problem that is tried.
	tried, solved, sequences int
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
	remarks  remarks
}

// New begins a search. The options must be valid.
func New(s solver.Solver, o Options) *Search {
	return &Search{Options: o, solver: s, clock: newClock(o.Deadline), matched: map[string]int{}, remarks: remarks{looser: map[string]int{}}}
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
	return slices.DeleteFunc(problems, func(p *qp.Problem) bool { return len(p.Updates) > 0 != s.Sequences || !s.Class.Contains(p) }), nil
}

// An UnknownName is the error for a known failure that names no problem.
type UnknownName string

func (name UnknownName) Error() string {
	return fmt.Sprintf("the known failure %q has no Match, and no problem has that name", string(name))
}

// Solved returns how many of the problems tried were solved.
func (s *Search) Solved() int { return s.solved }
