package qptest_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

func TestRunPassesTheCorrectSolver(t *testing.T) {
	setFlags(t, "rapid.seed", "1")
	class := everything
	class.MaxN = 30
	qptest.Run(t, correct, qptest.Options{Class: class})
}

func TestRunPassesTheCorrectSolverAsAProgram(t *testing.T) {
	setFlags(t, "rapid.seed", "1", "rapid.checks", "50")
	qptest.Run(t, qptest.Program(t, os.Args[0], "serve", "correct"), qptest.Options{Class: everything})
}

func FuzzTheCorrectSolver(f *testing.F) { qptest.Fuzz(f, correct, qptest.Options{Class: everything}) }

func named(name string) qptest.Solver {
	return faults[slices.IndexFunc(faults, func(f fault) bool { return f.name == name })].solve
}

var (
	tiny       = qptest.Class{MaxN: 4}
	givesUp    = refusing("too hard", func(*qp.Problem) bool { return true })
	shyOfRows  = refusing("too hard", func(p *qp.Problem) bool { return len(p.D) > 0 })
	hasEq      = qptest.KnownFailure{Name: "no equalities", Match: func(p *qp.Problem, _ error) bool { return len(p.D) > 0 }}
	savedKnown = []qptest.KnownFailure{{Name: "kept"}}
)

func ofKind(kind qptest.Kind) qptest.KnownFailure {
	return qptest.KnownFailure{Name: string(kind), Match: func(_ *qp.Problem, err error) bool { return qptest.KindOf(err) == kind }}
}

func modest(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
	s, _ := correct(ctx, p, start)
	return s, errors.New("not sure")
}

var tinyInfeasible = qptest.Class{MaxN: 4, Families: qptest.Infeasible}

// blurred gives certificates that are good to six digits.
func blurred(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
	s, err := correct(ctx, p, start)
	for i := 0; i < len(s.Lambda) && s.Status == qp.StatusInfeasible; i += 2 {
		s.Lambda[i] *= 1 + 1e-6
	}
	return s, err
}

func cycles(ctx context.Context, _ *qp.Problem, _ []float64) (qp.Solution, error) {
	<-ctx.Done()
	return qp.Solution{}, ctx.Err()
}

// TestMain lets the test binary be its own Program.
func TestMain(m *testing.M) {
	if len(os.Args) == 3 && os.Args[1] == "serve" {
		if err := qptest.Serve(map[string]qptest.Solver{"three": threeFaults, "correct": correct, "warm": qptest.Stateful(warm(""))}[os.Args[2]]); err != nil {
			log.Fatal(err)
		}
		return
	}
	testenv.Main(m)
}

// scenarios are calls of Run, each with what its verbose output must hold.
var scenarios = map[string]struct {
	solve qptest.Solver
	opts  qptest.Options
	want  []string
}{
	"wrong":       {named("reports |μ|"), qptest.Options{Class: tiny}, []string{"--- FAIL: TestScenario/exact", "--- FAIL: TestScenario/specs", "1 fault in ", "(wrong-multipliers)", "minimise   ½·x₀²", "repeat: &qp.Problem{", "the solver reports |μ|"}},
	"gives-up":    {shyOfRows, qptest.Options{Class: tiny}, []string{"--- FAIL: TestScenario/exact", "gives up (gave-up)", "too hard", "repeat: "}},
	"may-give-up": {shyOfRows, qptest.Options{Class: tiny, MayGiveUp: true}, []string{"--- PASS: TestScenario ", "gave up on"}},
	"always":      {givesUp, qptest.Options{Class: tiny, MayGiveUp: true}, []string{"--- FAIL: TestScenario ", "nothing was tested"}},
	"still-wrong": {named("reports −λ"), qptest.Options{Class: tiny, MayGiveUp: true}, []string{"--- FAIL: TestScenario/exact"}},
	"known":       {shyOfRows, qptest.Options{Class: tiny, Known: []qptest.KnownFailure{hasEq}}, []string{"--- PASS: TestScenario ", `"no equalities": seen on`}},
	"known-kind":  {shyOfRows, qptest.Options{Class: tiny, Known: []qptest.KnownFailure{ofKind(qptest.GaveUp)}}, []string{"--- PASS: TestScenario ", "%) excused, 0 failed"}},
	"other-kind":  {shyOfRows, qptest.Options{Class: tiny, Known: []qptest.KnownFailure{ofKind(qptest.Crashed)}}, []string{"--- FAIL: TestScenario ", "seen on 0 of"}},
	"too-few":     {shyOfRows, qptest.Options{Class: tiny, MayGiveUp: true, MinSolved: 0.9}, []string{"--- FAIL: TestScenario ", "where 90% are demanded"}},
	"enough":      {shyOfRows, qptest.Options{Class: tiny, MayGiveUp: true, MinSolved: 0.2}, []string{"--- PASS: TestScenario "}},
	"inexact":     {blurred, qptest.Options{Class: tinyInfeasible}, []string{"--- FAIL: TestScenario ", "1. INEXACT: says infeasible, with a weak certificate"}},
	"may-blur":    {blurred, qptest.Options{Class: tinyInfeasible, MayBeInexact: true}, []string{"--- PASS: TestScenario ", `"inexact": seen on`}},
	"no-blur":     {named("reports −λ"), qptest.Options{Class: tiny, MayBeInexact: true}, []string{"--- FAIL: TestScenario ", "1. WRONG"}},
	"modest":      {modest, qptest.Options{Class: tiny}, []string{"the x that it gave up with would pass"}},
	"cycles":      {cycles, qptest.Options{Class: tiny, Timeout: 20 * time.Millisecond}, []string{"1 fault in 5 problems", "(timed-out)", "stopped after 5 time-outs"}},
	"known-name":  {givesUp, qptest.Options{Class: tiny, Dir: "kept", Known: savedKnown}, []string{"--- SKIP: TestScenario/saved/kept"}},
	"known-stale": {correct, qptest.Options{Class: tiny, Dir: "kept", Known: savedKnown}, []string{"--- FAIL: TestScenario/saved/kept", "take it out"}},
	"known-typo":  {correct, qptest.Options{Known: savedKnown}, []string{"--- FAIL", "no problem has that name"}},
	"dir-is-file": {correct, qptest.Options{Dir: "kept/kept.npz"}, []string{"--- FAIL", "Options.Dir"}},
	"bad-options": {
		nil, qptest.Options{Class: qptest.Class{MaxN: -1}, Timeout: -1, MinSolved: 90, Tolerance: qptest.Tolerance{Optimality: 2}, Known: make([]qptest.KnownFailure, 1)},
		[]string{"--- FAIL", "Solver is nil", "Class.MaxN", "Options.Timeout", "Options.MinSolved", "tolerance", "has no Name"},
	},
	"against": {named("reports |μ|"), qptest.Options{Class: tiny, Against: correct, Jobs: 3}, []string{"--- FAIL: TestScenario/exact", "1 new fault in ", "Start: []float64{"}},
	"as-old":  {named("reports |μ|"), qptest.Options{Class: tiny, Against: named("reports |μ|"), Seed: 9, Count: 31}, []string{"--- PASS: TestScenario/draws", "no new faults in 35 problems (seed 9)"}},
	"shard":   {correct, qptest.Options{Class: tiny, Count: 40, Shard: "2/2", Time: time.Hour}, []string{"no faults in 22 problems"}},
	"vary": {
		refusing("too hard", func(p *qp.Problem) bool { return p.Settings["rho"] == 2.0 }), qptest.Options{Class: tiny, Vary: map[string][]any{"rho": {1.0, 2.0}, "n": {1, 2}}},
		[]string{"settings   rho=2.0\n", `Settings: map[string]any{"n": 1, "rho": 2.0}`},
	},
	"bad-gate": {
		correct, qptest.Options{Update: true, Shard: "3/2", Jobs: -1, Vary: map[string][]any{"d": {time.Second}}},
		[]string{"need a Baseline", "Options.Shard", "Jobs", `"d": want nil, a bool`},
	},
	"saves": {named("reports |μ|"), qptest.Options{Class: tiny, Dir: "found"}, []string{"saved as found"}},
}

// TestScenario is what runScenario starts, since a Run that fails fails its test.
func TestScenario(t *testing.T) {
	switch name := os.Getenv("QPTEST_SCENARIO"); name {
	case "":
		t.Skip("only for runScenario")
	case "three":
		qptest.Run(t, threeFaults, qptest.Options{})
	case "three-outside":
		qptest.Run(t, qptest.Program(t, os.Args[0], "serve", "three"), qptest.Options{})
	case "warm":
		qptest.RunSequences(t, warm(""), qptest.Options{Class: everything, Known: []qptest.KnownFailure{{Name: "duplicate-rows"}}})
	case "stale":
		qptest.RunSequences(t, warm(OldFactorOfG), qptest.Options{Dir: "found"})
	case "record", "recorded", "worse":
		solve := map[string]qptest.Solver{"worse": named("reports −λ")}[name]
		if solve == nil {
			solve = shyOfRows
		}
		qptest.Run(t, solve, qptest.Options{Class: tiny, Count: 50, Baseline: "known.txt", Update: name == "record"})
	case "cold":
		qptest.RunSequences(t, func() qptest.Solver { return named("reports |μ|") }, qptest.Options{})
	case "quick", "slow":
		pause := map[string]time.Duration{"slow": 20 * time.Millisecond}[name]
		qptest.Run(t, func(context.Context, *qp.Problem, []float64) (qp.Solution, error) {
			time.Sleep(pause)
			return qp.Solution{}, errors.New("no")
		}, qptest.Options{Class: qptest.Class{MaxN: 2, Rows: qptest.NoRows}, Known: []qptest.KnownFailure{ofKind(qptest.GaveUp)}})
	case "deadline":
		last, _ := t.Deadline()
		qptest.Run(t, func(ctx context.Context, _ *qp.Problem, _ []float64) (qp.Solution, error) {
			own, _ := ctx.Deadline()
			return qp.Solution{}, fmt.Errorf("in time to report: %v", own.Before(last))
		}, qptest.Options{Class: tiny, Timeout: 100 * time.Hour})
	default:
		qptest.Run(t, scenarios[name].solve, scenarios[name].opts)
	}
}

// runScenario has Run make 100 draws of each kind, unless the flags say otherwise.
func runScenario(t *testing.T, name, dir string, flags ...string) string {
	return runWithFlags(t, name, dir, slices.Insert(flags, 0, "-rapid.checks=100")...)
}

func runWithFlags(t *testing.T, name, dir string, flags ...string) string {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), self, append(flags, "-test.run=^TestScenario$", "-rapid.seed=1")...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "QPTEST_SCENARIO="+name)
	out, err := cmd.CombinedOutput()
	if len(out) == 0 || err != nil && !strings.Contains(string(out), "TestScenario") {
		t.Fatalf("the scenario %q died: %v\n%s", name, err, out)
	}
	return string(out)
}

func expectAll(t *testing.T, out string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(out, want) {
			t.Errorf("no %q in:\n%s", want, out)
		}
	}
}

func TestRunScenarios(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := corpus.Save(filepath.Join(dir, "kept", "kept.npz"), qp.MustGenerate(qp.Spec{N: 9})); err != nil {
		t.Fatal(err)
	}
	for name, s := range scenarios {
		t.Run(name, func(t *testing.T) { expectAll(t, runScenario(t, name, dir, "-test.v"), s.want...) })
	}
	expectAll(t, runScenario(t, "saves", dir), "seen on: ")
	expectAll(t, runScenario(t, "saves", dir, "-test.skip=/corpus"), "--- FAIL: TestScenario/saved/counterexample-")
	if files, _ := os.ReadDir(filepath.Join(dir, "found")); len(files) != 1 {
		t.Errorf("three runs have saved %v, want one file", files)
	}
}

func TestRunKeepsABaseline(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	expectAll(t, runScenario(t, "recorded", dir), "--- FAIL", "record it with Options.Update")
	expectAll(t, runScenario(t, "record", dir, "-test.skip=/draws"), "--- FAIL", "only a part of the search was run")
	expectAll(t, runScenario(t, "record", dir, "-test.v"), "--- PASS: TestScenario ", "failures in known.txt")
	expectAll(t, runScenario(t, "recorded", dir, "-test.v", "-test.short"), "--- PASS: TestScenario ", "no new faults in 54 problems")
	expectAll(t, runScenario(t, "worse", dir), "--- FAIL: TestScenario/draws", "1 new fault in")
}

func TestARunThatSolvesNothingSaysSoWithoutV(t *testing.T) {
	t.Parallel()
	expectAll(t, runScenario(t, "quick", t.TempDir()), "PASS", "qptest: warning: TestScenario: NOTHING WAS SOLVED")
}

// Each job must keep its own state, and its own process.
func TestJobsDoNotMixTheirSequences(t *testing.T) {
	program := qptest.Program(t, os.Args[0], "serve", "warm")
	qptest.RunSequences(t, warm(""), qptest.Options{Seed: 1, Count: 40, Jobs: 3, Against: program})
	qptest.RunSequences(t, func() qptest.Solver { return program }, qptest.Options{Seed: 1, Count: 40, Jobs: 3})
}

func FuzzTheWarmSolver(f *testing.F) {
	qptest.FuzzSequences(f, warm(""), qptest.Options{Class: everything, Vary: map[string][]any{"unused": {1, 2}}})
}

// The seed inputs of a fuzz target must be long enough for a draw, or rapid skips them.
func FuzzScenario(f *testing.F) {
	if os.Getenv("QPTEST_SCENARIO") == "" {
		f.Skip("only for runScenario")
	}
	qptest.FuzzSequences(f, warm(OldFactorOfG), qptest.Options{})
}

func TestFuzzSequencesCatchesStaleState(t *testing.T) {
	t.Parallel()
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^FuzzScenario$", "-test.v")
	cmd.Env = append(os.Environ(), "QPTEST_SCENARIO=fuzz")
	out, _ := cmd.CombinedOutput()
	if expectAll(t, string(out), "the fault needs the history"); strings.Contains(string(out), "--- SKIP") {
		t.Errorf("an input was skipped:\n%s", out)
	}
}

func TestRunTriesAsManyDrawsAsFitUnlessTold(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if out := runWithFlags(t, "quick", dir, "-test.v"); !strings.Contains(out, "the draws were cut short") {
		expectAll(t, out, "no faults in 2,001 problems")
	}
	expectAll(t, runWithFlags(t, "quick", dir, "-test.v", "-rapid.checks=100"), "no faults in 201 problems")
	expectAll(t, runWithFlags(t, "slow", dir, "-test.v", "-test.short"), "the draws were cut short", "-rapid.seed=1 -rapid.checks=")
}

func TestThreeFaultsGetOneShortReport(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"three", "three-outside"} {
		out := runScenario(t, name, t.TempDir())
		expectAll(t, out, "qptest: 3 faults in ", "1. WRONG: says infeasible, but there is an optimum", "2. WRONG: says optimal, but x is no minimum", "3. WRONG: crashes", "start x = (")
		if lines := strings.Count(out, "\n"); lines >= 60 || strings.Count(out, "minimise") != 3 {
			t.Errorf("%s: want three problems in under 60 lines, got %d:\n%s", name, lines, out)
		}
	}
}

// The search's own tests show, on a fake clock, what it makes of a deadline.
func TestNoCallOutlastsTheDeadlineOfTheTest(t *testing.T) {
	t.Parallel()
	expectAll(t, runScenario(t, "deadline", t.TempDir(), "-test.timeout=1h", "-rapid.shrinktime=0"), "in time to report: true")
}

func TestKindsAreThoseOfTheReport(t *testing.T) {
	t.Parallel()
	public := []qptest.Kind{
		qptest.SaysInfeasible, qptest.SaysUnbounded, qptest.SaysOptimal, qptest.WrongX, qptest.WrongMultipliers, qptest.WrongObjective, qptest.WrongCertificate,
		qptest.Malformed, qptest.Garbled, qptest.Crashed, qptest.TimedOut, qptest.GaveUp, qptest.LessAccurate, qptest.MoreIterations,
	}
	if fmt.Sprint(public) != fmt.Sprint(solver.Kinds) {
		t.Errorf("qptest has %v, and the search %v", public, solver.Kinds)
	}
	for name, want := range map[string]qptest.Kind{
		"calls an unbounded problem infeasible": qptest.SaysInfeasible, "calls an infeasible problem optimal": qptest.SaysOptimal,
		"reports |μ|": qptest.WrongMultipliers, "never drops a row": qptest.WrongX, "negates the ray": qptest.WrongCertificate,
		"returns NaN when G is singular": qptest.Malformed, "overwrites q": qptest.Crashed, "fails on duplicate rows": qptest.GaveUp,
	} {
		if found := hunt(t, named(name), 0, 1).Findings; len(found) == 0 || qptest.KindOf(found[0].Least.Fault) != want {
			t.Errorf("%s: got %v, want %s", name, found, want)
		}
	}
}
