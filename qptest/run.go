package qptest

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/qp"
)

// Run tests a solver, in these subtests:
//
//	corpus/NAME   the problems of the suites "default", "edge" and "practice" that are in the class
//	saved/NAME    the golden files in Options.Dir
//	exact         draws from [ExactProblems]
//	specs         draws from [Specs]
//
// It goes on past a failure, and ends with one report. That shows each distinct
// fault once, with its least problem reduced to a few variables. Of the corpus's
// subtests that meet one fault, the first fails and the others are skipped.
//
// By default it tries 1,000 draws of each kind, or as many as fit in 4 seconds and at least
// 100. The flags -rapid.checks, -rapid.seed and -rapid.shrinktime set that number
// whatever the time, the seed, and the time for reducing one fault. With Options.Count, Time or
// Baseline, one subtest "draws" takes both kinds in turn. Run stops
// after a few time-outs, and in time to report before t's deadline.
func Run(t *testing.T, solve Solver, opts Options) {
	t.Helper()
	run(t, solve, opts, false)
}

// RunSequences is [Run] for a solver that is set up once, and then updated and solved
// again. fresh returns a new one at the start of each sequence, after which the old one is
// not called again. The Solver then gets each step as a whole problem, whose
// Step counts from 0, and whose Changed names the parts that differ from the step before.
//
// The subtests are those of Run, with the suite "sequences" as the corpus, and
// with a few updates after each draw. A step that fails is solved afresh too, and the
// report says whether the fault needs the history. If it does, the sequence is reduced to its
// fewest steps. Options.MayGiveUp and Options.Known excuse single steps, and the sequence goes on.
func RunSequences(t *testing.T, fresh func() Solver, opts Options) {
	t.Helper()
	run(t, Stateful(fresh), opts, true)
}

func run(t *testing.T, solve Solver, opts Options, sequences bool) {
	t.Helper()
	o := opts.internal(t, solve)
	o.Sequences = sequences
	o.Deadline, _ = t.Deadline()
	each, err := opts.planDraws(&o)
	if err != nil {
		t.Fatalf("qptest: %v", err)
	}
	s := search.NewJobs(opts.jobs(solve), o)
	saved, err := opts.saved()
	if err != nil {
		t.Fatalf("qptest: Options.Dir: %v", err)
	}
	builtIn, err := s.BuiltIn(saved)
	if err == nil {
		err = s.CheckDraws(context.Background(), builtIn)
	}
	if err != nil {
		t.Fatalf("qptest: %v", err)
	}
	tryFixed(t, s, "corpus/", builtIn)
	tryFixed(t, s, "saved/", saved)
	sources := s.Sources()
	if each < 0 {
		sources, each = []search.Source{search.AllDraws}, o.Count
	}
	for _, source := range sources {
		t.Run(source.Name, func(t *testing.T) {
			err := s.TryDraws(context.Background(), source, each, func(r search.Result) {
				if r.Fault != nil {
					t.Fail()
				}
			})
			if err != nil {
				t.Fatalf("qptest: %v", err)
			}
		})
	}
	// To rapid, no time means no shrinking.
	reduce(t, s, max(1, rapidFlag[time.Duration]("shrinktime")))
	opts.save(t, s.Findings, saved)
	conclude(t, s)
}

func tryFixed(t *testing.T, s *search.Search, prefix string, problems []*qp.Problem) {
	t.Helper()
	for _, p := range problems {
		t.Run(prefix+p.Name, func(t *testing.T) {
			if r := try(t, s, p); r.Fails {
				t.Fail()
			} else if r.Skip != "" {
				t.Skip(r.Skip)
			}
		})
	}
}

func conclude(t *testing.T, s *search.Search) {
	t.Helper()
	if text, failed := s.Report(repeatInGo); failed {
		t.Error("qptest: " + text)
	} else if t.Log("qptest: " + text); s.Untested() {
		warn(t.Name() + ": " + search.NothingSolved)
	}
	if recorded, err := s.Record(context.Background()); err != nil {
		t.Errorf("qptest: %v", err)
	} else if recorded != "" {
		t.Log("qptest: " + recorded)
	}
}

// warn prints what must be seen without -v, which hides the log of a test that passes.
func warn(text string) { fmt.Fprintln(os.Stderr, "qptest: warning:", text) }

// planDraws returns the number of draws of each kind, and limits their time unless the user has chosen it.
// It returns −1 if they are to be to.Count in all.
func (o Options) planDraws(to *search.Options) (each int, err error) {
	to.Seed = cmp.Or(o.Seed, rapidFlag[uint64]("seed"), search.NewSeed())
	if o.Count > 0 || o.Time > 0 || o.Baseline != "" {
		if to.Count = cmp.Or(o.Count, 2*usualDraws); o.Count == 0 && o.Time > 0 {
			to.Count = search.Endless
		}
		if o.Baseline != "" {
			b := &search.Baseline{Path: o.Baseline, Update: o.Update, AllowChance: o.AllowChance, How: "Options.Update"}
			err = b.Open(to, search.Chosen{Seed: o.Seed != 0, Count: o.Count != 0, Tolerance: o.Tolerance != Tolerance{}})
		}
		return -1, err
	}
	chosen := os.Getenv("RAPID_CHECKS") != "" || flag.Lookup("rapid.checks").Value.String() != flag.Lookup("rapid.checks").DefValue
	flag.Visit(func(f *flag.Flag) { chosen = chosen || f.Name == "rapid.checks" })
	share := 1
	if testing.Short() {
		share = 5 // as rapid does
	}
	if chosen {
		return rapidFlag[int]("checks") / share, nil
	}
	to.LeastDraws, to.DrawTime = 100/share, 4*time.Second/time.Duration(share)
	return usualDraws / share, nil
}

// usualDraws is the number of each kind.
const usualDraws = 1000

func rapidFlag[T any](name string) T {
	return flag.Lookup("rapid." + name).Value.(flag.Getter).Get().(T)
}

func try(t rapid.TB, s *search.Search, p *qp.Problem) search.Result {
	r, err := s.Try(context.Background(), p)
	if err != nil {
		t.Fatalf("qptest: %v", err)
	}
	return r
}

func reduce(t rapid.TB, s *search.Search, limit time.Duration) {
	if err := s.Reduce(context.Background(), search.Effort{Calls: search.DefaultCalls, Time: limit}); err != nil {
		t.Errorf("qptest: %v", err)
	}
}

func repeatInGo(f *search.Finding) []string {
	lines := []string{fmt.Sprintf("repeat: %#v", f.Started())}
	if strings.HasPrefix(lines[0], "repeat: nil") {
		if bare := fmt.Sprintf("repeat: %#v", f.Least.Whole); bare != lines[0] {
			lines = []string{bare, "note: the start is too long to print; Options.Dir saves a problem that is given the same again"}
		}
	}
	if f.File != "" {
		lines = append(lines, fmt.Sprintf("saved as %s, which later runs will try", f.File))
	}
	return lines
}
