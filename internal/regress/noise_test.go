package regress

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/solve"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

// Another order of the variables rounds differently, as another processor
// does. That must pass, and the loss of four more digits must not.
func TestRoundingIsNoRegression(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for seed := range 120 {
		cond := math.Pow10(2 + 3*(seed%3))
		p := qp.MustGenerate(qp.Spec{
			N: 5, Eq: 1, Ineq: 5, Active: 2, Seed: uint64(seed),
			Hessian: qp.HessianSpec{Cond: cond}, Bounds: qp.BoundsSpec{Box: seed % 2},
		})
		attempt := func(fault float64) Run {
			order := random.Perm(len(p.Q))
			shuffled, err := qp.Permute(p, order, nil, nil)
			if err != nil {
				t.Fatal(err)
			}
			s, err := solve.Solve(t.Context(), shuffled)
			if err != nil {
				t.Fatal(err)
			}
			x := make([]float64, len(order))
			for j, old := range order {
				x[old] = s.X[j] * (1 + fault)
			}
			return Run{Results: []Result{Judge(p, solver.Attempt{Solution: qp.Solution{X: x}}, verify.FirstOrder)}}
		}
		b := Compare(nil, attempt(0), usual).Updated
		if f := Compare(b, attempt(0), usual).Lines(true); len(f) > 0 {
			t.Errorf("%#v: a false alarm: %q", p, f)
		}
		worse := attempt(1e4 * linalg.Epsilon * cond)
		worse.Results[0].Errors = Errors{ErX: worse.Results[0].Errors[ErX]}
		b.Entries[0].Errors = Errors{ErX: b.Entries[0].Errors[ErX]}
		if len(Compare(b, worse, usual).Lines(true)) == 0 {
			t.Errorf("%#v: er_x = %g passes", p, worse.Results[0].Errors[ErX])
		}
	}
}
