package main

import (
	"errors"
	"flag"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/regress/report"
	"github.com/qpkit/qpkit/internal/text/parse"
)

type runOptions struct {
	solverFlags
	problems, saved []string
	keep            string
	objective       bool

	format  string
	outputs []string
	shift   float64

	baseline string
	update   bool
	rules    regress.Rules
}

var reportFormats = map[string]string{".txt": "text", ".md": "markdown", ".csv": "csv", ".json": "json"}

func parseRunFlags(args []string) (*runOptions, error) {
	o := &runOptions{format: "text"}
	flags := newFlags("run")
	var names []string
	o.define(flags, time.Minute, "the baseline's, or else interior-point")
	o.defineAgainst(flags, "run this old build's `command` too, and fail if the solver is worse, as against a baseline")
	flags.Func("name", "the solver's `label` in reports; -solver may be repeated to compare, with one label for each or none", func(name string) error {
		names = append(names, name)
		return nil
	})
	flags.StringVar(&o.keep, "keep", "", "keep each problem, answer and log under this `folder`")
	flags.BoolVar(&o.objective, "check-objective", false, "hold an answer's \"objective\" against f at its x, as test does; otherwise it is ignored")
	flags.Func("format", "the `format` of standard output: "+strings.Join(report.Formats, ", ")+" (default text)", func(text string) (err error) {
		o.format, err = parse.Choose("format", text, report.Formats)
		return err
	})
	flags.Func("o", "also write the report to this `file`: *.txt, *.md, *.csv or *.json; may be repeated", func(path string) error {
		if o.outputs = append(o.outputs, path); reportFormats[strings.ToLower(filepath.Ext(path))] == "" {
			return errors.New("want a name that ends in .txt, .md, .csv or .json")
		}
		return nil
	})
	flags.Func("shift", fmt.Sprintf("the shift of the geometric mean, in `seconds` (default %d)", report.DefaultShift), func(text string) (err error) {
		if o.shift, err = parse.Float(text); err != nil {
			return err
		}
		return report.CheckShift(o.shift)
	})
	flags.StringVar(&o.baseline, "baseline", "", "fail if the results are worse than those in this `file`")
	flags.BoolVar(&o.update, "update", false, "record the results in the baseline")
	flags.Float64Var(&o.rules.Factor, "factor", regress.DefaultFactor, "by how much an error may grow")
	flags.Float64Var(&o.rules.Floor, "floor", regress.DefaultFloor, "errors below this count as this")
	flags.BoolVar(&o.rules.Strict, "strict", false, "also fail on a new, missing or changed problem")
	flags.BoolVar(&o.rules.Partial, "partial", false, "the run is of some of the baseline's problems; leave the others be")
	flags.BoolVar(&o.rules.AllowChance, "allow-chance", false, "pass what a harmless change would make worse, as test -against does")
	paths, err := parseFlags(flags, args)
	if err != nil {
		return nil, err
	}
	for _, path := range paths {
		if isReport(path) {
			o.saved = append(o.saved, path)
		} else {
			o.problems = append(o.problems, path)
		}
	}
	if err := errors.Join(o.nameSolvers(names), o.check(flags), o.solverFlags.check(), o.rules.Check()); err != nil {
		return nil, usageError{err}
	}
	return o, nil
}

func (o *runOptions) nameSolvers(names []string) error {
	if len(names) > 0 && len(names) != len(o.programs) || slices.Contains(names, "") {
		return fmt.Errorf("there are %d of -solver; want as many of -name, none of them empty, or no -name at all", len(o.programs))
	}
	for i, g := range o.programs {
		if g.Name = g.Command.Name(); len(names) > 0 {
			g.Name = names[i]
		}
	}
	if o.old != nil {
		o.old.Name = "old build"
	}
	return nil
}

// check refuses flags that would have no effect, and files that would replace each other.
func (o *runOptions) check(flags *flag.FlagSet) (err error) {
	if len(o.programs) == 0 && (len(o.problems) > 0 || len(o.saved) == 0) {
		return errors.New("name a solver and golden files, as in: qpfixture run -solver 'python3 solve.py {json} {answer}' " + defaultFolder)
	}
	if len(o.programs) == 0 && len(o.class.given) > 0 {
		return errors.New("a class needs -solver; a saved report is not judged again")
	}
	flags.Visit(func(f *flag.Flag) {
		switch f.Name {
		case "against":
			if len(o.programs) != 1 || len(o.saved) > 0 || o.baseline != "" {
				err = errors.New("-against needs one -solver, and no -baseline or saved report")
			}
		case "update", "factor", "floor", "strict", "partial", "allow-chance":
			if o.baseline == "" && (o.old == nil || f.Name == "update") {
				err = fmt.Errorf("-%s needs -baseline", f.Name)
			}
		case "timeout", "tolerance", "keep", "stream", "sequences", "check-objective":
			if len(o.programs) == 0 {
				err = fmt.Errorf("-%s needs -solver; a saved report is not judged again", f.Name)
			}
		case "baseline":
			if o.baseline == "" {
				err = errors.New("-baseline needs a file")
			}
		}
	})
	baseline, _ := filepath.Abs(o.baseline)
	for _, path := range o.outputs {
		if path, _ = filepath.Abs(path); o.baseline != "" && strings.EqualFold(path, baseline) {
			return fmt.Errorf("-o would write the report over the baseline %s", o.baseline)
		}
	}
	return err
}
