package regress

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/qpkit/qpkit/internal/solve/feasible"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

// A release may have chosen another of the starts that are close calls, and an unchanged solver must pass its baseline.
func TestAnotherStartMayExcuseALargerErrorButNoFailure(t *testing.T) {
	var p *qp.Problem
	var other []float64
	for seed := uint64(0); other == nil; seed++ {
		p = qp.MustGenerate(qp.Spec{N: 4, Ineq: 6, Active: 2, Seed: seed})
		usual := solver.Caller{Solver: new(solver.InProcess)}.Start(p)
		for _, start := range feasible.Candidates(p) {
			if !slices.Equal(start, usual) {
				other = start
			}
		}
	}
	for _, c := range []struct {
		usual, fromOther float64
		accurate         bool
	}{{1e-8, 0, true}, {1e-8, 1e-8, false}, {1, 0, false}} {
		caller := solver.Caller{Timeout: time.Minute, Solver: &solver.InProcess{Func: func(_ context.Context, _ *qp.Problem, start []float64) (qp.Solution, error) {
			s := p.Clone().Optimum
			s.X[0] += map[bool]float64{true: c.fromOther, false: c.usual}[slices.Equal(start, other)]
			return s, nil
		}}}
		scorer := Scorer{Run: Run{Tolerance: verify.InteriorPoint}, LessAccurate: func(r Result) bool { return r.Errors[ErX] > 1e-12 }}
		if err := scorer.Solve(t.Context(), caller, p); err != nil || scorer.LessAccurate(scorer.Results[0]) == c.accurate {
			t.Errorf("%+v: got %+v, %v", c, scorer.Results, err)
		}
	}
}
