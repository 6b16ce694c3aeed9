package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/format/foreign"
	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/sys/atomicfile"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

func init() {
	commands["import"] = command{
		usage:   "import [-o DIR] [-answer FILE | -solver 'COMMAND' [-stream]] FILE...",
		summary: "make golden files of QPS, MPS, JSON or qpsolvers files, with an optimum refined from an answer",
		run:     runImport,
	}
}

type importOptions struct {
	solverFlags
	dir, answer string
	// sources holds the file that each golden file has come from, by its name in any letter case.
	sources map[string]string
}

func runImport(ctx context.Context, args []string) error {
	o, files, err := parseImportFlags(args)
	if err != nil {
		return err
	}
	if err := o.find(); err != nil {
		return err
	}
	if len(o.programs) > 0 {
		if err := writable(o.dir); err != nil {
			return err
		}
		var done func()
		if ctx, done, err = o.open(ctx, ""); err != nil {
			return err
		}
		defer done()
	}
	step, finish := startProgress("importing", len(files))
	defer finish()
	failed := 0
	for _, file := range files {
		line, err := interruptible(ctx, len(o.programs) == 0, func() (string, error) { return o.importFile(ctx, file) })
		if ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			failed++
			warnf("%v", err)
		} else {
			fmt.Println(escape.Line(line))
		}
		step()
	}
	if failed > 0 {
		return fmt.Errorf("%d of %s failed", failed, countFiles(len(files)))
	}
	return nil
}

// interruptible does not wait for work once ctx is done, if that may be left.
func interruptible(ctx context.Context, mayLeave bool, work func() (string, error)) (string, error) {
	if !mayLeave {
		return work()
	}
	var text string
	done := make(chan error, 1)
	go func() {
		var err error
		text, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return text, err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

func parseImportFlags(args []string) (o *importOptions, files []string, err error) {
	o = &importOptions{sources: map[string]string{}}
	flags := newFlags("import")
	flags.StringVar(&o.dir, "o", ".", "the `folder` to write into")
	flags.StringVar(&o.answer, "answer", "", "refine the answer in this `file`, and store it if it is then confirmed")
	o.defineCall(flags, time.Minute)
	paths, err := parseFlags(flags, args)
	if err != nil {
		return nil, nil, err
	}
	flags.Visit(func(f *flag.Flag) {
		if (f.Name == "stream" || f.Name == "timeout") && len(o.programs) == 0 {
			err = fmt.Errorf("-%s needs -solver", f.Name)
		} else if f.Name == "answer" && o.answer == "" || f.Name == "o" && o.dir == "" {
			err = fmt.Errorf("-%s needs a path", f.Name)
		}
	})
	if err = errors.Join(err, o.check()); err != nil {
		return nil, nil, usageError{err}
	}
	if len(paths) == 0 {
		return nil, nil, usagef("name at least one file, as in: qpfixture import -o %s report.mps", defaultFolder)
	}
	files, err = expand(paths, foreign.List, listGolden)
	if err == nil && o.answer != "" && (len(files) > 1 || len(o.programs) > 0) {
		err = usagef("-answer is for one file, and takes the place of -solver")
	}
	return o, files, err
}

// importFile returns the line that says what was written.
func (o *importOptions) importFile(ctx context.Context, file string) (string, error) {
	p, err := load(file)
	if err != nil {
		return "", err
	}
	p.Name = foreign.Stem(file)
	out := filepath.Join(o.dir, p.Name+golden.Ext)
	switch other, err := o.sources[golden.Fold(out)], golden.CheckName(p.Name); {
	case err != nil:
		return "", fmt.Errorf("%s: %w; rename the file", file, err)
	case other != "":
		return "", fmt.Errorf("%s: %s has just been made of %s; import the two to different folders", file, out, other)
	case atomicfile.Same(file, out) && peek(file).Format == 0:
		return "", fmt.Errorf("%s: its golden file would replace it; name another folder with -o", file)
	}
	if p.Status == "" {
		if p, err = o.solve(ctx, p, file); err != nil {
			return "", err
		}
	}
	if p, err = keepKnown(p, out); err != nil {
		return "", err
	}
	if err := corpus.Save(out, p); err != nil {
		return "", err
	}
	o.sources[golden.Fold(out)] = file
	return fmt.Sprintf("%s: %s; %s", out, search.Size(p), knownAnswer(p)), nil
}

// solve returns p with the first known answer that the answer file or a solver leads to, or else as it is.
func (o *importOptions) solve(ctx context.Context, p *qp.Problem, file string) (*qp.Problem, error) {
	refine := func(from string, s qp.Solution) *qp.Problem {
		known, err := corpus.Refine(ctx, p, s)
		switch {
		case ctx.Err() != nil:
		case err != nil:
			warnf("%s: no answer is stored from %s: %v", file, from, err)
		case s.Status != qp.StatusGaveUp:
			// An adapter's signs, or an order of rows that is not ours, would only spoil the multipliers.
			if model.ClaimsOptimum(s) {
				s = qp.Solution{X: s.X}
			}
			if fault := solver.Judge(known, solver.Attempt{Solution: s}, verify.FirstOrder); fault != nil && fault.Kind != solver.GaveUp {
				warnf("%s: note: %s %s; what is stored was found from there, and is confirmed", file, from, fault.Title)
			}
		}
		return known
	}
	if o.answer != "" {
		s, err := readAnswer(o.answer, p, verify.FirstOrder)
		if err != nil {
			return nil, err
		}
		return cmp.Or(refine(o.answer, s), p), ctx.Err()
	}
	for _, g := range o.programs {
		a, err := solver.Caller{Solver: g, Timeout: o.timeout}.Call(ctx, p, nil)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		if a.Failure != "" {
			warnf("%s: no answer is stored from %s: %s", file, g.Command.Name(), a.Message)
		} else if known := refine(g.Command.Name(), a.Solution); known != nil {
			return known, nil
		}
	}
	return p, ctx.Err()
}

// keepKnown sees that saving p to a path loses no answer that the file there has. An answer
// to the same data is kept, since the baselines that were recorded with it would not hold for another.
func keepKnown(p *qp.Problem, path string) (*qp.Problem, error) {
	if peek(path).Format == 0 {
		return p, nil
	}
	old, err := corpus.Load(path)
	if err != nil || old.Status == "" {
		return p, nil //nolint:nilerr // saving replaces a damaged file, and refuses another program's
	}
	data := func(p *qp.Problem) string {
		blind := model.Data(p)
		blind.Updates = p.Updates
		return corpus.Digest(blind)
	}
	if data(old) != data(p) {
		return nil, fmt.Errorf("%s holds another problem, with a known answer; delete it, or name another folder with -o", path)
	}
	return old, nil
}

// knownAnswer says in a few words what is known of p's.
func knownAnswer(p *qp.Problem) string {
	if p.Status == "" {
		return "its answer is not known"
	}
	words := []string{"confirmed " + string(p.Status)}
	if p.Optimum.X != nil {
		words = append(words, objectiveText("f*", p.Objective, maximises(p)))
	}
	if p.UniqueX {
		words = append(words, "x* unique")
	}
	return strings.Join(words, ", ")
}

// objectiveText gives a value of the objective, and the same in the sense of a source that maximises.
func objectiveText(name string, value float64, maximises bool) string {
	text := fmt.Sprint(name, " = ", value)
	if maximises {
		text += fmt.Sprintf(" (%v as the file maximises it)", 0-value)
	}
	return text
}

func maximises(p *qp.Problem) bool { return p.Source != nil && p.Source.Maximise }
