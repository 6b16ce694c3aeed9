package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/text/parse"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

func init() {
	commands["test"] = command{
		usage:   "test -solver 'COMMAND' [-stream [-sequences]] [-families LIST] [-count N] [-seed S] [-o DIR] [PATH...]",
		summary: "search for a solver's faults with built-in and random problems, and reduce each",
		run:     runTest,
	}
}

// The default numbers of draws. A process for each problem is far slower.
const (
	streamDraws  = 2000
	processDraws = 200
)

type testOptions struct {
	solverFlags
	options search.Options
	count   int
	dir     string
	paths   []string
	known   []string
	// excuses holds the flags that excuse failures or bound the excuses, as they would be typed again.
	excuses []string
}

func parseTestFlags(args []string) (*testOptions, error) {
	o, flags := &testOptions{count: -1}, newFlags("test")
	o.define(flags, 10*time.Second, "interior-point")
	seed, minSolved := search.NewSeed(), 0.0
	flags.Func("count", fmt.Sprintf("the `number` of random problems or sequences (default %d with -stream, else %d)", streamDraws, processDraws), whole(&o.count, 0, 1e9))
	flags.Func("seed", "the `number` that decides them (default: a new one each time)", func(text string) (err error) {
		if seed, err = strconv.ParseUint(strings.ReplaceAll(strings.TrimSpace(text), "_", ""), 10, 64); err != nil {
			return errors.New("want a whole number from 0 up")
		}
		return nil
	})
	flags.StringVar(&o.dir, "o", "", "save each fault's least problem in this `folder`, as a golden file")
	flags.Func("known", "a `list` of known failures: grades such as inexact, kinds of fault as a report names them, or names of problems", func(text string) error {
		o.known, o.excuses = append(o.known, listed(text)...), append(o.excuses, "-known", text)
		return nil
	})
	mayGiveUp := flags.Bool("may-give-up", false, "let the solver give up or run out of time, though not always")
	flags.Func("min-solved", "fail if less than this `share` of the problems is solved, from 0 to 1", func(text string) error {
		o.excuses = append(o.excuses, "-min-solved", text)
		return within(&minSolved, 0, 1)(text)
	})
	var err error
	if o.paths, err = parseFlags(flags, args); err != nil {
		return nil, err
	}
	if o.options, err = o.search("qpfixture test -solver 'python3 solve.py' -stream"); err != nil {
		return nil, err
	}
	o.options.Seed, o.options.MayGiveUp, o.options.MinSolved = seed, *mayGiveUp, minSolved
	if *mayGiveUp {
		o.excuses = append(o.excuses, "-may-give-up")
	}
	if o.count < 0 {
		o.count = map[bool]int{true: streamDraws, false: processDraws}[o.stream]
	}
	return o, nil
}

func runTest(ctx context.Context, args []string) error {
	o, err := parseTestFlags(args)
	if err != nil {
		return err
	}
	s := search.New(o.programs[0], o.options)
	fixed, err := o.fixedProblems(s)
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
	for _, f := range s.Findings {
		if o.dir != "" {
			name := fmt.Sprintf("%s-%.8s%s", f.Least.Fault.Kind, corpus.Digest(f.Least.Whole), golden.Ext)
			err = errors.Join(err, f.Save(filepath.Join(o.dir, name)))
		}
	}
	text, failed := s.Report(func(f *search.Finding) []string {
		if f.File == "" {
			return nil
		}
		return []string{o.repeat(f)}
	})
	fmt.Println(text)
	if failed && err == nil {
		more := slices.Concat(o.class.given, o.excuses, []string{"-count", fmt.Sprint(o.count), "-seed", fmt.Sprint(s.Seed), "-o", cmp.Or(o.dir, "found")}, o.paths)
		if s.Solved() == 0 && !o.stream && !o.programs[0].Command.HasPlaceholder() {
			warnf("a program that reads a problem a line needs -stream")
		}
		return fmt.Errorf("the solver fails; to repeat the search, with its findings saved: %s", o.again("test", more...))
	}
	return err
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
		for grade := finding.Unconfirmed; grade <= finding.Wrong && !named; grade++ {
			if strings.EqualFold(k.Name, grade.String()) {
				k = search.KnownGrade(grade)
			}
		}
		known = append(known, k)
	}
	return known
}

// fixedProblems returns the built-in problems of the class, and then the user's.
func (o *testOptions) fixedProblems(s *search.Search) ([]*qp.Problem, error) {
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
	if err == nil && len(builtIn)+len(saved)+o.count == 0 {
		err = usagef("there is nothing to try: no built-in problem is in the class, and -count is 0")
	}
	return append(builtIn, saved...), err
}

func (o *testOptions) tryAll(ctx context.Context, s *search.Search, fixed []*qp.Problem) error {
	step, finish := startProgress("testing", len(fixed)+o.count)
	defer finish()
	for _, p := range fixed {
		if _, err := s.Try(ctx, p); err != nil {
			return err
		}
		step()
	}
	sources := s.Sources()
	for k, source := range sources {
		if err := s.TryDraws(ctx, source, (o.count+len(sources)-1-k)/len(sources), func(search.Result) { step() }); err != nil {
			return err
		}
	}
	return nil
}
