package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/regress/report"
	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/sys/atomicfile"
	"github.com/qpkit/qpkit/internal/verify"
)

func init() {
	commands["run"] = command{
		usage:   "run -solver 'COMMAND' [-stream] [-baseline FILE] PATH...",
		summary: "run solvers on problems, or read saved reports (*.json), and tabulate time, er_x and er_f",
		run:     runRun,
	}
}

func runRun(ctx context.Context, args []string) error {
	o, err := parseRunFlags(args)
	if err != nil {
		return err
	}
	// All that can be refused is refused before the first solver starts.
	var baseline *regress.Baseline
	if o.baseline != "" {
		if baseline, err = regress.OpenBaseline(o.baseline, o.update, "-update"); err != nil {
			return err
		}
	}
	for _, path := range o.outputs {
		if err := atomicfile.Check(path); err != nil {
			return err
		}
	}
	o.tolerance = regress.ChooseTolerance(o.tolerance, baseline, verify.InteriorPoint)
	r, err := loadReports(o.saved)
	if err != nil {
		return err
	}
	r.Shift = cmp.Or(o.shift, r.Shift, report.DefaultShift)
	if n := len(r.Runs) + len(o.programs); o.baseline != "" && n != 1 {
		return usagef("a baseline is of one solver, and there are %d", n)
	}
	files, err := o.admit()
	if err != nil {
		return err
	}

	scorers, err := o.solveAll(ctx, files, baseline)
	runs := make([]regress.Run, len(scorers))
	for i := range runs {
		runs[i] = scorers[i].Finish()
		runs[i].Solver = r.Add(runs[i])
	}
	if err != nil && len(runs) == 0 {
		return err
	} else if err != nil {
		// What was done is kept, but must not replace a whole report.
		return errors.Join(err, o.writeReports(r, ".partial"))
	}
	if o.old != nil {
		baseline = regress.Compare(nil, r.Runs[1], o.rules).Updated
	} else if o.baseline == "" {
		return errors.Join(o.writeReports(r, ""), allSolved(runs))
	}
	c := regress.Compare(baseline, r.Runs[0], o.rules)
	r.Runs[0].Findings = c.Findings
	return errors.Join(o.writeReports(r, ""), o.holdAgainst(c, r.Runs[0]))
}

func loadReports(paths []string) (*report.Report, error) {
	r := new(report.Report)
	for _, path := range paths {
		if err := r.Load(path); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// admit returns the golden files of any class that is given, having seen that each loads and each solver exists.
func (o *runOptions) admit() ([]string, error) {
	if len(o.programs) == 0 {
		return nil, nil
	}
	files, err := problemPaths(o.problems)
	if err != nil {
		return nil, err
	}
	if err := o.find(); err != nil {
		return nil, err
	}
	var admitted []string
	roster := regress.Roster{}
	for _, file := range files {
		p, err := load(file)
		if err != nil {
			return nil, err
		}
		if len(o.class.given) > 0 && !o.class.Contains(p) {
			continue
		}
		if err := roster.Admit(p); err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		o.noteState(p)
		admitted = append(admitted, file)
	}
	if len(admitted) == 0 {
		return nil, errors.New("no problem is in the class that the flags give")
	} else if left := len(files) - len(admitted); left > 0 {
		fmt.Fprintf(os.Stderr, "%d of the %d problems are not in the class, and are left out\n", left, len(files))
	}
	return admitted, nil
}

// solveAll runs one program at a time, so that the times compare. With an
// error it returns the results so far.
func (o *runOptions) solveAll(ctx context.Context, files []string, baseline *regress.Baseline) (runs []regress.Scorer, err error) {
	firstStarts := baseline.FirstStarts(o.update, o.rules)
	if len(files) == 0 {
		return nil, nil
	}
	ctx, done, err := o.open(ctx, o.keep)
	if err != nil {
		return nil, err
	}
	defer done()
	step, finish := startProgress("solving", len(files)*len(o.all()))
	defer finish()
	for _, file := range files {
		p, err := corpus.Import(file)
		if err != nil {
			return runs, err
		}
		for k, g := range o.all() {
			if k == len(runs) {
				run := regress.Run{Solver: g.Name, Tolerance: o.tolerance, Timeout: o.timeout.Seconds(), FarStarts: o.stream && !firstStarts}
				runs = append(runs, regress.Scorer{Run: run, Sequences: o.sequences, Review: o.review, LessAccurate: baseline.LessAccurate(o.rules)})
			}
			if err := runs[k].Solve(ctx, solver.Caller{Solver: g, Timeout: o.timeout, FirstStarts: firstStarts}, p); err != nil {
				return slices.DeleteFunc(runs, func(r regress.Scorer) bool { return r.Results == nil }), fmt.Errorf("%q on %q: %w", g.Name, p.Name, err)
			}
			step()
		}
	}
	if o.keep != "" {
		finish()
		fmt.Fprintln(os.Stderr, "The solvers' files are in", o.programs[0].Work.Dir)
	}
	return runs, nil
}

func (o *runOptions) review(a *solver.Attempt) error {
	if !o.objective {
		a.Solution.Objective = nil
	}
	return nil
}

// writeReports prints the report and writes each -o file, with infix before its extension.
func (o *runOptions) writeReports(r *report.Report, infix string) error {
	var errs []error
	for _, path := range o.outputs {
		ext := filepath.Ext(path)
		path = strings.TrimSuffix(path, ext) + infix + ext
		err := atomicfile.Write(path, func(w io.Writer) error { return r.Write(w, reportFormats[strings.ToLower(ext)]) })
		if errs = append(errs, err); err == nil && infix != "" {
			fmt.Fprintln(os.Stderr, "The results so far are in", path)
		}
	}
	// Last, since a closed pipe ends the program.
	return errors.Join(append(errs, r.Write(os.Stdout, o.format))...)
}

// holdAgainst prints its findings on standard error, which leaves a report in CSV or JSON whole.
func (o *runOptions) holdAgainst(c regress.Comparison, run regress.Run) error {
	for _, line := range slices.Concat(c.Lines(false), c.Lines(true)) {
		fmt.Fprintln(os.Stderr, line)
	}
	nothing := run.Count(regress.Solved) == 0
	if nothing {
		warnf("warning: %s", search.NothingSolved)
	}
	switch {
	case o.update:
		if err := c.Record(o.baseline); err != nil {
			return err
		}
		fmt.Fprintf(os.Stderr, "%s: recorded %s\n", o.baseline, run.Tally())
	case o.old != nil && (c.Fails() || nothing):
		return errors.New("the run fails against the old build")
	case c.Fails():
		return fmt.Errorf("the run fails against %s; if that is intended, accept it with -update", o.baseline)
	default:
		fmt.Fprintf(os.Stderr, "%s: no regression, %d compared\n", cmp.Or(o.baseline, "the old build"), c.Compared)
	}
	return nil
}

// allSolved is the check of a run that has no baseline to excuse a failure.
func allSolved(runs []regress.Run) error {
	var short []string
	for _, run := range runs {
		if n := run.Count(regress.Solved); n < len(run.Results) {
			short = append(short, fmt.Sprintf("%q solved %d of %d", run.Solver, n, len(run.Results)))
		}
	}
	if len(short) > 0 {
		return errors.New(strings.Join(short, ", "))
	}
	return nil
}
