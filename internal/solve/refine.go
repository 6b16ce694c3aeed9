// Package solve is our own solver: the proximal method of multipliers, for sparse problems
// of any size. It is not trusted, and whatever it finds goes to the verifier.
package solve

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/qp"
)

const (
	// mostWork bounds the operations of a search.
	mostWork = 3e10
	// A point is exact if no residual is more than this share of its own terms. It is then the
	// optimum of data that differ in their last digits, whatever the units.
	exact = 64 * linalg.Epsilon
	// nearly is the residual from which a point may be exact but for elements that ought to be zero.
	nearly = 1e-10
)

var errNoOptimum = errors.New("refining it reaches no optimum that holds to the last digits; the problem may be infeasible, unbounded, not convex or too ill-conditioned")

// Refine goes from an answer, or from the origin, to an optimum that holds to the last digits.
// Its x may still be moving along a flat valley, so found may ask to go on until it rests.
func Refine(ctx context.Context, p *qp.Problem, from qp.Solution, found func(s qp.Solution, rests bool) (goOn bool)) error {
	s, err := newSearch(ctx, p, from)
	if err != nil {
		return err
	}
	return s.run(ctx, 400, found)
}

// run gives up after so many steps in a row that have not halved the residual.
func (s *search) run(ctx context.Context, patience int, found func(s qp.Solution, rests bool) (goOn bool)) error {
	// ρδ is weight², and the two are balanced by the sizes of x and of the gradient.
	weight, best, idle, waiting := 1e-4, math.Inf(1), 0, false
	for idle < patience && s.kkt.Work < mostWork && s.length < 1e150 && s.force < 1e150 {
		before := slices.Clone(s.x)
		// A small weight goes far in one step, but a long way takes many of Newton's.
		switch newtons, done := s.step(ctx, weight*s.force/s.length, weight*s.length/s.force); {
		case ctx.Err() != nil:
			return ctx.Err()
		case !done:
			weight = min(8*weight, 1e-2)
		case newtons < mostNewtons/5:
			weight = max(weight/4, 1e-8)
		}
		s.resize()
		miss, rests := s.miss(1e-6), s.rests(before)
		if idle++; miss < best/2 {
			best, idle = miss, 0
		}
		if miss > nearly || idle < 2 && miss > exact*exact || waiting && !rests {
			continue
		}
		if clean := s.cleaned(); clean != nil {
			if waiting = found(clean.answer(), rests); !waiting {
				return nil
			}
		}
	}
	return errNoOptimum
}
