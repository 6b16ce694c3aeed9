package search

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solve"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

// A flaw spoils the answer to some problems.
type flaw func(p *qp.Problem, s *qp.Solution) error

// build returns a correct solver with these flaws. It takes as many iterations as there are variables and rows.
func build(flaws ...flaw) solver.Solver {
	return &solver.InProcess{Func: func(ctx context.Context, p *qp.Problem, _ []float64) (qp.Solution, error) {
		s, err := solve.Solve(ctx, p)
		s.Iterations = qp.Int(len(p.Q) + len(p.B))
		for _, spoil := range flaws {
			err = cmp.Or(err, spoil(p, &s))
		}
		return s, err
	}}
}

// share picks so many problems by their data alone.
func share(p *qp.Problem, of float64, salt uint64) bool {
	sum := salt
	for _, v := range slices.Concat(p.Q, p.G.Data, p.B) {
		sum = rand.NewPCG(sum, math.Float64bits(v)).Uint64()
	}
	return float64(sum>>11)/(1<<53) < of
}

func wrongWhere(strikes func(*qp.Problem) bool) flaw {
	return func(p *qp.Problem, s *qp.Solution) error {
		if strikes(p) {
			s.X[0]++
		}
		return nil
	}
}

func givesUpOn(of float64, salt uint64) flaw {
	return func(p *qp.Problem, _ *qp.Solution) error {
		if share(p, of, salt) {
			return errors.New("stuck")
		}
		return nil
	}
}

func off(by float64) flaw {
	return func(_ *qp.Problem, s *qp.Solution) error { s.X[0] += by * (1 + math.Abs(s.X[0])); return nil }
}

func iterating(factor float64) flaw {
	return func(_ *qp.Problem, s *qp.Solution) error {
		*s.Iterations = int(factor * float64(*s.Iterations))
		return nil
	}
}

var (
	oldFault = wrongWhere(func(p *qp.Problem) bool { return len(p.D) == 1 })
	newFault = wrongWhere(func(p *qp.Problem) bool { return len(p.D) == 2 && len(p.B) == 3 })
	// rounding stands for a change that moves every answer a little.
	rounding = off(1e-15)
)

func usual(count int) Options {
	return Options{Tolerance: verify.InteriorPoint, Timeout: time.Minute, Seed: 1, Count: count, Class: draw.Class{MaxN: 5}}
}

func noRepeatLines(*Finding) []string { return nil }

// whole makes a search as the command does.
func whole(t *testing.T, o Options, jobs ...Job) (s *Search, text string, failed bool) {
	t.Helper()
	s = NewJobs(jobs, o)
	builtIn, err := s.BuiltIn(nil)
	err = errors.Join(err, s.CheckDraws(t.Context(), builtIn), s.TryFixed(t.Context(), builtIn, func(*qp.Problem, Result) {}), s.TryDraws(t.Context(), AllDraws, o.Count, func(Result) {}))
	if err = errors.Join(err, s.Reduce(t.Context(), Effort{Calls: 300})); err != nil {
		t.Fatal(err)
	}
	text, failed = s.Report(noRepeatLines)
	return s, text, failed
}

// onFile makes one with a baseline.
func onFile(t *testing.T, o Options, b Baseline, by solver.Solver) (s *Search, text string, failed bool) {
	t.Helper()
	if err := b.Open(&o, Chosen{}); err != nil {
		t.Fatal(err)
	}
	s, text, failed = whole(t, o, Job{Solver: by})
	if _, err := s.Record(t.Context()); err != nil {
		t.Fatal(err)
	}
	return s, text, failed
}

func TestANewFaultShowsBesideAnOldOneOfItsKind(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	o, path := usual(2000), filepath.Join(t.TempDir(), "known.txt")
	o.Class = draw.Class{}
	s, _, _ := onFile(t, o, Baseline{Path: path, Update: true}, build(oldFault))
	if old := float64(len(s.Baseline.failures)) / float64(s.tried); old < 0.15 || old > 0.25 {
		t.Errorf("the old fault is in %.3f of the problems, want a fifth", old)
	}
	for name, c := range map[string]struct {
		flaws []flaw
		red   bool
	}{
		"the old alone": {[]flaw{oldFault}, false}, "mended": {nil, false}, "both": {[]flaw{oldFault, newFault}, true},
		"the new alone": {[]flaw{newFault}, true}, "both, and other rounding": {[]flaw{oldFault, newFault, rounding}, true},
	} {
		if _, text, failed := onFile(t, o, Baseline{Path: path}, build(c.flaws...)); failed != c.red {
			t.Errorf("%s, against the baseline:\n%s", name, text)
		}
		s, text, failed := whole(t, o, Job{build(c.flaws...), build(oldFault)})
		if failed != c.red || failed && (len(s.Findings) != 1 || s.Findings[0].Count > s.tried/100 || len(s.Findings[0].Least.Problem.Q) > 4) {
			t.Fatalf("%s, against the old build:\n%s", name, text)
		}
		for _, f := range s.Findings {
			t.Logf("%s: the new fault is in %d of %d problems", name, f.Count, s.tried)
			if r, err := New(build(oldFault), o).Try(t.Context(), f.Least.Whole); err != nil || r.Fault != nil {
				t.Errorf("%s: the old build fails on the least problem too:\n%s", name, text)
			}
		}
	}
}

func TestAChangeIsToldFromChance(t *testing.T) {
	t.Parallel()
	crash := func(p *qp.Problem, _ *qp.Solution) error {
		if share(p, 0.03, 3) {
			panic("rare")
		}
		return nil
	}
	for name, c := range map[string]struct {
		old, now []flaw
		want     string
	}{
		"other problems fail":           {[]flaw{givesUpOn(0.03, 1)}, []flaw{givesUpOn(0.03, 2), rounding}, `^no new faults(?s:.*)gave-up: \d+ worse, \d+ better, which alone could be chance`},
		"many more fail":                {[]flaw{givesUpOn(0.01, 1)}, []flaw{givesUpOn(0.3, 2), rounding}, `^1 new fault(?s:.*)no chance: too many(?s:.*)which is no chance \(p [<=]`},
		"one more, and no other change": {nil, []flaw{givesUpOn(0.01, 2)}, `^1 new fault(?s:.*)no chance: wherever both`},
		"a crash amid chance":           {[]flaw{givesUpOn(0.03, 1)}, []flaw{givesUpOn(0.03, 2), rounding, crash}, `^1 new fault(?s:.*)WRONG: crashes(?s:.*)no near miss`},
		"a near miss": {nil, []flaw{rounding, func(p *qp.Problem, s *qp.Solution) error {
			s.X[0] += map[bool]float64{true: 1e-4}[share(p, 0.01, 1)]
			return nil
		}}, `^no new faults(?s:.*)wrong-x: [1-9] worse`},
		"a graver failure":          {[]flaw{givesUpOn(0.3, 1)}, []flaw{wrongWhere(func(p *qp.Problem) bool { return share(p, 0.3, 1) })}, `^1 new fault(?s:.*)before: it failed otherwise, as unconfirmed`},
		"a crash for a wrong x":     {[]flaw{wrongWhere(func(p *qp.Problem) bool { return share(p, 0.03, 3) })}, []flaw{rounding, crash}, `^1 new fault(?s:.*)WRONG: crashes`},
		"a milder failure":          {[]flaw{wrongWhere(func(p *qp.Problem) bool { return share(p, 0.3, 1) })}, []flaw{givesUpOn(0.3, 1)}, `^no new faults`},
		"twice the iterations":      {nil, []flaw{iterating(2)}, `^1 new fault(?s:.*)WORSE: takes many more(?s:.*)iterations: 2, and the old build takes 1`},
		"half":                      {nil, []flaw{iterating(0.5)}, `^no new faults(?s:.*)more-iterations: 0 worse`},
		"less accurate":             {nil, []flaw{off(1e-9)}, `^1 new fault(?s:.*)\(less-accurate\)`},
		"more accurate":             {[]flaw{off(1e-9)}, nil, `^no new faults`},
		"an old build that is dead": {[]flaw{givesUpOn(1, 1)}, nil, `the old build solved nothing`},
		"both are dead":             {[]flaw{givesUpOn(1, 1)}, []flaw{givesUpOn(1, 1)}, `NOTHING WAS SOLVED(?s:.*)nothing was solved, so`},
	} {
		s, text, failed := whole(t, usual(300), Job{build(c.now...), build(c.old...)})
		if !regexp.MustCompile(c.want).MatchString(text) || failed != (len(s.Findings) > 0 || strings.Contains(name, "dead")) {
			t.Errorf("%s: want %s in\n%s", name, c.want, text)
		}
	}
}

func TestABaselineKnowsItsFailures(t *testing.T) {
	t.Parallel()
	b := Baseline{Path: filepath.Join(t.TempDir(), "known.txt"), How: "-update"}
	recording, lenient := b, b
	recording.Update, lenient.AllowChance = true, true
	onFile(t, usual(300), recording, build(givesUpOn(0.05, 1)))
	for name, c := range map[string]struct {
		b     Baseline
		flaws []flaw
		red   bool
		want  string
	}{
		"the same":         {b, []flaw{givesUpOn(0.05, 1)}, false, `failed as before, 0 failed anew$`},
		"some are mended":  {b, []flaw{givesUpOn(0.03, 1)}, false, `\d mended: draw-\d+ \(gave-up\), `},
		"graver":           {b, []flaw{wrongWhere(func(p *qp.Problem) bool { return share(p, 0.05, 1) })}, true, `WRONG: says optimal`},
		"others":           {b, []flaw{givesUpOn(0.05, 2)}, true, `note: it is not reduced`},
		"others by chance": {lenient, []flaw{givesUpOn(0.05, 2)}, false, `which alone could be chance`},
		"many others":      {lenient, []flaw{givesUpOn(0.5, 2)}, true, `which is no chance`},
		"twice":            {b, []flaw{givesUpOn(0.05, 1), iterating(2)}, true, `many more iterations than it did`},
		"half":             {b, []flaw{givesUpOn(0.05, 1), iterating(0.5)}, false, `^no new faults`},
	} {
		// The file's seed and count are to win.
		o := usual(5)
		o.Seed = 7
		if _, text, failed := onFile(t, o, c.b, build(c.flaws...)); failed != c.red || !regexp.MustCompile(c.want).MatchString(text) {
			t.Errorf("%s: want %s in\n%s", name, c.want, text)
		}
	}
}

func TestAnOldFailureHidesNoLaterStep(t *testing.T) {
	t.Parallel()
	o, b := usual(30), Baseline{Path: filepath.Join(t.TempDir(), "known.txt"), Update: true}
	o.Sequences = true
	early := wrongWhere(func(p *qp.Problem) bool { return p.Step == 0 && len(p.Q) > 1 })
	late := wrongWhere(func(p *qp.Problem) bool { return p.Step == 2 && len(p.Q) > 1 })
	onFile(t, o, b, build(early))
	b.Update = false
	for red, now := range map[bool]solver.Solver{false: build(early), true: build(early, late)} {
		if _, text, failed := onFile(t, o, b, now); failed != red {
			t.Error(text)
		}
		if _, text, failed := whole(t, o, Job{now, build(early)}); failed != red {
			t.Error(text)
		}
	}
}

func TestAColdStartIsALossThatNeedsTheHistory(t *testing.T) {
	t.Parallel()
	o := usual(30)
	o.Sequences = true
	warm := func(p *qp.Problem, s *qp.Solution) error {
		*s.Iterations = 10 - 9*min(1, p.Step)
		return nil
	}
	cold := func(_ *qp.Problem, s *qp.Solution) error { *s.Iterations = 10; return nil }
	if s, text, _ := whole(t, o, Job{build(cold), build(warm)}); len(s.Findings) != 1 || Size(s.Findings[0].Least.Whole) != "2 steps of 1 variable and no rows" {
		t.Error(text)
	}
}

func TestMendingExcusedFailuresAddsNoIterations(t *testing.T) {
	t.Parallel()
	o, b := usual(200), Baseline{Path: filepath.Join(t.TempDir(), "known.txt"), Update: true}
	o.MayGiveUp = true
	onFile(t, o, b, build(func(_ *qp.Problem, s *qp.Solution) error {
		return map[bool]error{true: errors.New("too many")}[*s.Iterations > 6]
	}))
	b.Update = false
	if _, text, failed := onFile(t, o, b, build()); failed || !strings.Contains(text, " mended: ") {
		t.Error(text)
	}
}

func TestEachShardSeesMoreIterationsAndNoOthers(t *testing.T) {
	t.Parallel()
	o, b := usual(400), Baseline{Path: filepath.Join(t.TempDir(), "known.txt"), Update: true}
	onFile(t, o, b, build(iterating(10)))
	b.Update = false
	for shard, factors := range map[string]map[float64]bool{"1/2": {10: false, 17: true}, "2/2": {10: false, 17: true}, "1/200": {10: false}, "7/200": {10: false}} {
		for factor, red := range factors {
			if err := o.Shard.Set(shard); err != nil {
				t.Fatal(err)
			}
			if _, text, failed := onFile(t, o, b, build(iterating(factor))); failed != red {
				t.Errorf("shard %s, at %v for 10:\n%s", shard, factor, text)
			}
		}
	}
}

func TestAFaultThatIsNotReducedIsStillTriedAgain(t *testing.T) {
	t.Parallel()
	b, calls := Baseline{Path: "testdata/format1.txt"}, 0
	once := wrongWhere(func(p *qp.Problem) bool {
		if len(p.D) == 0 {
			calls++
		}
		return len(p.D) == 0 && calls == 9
	})
	if _, text, _ := onFile(t, usual(0), b, build(oldFault, once)); !strings.Contains(text, noRepeat) {
		t.Error(text)
	}
}
