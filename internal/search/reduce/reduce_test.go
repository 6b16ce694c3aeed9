package reduce

import (
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solve"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

func TestMain(m *testing.M) { testenv.Main(m) }

var draws = flag.Int("draws", 25, "how many problems of each class to reduce")

// least reduces p for a fault that shows where fails says, and returns the result and the number of calls.
func least(t testing.TB, p *qp.Problem, class draw.Class, fails func(*qp.Problem) bool) (*qp.Problem, int) {
	t.Helper()
	calls := 0
	if err := Run(t.Context(), p, nil, class, func(c *qp.Problem) (bool, error) {
		if calls++; !fails(c) {
			return false, nil
		}
		p = c
		return true, nil
	}); err != nil {
		t.Fatal(err)
	}
	return p, calls
}

func TestEveryCandidateKeepsToTheCondition(t *testing.T) {
	class, random := draw.Class{MaxCond: 10}, rand.New(rand.NewPCG(1, 2))
	for i := range *draws {
		left := 60
		_ = Run(t.Context(), draw.Problems(class).Example(i), nil, class, func(c *qp.Problem) (bool, error) {
			if cond := newPlan(c, nil).cond(); cond > 1.001*class.MaxCond {
				t.Fatalf("draw %d: the condition is %v", i, cond)
			}
			if left--; left == 0 {
				return false, io.EOF
			}
			return random.IntN(12) == 0, nil
		})
	}
}

func TestCertificatesAreReducedToTheLeastThereIs(t *testing.T) {
	all := draw.Class{Families: draw.AllConvex | draw.Nonconvex}
	for want, spec := range map[string]qp.Spec{
		"infeasible 1 2":           {N: 300, Eq: 40, Ineq: 200, Active: 60, Infeasible: qp.InfeasibleSpec{Margin: 1}},
		"unbounded 1 0, nonconvex": {N: 300, Eq: 40, Ineq: 200, Active: 60, Hessian: qp.HessianSpec{Negative: 3}, Unbounded: true},
		"unbounded 1 0":            {N: 300, Eq: 40, Ineq: 200, Active: 60, Hessian: qp.HessianSpec{Rank: qp.Int(150)}, Unbounded: true},
	} {
		p, _ := least(t, qp.MustGenerate(spec), all, func(*qp.Problem) bool { return true })
		got := fmt.Sprint(p.Status, " ", len(p.Q), len(p.D)+len(p.B))
		if p.Traits.Has(qp.TraitNonconvex) {
			got += ", nonconvex"
		}
		if got != want || claims.Strictly(p) != nil {
			t.Errorf("got %s, want %s: %v\n%#v", got, want, claims.Strictly(p), p)
		}
	}
}

// marked returns a large problem, and a fault that needs three of its numbers in three places.
func marked(n int) (*qp.Problem, func(*qp.Problem) bool) {
	p := qp.MustGenerate(qp.Spec{N: n, Eq: n / 5, Ineq: n / 2, Active: n / 5})
	g, c, a := p.G.At(n/3, n/3), p.C.Data[p.C.NNZ()/2], p.A.Data[p.A.NNZ()/7]
	return p, func(p *qp.Problem) bool {
		return slices.Contains(p.G.Data, g) && slices.Contains(p.C.Data, c) && slices.Contains(p.A.Data, a)
	}
}

func TestALargeProblemTakesFewCallsAndVerifiesOnTheWay(t *testing.T) {
	p, fails := marked(6000)
	p, calls := least(t, p, draw.Class{}, func(c *qp.Problem) bool {
		if len(c.Q) <= 300 || len(c.Q) > 2000 {
			if err := claims.Problem(c); err != nil {
				t.Fatal(err)
			}
		}
		if slices.Contains(newPlan(c, nil).needless(), true) {
			t.Fatalf("the binding rows have become dependent at n = %d", len(c.Q))
		}
		return fails(c)
	})
	if n, eq, ineq := p.Dims(); n > 3 || eq != 1 || ineq != 1 || calls > 1000 {
		t.Errorf("got n = %d with %d and %d rows, after %d calls", n, eq, ineq, calls)
	}
}

func TestAFaultThatNeedsSizeEndsAtThatSize(t *testing.T) {
	p, calls := least(t, qp.MustGenerate(qp.Spec{N: 3000, Eq: 100}), draw.Class{}, func(c *qp.Problem) bool { return len(c.Q) > 1024 })
	if len(p.Q) != 1025 || calls > 1000 {
		t.Errorf("got n = %d after %d calls, want 1025", len(p.Q), calls)
	}
}

func TestTheLeastProblemSaysWhatItIsThoughLarge(t *testing.T) {
	large := func(c *qp.Problem) bool { return len(c.Q) >= 70 && len(c.D) > 1 }
	p, _ := least(t, qp.MustGenerate(qp.Spec{N: 150, Eq: 20}), draw.Class{}, large)
	if err := claims.Strictly(p); err != nil || len(p.Q) != 70 || !p.UniqueX || !p.ExactStatus() {
		t.Errorf("n = %d, unique %v, exact %v: %v", len(p.Q), p.UniqueX, p.ExactStatus(), err)
	}
	p, _ = least(t, qp.MustGenerate(qp.Spec{N: 150, Eq: 20, Hessian: qp.HessianSpec{Rank: qp.Int(30)}}), draw.Class{}, large)
	if err := claims.Strictly(p); err != nil || len(p.Q) != 70 || (draw.Class{}).Contains(p) {
		t.Errorf("n = %d, traits %v: %v", len(p.Q), p.Traits, err)
	}
}

func TestALargeProblemIsReducedForAnExactSolver(t *testing.T) {
	p, fails := marked(600)
	if p, _ = least(t, p, draw.Class{ExactStatus: true}, fails); len(p.Q) > 3 || !p.ExactStatus() || claims.Strictly(p) != nil {
		t.Errorf("got n = %d: %v", len(p.Q), claims.Strictly(p))
	}
}

// A saved problem is tried whatever its class.
func TestAProblemOutsideTheClassLiftsOnlyTheLimitsThatItBreaks(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 9, Eq: 2})
	if p, _ = least(t, p, draw.Class{MinN: 4, MaxN: 6, Rows: draw.NoRows, MaxCond: 2}, func(c *qp.Problem) bool { return len(c.D) > 0 }); len(p.Q) != 4 {
		t.Errorf("got %#v", p)
	}
}

func TestAProblemWithNoKnownAnswerStaysSoAndStaysFeasible(t *testing.T) {
	known := qp.MustGenerate(qp.Spec{N: 200, Eq: 30, Ineq: 150, Active: 60})
	p := &qp.Problem{G: known.G, Q: known.Q, C: known.C, D: known.D, A: known.A, B: known.B}
	p, _ = least(t, p, draw.Class{}, func(c *qp.Problem) bool { return len(c.D) > 0 && len(c.B) > 2 })
	answer, err := solve.Solve(t.Context(), p)
	if n, eq, ineq := p.Dims(); p.Status != "" || n != 1 || eq != 1 || ineq != 3 || err != nil || answer.Status != qp.StatusOptimal {
		t.Errorf("got %#v, which is %s (%v)", p, answer.Status, err)
	}
}

func TestRowsThatAreGivenTwiceBecomeTheSameIntegers(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 9, Eq: 3, Ineq: 4, Active: 1, Degenerate: qp.DegenerateSpec{DuplicateEq: 1}})
	p, _ = least(t, p, draw.Class{Families: draw.Dependent}, func(c *qp.Problem) bool {
		rows := c.C.DenseRows()
		for i, row := range rows {
			if c.C.Ptr[i+1] > c.C.Ptr[i] && slices.ContainsFunc(rows[:i], func(r []float64) bool { return slices.Equal(r, row) }) {
				return true
			}
		}
		return false
	})
	for _, v := range slices.Concat(p.G.Data, p.C.Data) {
		if math.Abs(v) != 1 || len(p.Q) != 1 || len(p.D) != 2 {
			t.Fatalf("got %#v", p)
		}
	}
}
