package draw

import (
	"flag"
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
		sequences, updates := Sequences(class, WithControls(class, Problems(class))), 0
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

func TestEveryMoveAndEveryKindOfChangeIsDrawn(t *testing.T) {
	t.Parallel()
	const count = 400
	class := Class{Families: AllConvex}
	sequences, seen := Sequences(class, WithControls(class, Problems(class))), map[string]int{}
	for i := range count {
		own, steps := map[string]bool{}, sequences.Example(i).Steps()
		for k, step := range steps[1:] {
			own[step.About], own["changes "+step.Changed.String()], own[string(steps[k].Status+" to "+step.Status)] = true, true, true
		}
		for what := range own {
			seen[what]++
		}
	}
	for _, what := range []string{
		"nudge", "flip", "jump", "relax", "tighten", "roll", "repeat", "far", "meet", "back",
		"optimal to infeasible", "infeasible to optimal", "optimal to unbounded", "unbounded to optimal",
		"changes ", "changes q", "changes d", "changes b", "changes d,b", "changes G", "changes C", "changes A", "changes G,A", "changes G,q,C,d,A,b",
	} {
		if seen[what] < count/100 {
			t.Errorf("%q is in %d of %d sequences, want 1%%", what, seen[what], count)
		}
	}
}
