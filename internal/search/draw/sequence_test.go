package draw

import (
	"flag"
	"slices"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

func TestMain(m *testing.M) { testenv.Main(m) }

var draws = flag.Int("draws", 40, "how many sequences of each class to draw")

// A step that named too few of its traits could slip into a class, so they are worked out again.
func TestEveryStepIsTrueAndInTheClass(t *testing.T) {
	t.Parallel()
	all := AllConvex | Nonconvex
	for _, class := range []Class{
		{}, {Families: all}, {Families: Infeasible | Unbounded}, {Families: Singular | Nonconvex, MinN: 4, MaxN: 6}, {Families: all, Rows: BoundsOnly},
		{Families: Infeasible, Rows: EqualitiesOnly}, {Rows: NoRows}, {Families: AllConvex, Linear: true}, {Families: AllConvex, ExactStatus: true},
		{MaxCond: 30}, {Families: BadlyScaled, MaxScale: 1e3},
	} {
		sequences, updates := AnySequences(class), 0
		for i := range *draws {
			p := sequences.Example(i)
			if err := claims.Problem(p); err != nil || !class.Contains(p) {
				t.Fatalf("%+v, draw %d: %v\n%#v", class, i, err, p)
			}
			for _, u := range p.Updates {
				bare := *u
				if bare.Traits &= qp.TraitTight | qp.TraitBadlyScaled; u.Scaling == nil && (claims.Describe(&bare) != nil || !class.Contains(&bare)) {
					t.Fatalf("%+v, draw %d: a %s turns out to be %v\n%#v", class, i, u.About, bare.Traits, u)
				}
				// A far side is in the units of x and of its row.
				far := linalg.NormInf(p.B) + max(1, linalg.NormInf(knownPoint(p)))*max(2*class.MaxScale, 128*linalg.NormInf(p.A.Data))
				if class.MaxScale > 0 && u.About == "far" && u.Scaling == nil && linalg.NormInf(u.B) > 2*far {
					t.Fatalf("draw %d has the sides %v", i, u.B)
				}
				updates++
			}
		}
		if updates < 2**draws {
			t.Errorf("%+v: %d sequences have %d updates", class, *draws, updates)
		}
	}
}

func TestALargeUpdateOfASingularProblemNeedsThatFamily(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 250, Hessian: qp.HessianSpec{Absent: 5}, Unbounded: true, Sequence: qp.SequenceSpec{Steps: 2}})
	if p.Updates[0].Status != qp.StatusOptimal || (Class{Families: Unbounded}).Contains(p) || !(Class{Families: Unbounded | Singular}).Contains(p) {
		t.Errorf("an update that is %s needs the families %b", p.Updates[0].Status, Class{}.Needs(p))
	}
}

// updatesIn names what a solver with l ≤ Bx ≤ u must do along a sequence.
func updatesIn(p *qp.Problem) map[string]bool {
	own, steps := map[string]bool{}, p.Steps()
	count := func(step *qp.Problem) (infinite, met int) {
		form := qp.Handover{Crossed: true}.RangeForm(step)
		for i, lower := range form.Lower {
			if lower == form.Upper[i] {
				met++
			}
		}
		for _, side := range step.B {
			if side <= -1e20 {
				infinite++
			}
		}
		return infinite, met
	}
	for k, step := range steps[1:] {
		before, calls := steps[k], ""
		for i, parts := range []qp.Parts{qp.PartG, qp.PartQ, qp.PartC | qp.PartA, qp.PartD | qp.PartB} {
			if step.Changed.Any(parts) {
				calls += []string{" G", " q", " rows", " sides"}[i]
			}
		}
		own[step.About], own["changes "+step.Changed.String()], own["updates"+calls] = true, true, true
		own[string(before.Status+" to "+step.Status)] = true
		for name, pair := range map[string][2]*qp.Matrix{"G": {before.G, step.G}, "C": {before.C, step.C}, "A": {before.A, step.A}} {
			changed := 0
			for e, v := range pair[0].Data {
				if v != pair[1].Data[e] {
					changed++
				}
			}
			own["some of "+name] = own["some of "+name] || changed > 0 && 2*changed < len(pair[0].Data)
		}
		wasInfinite, wasMet := count(before)
		infinite, met := count(step)
		for what, holds := range map[string]bool{
			"to infinity": infinite > wasInfinite, "from infinity": infinite < wasInfinite, "to an equality": met > wasMet, "from an equality": met < wasMet,
			"set up at infinity": k == 0 && infinite < wasInfinite, "set up as an equality": k == 0 && met < wasMet,
			"an earlier problem again": step.Changed != 0 && step.About != "back" && slices.ContainsFunc(steps[:k], func(earlier *qp.Problem) bool {
				return Chain(earlier, step).Steps()[1].Changed == 0
			}),
		} {
			own[what] = own[what] || holds
		}
	}
	return own
}

func TestEveryMoveAndEveryKindOfChangeIsDrawn(t *testing.T) {
	t.Parallel()
	const count = 1000
	sequences, seen := AnySequences(Class{Families: AllConvex}), map[string]int{}
	for i := range count {
		for what, holds := range updatesIn(sequences.Example(i)) {
			if holds {
				seen[what]++
			}
		}
	}
	wanted := []string{
		"nudge", "flip", "jump", "relax", "tighten", "roll", "repeat", "far", "meet", "back", "an earlier problem again",
		"optimal to infeasible", "infeasible to optimal", "optimal to unbounded", "unbounded to optimal",
		"changes d", "changes b", "changes d,b", "changes C", "changes A", "some of G", "some of C", "some of A",
		"to infinity", "from infinity", "set up at infinity", "to an equality", "from an equality", "set up as an equality",
	}
	for set := range 16 {
		calls := "updates"
		for i, name := range []string{" G", " q", " rows", " sides"} {
			calls += strings.Repeat(name, set>>i&1)
		}
		wanted = append(wanted, calls)
	}
	for _, what := range wanted {
		least := count / 100
		if strings.HasPrefix(what, "set up") {
			least /= 2 // it takes one order among several
		}
		if seen[what] < least {
			t.Errorf("%q is in %d of %d sequences, want %d", what, seen[what], count, least)
		}
	}
}
