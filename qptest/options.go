package qptest

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

// Options say what a solver supports and how to judge it. The zero value suits
// a direct solver for strictly convex problems.
type Options struct {
	// Class is the set of problems that the solver is given.
	Class Class
	// Tolerance is passed to [CheckSolution].
	Tolerance Tolerance
	// Timeout is the deadline for one problem. The default is 10 seconds.
	Timeout time.Duration
	// MayGiveUp lets the solver give up on a problem, though not on all.
	// A wrong answer still fails.
	MayGiveUp bool
	// Known lists the failures that do not fail the test.
	Known []KnownFailure
	// Dir, if set, is a folder of golden files. [Run] saves each counterexample
	// there, and tries those that are there whatever their class.
	Dir string
	// MinSolved is the least share of the problems, from 0 to 1, that [Run] must
	// see solved. It bounds what MayGiveUp, MayBeInexact and Known can excuse.
	MinSolved float64
	// MayBeInexact excuses the failures of the grade [Inexact], whatever their kind.
	MayBeInexact bool
	// Vary lists the values of each of the solver's own settings, the default first. The Solver
	// finds one of each in the problem's Settings, and a report shows those that a fault needs.
	Vary map[string][]any

	// Seed and Count, unless zero, decide the draws of [Run] and their number, whatever
	// the flags and the machine's load. They give the problems of qpfixture test -seed -count.
	Seed  uint64
	Count int
	// Time, unless zero, is when no more problems are begun. Without Count, Run draws until then.
	Time time.Duration
	// Shard, such as "2/4", takes that part of the problems.
	Shard string
	// Jobs is how many calls of the Solver, of Against and of a Match may overlap. The default
	// is 1. The report does not depend on it. A [Program] has a process for each job.
	Jobs int

	// Baseline names a file of today's failures, to keep under version control. Run then draws the
	// problems that it was recorded on, and fails only on a new or graver failure. docs/ci.md has the rules.
	Baseline string
	// Update records the failures in Baseline. Tie it to a flag of your tests.
	Update bool
	// AllowChance passes those new failures against a Baseline that a harmless change would bring.
	AllowChance bool
	// Against is an old build of the solver. Run then fails only on what the Solver does worse,
	// and that chance does not explain. For [RunSequences], make it with [Stateful] or [Program].
	Against Solver
}

// A KnownFailure names a fault that is yet to be mended.
type KnownFailure struct {
	// Name says what is wrong. If Match is nil, it is the name of a problem in
	// the corpus or in Options.Dir, and the test fails if that problem passes
	// or does not exist. One outside the class is not tried.
	Name string
	// Match reports whether err, the failure on p, is this one. [KindOf] and
	// [GradeOf] tell of it, and errors.Is finds an error that the Solver returned.
	Match func(p *qp.Problem, err error) bool
}

// internal returns the options of a search, or ends the test if they are bad.
func (o Options) internal(t testing.TB, solve Solver) search.Options {
	t.Helper()
	out := search.Options{
		Class: o.Class.internal(), Tolerance: verify.Tolerance(o.Tolerance), Timeout: cmp.Or(o.Timeout, defaultTimeout),
		MayGiveUp: o.MayGiveUp, MinSolved: o.MinSolved, Vary: o.Vary, Seed: o.Seed, Count: o.Count, Time: o.Time,
	}
	faults := []error{out.Class.Validate()}
	want := func(ok bool, format string, args ...any) {
		if !ok {
			faults = append(faults, fmt.Errorf("qptest: "+format, args...))
		}
	}
	want(solve != nil, "the Solver is nil")
	want(o.Timeout >= 0, "Options.Timeout is %v, want 0 or more", o.Timeout)
	want(o.MinSolved >= 0 && o.MinSolved <= 1, "Options.MinSolved is %v, want a share from 0 to 1", o.MinSolved)
	err := out.Tolerance.Filled().Check()
	want(err == nil, "%w", err)
	err = search.CheckVary(o.Vary)
	want(err == nil, "Options.Vary: %w", err)
	if o.Shard != "" {
		err = out.Shard.Set(o.Shard)
		want(err == nil, "Options.Shard is %q, %w", o.Shard, err)
	}
	want(o.Count >= 0 && o.Time >= 0 && o.Jobs >= 0, "Options.Count, Time and Jobs are %d, %v and %d, want 0 or more", o.Count, o.Time, o.Jobs)
	want(o.Baseline != "" || !o.Update && (!o.AllowChance || o.Against != nil), "Options.Update and AllowChance need a Baseline")
	want(o.Baseline == "" || o.Against == nil, "Options has a Baseline and Against, want one: each says which failures are old")
	for i, k := range o.Known {
		want(k.Name != "", "Options.Known[%d] has no Name", i)
		out.Known = append(out.Known, search.Known{Name: k.Name})
		if k.Match != nil {
			out.Known[i].Match = func(p *qp.Problem, f *solver.Fault) bool { return k.Match(p, prefixed(f)) }
		}
	}
	if o.MayBeInexact {
		out.Known = append(out.Known, search.KnownGrade(finding.Inexact))
	}
	if err := errors.Join(faults...); err != nil {
		t.Fatal(err)
	}
	return out
}

// jobs returns the solver, and any old build, once for each.
func (o Options) jobs(solve Solver) []search.Job {
	jobs := make([]search.Job, max(1, o.Jobs))
	for k := range jobs {
		if jobs[k].Solver = (&solver.InProcess{Func: solver.Func(solve), Job: k}); o.Against != nil {
			jobs[k].Old = &solver.InProcess{Func: solver.Func(o.Against), Job: k}
		}
	}
	return jobs
}

// prefixed returns a fault with the text that Match functions are written against.
func prefixed(f *solver.Fault) error {
	if f.Verdict == nil && errors.Is(f, ErrGaveUp) {
		return f
	}
	return fmt.Errorf("qptest: %w", f)
}

// saved returns the problems in Dir, which need not exist yet.
func (o Options) saved() ([]*qp.Problem, error) {
	if o.Dir == "" {
		return nil, nil
	}
	files, err := golden.List(golden.OS, o.Dir)
	if len(files) > 0 {
		return corpus.LoadDir(o.Dir)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return nil, err
}

// save puts in Dir each finding that no problem there shows as briefly.
func (o Options) save(t testing.TB, findings []*search.Finding, saved []*qp.Problem) {
	t.Helper()
	for _, f := range findings {
		if o.Dir == "" || slices.ContainsFunc(saved, f.ShownBy) {
			continue
		}
		if err := f.Save(filepath.Join(o.Dir, "counterexample-"+corpus.Digest(f.Least.Whole)[:12]+golden.Ext)); err != nil {
			t.Errorf("qptest: %v", err)
		}
	}
}
