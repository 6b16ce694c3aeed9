// Package refine makes a solver's answer accurate enough to be a problem's known one.
// It is not trusted: whatever it finds goes to the verifier.
package refine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

// Known returns the data of p with the answer that s leads to.
func Known(ctx context.Context, p *qp.Problem, s qp.Solution) (*qp.Problem, error) {
	in := newProblem(p)
	k, err := newKKT(ctx, in.g, in.b)
	if err != nil {
		return nil, err
	}
	r := &search{problem: in, kkt: k, x: make([]float64, len(in.q)), y: make([]float64, len(in.sides))}
	copy(r.x, s.X)
	copy(r.y, slices.Concat(s.Mu, s.Lambda))
	floats.Div(r.x, in.cols)
	floats.Div(r.y, in.rows)
	for i := in.eq; i < len(r.y); i++ {
		r.y[i] = max(0, r.y[i])
	}
	r.measure()
	verdict := errors.New("no convergence")
	t, total, best, since, tried := 1e-4, 0, math.Inf(1), 0, math.Inf(1)
	for it := 0; it < 2000 && total < 20000; it++ {
		length, force := r.sizes()
		used, done := r.step(t*force/length, t*length/force, 100)
		total += used
		miss := r.miss(length, force)
		if os.Getenv("DBG") != "" {
			fmt.Printf("%d t=%.0e len=%.0e force=%.0e newton=%d %v miss=%.1e\n", it, t, length, force, used, done, miss)
		}
		if !done {
			t = min(1e-2, t*8)
		} else if used < 20 {
			t = max(t/4, 1e-8)
		}
		if since++; miss < best/2 {
			best, since = miss, 0
		}
		if miss == 0 || since >= 2 && miss < 1e-14 && (miss < tried/2 || it%20 == 0) {
			tried = miss
			out, err := verify.Confirm(p, r.solution(length, force))
			if verdict = err; err == nil || miss == 0 {
				if os.Getenv("STAT") != "" {
					fmt.Printf("[it %d newton %d work %.0e] ", it, total, k.work)
				}
				return out, err
			}
		}
	}
	return nil, fmt.Errorf("best %.1e: %w", best, verdict)
}

func largest(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }

// sizes returns those of x and of the gradient, in steps that seldom change.
func (s *search) sizes() (length, force float64) {
	length = largest(s.x)
	for i, slack := range s.slack {
		if i < s.eq || slack.value() < 0 {
			length = max(length, math.Abs(slack.value()))
		}
	}
	force = max(largest(s.q), largest(s.g.MulVec(s.x)), largest(s.y))
	return powerOfTwo(cmp.Or(length, 1)), powerOfTwo(force)
}

// miss is the largest residual, as a share of its own terms. These count as no less than a small part of the largest.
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

func (s *search) solution(length, force float64) qp.Solution {
	x, y := slices.Clone(s.x), slices.Clone(s.y)
	for j, v := range x {
		if math.Abs(v) < 1e-20*length {
			x[j] = 0
		}
	}
	for i, v := range y {
		if math.Abs(v) < 1e-20*force {
			y[i] = 0
		}
	}
	floats.Mul(x, s.cols)
	floats.Mul(y, s.rows)
	return qp.Solution{X: x, Mu: y[:s.eq:s.eq], Lambda: y[s.eq:]}
}
