package qp_test

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/testenv/randspec"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

var sequences = flag.Int("sequences", 150, "how many random Specs to make sequences of")

const everyMove = "nudge,flip,jump,meet,back,relax,infeasible,repeat,tighten,unbounded,far,back,jump"

// differing counts the elements of u that v lacks, and the other way round.
func differing(u, v []int) (count int) {
	for _, i := range slices.Concat(u, v) {
		if slices.Contains(u, i) != slices.Contains(v, i) {
			count++
		}
	}
	return count
}

// misnamed says how a step is not the move that it is named after. home is the last step that was no excursion.
func misnamed(step, home, before *qp.Problem) string {
	against := (&qp.Problem{G: home.G, C: home.C, A: home.A, Q: home.Q, D: home.D, B: home.B, Updates: []*qp.Problem{step}}).Steps()[1].Changed
	moved := func(holds func(i int) bool) bool {
		for i := range step.B {
			if step.B[i] != home.B[i] && holds(i) {
				return against == qp.PartB
			}
		}
		return false
	}
	flips, ax := differing(step.Active, home.Active), home.A.MulVec(home.Optimum.X)
	if !map[string]bool{
		"nudge":      flips == 0 && against != 0,
		"flip":       flips == 1,
		"jump":       against != 0 && (flips > 0 || len(step.Active) == 0 || step.Traits&(qp.TraitZeroRow|qp.TraitNonconvex) != 0 || step.Traits.Has(qp.TraitBadlyScaled)),
		"relax":      moved(func(i int) bool { return slices.Contains(home.Active, i) && step.B[i] < home.B[i] }),
		"tighten":    moved(func(i int) bool { return step.B[i] > ax[i] }),
		"far":        moved(func(i int) bool { return step.B[i] < home.B[i] && !slices.Contains(step.Active, i) }),
		"meet":       against == qp.PartB && step.Traits.Has(qp.TraitDependent),
		"infeasible": step.Status == qp.StatusInfeasible && against&^(qp.PartD|qp.PartB) == 0,
		"unbounded":  step.Status == qp.StatusUnbounded && against == qp.PartQ,
		"back":       against == 0,
		"repeat":     step.Changed == 0 && step.Status == before.Status,
	}[step.About] || step.Changed == 0 && step.About != "repeat" && step.About != "back" {
		return fmt.Sprintf("step %d is no %s: it changes %v, and %d rows of the active set", step.Step, step.About, against, flips)
	}
	return ""
}

func TestEveryStepIsTrueAndIsItsMove(t *testing.T) {
	t.Parallel()
	random, made := randspec.New(1, 12), map[string]int{}
	for done := 0; done < *sequences; {
		spec := random.Any(random.Some()...)
		first, err := qp.Generate(spec)
		if err != nil {
			continue
		}
		done++
		spec.Sequence = qp.SequenceSpec{Steps: 14, Moves: everyMove, Changes: qp.Parts(random.IntN(2) * random.IntN(64))}
		if spec.Scale.Tiny != 0 {
			if _, err := spec.Resolve(); !strings.Contains(fmt.Sprint(err), "or no scale.tiny") {
				t.Fatalf("%#v: %v", spec, err)
			}
			spec.Sequence.Moves = ""
		}
		p := qp.MustGenerate(spec)
		if err := claims.Problem(p); err != nil {
			t.Fatalf("%#v: %v", spec, err)
		}
		steps := p.Steps()
		if first.Updates = steps[:1]; first.Steps()[1].Changed != 0 {
			t.Fatalf("%#v: the first problem is not that of the Spec alone", spec)
		}
		for home, k := steps[0], 1; k < len(steps) && home.Optimum.X != nil; k++ {
			if why := misnamed(steps[k], home, steps[k-1]); why != "" {
				t.Fatalf("%#v: %s", spec, why)
			}
			if made[steps[k].About]++; strings.Contains("nudge flip jump relax tighten", steps[k].About) {
				home = steps[k]
			}
		}
	}
	for move := range strings.SplitSeq(everyMove, ",") {
		if made[move] == 0 {
			t.Errorf("no step is a %s: %v", move, made)
		}
	}
}

var boxed = qp.Spec{N: 10, Eq: 2, Ineq: 12, Active: 3, Bounds: qp.BoundsSpec{Box: 4, Active: 1, Ranges: 3}}

func sequenceOf(spec qp.Spec, steps int, moves string, changes qp.Parts) *qp.Problem {
	spec.Sequence = qp.SequenceSpec{Steps: steps, Moves: moves, Changes: changes}
	return qp.MustGenerate(spec)
}

func TestEachPartCanChangeAloneAndMovesTheOptimum(t *testing.T) {
	for part := qp.PartG; part <= qp.PartB; part <<= 1 {
		p, moved := sequenceOf(boxed, 9, "nudge", part), 0
		for _, step := range p.Steps()[1:] {
			if step.Changed != part {
				t.Errorf("step %d changes %v, want %v", step.Step, step.Changed, part)
			}
			if !slices.Equal(step.Optimum.X, p.Steps()[step.Step-1].Optimum.X) {
				moved++
			}
		}
		if err := claims.Problem(p); err != nil || moved < 5 {
			t.Errorf("%v: x* moves in %d steps of 8: %v", part, moved, err)
		}
	}
}

func TestAStepKeepsTheUniquenessThatItHasNotTouched(t *testing.T) {
	spec := qp.Spec{N: 3, Seed: 633, Ineq: 6, Active: 2, Hessian: qp.HessianSpec{Rank: qp.Int(1)}, Constraints: qp.ConstraintsSpec{Cond: 1e5}}
	for _, p := range []*qp.Problem{sequenceOf(spec, 5, "repeat,nudge", qp.PartB), sequenceOf(qp.Spec{N: 9, Eq: 2, Hessian: qp.HessianSpec{Cond: 1e6}}, 5, "back,jump", 0)} {
		if err := claims.Problem(p); err != nil || slices.ContainsFunc(p.Steps(), func(u *qp.Problem) bool { return !u.UniqueX || !u.UniqueMultipliers }) {
			t.Errorf("%#v: a step is not unique, or %v", p, err)
		}
	}
}

func TestANudgeIsSmallThoughTheProblemIsIllConditioned(t *testing.T) {
	steps := sequenceOf(qp.Spec{N: 20, Seed: 101, Eq: 5, Ineq: 6, Active: 1, Hessian: qp.HessianSpec{Cond: 1e6}}, 6, "nudge", qp.PartC).Steps()
	for k, step := range steps[1:] {
		if moved := floats.Distance(step.Optimum.X, steps[k].Optimum.X, math.Inf(1)); moved > 0.5 || k == 0 && moved == 0 {
			t.Errorf("step %d is a %s by %v", step.Step, step.About, moved)
		}
	}
}

func TestALongSequenceDoesNotDrift(t *testing.T) {
	t.Parallel()
	p := sequenceOf(boxed, 1500, everyMove, 0)
	joins := qp.Handover{Crossed: true}
	repeats := 0
	for _, step := range p.Steps()[1:] {
		if size := slices.Max(slices.Concat(step.G.Data, step.A.Data, step.Q, step.Optimum.X, step.Optimum.Lambda)); size > 30 {
			t.Fatalf("step %d has reached the size %v", step.Step, size)
		}
		if !slices.Equal(joins.RangeForm(step).B.Index, joins.RangeForm(p).B.Index) {
			t.Fatalf("step %d joins other sides than the first", step.Step)
		}
		if step.About == "repeat" {
			repeats++
		}
	}
	if err := claims.Problem(p); err != nil || repeats > 130 {
		t.Errorf("%d steps are repeats, where 115 are asked for: %v", repeats, err)
	}
}

func TestAControlProblemRollsForward(t *testing.T) {
	t.Parallel()
	for n, changes := range map[int]qp.Parts{3: 0, 29: qp.PartD, 120: 0, 1000: 0} {
		// A short horizon is renewed several times over.
		p := sequenceOf(qp.Spec{N: n, Shape: qp.ShapeControl}, min(60, 8000/n), "", changes)
		states := slices.IndexFunc(p.D, func(d float64) bool { return d == 0 })
		for _, step := range p.Steps()[1:] {
			// The first state of the second time comes after those of the first.
			planned := p.Steps()[step.Step-1].Optimum.X[states]
			if step.About != "roll" || math.Abs(step.D[0]-planned) > 0.25 || !slices.Equal(step.D[states:], p.D[states:]) || step.Changed&^(qp.PartQ|qp.PartD) != 0 {
				t.Errorf("n = %d: step %d is a %s that changes %v, from the state %v to %v", n, step.Step, step.About, step.Changed, planned, step.D[0])
			}
		}
		if err := claims.Problem(p); err != nil {
			t.Errorf("n = %d: %v", n, err)
		}
	}
}

func TestLargeUpdatesAreVerifiedAndCanFail(t *testing.T) {
	t.Parallel()
	spec := qp.Spec{N: 2500, Eq: 300, Ineq: 900, Active: 300}
	p := sequenceOf(spec, 3, "nudge,flip", qp.PartG|qp.PartQ|qp.PartB)
	if err := claims.Problem(p); err != nil || !p.Updates[1].UniqueX || p.Notes != nil {
		t.Fatalf("%v, with the notes %q", err, p.Notes)
	}
	wrong := p.Clone()
	wrong.Updates[1].Optimum.X[7] += 1e-9
	if err := claims.Problem(wrong); err == nil || !strings.HasPrefix(err.Error(), "step 2:") {
		t.Errorf("a wrong optimum gets %v", err)
	}
	// With −G and a q to match, x is still stationary.
	saddle := p.Clone()
	u := saddle.Updates[1]
	for j, v := range u.G.MulVec(u.Optimum.X) {
		u.Q[j] += 2 * v
	}
	for k := range u.G.Data {
		u.G.Data[k] *= -1
	}
	if u.Objective, u.UniqueX = u.Value(u.Optimum.X), false; !strings.Contains(fmt.Sprint(claims.Problem(saddle)), "convexity") {
		t.Errorf("a saddle gets %v", claims.Problem(saddle))
	}
}

func TestAMoveThatCannotBeMadeIsNoted(t *testing.T) {
	p := sequenceOf(qp.Spec{N: 3}, 3, "meet", 0)
	if len(p.Notes) != 1 || !strings.Contains(p.Notes[0], `2 of 2 steps could not be "meet", which needs a row with two sides`) || p.Updates[0].About != "nudge" {
		t.Errorf("got the notes %q, and a %s", p.Notes, p.Updates[0].About)
	}
}

func TestBadSequenceSpecs(t *testing.T) {
	for want, s := range map[string]qp.SequenceSpec{
		"sequence.steps = 0: want at least 2": {Moves: "jump"},
		"sequence.steps = 1: want at least 2": {Steps: 1},
		"QPKIT_MAX_STEPS":                     {Steps: 1e6},
		`sequence.moves = "leap": want one`:   {Steps: 2, Moves: "Nudge, leap"},
		"or shape = control":                  {Steps: 2, Moves: "roll"},
		"sequence.changes = 64":               {Steps: 2, Changes: 64},
		"sequence.far = NaN":                  {Steps: 2, Far: math.NaN()},
		"QPKIT_MAX_NONZEROS":                  {Steps: 1e5},
	} {
		if _, err := (qp.Spec{N: 5000, Sequence: s}).Resolve(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", s, err, want)
		}
	}
}

func TestUpdatesMustKeepThePattern(t *testing.T) {
	one := func(g ...[]float64) *qp.Problem {
		return &qp.Problem{G: qp.FromRows(len(g), g...), Q: make([]float64, len(g))}
	}
	nested := one([]float64{1, 0}, []float64{0, 1})
	nested.Updates = []*qp.Problem{nested}
	for want, u := range map[string]*qp.Problem{
		"G is nil": nil, "G is 1×1, but 2×2": one([]float64{1}), "other places": one([]float64{2, 1}, []float64{1, 2}), "Updates of its own": nested,
	} {
		p := one([]float64{1, 0}, []float64{0, 1})
		p.Updates = []*qp.Problem{p.Clone(), u}
		if err := p.Validate(); err == nil || !strings.HasPrefix(err.Error(), "step 2: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAProblemOfOnesOwnCanBeExtendedScaledAndPermuted(t *testing.T) {
	own := &qp.Problem{
		G: qp.FromRows(2, []float64{2, 1}, []float64{1, 2}), Q: []float64{-1, -3}, A: qp.FromRows(2, []float64{1, 0}, []float64{0, -1}), B: []float64{1, -4},
		Status: qp.StatusOptimal, Optimum: qp.Solution{X: []float64{1, 1}, Lambda: []float64{2, 0}}, Objective: -1, Active: []int{0},
	}
	before := corpus.Digest(own)
	p, err := qp.Extend(own, qp.SequenceSpec{Steps: 9}, 3)
	if err == nil {
		p, err = qp.Scale(p, qp.Scaling{Cols: []float64{4, 1}, Rows: []float64{0.5, 8}})
	}
	if err == nil {
		p, err = qp.Permute(p, []int{1, 0}, nil, []int{1, 0})
	}
	if err == nil {
		p, err = qp.Extend(p, qp.SequenceSpec{Steps: 6, Changes: qp.PartQ}, 4)
	}
	if err != nil {
		t.Fatal(err)
	}
	if err := claims.Problem(p); err != nil || len(p.Updates) != 5 || p.Steps()[1].Changed != qp.PartQ || corpus.Digest(own) != before {
		t.Errorf("%v\n%#v", err, p)
	}
	if own.Status = ""; !strings.Contains(fmt.Sprint(qp.Extend(own, qp.SequenceSpec{Steps: 2}, 0)), "has no Status") {
		t.Error("a problem with no known answer is extended")
	}
}

func TestASequencePrintsAsItsSpecUntilItIsChanged(t *testing.T) {
	p := sequenceOf(qp.Spec{N: 1}, 2, "", qp.PartQ|qp.PartB)
	if got, want := fmt.Sprintf("%#v", p), "qp.MustGenerate(qp.Spec{N: 1, Sequence: qp.SequenceSpec{Steps: 2, Changes: qp.PartQ | qp.PartB}})"; got != want {
		t.Errorf("got %s", got)
	}
	if p.Updates[0].Q = []float64{77}; !strings.Contains(fmt.Sprintf("%#v", p), "Updates: []*qp.Problem{&qp.Problem{About: \"nudge\", G: qp.FromRows(1, []float64{1}), C: qp.FromRows(1), A: qp.FromRows(1), Q: []float64{77}") {
		t.Errorf("got %#v", p)
	}
}

// BenchmarkSequence gives the time of an update, in that of generating the first problem.
func BenchmarkSequence(b *testing.B) {
	for _, n := range []int{1e3, 1e4, 1e5} {
		for _, spec := range []qp.Spec{{N: n, Eq: n / 5, Ineq: n / 2, Active: n / 5}, {N: n, Shape: qp.ShapeControl}} {
			b.Run(fmt.Sprint(n, spec.Shape), func(b *testing.B) {
				var first, all time.Duration
				for b.Loop() {
					began := time.Now()
					qp.MustGenerate(spec)
					first += time.Since(began)
					began = time.Now()
					sequenceOf(spec, 9, "", 0)
					all += time.Since(began)
				}
				b.ReportMetric((all-first).Seconds()/8/float64(b.N), "s/update")
				b.ReportMetric(float64(all-first)/8/float64(first), "ratio")
			})
		}
	}
}
