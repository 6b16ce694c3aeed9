package qptest_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/sys/par"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

func TestTheCorrectSolverRaisesNoAlarm(t *testing.T) {
	t.Parallel()
	problems := qptest.Problems(everything)
	for i := range draws(3000) {
		p := problems.Example(*first + i)
		if err := failure(correct, p); err != nil {
			t.Errorf("draw %d: %v", *first+i, err)
		}
	}
}

// On these a solver keeps the rounding of a large start, meets a slope that is all but zero, or is misled about units.
func TestTheCorrectSolverPassesExtremeSpecs(t *testing.T) {
	for _, spec := range []qp.Spec{
		{N: 3, Eq: 1, Seed: 516, NDeg: qp.Int(5), Hessian: qp.HessianSpec{Min: 0.001, Absent: 1}, Degenerate: qp.DegenerateSpec{DuplicateEq: 2}, Zero: qp.ZeroSpec{Q: true}, Scale: qp.ScaleSpec{X: 1e8}},
		{N: 2, Ineq: 7, Active: 1, Seed: 378, NDeg: qp.Int(16), Hessian: qp.HessianSpec{Values: []float64{1, 0}, Linear: 1}, Degenerate: qp.DegenerateSpec{Tight: 1, Slack: 0.01}, Zero: qp.ZeroSpec{X: true}},
		{N: 5, Eq: 2, Ineq: 1, Active: 1, Seed: 34, Hessian: qp.HessianSpec{Rank: qp.Int(3), Density: 0.75}, Binding: qp.BindingSpec{Min: 0.01}, Zero: qp.ZeroSpec{Q: true}},
		{N: 5, Ineq: 4, Active: 2, Seed: 305, NDeg: qp.Int(13), Hessian: qp.HessianSpec{Linear: 2}, Constraints: qp.ConstraintsSpec{Cond: 1000}, Scale: qp.ScaleSpec{X: 1e-7}},
		{N: 7, Eq: 3, Seed: 628, Construction: "paper", Hessian: qp.HessianSpec{Min: 0.01, Dist: "equal", Density: 0.4375}, Constraints: qp.ConstraintsSpec{Density: 0.5}, Binding: qp.BindingSpec{Min: 10}, Zero: qp.ZeroSpec{Q: true}, Scale: qp.ScaleSpec{X: 1e8}},
		{N: 12, Seed: 348, NDeg: qp.Int(16), Hessian: qp.HessianSpec{Density: 0.875, Band: qp.Int(0)}, Bounds: qp.BoundsSpec{Lower: 5, Upper: 2, Box: 2, Active: 4}, Zero: qp.ZeroSpec{Q: true}},
		{N: 6, Eq: 3, Seed: 456, Hessian: qp.HessianSpec{Cond: 1, Min: 0.01, Linear: 3}, Reduced: qp.ReducedSpec{Rank: qp.Int(1)}, Constraints: qp.ConstraintsSpec{Cond: 10000}, Binding: qp.BindingSpec{Min: 10}, Zero: qp.ZeroSpec{X: true}},
		{N: 3, Ineq: 1, Active: 1, Seed: 11, Hessian: qp.HessianSpec{Min: 0.01}, Reduced: qp.ReducedSpec{Rank: qp.Int(0)}, Degenerate: qp.DegenerateSpec{Dependent: 3}, Zero: qp.ZeroSpec{Rows: 1}, Unbounded: true},
		{N: 5, Eq: 2, Ineq: 7, Seed: 380, Construction: "paper", Hessian: qp.HessianSpec{Rank: qp.Int(0), Linear: 1}, Reduced: qp.ReducedSpec{Cond: 10000}, Bounds: qp.BoundsSpec{Lower: 2, Box: 1}, Degenerate: qp.DegenerateSpec{Tight: 7, Slack: 1e-12}, Zero: qp.ZeroSpec{X: true}, Unbounded: true},
		{N: 12, Eq: 2, Ineq: 2, Active: 1, Seed: 241, Hessian: qp.HessianSpec{Band: qp.Int(1)}, Reduced: qp.ReducedSpec{Rank: qp.Int(3)}, Constraints: qp.ConstraintsSpec{Values: []float64{1, 2, 3, 4}}, Zero: qp.ZeroSpec{Q: true}, Scale: qp.ScaleSpec{Rows: 10000}},
		{N: 9, Ineq: 7, Active: 2, Seed: 537, Hessian: qp.HessianSpec{Linear: 1}, Reduced: qp.ReducedSpec{Rank: qp.Int(5)}, Constraints: qp.ConstraintsSpec{Cond: 10000, Density: 0.9375}, Scale: qp.ScaleSpec{Rows: 1e+08, Objective: 1e-05, X: 1e-08}, Unbounded: true},
		{N: 4, Ineq: 1, Active: 1, Seed: 31, NDeg: qp.Int(15), Hessian: qp.HessianSpec{Cond: 100, Min: 0.01, Linear: 1}, Constraints: qp.ConstraintsSpec{Min: 0.01}, Bounds: qp.BoundsSpec{Lower: 1, Ranges: 1}, Scale: qp.ScaleSpec{Rows: 1e+07}},
		{N: 2, Ineq: 3, Seed: 411, Hessian: qp.HessianSpec{Density: 0.9375}, Constraints: qp.ConstraintsSpec{Min: 0.01, Density: 0.375}, Degenerate: qp.DegenerateSpec{Tight: 1}, Zero: qp.ZeroSpec{X: true}, Scale: qp.ScaleSpec{Cols: 1e+06, X: 1e-05}, Unbounded: true},
		{N: 7, Eq: 1, Ineq: 11, Active: 4, Seed: 72057594037927935, NDeg: qp.Int(14), Generator: 1, Hessian: qp.HessianSpec{Rank: qp.Int(1), Min: 0.01}, Constraints: qp.ConstraintsSpec{Min: 0.01, Density: 0.1875, Band: qp.Int(5)}, Binding: qp.BindingSpec{Min: 10}, Degenerate: qp.DegenerateSpec{Tight: 2, Slack: 1e-06}, Zero: qp.ZeroSpec{X: true}, Scale: qp.ScaleSpec{Cols: 1e+08, Objective: 1e-08, X: 1e+06}},
		{N: 2, Ineq: 7, Active: 1, Seed: 371, NDeg: qp.Int(10), Hessian: qp.HessianSpec{Rank: qp.Int(0)}, Degenerate: qp.DegenerateSpec{Parallel: 1, Angle: 1e-08}, Zero: qp.ZeroSpec{Objective: true}},
		{N: 12, Ineq: 12, Active: 5, Seed: 502, Hessian: qp.HessianSpec{Rank: qp.Int(0), Absent: 5}, Degenerate: qp.DegenerateSpec{Dependent: 8, Parallel: 3, Angle: 1e-08}, Scale: qp.ScaleSpec{Objective: 1e-05}},
		{N: 10, Ineq: 25, Active: 7, Seed: 589670, NDeg: qp.Int(0), Hessian: qp.HessianSpec{Rank: qp.Int(0), Dist: "uniform", Absent: 1}, Constraints: qp.ConstraintsSpec{Min: 1}, Degenerate: qp.DegenerateSpec{Dependent: 8, Parallel: 3, Angle: 1e-08}, Scale: qp.ScaleSpec{Objective: 0.001, X: 1e-07}},
		{N: 6, Eq: 1, Ineq: 7, Active: 2, Seed: 264, Construction: "paper", Hessian: qp.HessianSpec{Rank: qp.Int(0), Absent: 2, Linear: 2}, Bounds: qp.BoundsSpec{Lower: 1, Active: 1}, Zero: qp.ZeroSpec{Rows: 1}, Scale: qp.ScaleSpec{Penalty: 1e+07}},
		{N: 21, Seed: 379116, NDeg: qp.Int(15), Shape: "standard", Hessian: qp.HessianSpec{Rank: qp.Int(0)}, Degenerate: qp.DegenerateSpec{DuplicateEq: 1}, Scale: qp.ScaleSpec{Rows: 1e+07}},
	} {
		if err := failure(correct, qp.MustGenerate(spec)); err != nil {
			t.Error(err)
		}
	}
}

// These are kept as problems, since a fuzz input stands for another one when the draws change.
func TestTheCorrectSolverPassesWhatFuzzingFound(t *testing.T) {
	problems, err := corpus.LoadDir("testdata/fuzzed")
	if err != nil || len(problems) == 0 {
		t.Fatalf("got %d problems: %v", len(problems), err)
	}
	for _, p := range problems {
		if err := failure(correct, p); err != nil {
			t.Errorf("%s: %v", p.Name, err)
		}
	}
}

// failure returns a solver's failure on p as Run judges it.
func failure(solve qptest.Solver, p *qp.Problem) error {
	r, err := newSearch(solve, 0).Try(context.Background(), p)
	if r.Fault != nil {
		return r.Fault
	}
	return err
}

func newSearch(solve qptest.Solver, seed int) *search.Search {
	return search.New(&solver.InProcess{Func: solver.Func(solve)}, search.Options{Class: draw.Class{Families: draw.AllConvex}, Timeout: time.Minute, Seed: uint64(seed)})
}

// caughtAlone counts for each fault the seeds, of 20, in which a property test as a user writes it fails, with nothing of Run's.
func caughtAlone(t *testing.T, problems *rapid.Generator[*qp.Problem]) []int {
	counts := make([]int, len(faults))
	for seed := range 20 {
		// rapid steps its seed by small amounts, so those of different runs must lie far apart.
		setFlags(t, "rapid.seed", fmt.Sprint(1+seed<<20), "rapid.nofailfile", "true")
		// The flags are global, so only tests of one seed can run side by side.
		par.Each(len(faults), par.Workers(len(faults)), func(_, i int) {
			if transcribe(func(t rapid.TB) {
				rapid.Check(t, func(t *rapid.T) {
					if failure(faults[i].solve, problems.Draw(t, "p")) != nil {
						t.Fatal("caught")
					}
				})
			}).failed {
				counts[i]++
			}
		})
	}
	return counts
}

// hunt tries the solver on one of Run's three sources: the corpus, the exact draws or the Specs.
func hunt(t *testing.T, solve qptest.Solver, seed, source int) *search.Search {
	s := newSearch(solve, seed)
	if source > 0 {
		if !*full {
			// A faulty solver that cycles takes long over a large draw.
			s.Class.MaxN = 12
		}
		if err := s.TryDraws(t.Context(), s.Sources()[source-1], 100, func(search.Result) {}); err != nil {
			t.Fatal(err)
		}
		return s
	}
	builtIn, err := s.BuiltIn(nil)
	if err != nil {
		t.Fatal(err)
	}
	// The reference solver takes long over the few large ones.
	for _, p := range slices.DeleteFunc(builtIn, func(p *qp.Problem) bool { return !*full && len(p.Q) > 30 }) {
		if _, err := s.Try(t.Context(), p); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

var convex = qptest.Class{Families: qptest.AllConvex}

// papers generates what the paper's construction offers: its ranks and spectra,
// with none of the added rows. It keeps to m ≤ n, past which rows are empty.
var papers = rapid.Custom(func(t *rapid.T) *qp.Problem {
	s := qp.Spec{Construction: qp.Paper, N: rapid.IntRange(2, 12).Draw(t, "n"), Seed: rapid.Uint64().Draw(t, "seed")}
	s.Eq = rapid.IntRange(0, s.N).Draw(t, "eq")
	s.Ineq = rapid.IntRange(0, s.N-s.Eq).Draw(t, "ineq")
	s.Active = rapid.IntRange(0, s.Ineq).Draw(t, "active")
	s.NDeg = qp.Int(rapid.IntRange(0, 4).Draw(t, "ndeg"))
	s.Hessian.Cond = math.Pow10(rapid.IntRange(1, 4).Draw(t, "cond"))
	if rapid.Bool().Draw(t, "singular") {
		s.Hessian.Rank = qp.Int(rapid.IntRange(2, s.N).Draw(t, "rank"))
	}
	return qp.MustGenerate(s)
})

// With -full -v this prints the first table of docs/faults.md.
func TestEveryFaultIsCaught(t *testing.T) {
	if testing.Short() {
		t.Skip("-short leaves rapid too few checks")
	}
	setFlags(t, "rapid.checks", "100", "rapid.shrinktime", "0s")
	byProblems := caughtAlone(t, qptest.Problems(convex))
	for i, count := range byProblems {
		if count < 19 {
			t.Errorf("%q is caught in %d of 20 seeds, want 19", faults[i].name, count)
		}
	}
	if !*full {
		return
	}
	for i, byPapers := range caughtAlone(t, papers) {
		f, byRun := faults[i], 0
		for seed := range 20 {
			if hunt(t, f.solve, seed, 1).Findings != nil || hunt(t, f.solve, seed, 2).Findings != nil {
				byRun++
			}
		}
		fmt.Printf("| %s | %d | %d | %d |\n", f.name, byProblems[i], byRun, byPapers)
	}
}

// With -full -v this prints their figures in docs/faults.md.
func TestCounterexamplesAreSmallAndFailAgain(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	var replays [3]string
	t.Run("sources", func(t *testing.T) {
		for source, name := range []string{"the corpus", "`exact`", "`specs`"} {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				replays[source] = counterexamples(t, source, name)
			})
		}
	})
	failAgain(t, strings.Join(replays[:], ""))
}

// counterexamples checks those that one source gives for every fault, and returns them as cases for failAgain.
func counterexamples(t *testing.T, source int, name string) string {
	var replay strings.Builder
	// An inexact answer must stay between two limits, which mostly takes odd units, so those are counted apart.
	sizes, integral := map[bool][]int{}, map[bool]int{}
	for i, f := range faults {
		for seed := 0; seed == 0 || seed < 5 && *full && source > 0; seed++ {
			s := hunt(t, f.solve, *first+seed, source)
			if err := s.Reduce(t.Context(), search.Effort{Calls: search.DefaultCalls}); err != nil {
				t.Fatal(err)
			}
			for _, found := range s.Findings {
				p, inexact := found.Least.Problem, qptest.GradeOf(found.Least.Fault) == qptest.Inexact
				most := map[bool]int{false: 3, true: 4}[inexact]
				if sizes[inexact] = append(sizes[inexact], len(p.Q)); len(p.Q) > most {
					t.Errorf("%s, from %s with seed %d: n = %d, want at most %d\n%s", f.name, name, *first+seed, len(p.Q), most, found.Describe())
				}
				if err := claims.Strictly(p); err != nil {
					t.Errorf("%s: %v\n%#v", f.name, err, p)
				}
				if !slices.ContainsFunc(slices.Concat(p.G.Data, p.C.Data, p.A.Data, p.Q, p.D, p.B), func(v float64) bool { return v != math.Trunc(v) }) {
					integral[inexact]++
				}
				fmt.Fprintf(&replay, "{%d, %#v},\n", i, p)
			}
		}
	}
	for inexact, n := range sizes {
		if slices.Sort(n); !inexact && (n[len(n)/2] > 2 || 4*integral[inexact] < 3*len(n)) {
			t.Errorf("%s: the median n is %d, and %d of %d are in integers; want at most 2, and three in four", name, n[len(n)/2], integral[inexact], len(n))
		}
		if *full {
			fmt.Printf("%s, inexact %v: %d problems, a median n of %d, at worst %d, %d in integers\n", name, inexact, len(n), n[len(n)/2], slices.Max(n), integral[inexact])
		}
	}
	return replay.String()
}

// failAgain compiles the printed problems into this package's tests, and tries
// each on its faulty solver and on the correct one.
func failAgain(t *testing.T, cases string) {
	goTool, err := exec.LookPath("go")
	if err != nil {
		t.Skip("no go command to compile the counterexamples with")
	}
	source := `package qptest_test
import ("testing"; "github.com/qpkit/qpkit/qp")
func TestReplay(t *testing.T) {
	for _, c := range []struct{ fault int; p *qp.Problem }{` + cases + `} {
		if failure(faults[c.fault].solve, c.p) == nil { t.Errorf("%s passes %#v", faults[c.fault].name, c.p) }
		if err := failure(correct, c.p); err != nil { t.Error(err) }
	}
}`
	dir := t.TempDir()
	file, overlay := filepath.Join(dir, "replay.go"), filepath.Join(dir, "overlay.json")
	mapping := fmt.Appendf(nil, `{"Replace": {"replay_test.go": %q}}`, file)
	if err := errors.Join(os.WriteFile(file, []byte(source), 0o600), os.WriteFile(overlay, mapping, 0o600)); err != nil {
		t.Fatal(err)
	}
	out, err := exec.CommandContext(t.Context(), goTool, "test", "-vet=off", "-overlay", overlay, "-v", "-run", "^TestReplay$").CombinedOutput()
	if err != nil || !strings.Contains(string(out), "--- PASS: TestReplay") {
		t.Errorf("%v\n%s", err, out)
	}
}
