package claims

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/solve"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

// Refine returns the data of p, with the answer that s leads to as their known one. A certificate
// is taken as it is. Failing that, an optimum is sought from s.X, however wrong that may be.
func Refine(ctx context.Context, p *qp.Problem, s qp.Solution) (*qp.Problem, error) {
	switch err := verify.WellFormed(p, s); {
	case err != nil:
		return nil, err
	case len(p.Updates) > 0:
		return nil, errors.New("it is a sequence, and an answer is to one problem")
	case model.ClaimsOptimum(s) && len(s.Mu)+len(s.Lambda) == 0 && isNonconvex(p):
		// With no multipliers to hold it, x could leave a local minimum.
		return optimum(ctx, p, verify.Fit(p, s.X, verify.InteriorPoint))
	case model.ClaimsOptimum(s):
		known, err := optimum(ctx, p, s)
		if err != nil || len(s.Mu)+len(s.Lambda) == 0 {
			return known, err
		}
		return withSmallMultipliers(ctx, p, known)
	case s.Status == qp.StatusGaveUp && (len(s.X) != len(p.Q) || !(floats.Norm(s.X, 1) <= math.MaxFloat64)):
		return nil, errors.New("the solver gave up, and left no x to refine")
	case s.Status == qp.StatusGaveUp:
		return optimum(ctx, p, qp.Solution{X: s.X})
	}
	why := fmt.Errorf("the answer is %s, with no whole certificate", s.Status)
	if s.Status == qp.StatusInfeasible && len(s.Mu)+len(s.Lambda) > 0 || len(s.X) > 0 && len(s.Ray) > 0 {
		known, err := confirm(p, s)
		if err == nil {
			return known, nil
		}
		why = fmt.Errorf("the answer is %s, but its certificate is not confirmed: %w", s.Status, err)
	}
	known, err := optimum(ctx, p, qp.Solution{})
	if err != nil && ctx.Err() == nil {
		return nil, why
	}
	return known, err
}

// withSmallMultipliers seeks those of known again from zero, unless they are unique. A solver
// may leave huge ones that cancel, and the known ones set the scale of a baseline's residuals.
func withSmallMultipliers(ctx context.Context, p, known *qp.Problem) (*qp.Problem, error) {
	if known.UniqueMultipliers || known.Status != qp.StatusOptimal {
		return known, nil
	}
	size := func(s qp.Solution) float64 { return floats.Norm(s.Mu, 1) + floats.Norm(s.Lambda, 1) }
	again, err := optimum(ctx, p, qp.Solution{X: known.Optimum.X})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err == nil && (again.UniqueX || !known.UniqueX) && 2*size(again.Optimum) < size(known.Optimum) {
		return again, nil
	}
	return known, nil
}

func isNonconvex(p *qp.Problem) bool {
	objective := &qp.Problem{G: p.G, Q: p.Q}
	NameTraits(objective)
	return objective.Traits.Has(qp.TraitNonconvex)
}

// optimum starts from the origin if s has no x.
func optimum(ctx context.Context, p *qp.Problem, s qp.Solution) (known *qp.Problem, refused error) {
	err := solve.Refine(ctx, p, s, func(s qp.Solution, rests bool) bool {
		known, refused = confirm(p, s)
		return refused == nil && !rests && known.UniqueX
	})
	switch {
	case refused != nil:
		return nil, fmt.Errorf("the refined answer is not confirmed: %w", refused)
	case err != nil && (known == nil || ctx.Err() != nil):
		return nil, err
	case err != nil:
		known.UniqueX = false // x never came to rest, so er_x must not be measured against it
	}
	return known, nil
}
