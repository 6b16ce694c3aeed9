package qptest_test

import (
	"io"
	"math/rand/v2"
	"testing"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/search/reduce"
	"github.com/qpkit/qpkit/internal/solve/feasible"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

// A solver that fails at random leads the reducer down every path. Whatever it
// is handed must be what it claims, in the class, and solved by the correct solver.
func TestEveryCandidateIsTrueAndInTheClass(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	count := min(draws(25), 500)
	all := draw.AllConvex | draw.Nonconvex
	for _, class := range []draw.Class{
		{}, {Families: all}, {Families: draw.Infeasible | draw.Unbounded}, {Families: draw.Singular | draw.Nonconvex, MinN: 4},
		{Families: all, Rows: draw.BoundsOnly}, {Families: draw.Infeasible, Rows: draw.EqualitiesOnly},
		{Families: draw.AllConvex, Linear: true}, {Families: draw.AllConvex, ExactStatus: true}, {MaxCond: 10},
	} {
		problems, random, tried, unsolved := draw.Problems(class), rand.New(rand.NewPCG(1, 2)), 0, 0
		for i := range count {
			p, left := problems.Example(i), 60
			before := corpus.Digest(p)
			_ = reduce.Run(t.Context(), p, nil, class, func(c *qp.Problem) (bool, error) {
				if err := claims.Strictly(c); err != nil || !class.Contains(c) || (c.Status != p.Status) != (c.Status == qp.StatusOptimal && p.Status == qp.StatusLocal) {
					t.Fatalf("%+v, draw %d: %v\n%#v", class, i, err, c)
				}
				answer, err := correct(t.Context(), c, feasible.Point(c))
				if tried++; err != nil || verify.Answer(c, answer, verify.InteriorPoint) != nil {
					unsolved++
					t.Logf("%+v, draw %d: %v, %v\n%#v", class, i, err, verify.Answer(c, answer, verify.InteriorPoint), c)
				}
				if left--; left == 0 {
					return false, io.EOF
				}
				return random.IntN(12) == 0, nil
			})
			if corpus.Digest(p) != before {
				t.Fatalf("draw %d has been changed", i)
			}
		}
		if tried < 10*count || unsolved > 0 {
			t.Errorf("%+v: %d of %d candidates are not solved", class, unsolved, tried)
		}
	}
}
