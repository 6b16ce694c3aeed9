package qptest

import (
	"cmp"
	"context"
	"encoding/binary"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solver"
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
// It tries 1,000 draws of each kind, or as many as fit in 4 seconds and at least
// 100. The flags -rapid.checks, -rapid.seed and -rapid.shrinktime set that number
// whatever the time, the seed, and the time for reducing one fault. Run stops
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
	o.Seed = cmp.Or(rapidFlag[uint64]("seed"), search.NewSeed())
	o.Deadline, _ = t.Deadline()
	draws := planDraws(&o)
	s := search.New(&solver.InProcess{Func: solver.Func(solve)}, o)
	saved, err := opts.saved()
	if err != nil {
		t.Fatalf("qptest: Options.Dir: %v", err)
	}
	builtIn, err := s.BuiltIn(saved)
	if err != nil {
		t.Fatalf("qptest: %v", err)
	}
	for i, problems := range [...][]*qp.Problem{builtIn, saved} {
		for _, p := range problems {
			t.Run([...]string{"corpus/", "saved/"}[i]+p.Name, func(t *testing.T) {
				if r := try(t, s, p); r.Fails {
					t.Fail()
				} else if r.Skip != "" {
					t.Skip(r.Skip)
				}
			})
		}
	}
	for _, source := range s.Sources() {
		t.Run(source.Name, func(t *testing.T) {
			err := s.TryDraws(context.Background(), source, draws, func(r search.Result) {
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
	if text, failed := s.Report(repeatInGo); failed {
		t.Error("qptest: " + text)
	} else {
		t.Log("qptest: " + text)
	}
}

// Fuzz makes [Problems] a fuzz target for a solver, with seed inputs that a
// plain go test runs. It judges and reduces as [Run] does, but leaves
// Options.Dir alone: go test keeps the failing inputs.
func Fuzz(f *testing.F, solve Solver, opts Options) {
	f.Helper()
	o, inProcess := opts.internal(f, solve), &solver.InProcess{Func: solver.Func(solve)}
	o.MinSolved = 0
	problems := draw.Problems(o.Class)
	// rapid skips an input that runs out, and takes eight bytes a draw.
	words := 100 + 40*min(draw.MostExact, o.Class.WithDefaults().MaxN+4)
	for seed := range uint64(16) {
		random, input := rand.NewPCG(seed, 0), []byte(nil)
		for range words {
			input = binary.LittleEndian.AppendUint64(input, random.Uint64())
		}
		f.Add(input)
	}
	f.Fuzz(rapid.MakeFuzz(func(t *rapid.T) {
		s := search.New(inProcess, o)
		if try(t, s, problems.Draw(t, "problem")).Fault != nil {
			// The fuzzer takes an input that lasts ten seconds for a deadlock.
			reduce(t, s, 2*time.Second)
			text, _ := s.Report(repeatInGo)
			t.Fatal("qptest: " + text)
		}
	}))
}

// planDraws returns the number of draws of each kind, and limits their time unless the user has chosen it.
func planDraws(o *search.Options) int {
	chosen := os.Getenv("RAPID_CHECKS") != "" || flag.Lookup("rapid.checks").Value.String() != flag.Lookup("rapid.checks").DefValue
	flag.Visit(func(f *flag.Flag) { chosen = chosen || f.Name == "rapid.checks" })
	share := 1
	if testing.Short() {
		share = 5 // as rapid does
	}
	if chosen {
		return rapidFlag[int]("checks") / share
	}
	o.LeastDraws, o.DrawTime = 100/share, 4*time.Second/time.Duration(share)
	return 1000 / share
}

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
	lines := []string{fmt.Sprintf("repeat: %#v", f.Least.Whole)}
	if f.File != "" {
		lines = append(lines, fmt.Sprintf("saved as %s, which later runs will try", f.File))
	}
	return lines
}
