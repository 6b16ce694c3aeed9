// Package refine makes a solver's answer accurate enough to be a problem's known one.
// It is not trusted: whatever it finds goes to the verifier.
package refine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

// Known returns the data of p, with the answer that s leads to as their known one. A certificate
// is taken as it is. Failing that, an optimum is sought from s.X, however wrong that may be.
func Known(ctx context.Context, p *qp.Problem, s qp.Solution) (*qp.Problem, error) {
	switch err := verify.WellFormed(p, s); {
	case err != nil:
		return nil, err
	case len(p.Updates) > 0:
		return nil, errors.New("it is a sequence, and an answer is to one problem")
	case verify.ClaimsOptimum(s) && len(s.Mu)+len(s.Lambda) == 0 && isNonconvex(p):
		// With no multipliers to hold it, x could leave a local minimum.
		return optimum(ctx, p, verify.Fit(p, s.X, verify.InteriorPoint))
	case verify.ClaimsOptimum(s):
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
		known, err := verify.Confirm(p, s)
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
	verify.NameTraits(objective)
	return objective.Traits.Has(qp.TraitNonconvex)
}

const (
	// The search ends after so many steps that have not halved the residual, or so many operations.
	patience = 400
	mostWork = 3e10
	// A point is exact if no residual is more than this share of its own terms. It is then the
	// optimum of data that differ in their last digits, whatever the units.
	exact = 64 * 0x1p-52
	// nearly is the residual from which a point may be exact but for elements that ought to be zero.
	nearly = 1e-10
)

// optimum starts from the origin if s has no x.
func optimum(ctx context.Context, p *qp.Problem, s qp.Solution) (*qp.Problem, error) {
	r, err := newSearch(ctx, p, s)
	if err != nil {
		return nil, err
	}
	// moving is confirmed, but its x was still on the way to the only optimum.
	var moving *qp.Problem
	// ρδ is weight², and the two are balanced by the sizes of x and of the gradient.
	weight, best, idle := 1e-4, math.Inf(1), 0
	for idle < patience && r.kkt.work < mostWork && r.length < 1e150 && r.force < 1e150 {
		before := slices.Clone(r.x)
		// A small weight goes far in one step, but a long way takes many of Newton's.
		switch newtons, done := r.step(ctx, weight*r.force/r.length, weight*r.length/r.force); {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case !done:
			weight = min(8*weight, 1e-2)
		case newtons < mostNewtons/5:
			weight = max(weight/4, 1e-8)
		}
		r.resize()
		miss, rests := r.miss(1e-6), r.rests(before)
		if idle++; miss < best/2 {
			best, idle = miss, 0
		}
		if miss > nearly || idle < 2 && miss > exact*exact || moving != nil && !rests {
			continue
		}
		if clean := r.cleaned(); clean != nil {
			if moving, err = confirm(p, clean); err != nil || rests || !moving.UniqueX {
				return moving, err
			}
		}
	}
	if moving != nil {
		moving.UniqueX = false // which keeps er_x from being measured against it
		return moving, nil
	}
	return nil, errors.New("refining it reaches no optimum that holds to the last digits; the problem may be infeasible, unbounded, not convex or too ill-conditioned")
}

func confirm(p *qp.Problem, s *search) (*qp.Problem, error) {
	given := func(v, units []float64) []float64 {
		v = floats.MulTo(make([]float64, len(v)), v, units)
		floats.AddConst(0, v) // which leaves no −0
		return v
	}
	y := given(s.y, s.rows)
	known, err := verify.Confirm(p, qp.Solution{X: given(s.x, s.cols), Mu: y[:s.eq:s.eq], Lambda: y[s.eq:]})
	if err != nil {
		return nil, fmt.Errorf("the refined answer is not confirmed: %w", err)
	}
	return known, nil
}

func newSearch(ctx context.Context, p *qp.Problem, s qp.Solution) (r *search, err error) {
	in := newProblem(p)
	r = &search{problem: in, x: make([]float64, len(in.q)), y: make([]float64, len(in.sides))}
	if r.kkt, err = newKKT(ctx, in.g, in.b); err != nil {
		return nil, err
	}
	copy(r.x, s.X)
	copy(r.y, slices.Concat(s.Mu, s.Lambda))
	floats.Div(r.x, in.cols)
	floats.Div(r.y, in.rows)
	for i := in.eq; i < len(r.y); i++ {
		r.y[i] = max(0, r.y[i])
	}
	r.measure()
	r.resize()
	return r, nil
}
