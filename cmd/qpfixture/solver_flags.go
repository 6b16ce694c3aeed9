package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/solver/program"
	"github.com/qpkit/qpkit/internal/sys/atomicfile"
	"github.com/qpkit/qpkit/internal/sys/par"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/internal/text/parse"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

// solverFlags say how run, test and reduce call a program, and how they judge it.
type solverFlags struct {
	// lines are the commands as they were typed.
	lines    []string
	programs []*program.Program
	// old, unless nil, is the build to hold the solver against, and others are the copies of both for further jobs.
	old       *program.Program
	oldLine   string
	others    []*program.Program
	stream    bool
	sequences bool
	timeout   time.Duration
	tolerance verify.Tolerance
	class     classFlags
	// given holds the flags for the time and the tolerance, as they would be typed again.
	given []string
	noted bool
}

// define adds all the flags. usual describes the default tolerance.
func (o *solverFlags) define(flags *flag.FlagSet, timeout time.Duration, usual string) {
	o.defineCall(flags, timeout)
	flags.BoolVar(&o.sequences, "sequences", false, "the solver keeps its state, and every problem comes with \"step\" and \"changed\";\n"+
		"test then tries sequences of updates in place of single problems")
	o.defineTolerance(flags, usual)
	o.class.define(flags)
}

func (o *solverFlags) defineCall(flags *flag.FlagSet, timeout time.Duration) {
	o.timeout = timeout
	flags.Func("solver", "the `command` to run, with no shell; {qps}, {npz} or {json} stands for the problem and\n"+
		"{answer} for the file to write (else standard input and output serve)", func(line string) error {
		c, err := program.Parse(line)
		o.lines, o.programs = append(o.lines, line), append(o.programs, &program.Program{Command: c})
		return err
	})
	flags.BoolVar(&o.stream, "stream", false, "start the command once; it reads a JSON problem a line, and writes an answer a line")
	flags.Func("timeout", fmt.Sprintf("the `time` allowed for each problem, as in 30s or 5m (default %gs)", timeout.Seconds()), o.setTimeout)
}

func (o *solverFlags) defineTolerance(flags *flag.FlagSet, usual string) {
	flags.Func("tolerance", "what counts as solved: direct, interior-point, first-order, a `number`,\n"+
		"or FEASIBILITY,OPTIMALITY[,ABSOLUTE] (default: "+usual+")", func(text string) (err error) {
		o.given = append(o.given, "-tolerance", text)
		o.tolerance, err = regress.ParseTolerance(text)
		return err
	})
}

func (o *solverFlags) defineAgainst(flags *flag.FlagSet, usage string) {
	flags.Func("against", usage, func(line string) error {
		if o.old != nil {
			return errors.New("want one old build")
		}
		c, err := program.Parse(line)
		o.old, o.oldLine = &program.Program{Command: c}, line
		return err
	})
}

func (o *solverFlags) setTimeout(text string) error {
	o.given = append(o.given, "-timeout", text)
	return duration(&o.timeout)(text)
}

// duration returns a flag's function for a time, which is in seconds if it has no unit.
func duration(to *time.Duration) func(string) error {
	return func(text string) (err error) {
		if seconds, bad := parse.Float(text); bad == nil && seconds > 0 && seconds < math.MaxInt32 {
			*to = time.Duration(seconds * float64(time.Second))
		} else {
			*to, err = time.ParseDuration(text)
		}
		if err != nil || *to <= 0 {
			return errors.New("want a time above 0, as in 30s, 5m or 2h")
		}
		return nil
	}
}

// all returns every program that may be run.
func (o *solverFlags) all() []*program.Program {
	if o.old == nil {
		return slices.Concat(o.programs, o.others)
	}
	return slices.Concat(o.programs, o.others, []*program.Program{o.old})
}

// spawn returns so many jobs, each with its own processes.
func (o *solverFlags) spawn(count int) []search.Job {
	jobs := make([]search.Job, count)
	for k := range jobs {
		own := func(g *program.Program) *program.Program {
			if k > 0 {
				g = &program.Program{Command: g.Command}
				o.others = append(o.others, g)
			}
			return g
		}
		if jobs[k].Solver = own(o.programs[0]); o.old != nil {
			jobs[k].Old = own(o.old)
		}
	}
	return jobs
}

// check refuses flags that do not go together.
func (o *solverFlags) check() error {
	if o.stream && slices.ContainsFunc(o.all(), func(g *program.Program) bool { return g.Command.HasPlaceholder() }) {
		return errors.New("with -stream the problems come on standard input and the answers go to standard output, so the command takes no placeholder")
	}
	if o.sequences && !o.stream {
		return errors.New("-sequences needs -stream, since a process for each problem keeps no state")
	}
	return o.class.check()
}

// search fills in the options of a command that takes just one solver.
func (o *solverFlags) search(to *search.Options, example string) error {
	to.Class, to.Sequences, to.Timeout, to.Tolerance = o.class.Class, o.sequences, o.timeout, regress.ChooseTolerance(o.tolerance, nil, verify.InteriorPoint)
	if len(o.programs) != 1 {
		return usagef("name one solver, as in: %s", example)
	}
	if err := o.check(); err != nil {
		return usageError{err}
	}
	return o.find()
}

// noteState warns, once, if the program is to get a sequence and cannot keep its state.
func (o *solverFlags) noteState(p *qp.Problem) {
	if len(p.Updates) > 0 && !o.stream && !o.noted {
		o.noted = true
		warnf("note: %s is a sequence; without -stream each step is solved afresh, and no update is tested", p.Name)
	}
}

// find sees that each program exists.
func (o *solverFlags) find() error {
	for _, g := range o.all() {
		if err := g.Command.Find(); err != nil {
			return err
		}
	}
	return nil
}

// open readies the programs, with their files kept under a folder unless that is
// "". They are to be called with the context that it returns, until done.
func (o *solverFlags) open(ctx context.Context, keep string) (_ context.Context, done func(), err error) {
	work, err := program.NewWorkspace(keep)
	if err != nil {
		return nil, nil, err
	}
	// A solver has its own process group, and would outlive Ctrl-\ or a closed terminal.
	endings := []os.Signal{syscall.SIGQUIT}
	if !signal.Ignored(syscall.SIGHUP) {
		endings = append(endings, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(ctx, endings...)
	for _, g := range o.all() {
		g.Stream, g.Work = o.stream, work
	}
	return ctx, func() {
		// Each may take a while to end.
		all := o.all()
		par.Each(len(all), len(all), func(_, k int) { all[k].Close() })
		var told []string
		for _, g := range all {
			if g.BadEnd != "" && !slices.Contains(told, g.BadEnd) {
				warnf("%s", g.BadEnd)
				told = append(told, g.BadEnd)
			}
		}
		work.Close()
		stop()
	}, nil
}

// again returns a command line with the same solver, time and tolerance, fit to paste into a shell.
func (o *solverFlags) again(subcommand string, more ...string) string {
	words := []string{"qpfixture", subcommand, "-solver", o.lines[0]}
	if o.stream {
		words = append(words, "-stream")
	}
	if o.sequences {
		words = append(words, "-sequences")
	}
	words = slices.Concat(words, o.given, more)
	for k, word := range words {
		words[k] = escape.Shell(word)
	}
	return strings.Join(words, " ")
}

// repeat returns the line that runs the solver on a finding's saved problem.
func (o *solverFlags) repeat(f *search.Finding) string {
	words := []string{f.File}
	if strings.TrimLeft(f.File, dashes) != f.File {
		words[0] = "./" + f.File
	}
	if f.Least.Attempt.Solution.Objective != nil {
		words = slices.Insert(words, 0, "-check-objective")
	}
	if f.Least.Fault.Kind == solver.TimedOut && !slices.Contains(o.given, "-timeout") {
		words = slices.Insert(words, 0, "-timeout", o.timeout.String()) // run has a default of its own
	}
	if f.Least.Fault.Grade == finding.Pass {
		words = slices.Insert(words, 0, "-against", o.oldLine)
	}
	return "repeat: " + o.again("run", words...)
}

// writable makes a folder if need be, and sees that a file can be made in it.
func writable(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("-o: %w", err)
	}
	return atomicfile.Check(filepath.Join(dir, "NAME"+golden.Ext))
}
