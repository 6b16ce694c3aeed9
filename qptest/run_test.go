package qptest_test

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/solver/feasible"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

func TestRunPassesTheCorrectSolver(t *testing.T) {
	setFlags(t, "rapid.seed", "1")
	class := everything
	class.MaxN = 30
	qptest.Run(t, correct, qptest.Options{Class: class})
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

// scenarios are calls of Run, each with what its verbose output must hold.
var scenarios = map[string]struct {
	solve qptest.Solver
	opts  qptest.Options
	want  []string
}{
	"wrong":       {named("reports |μ|"), qptest.Options{Class: tiny}, []string{"--- FAIL: TestScenario/exact", "--- FAIL: TestScenario/specs", "not optimal (n=1,", "repeat: &qp.Problem{", "the solver reports |μ|"}},
	"gives-up":    {shyOfRows, qptest.Options{Class: tiny}, []string{"--- FAIL: TestScenario/exact", "the solver gave up: too hard", "repeat: "}},
	"may-give-up": {shyOfRows, qptest.Options{Class: tiny, MayGiveUp: true}, []string{"--- PASS: TestScenario ", "gave up on"}},
	"always":      {givesUp, qptest.Options{Class: tiny, MayGiveUp: true}, []string{"--- FAIL: TestScenario ", "nothing was tested"}},
	"still-wrong": {named("reports −λ"), qptest.Options{Class: tiny, MayGiveUp: true}, []string{"--- FAIL: TestScenario/exact"}},
	"known":       {shyOfRows, qptest.Options{Class: tiny, Known: []qptest.KnownFailure{hasEq}}, []string{"--- PASS: TestScenario ", `"no equalities": seen on`}},
	"known-name":  {givesUp, qptest.Options{Class: tiny, Dir: "kept", Known: savedKnown}, []string{"--- SKIP: TestScenario/saved/kept"}},
	"known-stale": {correct, qptest.Options{Class: tiny, Dir: "kept", Known: savedKnown}, []string{"--- FAIL: TestScenario/saved/kept", "take it out"}},
	"known-typo":  {correct, qptest.Options{Known: savedKnown}, []string{"--- FAIL", "no problem has that name"}},
	"dir-is-file": {correct, qptest.Options{Dir: "kept/kept.npz"}, []string{"--- FAIL", "Options.Dir"}},
	"bad-options": {
		nil, qptest.Options{Class: qptest.Class{MaxN: -1}, Timeout: -1, Tolerance: qptest.Tolerance{Optimality: 2}, Known: make([]qptest.KnownFailure, 1)},
		[]string{"--- FAIL", "Solver is nil", "Class.MaxN", "Options.Timeout", "tolerance", "has no Name"},
	},
	"saves": {named("reports |μ|"), qptest.Options{Class: tiny, Dir: "found"}, []string{"saved as found"}},
}

// TestScenario is what runScenario starts, since a Run that fails fails its test.
func TestScenario(t *testing.T) {
	s, ok := scenarios[os.Getenv("QPTEST_SCENARIO")]
	if !ok {
		t.Skip("only for runScenario")
	}
	qptest.Run(t, s.solve, s.opts)
}

func runScenario(t *testing.T, name, dir string) string {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), self, "-test.run=^TestScenario$", "-test.v", "-rapid.seed=1", "-rapid.nofailfile")
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "QPTEST_SCENARIO="+name)
	out, err := cmd.CombinedOutput()
	if len(out) == 0 || err != nil && !strings.Contains(string(out), "TestScenario") {
		t.Skipf("the test binary cannot start itself here: %v", err)
	}
	return string(out)
}

func TestRunScenarios(t *testing.T) {
	dir := t.TempDir()
	if err := corpus.Save(filepath.Join(dir, "kept", "kept.npz"), qp.MustGenerate(qp.Spec{N: 9})); err != nil {
		t.Fatal(err)
	}
	for name, s := range scenarios {
		t.Run(name, func(t *testing.T) {
			out := runScenario(t, name, dir)
			for _, want := range s.want {
				if !strings.Contains(out, want) {
					t.Errorf("no %q in:\n%s", want, out)
				}
			}
		})
	}
	if out := runScenario(t, "saves", dir); strings.Count(out, "--- FAIL: TestScenario/saved/counterexample-") != 2 {
		t.Errorf("the second run does not fail on the two counterexamples of the first:\n%s", out)
	}
}

func TestMisbehaviourIsNamed(t *testing.T) {
	release := make(chan struct{})
	defer close(release)
	for want, c := range map[string]struct {
		gaveUp bool
		act    func(ctx context.Context, p *qp.Problem)
	}{
		"changed its input p.G, p.B": {false, func(_ context.Context, p *qp.Problem) { p.G.Data[0]++; p.B = nil }},
		"panicked at run_test.go":    {false, func(context.Context, *qp.Problem) { panic("boom") }},
		"no answer within 50ms":      {true, func(ctx context.Context, _ *qp.Problem) { <-ctx.Done() }},
		"no answer within":           {true, func(context.Context, *qp.Problem) { <-release }},
	} {
		p, timeout := qp.MustGenerate(qp.Spec{N: 2, Ineq: 1}), time.Minute
		if c.gaveUp {
			timeout = 50 * time.Millisecond
		}
		_, _, err := qptest.Attempt(func(ctx context.Context, p *qp.Problem, _ []float64) (qp.Solution, error) {
			if p.Optimum.X != nil || p.Spec != nil || p.Status != "" {
				t.Error("the solver can see the answer")
			}
			c.act(ctx, p)
			return qp.Solution{}, nil
		}, p, timeout)
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, qptest.ErrGaveUp) != c.gaveUp {
			t.Errorf("got %v, want %q with gave up = %v", err, want, c.gaveUp)
		}
		if err := qptest.CheckSolution(p, p.Optimum); err != nil {
			t.Errorf("the solver reached the original: %v", err)
		}
	}
}

func TestTheScanFindsASmallerSpec(t *testing.T) {
	setFlags(t, "rapid.nofailfile", "true")
	large := rapid.Map(rapid.Bool(), func(bool) *qp.Problem { return qp.MustGenerate(qp.Spec{N: 12, Eq: 4, Ineq: 3, Seed: 5}) })
	log := transcribe(func(t rapid.TB) { qptest.Property(t, named("omits the cross term"), qptest.Options{}, large) })
	if _, after, _ := strings.Cut(log.String(), "a smaller problem fails too"); !strings.Contains(after, "qp.Spec{N: 2, Eq: 1") {
		t.Errorf("got:\n%s", log)
	}
}

func TestTheScanFindsASmallerExactProblem(t *testing.T) {
	setFlags(t, "rapid.nofailfile", "true")
	large := rapid.Map(rapid.Bool(), func(bool) *qp.Problem { return qptest.ExactProblems(qptest.Class{MinN: 9}).Example(1) })
	log := transcribe(func(t rapid.TB) { qptest.Property(t, named("drops the ½"), qptest.Options{}, large) })
	if _, after, _ := strings.Cut(log.String(), "a smaller problem fails too"); !strings.Contains(after, "G: qp.FromRows(1,") {
		t.Errorf("got:\n%s", log)
	}
}

func TestStartsAreFeasibleAndSeldomOptimal(t *testing.T) {
	for _, class := range []qptest.Class{everything, {MinN: 100}} {
		room, moved := 0, 0
		for i := range 600 / (1 + class.MinN/10) {
			p := qptest.Problems(class).Example(i)
			start := feasible.Point(p)
			if (start == nil) != (p.Status == qp.StatusInfeasible) {
				t.Fatalf("the start is %v for %#v", start, p)
			}
			if p.Optimum.X == nil {
				continue
			}
			if r, err := qptest.Measure(p, qp.Solution{X: start}); err != nil || r.Feasibility > 1e-11 {
				t.Errorf("the start is infeasible by %v (%v) for %#v", r.Feasibility, err, p)
			}
			if len(p.D)+len(p.Active) < len(p.Q) {
				if room++; floats.Distance(start, p.Optimum.X, 2) > 1e-6*floats.Norm(p.Optimum.X, 2) {
					moved++
				}
			}
		}
		if room == 0 || moved < room*9/10 {
			t.Errorf("%+v: %d of %d starts differ from the optimum", class, moved, room)
		}
	}
}
