package main

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/regress/report"
	"github.com/qpkit/qpkit/internal/solver/program"
	"github.com/qpkit/qpkit/internal/text/parse"
	"github.com/qpkit/qpkit/internal/verify"
)

type namedSolver struct {
	name    string
	command program.Command
}

type runOptions struct {
	solvers         []namedSolver
	problems, saved []string
	timeout         time.Duration
	tolerance       verify.Tolerance
	keep            string

	format  string
	outputs []string
	shift   float64

	baseline string
	update   bool
	rules    regress.Rules
}

var reportFormats = map[string]string{".txt": "text", ".md": "markdown", ".csv": "csv", ".json": "json"}

func parseRunFlags(args []string) (*runOptions, error) {
	o := &runOptions{timeout: time.Minute, format: "text"}
	flags := newFlags("run")
	var names []string
	flags.Func("solver", "the `command` to run, with no shell; {qps}, {npz} or {json} stands for the problem and\n"+
		"{answer} for the file to write (else standard input and output serve); repeat it to compare", func(line string) error {
		c, err := program.Parse(line)
		o.solvers = append(o.solvers, namedSolver{command: c})
		return err
	})
	flags.Func("name", "the solver's `label` in reports; give one for each -solver, or none", func(name string) error {
		names = append(names, name)
		return nil
	})
	flags.Func("timeout", "the `time` allowed for each problem, as in 30s or 5m (default 1m)", o.setTimeout)
	flags.Func("tolerance", "what counts as solved: direct, interior-point, first-order, a `number`,\n"+
		"or FEASIBILITY,OPTIMALITY[,ABSOLUTE] (default: the baseline's, or else interior-point)", func(text string) (err error) {
		o.tolerance, err = regress.ParseTolerance(text)
		return err
	})
	flags.StringVar(&o.keep, "keep", "", "keep each problem, answer and log under this `folder`")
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
	if err := errors.Join(o.nameSolvers(names), o.check(flags), o.rules.Check()); err != nil {
		return nil, usageError{err}
	}
	return o, nil
}

func (o *runOptions) setTimeout(text string) (err error) {
	if seconds, bad := parse.Float(text); bad == nil && seconds > 0 && seconds < math.MaxInt32 {
		o.timeout = time.Duration(seconds * float64(time.Second))
	} else {
		o.timeout, err = time.ParseDuration(text)
	}
	if err != nil || o.timeout <= 0 {
		return errors.New("want a time above 0, as in 30s, 5m or 2h")
	}
	return nil
}

func (o *runOptions) nameSolvers(names []string) error {
	if len(names) > 0 && len(names) != len(o.solvers) || slices.Contains(names, "") {
		return fmt.Errorf("there are %d of -solver; want as many of -name, none of them empty, or no -name at all", len(o.solvers))
	}
	for i := range o.solvers {
		if s := &o.solvers[i]; len(names) > 0 {
			s.name = names[i]
		} else {
			s.name = s.command.Name()
		}
	}
	return nil
}

// check refuses flags that would have no effect, and files that would replace each other.
func (o *runOptions) check(flags *flag.FlagSet) (err error) {
	if len(o.solvers) == 0 && (len(o.problems) > 0 || len(o.saved) == 0) {
		return errors.New("name a solver and golden files, as in: qpfixture run -solver 'python3 solve.py {json} {answer}' " + defaultFolder)
	}
	flags.Visit(func(f *flag.Flag) {
		switch f.Name {
		case "update", "factor", "floor", "strict", "partial":
			if o.baseline == "" {
				err = fmt.Errorf("-%s needs -baseline", f.Name)
			}
		case "timeout", "tolerance", "keep":
			if len(o.solvers) == 0 {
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
