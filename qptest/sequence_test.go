package qptest_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

func warm(fault Stale) func() qptest.Solver {
	return func() qptest.Solver { return (&Warm{Fault: fault}).Solve }
}

func sequenceSearch(fresh func() qptest.Solver, families draw.Family, seed int) *search.Search {
	s := &solver.InProcess{Func: solver.Func(qptest.Stateful(fresh))}
	return search.New(s, search.Options{Class: draw.Class{Families: families}, Sequences: true, Timeout: time.Minute, Seed: uint64(seed)})
}

func reportOf(s *search.Search) string {
	text, _ := s.Report(func(*search.Finding) []string { return nil })
	return text
}

func tryDraws(t *testing.T, s *search.Search, each int) {
	for _, source := range s.Sources() {
		if err := s.TryDraws(t.Context(), source, each, func(search.Result) {}); err != nil {
			t.Fatal(err)
		}
	}
}

// firstCatch gives a solver one seed's draws, up to the first that fails. drawn keeps them for the next solver.
func firstCatch(t *testing.T, s *search.Search, drawn *[]*qp.Problem) (tried int) {
	sequences := qptest.Sequences(qptest.Class{Families: qptest.Family(s.Class.Families)})
	for ; tried < 200 && s.Findings == nil; tried++ {
		if tried == len(*drawn) {
			*drawn = append(*drawn, sequences.Example(int(s.Seed)<<20+tried))
		}
		if _, err := s.Try(t.Context(), (*drawn)[tried]); err != nil {
			t.Fatal(err)
		}
	}
	return tried
}

// With -full -v this takes 20 seeds in place of four, reduces every catch, and prints the table of docs/faults.md.
func TestEveryStaleFaultIsCaughtAndReduced(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	drawn := make([][]*qp.Problem, map[bool]int{true: 20, false: 4}[*full])
	for i, fault := range StaleFaults {
		var tries, steps, sizes []int
		for seed := range drawn {
			s := sequenceSearch(warm(fault), draw.AllConvex, seed)
			if tried := firstCatch(t, s, &drawn[seed]); s.Findings != nil {
				tries = append(tries, tried)
			}
			if s.Findings == nil || !*full && seed != i%4 {
				continue
			}
			if err := s.Reduce(t.Context(), search.Effort{Calls: search.DefaultCalls}); err != nil {
				t.Fatal(err)
			}
			least := s.Findings[0].Least
			again, _ := sequenceSearch(warm(fault), draw.AllConvex, 0).Try(t.Context(), least.Whole)
			sound, _ := sequenceSearch(warm(""), draw.AllConvex, 0).Try(t.Context(), least.Whole)
			if err := claims.Problem(least.Whole); err != nil || !least.Fault.NeedsHistory || again.Fault == nil || sound.Fault != nil {
				t.Errorf("%s, seed %d: %v, %v, %v\n%s", fault, seed, err, again.Fault, sound.Fault, reportOf(s))
			}
			steps, sizes = append(steps, 1+len(least.Whole.Updates)), append(sizes, len(least.Whole.Q))
		}
		median := func(v []int) int { return slices.Sorted(slices.Values(v))[(len(v)-1)/2] }
		if 20*len(tries) < 19*len(drawn) || median(steps) != 2 || median(sizes) > 2 {
			t.Errorf("%q is caught in %d of %d seeds, and reduced to the steps %v and the sizes %v", fault, len(tries), len(drawn), steps, sizes)
		} else if *full {
			fmt.Printf("| %s | %d | %d | %d (%d) | %d (%d) |\n", fault, len(tries), median(tries), median(steps), slices.Max(steps), median(sizes), slices.Max(sizes))
		}
	}
}

func TestNoStaleFaultShowsOnSingleProblems(t *testing.T) {
	t.Parallel()
	problems := qptest.Problems(convex)
	for i := range draws(40) / map[bool]int{true: 50, false: 1}[*full] {
		p := problems.Example(*first + i)
		for _, fault := range StaleFaults {
			if err := failure(qptest.Stateful(warm(fault)), p); err != nil {
				t.Errorf("%s, draw %d: %v", fault, *first+i, err)
			}
		}
	}
}

// With -full that is 10,000 sequences of the plain class, and as many of all families.
func TestACorrectWarmSolverRaisesNoAlarm(t *testing.T) {
	t.Parallel()
	for _, families := range []draw.Family{0, draw.AllConvex | draw.Nonconvex} {
		var made []*Warm
		s := sequenceSearch(func() qptest.Solver {
			made = append(made, new(Warm))
			return made[len(made)-1].Solve
		}, families, *first)
		tryDraws(t, s, draws(1000)/20)
		hits := 0
		for _, w := range made {
			hits += w.Hits
		}
		if t.Logf("%s\n%d were solved from the last active set", reportOf(s), hits); s.Findings != nil || 10*hits < s.Solved() {
			t.Fail()
		}
	}
}

// A watcher is a correct solver that checks what it is told. It panics on one step in seven, and gives up on another.
func watcher(t *testing.T, calls *int) qptest.Solver {
	var last *qp.Problem
	return func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
		want := &qp.Problem{Changed: qp.PartG | qp.PartQ | qp.PartC | qp.PartD | qp.PartA | qp.PartB}
		if last != nil {
			last.Updates = []*qp.Problem{p}
			want = last.Steps()[1]
			want.Step = last.Step + 1
		}
		if p.Step != want.Step || p.Changed != want.Changed || p.Status != "" || p.Updates != nil || p.About != "" {
			t.Errorf("got step %d, which changes %v; want step %d and %v, and no answer", p.Step, p.Changed, want.Step, want.Changed)
		}
		last, *calls = p.Clone(), *calls+1
		switch *calls % 7 {
		case 0:
			last.Step = -2 // no call may follow
			panic("lost")
		case 3:
			return qp.Solution{}, errors.New("tired")
		}
		return correct(ctx, p, start)
	}
}

func TestASolverIsToldWhatChangedAndStartsAfreshAfterACrash(t *testing.T) {
	calls := 0
	s := sequenceSearch(func() qptest.Solver { return watcher(t, &calls) }, 0, 1)
	s.MayGiveUp, s.Known = true, []search.Known{{Name: "crash", Match: func(_ *qp.Problem, f *solver.Fault) bool { return f.Kind == solver.Crashed }}}
	if tryDraws(t, s, 15); s.Findings != nil || !strings.Contains(reportOf(s), fmt.Sprintf("no faults in %d problems, in 30 sequences", calls)) {
		t.Errorf("after %d calls: %s", calls, reportOf(s))
	}
}

func TestRunSequences(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	expectAll(t, runScenario(t, "warm", dir, "-test.v", "-rapid.checks=20"), "--- PASS: TestScenario/corpus/new-costs", "no faults in ", " sequences (seed 1)")
	expectAll(t, runScenario(t, "stale", dir, "-rapid.checks=20"), "--- FAIL: TestScenario/corpus/new-hessian", ", after an update (wrong-x)",
		"step 1 changes G\n", "the fault needs the history: solved afresh, this step passes", "Updates: []*qp.Problem{&qp.Problem{", "saved as found")
	saved, err := corpus.LoadDir(filepath.Join(dir, "found"))
	if err != nil || len(saved[0].Updates) != 1 {
		t.Fatalf("%v: %#v", err, saved)
	}
	expectAll(t, runScenario(t, "stale", dir, "-test.skip=/corpus", "-rapid.checks=20"), "--- FAIL: TestScenario/saved/counterexample-")
	if files, _ := os.ReadDir(filepath.Join(dir, "found")); len(files) != len(saved) {
		t.Errorf("a second run has made %d files of %d", len(files), len(saved))
	}
	out := runScenario(t, "cold", dir, "-rapid.checks=20")
	if expectAll(t, out, "1 fault in ", "the fault needs no history", "the solver reports |μ|"); strings.Contains(out, "after an update") {
		t.Error(out)
	}
}

func TestRegressHoldsEachStepOfASequence(t *testing.T) {
	problems := []*qp.Problem{qp.MustGenerate(qp.Spec{N: 4}), qp.MustGenerate(qp.Spec{N: 4, Eq: 1, Sequence: qp.SequenceSpec{Steps: 12, Changes: qp.PartG}})}
	problems[0].Name, problems[1].Name = "single", "updates"
	b := qptest.Baseline{Path: filepath.Join(t.TempDir(), "baseline.txt"), Update: true, Strict: true}
	qptest.Regress(t, qptest.Stateful(warm("")), problems, b)
	text, _ := os.ReadFile(b.Path)
	if at := strings.Index(string(text), "\nupdates/9 "); at < 0 || strings.Index(string(text), "\nupdates/10 ") < at {
		t.Errorf("got\n%s", text)
	}
	b.Update = false
	qptest.Regress(t, qptest.Stateful(warm("")), problems, b)
	var got transcript
	qptest.Regress(&got, qptest.Stateful(warm(OldFactorOfG)), problems, b)
	if expectAll(t, got.String(), "worse: updates/1: was solved, is wrong (the fault needs the history"); !got.failed || strings.Contains(got.String(), "worse: updates/0") {
		t.Error(got.String())
	}
}

func TestAFaultOfChanceIsNotPutDownToTheHistory(t *testing.T) {
	calls := 0
	s := sequenceSearch(func() qptest.Solver {
		return func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
			if calls++; calls == 2 {
				panic("once")
			}
			return correct(ctx, p, start)
		}
	}, 0, 1)
	tryDraws(t, s, 1)
	err := s.Reduce(t.Context(), search.Effort{Calls: 20})
	if text := reportOf(s); err != nil || !strings.Contains(text, "did not fail a second time") || strings.Contains(text, "needs the history") {
		t.Errorf("%v: %s", err, text)
	}
}

// The example's own tests run it.
func TestTheManualsAdapterIsTheExamples(t *testing.T) {
	manual, _ := os.ReadFile("../docs/sequences.md")
	example, _ := os.ReadFile("../examples/solver/sequence_test.go")
	_, code, _ := strings.Cut(string(manual), "```go\n")
	if code, _, _ = strings.Cut(code, "```"); code == "" || !strings.HasSuffix(string(example), code) {
		t.Errorf("the manual has\n%s", code)
	}
}

func TestAFaultThatNeedsManyUpdatesKeepsJustSoMany(t *testing.T) {
	t.Parallel()
	s := sequenceSearch(func() qptest.Solver {
		return func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
			if p.Step == 20 {
				return qp.Solution{Status: qp.StatusInfeasible}, nil
			}
			return correct(ctx, p, start)
		}
	}, 0, 1)
	s.Class.MaxN = 2
	tryDraws(t, s, 100)
	err := s.Reduce(t.Context(), search.Effort{Calls: 60})
	if text := reportOf(s); err != nil || !strings.Contains(text, "17 steps not shown, and then\n") || !strings.Contains(text, "step 20 changes") {
		t.Errorf("%v: %s", err, text)
	}
}
