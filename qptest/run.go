package qptest

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/hint"
	"github.com/qpkit/qpkit/qp"
)

// Options say what a solver supports and how to judge it. The zero value suits
// a direct solver for strictly convex problems.
type Options struct {
	// Class is the set of problems that the solver is given.
	Class Class
	// Tolerance is passed to [CheckSolution].
	Tolerance Tolerance
	// Timeout is the deadline for one problem. The default is 10 seconds.
	Timeout time.Duration
	// MayGiveUp lets the solver give up on a problem, though not on all.
	// A wrong answer still fails.
	MayGiveUp bool
	// Known lists the failures that do not fail the test.
	Known []KnownFailure
	// Dir, if set, is a folder of golden files. [Run] saves each counterexample
	// there, and tries those that are there whatever their class.
	Dir string
}

// A KnownFailure names a fault that is yet to be mended.
type KnownFailure struct {
	// Name says what is wrong. If Match is nil, it is the name of a problem in
	// the corpus or in Options.Dir, and the test fails if that problem passes
	// or does not exist. One outside the class is not tried.
	Name string
	// Match reports whether err, the failure on p, is this one.
	Match func(p *qp.Problem, err error) bool
}

// Run tests a solver, in these subtests:
//
//	corpus/NAME   the problems of the suites "default" and "edge" that are in the class
//	saved/NAME    the golden files in Options.Dir
//	exact         a property test on [ExactProblems]
//	specs         a property test on [Specs]
//
// A failure shows Go source for the problem, which the property tests shrink
// first. They obey rapid's flags, such as -rapid.checks and -rapid.seed. If one
// usual mistake in an adapter explains all the answers, the test logs it.
func Run(t *testing.T, solve Solver, opts Options) {
	t.Helper()
	j := newJudge(t, solve, opts)
	builtIn, saved, err := j.fixedProblems()
	if err != nil {
		t.Fatal(err)
	}
	for i, problems := range [...][]*qp.Problem{builtIn, saved} {
		for _, p := range problems {
			t.Run([...]string{"corpus/", "saved/"}[i]+p.Name, func(t *testing.T) { j.fixed(t, p) })
		}
	}
	if opts.Class.MinN <= draw.MostExact {
		t.Run("exact", func(t *testing.T) { j.property(t, ExactProblems(opts.Class)) })
	}
	t.Run("specs", func(t *testing.T) { j.property(t, rapid.Map(Specs(opts.Class), qp.MustGenerate)) })
	j.summarise(t)
}

// Fuzz makes [Problems] a fuzz target for a solver, with seed inputs that a
// plain go test runs. It judges as [Run] does, but leaves Options.Dir alone:
// go test keeps the failing inputs.
func Fuzz(f *testing.F, solve Solver, opts Options) {
	f.Helper()
	j, problems := newJudge(f, solve, opts), Problems(opts.Class)
	// rapid skips an input that runs out, and takes eight bytes a draw.
	words := 40 * min(draw.MostExact, opts.Class.internal().WithDefaults().MaxN+4)
	for seed := range uint64(16) {
		random, input := rand.NewPCG(seed, 0), []byte(nil)
		for range words {
			input = binary.LittleEndian.AppendUint64(input, random.Uint64())
		}
		f.Add(input)
	}
	f.Fuzz(rapid.MakeFuzz(func(t *rapid.T) {
		if err := j.fault(problems.Draw(t, "problem")); err != nil {
			t.Fatal(strings.TrimSpace(err.Error() + "\n  " + hintLine(&j.evidence)))
		}
	}))
}

// A judge tries one solver on problems and keeps count.
type judge struct {
	Options
	solve         Solver
	tried, gaveUp int
	matched       map[string]int
	evidence      hint.Evidence
}

func newJudge(t rapid.TB, solve Solver, opts Options) *judge {
	t.Helper()
	faults := []error{opts.Class.internal().Validate()}
	if solve == nil {
		faults = append(faults, errors.New("qptest: the Solver is nil"))
	}
	if opts.Timeout < 0 {
		faults = append(faults, fmt.Errorf("qptest: Options.Timeout is %v, want 0 or more", opts.Timeout))
	}
	if i := slices.IndexFunc(opts.Known, func(k KnownFailure) bool { return k.Name == "" }); i >= 0 {
		faults = append(faults, fmt.Errorf("qptest: Options.Known[%d] has no Name", i))
	}
	// A bad tolerance would otherwise be blamed on the solver.
	p := qp.MustGenerate(qp.Spec{N: 1, Zero: qp.ZeroSpec{X: true}})
	faults = append(faults, CheckSolution(p, p.Optimum, opts.Tolerance))
	if err := errors.Join(faults...); err != nil {
		t.Fatal(err)
	}
	return &judge{Options: opts, solve: solve, matched: map[string]int{}}
}

func (j *judge) fixedProblems() (builtIn, saved []*qp.Problem, err error) {
	for _, suite := range [...]string{"default", "edge"} {
		problems, err := corpus.Suite(suite)
		if err != nil {
			return nil, nil, err
		}
		builtIn = append(builtIn, problems...)
	}
	if j.Dir != "" {
		files, err := golden.List(golden.OS, j.Dir)
		if len(files) > 0 {
			saved, err = corpus.LoadDir(j.Dir)
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, nil, fmt.Errorf("qptest: Options.Dir: %w", err)
		}
	}
	all := slices.Concat(builtIn, saved)
	for _, k := range j.Known {
		if k.Match == nil && !slices.ContainsFunc(all, func(p *qp.Problem) bool { return p.Name == k.Name }) {
			return nil, nil, fmt.Errorf("qptest: the known failure %q has no Match, and no problem has that name", k.Name)
		}
	}
	return slices.DeleteFunc(builtIn, func(p *qp.Problem) bool { return !j.Class.Contains(p) }), saved, nil
}

// try returns the solver's failure on p, if any, and what excuses it, if anything.
func (j *judge) try(p *qp.Problem) (excuse string, err error) {
	j.tried++
	answer, _, err := attempt(j.solve, p, j.Timeout)
	if err == nil {
		// A hint waits for the other problems, which may refute it.
		tol := verify.Tolerance(j.Tolerance)
		verdict := verify.Answer(p, answer, tol)
		defer func() {
			if excuse == "" {
				j.evidence.Add(p, answer, tol, verdict)
			}
		}()
		err = explain(verdict, p, "")
	}
	if err == nil {
		return "", nil
	}
	for _, k := range j.Known {
		if k.Match == nil && k.Name == p.Name || k.Match != nil && k.Match(p, err) {
			j.matched[k.Name]++
			return fmt.Sprintf("known failure %q", k.Name), err
		}
	}
	if j.MayGiveUp && errors.Is(err, ErrGaveUp) {
		j.gaveUp++
		return "the solver may give up", err
	}
	return "", err
}

// fault returns the solver's failure on p, unless it is excused.
func (j *judge) fault(p *qp.Problem) error {
	if excuse, err := j.try(p); excuse == "" {
		return err
	}
	return nil
}

// withSource adds the source of p to a failure that does not show it.
func withSource(err error, p *qp.Problem) string {
	if text := err.Error(); strings.Contains(text, "\n  repeat: ") {
		return text
	}
	return fmt.Sprintf("%v\n  repeat: %#v", err, p)
}

func (j *judge) fixed(t rapid.TB, p *qp.Problem) {
	switch excuse, err := j.try(p); {
	case excuse != "":
		t.Skipf("%s: %v", excuse, err)
	case err != nil:
		t.Error(withSource(err, p))
	case slices.ContainsFunc(j.Known, func(k KnownFailure) bool { return k.Match == nil && k.Name == p.Name }):
		t.Errorf("qptest: %q passes; take it out of Options.Known", p.Name)
	}
}

// property runs one property test. It defers the report because rapid ends
// the goroutine of a test that fails.
func (j *judge) property(t rapid.TB, problems *rapid.Generator[*qp.Problem]) {
	var last counterexample
	defer func() {
		if last.p != nil {
			j.report(t, last)
		}
	}()
	rapid.Check(t, func(t *rapid.T) {
		p := problems.Draw(t, "problem")
		err := j.fault(p)
		if err == nil {
			return
		}
		last = counterexample{p, err}
		// rapid keeps to one call of Fatal as it shrinks, so a wrong answer
		// does not shrink to a case of giving up.
		if errors.Is(err, ErrGaveUp) {
			t.Fatal(withSource(err, p))
		}
		t.Fatal(withSource(err, p))
	})
}

func (j *judge) summarise(t rapid.TB) {
	t.Helper()
	if line := hintLine(&j.evidence); line != "" {
		t.Log("qptest: " + line)
	}
	for _, k := range j.Known {
		t.Logf("qptest: known failure %q: seen on %d of %d problems", k.Name, j.matched[k.Name], j.tried)
	}
	if j.gaveUp > 0 {
		t.Logf("qptest: the solver gave up on %d of %d problems", j.gaveUp, j.tried)
	}
	if j.gaveUp > 0 && j.gaveUp == j.tried {
		t.Error("qptest: the solver gave up on every problem, so nothing was tested")
	}
}
