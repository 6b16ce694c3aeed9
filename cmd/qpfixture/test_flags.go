package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/internal/solver/program"
	"github.com/qpkit/qpkit/internal/text/parse"
	"github.com/qpkit/qpkit/internal/text/setting"
	"github.com/qpkit/qpkit/internal/verify"
)

// The default numbers of draws. A process for each problem is far slower.
const (
	streamDraws  = 2000
	processDraws = 200
)

type testOptions struct {
	solverFlags
	options search.Options
	// baseline has no Path if there is none.
	baseline search.Baseline
	jobs     int
	format   string
	dir      string
	paths    []string
	known    []string
	// kept holds the flags that only test has and that a repeated search needs, as they would be typed again.
	kept []string
}

func parseTestFlags(args []string) (*testOptions, error) {
	o, flags := &testOptions{jobs: 1, format: "text", baseline: search.Baseline{How: "-update"}}, newFlags("test")
	o.options.Seed, o.options.Count = search.NewSeed(), processDraws
	o.define(flags, 10*time.Second, "the baseline's, or else interior-point")
	o.defineAgainst(flags, "report only what the solver does worse than this old build's `command`, which is called in the same way")
	o.defineDraws(flags)
	o.defineExcuses(flags)
	flags.Func("jobs", "the `number` of solvers to run side by side; the report does not depend on it (default 1)", whole(&o.jobs, 1, 1000))
	flags.StringVar(&o.dir, "o", "", "save each fault's least problem in this `folder`, as a golden file")
	flags.Func("format", "the `format` of the report: "+strings.Join(search.Formats, ", ")+" (default text)", func(text string) (err error) {
		o.format, err = parse.Choose("format", text, search.Formats)
		return err
	})
	var err error
	if o.paths, err = parseFlags(flags, args); err != nil {
		return nil, err
	}
	given := map[string]bool{}
	flags.Visit(func(f *flag.Flag) { given[f.Name] = true })
	if err := o.checkTest(given); err != nil {
		return nil, usageError{err}
	}
	if err := o.search(&o.options, "qpfixture test -solver 'python3 solve.py' -stream"); err != nil {
		return nil, err
	}
	switch {
	case given["count"]:
	case given["time"]:
		o.options.Count = search.Endless
	case o.stream:
		o.options.Count = streamDraws
	}
	if o.baseline.Path != "" {
		err = o.baseline.Open(&o.options, search.Chosen{Seed: given["seed"], Count: given["count"], Tolerance: given["tolerance"]})
	}
	if o.options.Tolerance != verify.InteriorPoint && !given["tolerance"] {
		// A repeated command may have no baseline to take it from.
		o.given = append(o.given, "-tolerance", regress.FormatTolerance(o.options.Tolerance))
	}
	if errors.As(err, new(search.Conflict)) {
		err = usageError{err}
	}
	return o, err
}

func (o *testOptions) defineDraws(flags *flag.FlagSet) {
	flags.Func("count", fmt.Sprintf("the `number` of random problems or sequences (default %d with -stream, else %d)", streamDraws, processDraws), whole(&o.options.Count, 0, search.Endless))
	flags.Func("seed", "the `number` that decides them (default: a new one each time)", func(text string) (err error) {
		o.options.Seed, err = parse.Seed(text)
		return err
	})
	flags.Func("time", "begin no problem after this `time`, as in 5m; without -count, draw until then", duration(&o.options.Time))
	keep := keeping(flags, &o.kept)
	keep("shard", "take part `i/n` of the problems, from 1/n to n/n", o.options.Shard.Set)
	keep("vary", "draw one of the solver's settings with each problem: `KEY=V1,V2`, the default first; may be repeated", o.addVary)
}

func (o *testOptions) addVary(text string) error {
	key, list, found := strings.Cut(text, "=")
	if key = strings.TrimSpace(key); !found || key == "" {
		return errors.New("want KEY=V1,V2, as in polish=true,false")
	}
	if o.options.Vary[key] != nil {
		return fmt.Errorf("%q is varied twice; list all its values at once", key)
	}
	if o.options.Vary == nil {
		o.options.Vary = map[string][]any{}
	}
	values, err := setting.ParseList(list)
	o.options.Vary[key] = values
	return cmp.Or(err, search.CheckVary(o.options.Vary))
}

func (o *testOptions) defineExcuses(flags *flag.FlagSet) {
	keep := keeping(flags, &o.kept)
	keep("known", "a `list` of known failures: grades such as inexact, kinds of fault as a report names them, or names of problems", func(text string) error {
		o.known = append(o.known, listed(text)...)
		return nil
	})
	flags.BoolVar(&o.options.MayGiveUp, "may-give-up", false, "let the solver give up or run out of time, though not always")
	keep("min-solved", "fail if less than this `share` of the problems is solved, from 0 to 1", within(&o.options.MinSolved, 0, 1))
	keep("baseline", "draw the problems that this `file` was recorded on, and fail only on a new or graver failure", nonEmpty(&o.baseline.Path))
	flags.BoolVar(&o.baseline.Update, "update", false, "record today's failures in the baseline")
	flags.BoolVar(&o.baseline.AllowChance, "allow-chance", false, "with -baseline, pass the new failures that a harmless change would bring, as -against does")
}

// checkTest refuses flags that do not go together.
func (o *testOptions) checkTest(given map[string]bool) error {
	switch {
	case o.baseline.Update && !given["baseline"]:
		return errors.New("-update needs -baseline")
	case o.baseline.AllowChance && !given["baseline"] && !given["against"]:
		return errors.New("-allow-chance needs -baseline")
	case given["baseline"] && given["against"]:
		return errors.New("give -baseline or -against, not both: each says which failures are old")
	case given["vary"] && slices.ContainsFunc(o.all(), func(g *program.Program) bool { return !g.Command.TakesSettings() }):
		return errors.New("-vary needs -stream, {json} or {npz}, since a QPS file has no place for settings")
	}
	return nil
}

// repeatSearch returns the command that makes the same search, with its findings saved.
func (o *testOptions) repeatSearch(s *search.Search) string {
	words := slices.Concat(o.class.given, o.kept)
	if o.old != nil {
		words = append(words, "-against", o.oldLine)
	}
	if s.MayGiveUp {
		words = append(words, "-may-give-up")
	}
	if o.baseline.AllowChance {
		words = append(words, "-allow-chance")
	}
	if s.Baseline == nil || o.baseline.Update {
		words = append(words, "-count", fmt.Sprint(s.Reached()), "-seed", fmt.Sprint(s.Seed))
	}
	return o.again("test", slices.Concat(words, []string{"-o", cmp.Or(o.dir, "found")}, o.paths)...)
}
