package reduce

import (
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

func TestEveryCandidateSequenceIsTrueAndInTheClass(t *testing.T) {
	t.Parallel()
	all := draw.AllConvex | draw.Nonconvex
	for _, class := range []draw.Class{
		{}, {Families: all}, {Families: draw.Infeasible | draw.Unbounded}, {Families: draw.Singular | draw.Nonconvex, MinN: 4},
		{Families: all, Rows: draw.BoundsOnly}, {Families: draw.AllConvex, Linear: true}, {Families: draw.AllConvex, ExactStatus: true},
	} {
		class.MaxN = 8
		sequences, random, tried := draw.Sequences(class, draw.Problems(class)), rand.New(rand.NewPCG(1, 2)), 0
		for i := range *draws / 3 {
			p, left := sequences.Example(i), 50
			before := corpus.Digest(p)
			_ = Run(t.Context(), p, nil, class, func(c *qp.Problem) (bool, error) {
				if err := claims.Problem(c); err != nil || !class.Contains(c) || !samePairs(c) || (len(c.Updates) == 0) != (len(p.Updates) == 0) {
					t.Fatalf("%+v, draw %d: %v\n%#v", class, i, err, c)
				}
				if tried, left = tried+1, left-1; left == 0 {
					return false, io.EOF
				}
				return random.IntN(6) == 0, nil
			})
			if corpus.Digest(p) != before {
				t.Fatalf("draw %d has been changed", i)
			}
		}
		if tried < 5**draws {
			t.Errorf("%+v: only %d candidates", class, tried)
		}
	}
}

func TestWhatAStepLeavesAloneStaysSoAsItsProblemsShrink(t *testing.T) {
	t.Parallel()
	for _, part := range []qp.Parts{qp.PartG, qp.PartQ, qp.PartD, qp.PartA, qp.PartB} {
		p := qp.MustGenerate(qp.Spec{N: 20, Eq: 4, Ineq: 20, Active: 6, Sequence: qp.SequenceSpec{Steps: 30, Moves: "nudge", Changes: part}})
		p, _ = least(t, p, draw.Class{}, func(c *qp.Problem) bool {
			steps := c.Steps()
			last, before := steps[len(steps)-1], steps[len(steps)-2]
			return last.Changed == part && !slices.Equal(last.Optimum.X, before.Optimum.X)
		})
		if len(p.Updates) != 1 || len(p.Q) != 1 || len(p.D)+len(p.B) > 1 || claims.Problem(p) != nil {
			t.Errorf("%v: got %#v", part, p)
		}
	}
}

func TestALargeSequenceKeepsTheStepsThatItNeeds(t *testing.T) {
	t.Parallel()
	spec := qp.Spec{N: 600, Eq: 50, Ineq: 200, Active: 50, Bounds: qp.BoundsSpec{Box: 100}}
	spec.Sequence = qp.SequenceSpec{Steps: 12, Moves: "nudge,infeasible,back,flip,nudge", Changes: qp.PartQ | qp.PartB}
	p, calls := least(t, qp.MustGenerate(spec), draw.Class{Families: draw.Infeasible}, func(c *qp.Problem) bool {
		return c.Status == qp.StatusOptimal && slices.ContainsFunc(c.Updates, func(u *qp.Problem) bool { return u.Status == qp.StatusInfeasible })
	})
	if len(p.Updates) != 2 || len(p.Q) != 1 || len(p.B) != 2 || calls > 1000 || claims.Problem(p) != nil {
		t.Errorf("after %d calls: %#v", calls, p)
	}
}
