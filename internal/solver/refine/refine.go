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
	case verify.ClaimsOptimum(s):
		return optimum(ctx, p, s)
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

const (
	// The search ends after so many steps that have not halved the residual, or so many operations.
	patience = 400
	mostWork = 3e10
	// nearly is the residual from which the verifier is asked.
	nearly = 1e-10
)

// optimum starts from the origin if s has no x.
func optimum(ctx context.Context, p *qp.Problem, s qp.Solution) (*qp.Problem, error) {
	r, err := newSearch(ctx, p, s)
	if err != nil {
		return nil, err
	}
	var verdict error
	// ρδ is weight², and the two are balanced by the sizes of x and of the gradient.
	weight, best, idle := 1e-4, math.Inf(1), 0
	for idle < patience && r.kkt.work < mostWork {
		length, force := r.sizes()
		if !(length < 1e150 && force < 1e150) {
			break
		}
		// A small weight goes far in one step, but a long way takes many of Newton's.
		switch newtons, done := r.step(ctx, weight*force/length, weight*length/force); {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case !done:
			weight = min(8*weight, 1e-2)
		case newtons < mostNewtons/5:
			weight = max(weight/4, 1e-8)
		}
		miss := r.miss(length, force)
		if idle++; miss < best/2 {
			best, idle = miss, 0
		}
		// The verifier is dear, so it is asked when progress has stopped, and then ever more seldom.
		if exact := miss < 1e-24; exact || miss < nearly && idle >= 2 && idle&(idle-1) == 0 {
			known, err := verify.Confirm(p, r.solution(length, force))
			if verdict = err; err == nil {
				return known, nil
			} else if exact {
				break
			}
		}
	}
	if verdict != nil {
		return nil, fmt.Errorf("the refined answer is not confirmed: %w", verdict)
	}
	return nil, fmt.Errorf("refining it leaves a relative residual of %.0e; the problem may be infeasible, unbounded, not convex or too ill-conditioned", min(1, best))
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
	return r, nil
}

func largest(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }

// sizes returns those of x and of the gradient. As powers of two they seldom change, so a factor can be used again.
func (s *search) sizes() (length, force float64) {
	length = largest(s.x)
	for i, slack := range s.slack {
		if i < s.eq || slack.value() < 0 {
			length = max(length, math.Abs(slack.value()))
		}
	}
	// Where x or the gradient tends to zero, what is left of it is no measure.
	s.longest = max(s.longest, length)
	length = powerOfTwo(max(length, 1e-6*s.longest))
	force = max(largest(s.q), largest(s.g.MulVec(s.x)), largest(s.y), 1e-6*largest(s.g.Data)*length)
	return length, powerOfTwo(force)
}

// miss is the largest residual as a share of its own terms, which count as no less than a small part of the largest.
func (s *search) miss(length, force float64) (most float64) {
	const least = 1e-6
	for _, g := range s.gradient {
		most = max(most, math.Abs(g.value())/(g.terms+least*force))
	}
	for i, slack := range s.slack {
		if v := slack.value(); i < s.eq || v < 0 || s.y[i] > 0 {
			most = max(most, math.Abs(v)/(slack.terms+least*length))
		}
	}
	return most
}

// solution returns the point in the given units, with a zero for what was only on its way there.
func (s *search) solution(length, force float64) qp.Solution {
	given := func(v, units []float64, size float64) []float64 {
		v = floats.MulTo(make([]float64, len(v)), v, units)
		for k := range v {
			if math.Abs(v[k]) < 1e-20*size*units[k] {
				v[k] = 0
			}
		}
		return v
	}
	y := given(s.y, s.rows, force)
	return qp.Solution{X: given(s.x, s.cols, length), Mu: y[:s.eq:s.eq], Lambda: y[s.eq:]}
}
