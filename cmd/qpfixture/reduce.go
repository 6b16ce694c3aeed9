package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/sys/atomicfile"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/qp"
)

func init() {
	commands["reduce"] = command{
		usage:   "reduce -solver 'COMMAND' [-stream] -o FILE.npz PATH",
		summary: "make a problem on which a solver fails as small and plain as the fault allows",
		run:     runReduce,
	}
}

func runReduce(ctx context.Context, args []string) error {
	const example = "qpfixture reduce -solver 'python3 solve.py' -stream -o small.npz large.npz"
	var o solverFlags
	flags, calls := newFlags("reduce"), 1000
	o.define(flags, time.Minute, "interior-point")
	out := flags.String("o", "", "the golden `file` to write")
	flags.Func("calls", fmt.Sprintf("the largest `number` of calls of the solver (default %d)", calls), whole(&calls, 2, 1e9))
	paths, err := parseFlags(flags, args)
	if err != nil {
		return err
	}
	var options search.Options
	if err := o.search(&options, example); err != nil {
		return err
	}
	p, err := problemToReduce(paths, *out, example)
	if err != nil {
		return err
	}
	if len(o.class.given) > 0 && !options.Class.Contains(p) {
		return fmt.Errorf("%s is not in the class that the flags give", paths[0])
	}
	o.noteState(p)
	ctx, done, err := o.open(ctx, "")
	if err != nil {
		return err
	}
	defer done()

	p = withOptimum(ctx, p)
	s := search.New(o.programs[0], options)
	switch r, err := s.Try(ctx, p); {
	case err != nil:
		return err
	case r.Fault == nil:
		return fmt.Errorf("the solver passes on %s, so there is nothing to reduce", paths[0])
	case r.Fault.Cause == solver.Unconfirmed && s.Findings[0].Least.Problem.Status == "":
		return fmt.Errorf("%s has no known answer, so the solver's claim is not known to be wrong: %w", paths[0], r.Fault)
	}
	f, used, size := s.Findings[0], 1, search.Size(p)
	fmt.Fprintf(os.Stderr, "With %s, the solver %s.\n", size, f.Title())
	step, finish := startProgress("reducing", calls)
	err = s.Reduce(ctx, search.Effort{Calls: calls - 1, Called: func(least search.Case) {
		step()
		if used++; search.Size(least.Whole) != size {
			size = search.Size(least.Whole)
			progressf("call %d: %s", used, size)
		}
	}})
	finish()
	if err := f.Save(*out); err != nil {
		return err
	}
	fmt.Printf("%s: %s (%s), after %d calls\n%s   %s\n", escape.Line(*out), f.Heading(), search.Size(f.Least.Whole), used, f.Describe(), escape.Line(o.repeat(f)))
	if err != nil {
		warnf("%s holds the least problem so far", *out)
	}
	return err
}

// problemToReduce loads the one problem, having seen that the result can be written and will replace nothing of value.
func problemToReduce(paths []string, out, example string) (*qp.Problem, error) {
	if len(paths) != 1 || !strings.EqualFold(filepath.Ext(out), golden.Ext) {
		return nil, usagef("name one problem, and with -o the *%s file to write, as in: %s", golden.Ext, example)
	}
	p, file, err := loadOne(paths[0])
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(out); err == nil {
		if atomicfile.Same(file, out) {
			return nil, usagef("-o would write over %s, the problem itself", out)
		}
		if _, err := corpus.Load(out); err != nil {
			return nil, fmt.Errorf("-o would write over what is no golden file: %w", err)
		}
	}
	return p, atomicfile.Check(out)
}

// withOptimum returns p with a known optimum, if it has no answer and one can be confirmed.
// That shows a false status to be false, and lets the reducer keep to the optimum.
func withOptimum(ctx context.Context, p *qp.Problem) *qp.Problem {
	if p.Status != "" {
		return p
	}
	known, err := corpus.Refine(ctx, p, qp.Solution{X: make([]float64, len(p.Q))})
	if err != nil {
		return p
	}
	fmt.Fprintf(os.Stderr, "The problem had no known answer, and is now %s.\n", knownAnswer(known))
	known.Settings, known.Start = p.Settings, p.Start
	return known
}
