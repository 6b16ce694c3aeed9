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
		MayGiveUp: o.MayGiveUp, MinSolved: o.MinSolved,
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
