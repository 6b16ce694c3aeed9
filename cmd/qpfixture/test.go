package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/text/parse"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

func init() {
	commands["test"] = command{
		usage:   "test -solver 'COMMAND' [-stream [-sequences]] [-families LIST] [-baseline FILE [-update] | -against 'COMMAND'] [-o DIR] [PATH...]",
		summary: "search for a solver's faults with built-in and random problems, and reduce each",
		run:     runTest,
	}
}

func runTest(ctx context.Context, args []string) error {
	o, err := parseTestFlags(args)
	if err != nil {
		return err
	}
	s := search.NewJobs(o.spawn(o.jobs), o.options)
	fixed, err := o.fixedProblems(ctx, s)
	if err == nil && o.dir != "" {
		err = writable(o.dir)
	}
	if err != nil {
		return err
	}
	ctx, done, err := o.open(ctx, "")
	if err != nil {
		return err
	}
	defer done()

	// Whatever ends the work, what it has found is saved and reported.
	if err = o.tryAll(ctx, s, fixed); err == nil {
		step, finish := startProgress("reducing", len(s.Findings))
		err = s.Reduce(ctx, search.Effort{Calls: search.DefaultCalls, Time: search.DefaultTime, Done: step})
		finish()
	}
	ended := err == nil
	for _, f := range s.Weighed() {
		if o.dir != "" {
			name := fmt.Sprintf("%s-%.8s%s", f.Least.Fault.Kind, corpus.Digest(f.Least.Whole), golden.Ext)
			err = errors.Join(err, f.Save(filepath.Join(o.dir, name)))
		}
	}
	// Before the report, since a closed pipe ends the program.
	var recorded string
	if ended {
		var refused error
		recorded, refused = s.Record(ctx)
		err = errors.Join(err, refused)
	} else {
		s.Abort()
	}
	failed, unwritten := s.Write(os.Stdout, o.format, func(f *search.Finding) []string {
		if f.File == "" {
			return nil
		}
		return []string{o.repeat(f)}
	})
	if s.Solved() == 0 && ended {
		o.warnOfNothing(s, failed)
	}
	if err = errors.Join(err, unwritten); failed && err == nil {
		return fmt.Errorf("the solver fails; to repeat the search, with its findings saved: %s", o.repeatSearch(s))
	}
	if err == nil && recorded != "" {
		warnf("%s", recorded)
	}
	return err
}

func (o *testOptions) warnOfNothing(s *search.Search, failed bool) {
	if s.Untested() {
		warnf("warning: %s", search.NothingSolved)
	}
	if failed && !o.stream && !o.programs[0].Command.HasPlaceholder() {
		warnf("a program that reads a problem a line needs -stream")
	}
}

// knownFailures reads the words of -known.
func (o *testOptions) knownFailures(saved []*qp.Problem) (known []search.Known) {
	for _, word := range o.known {
		k := search.Known{Name: strings.TrimSpace(word)}
		if kind, err := parse.Choose("kind", word, solver.Kinds); err == nil {
			k = search.Known{Name: string(kind), Match: func(_ *qp.Problem, f *solver.Fault) bool { return f.Kind == kind }}
		}
		// A problem that has a grade's name keeps it.
		named := slices.ContainsFunc(saved, func(p *qp.Problem) bool { return p.Name == k.Name })
		if grade, err := regress.ParseGrade(word); err == nil && !named {
			k = search.KnownGrade(grade)
		}
		known = append(known, k)
	}
	return known
}

// fixedProblems returns the built-in problems of the class, and then the user's.
func (o *testOptions) fixedProblems(ctx context.Context, s *search.Search) ([]*qp.Problem, error) {
	var saved []*qp.Problem
	if len(o.paths) > 0 {
		files, err := problemPaths(o.paths)
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			p, err := load(file)
			if err != nil {
				return nil, err
			}
			o.noteState(p)
			saved = append(saved, p)
		}
	}
	s.Known = o.knownFailures(saved)
	builtIn, err := s.BuiltIn(saved)
	var unknown search.UnknownName
	if errors.As(err, &unknown) {
		_, err = parse.Choose("kind", string(unknown), append(slices.Clone(solver.Kinds), solver.Kind(finding.Inexact.String())))
		return nil, usagef("-known: no problem has that name, and it is an %w", err)
	}
	if err == nil && len(builtIn)+len(saved)+s.Count == 0 {
		err = usagef("there is nothing to try: no built-in problem is in the class, and -count is 0")
	}
	if err == nil {
		err = s.CheckDraws(ctx, builtIn)
	}
	return append(builtIn, saved...), err
}

func (o *testOptions) tryAll(ctx context.Context, s *search.Search, fixed []*qp.Problem) error {
	// With so small a heap the collector would run every few dozen problems. These bytes are never touched.
	defer runtime.KeepAlive(make([]byte, 16<<20))
	step, finish := startProgress("testing", len(fixed)+s.Count%search.Endless)
	defer finish()
	if err := s.TryFixed(ctx, fixed, func(*qp.Problem, search.Result) { step() }); err != nil {
		return err
	}
	return s.TryDraws(ctx, search.AllDraws, s.Count, func(search.Result) { step() })
}
