package solve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
)

// A search is the proximal method of multipliers (Rockafellar, 1976). A step from (x, y) minimises
//
//	f(x + u) + ρ/2·‖u‖² + δ/2·‖z₊‖²,   z = y − (B(x + u) − sides)/δ
//
// where z₊ drops the negative elements of the inequalities, and goes to (x + u, z₊). While the active
// set stays, that is iterative refinement on it. It needs no rank, and keeps λ ≥ 0 where rows depend on each other.
type search struct {
	*problem
	kkt  *linalg.LDL
	x, y []float64
	// gradient is Gx + q − Bᵀy and slack is Bx − sides. Both are right to their last bits.
	gradient, slack []linalg.Sum
	// length and force are the sizes of x and of the gradient, and longest is the largest length so far.
	length, force, longest float64
}

func (s *search) measure() {
	s.gradient, s.slack = make([]linalg.Sum, len(s.x)), make([]linalg.Sum, len(s.y))
	for j, q := range s.q {
		s.gradient[j].Add(1, q)
	}
	for i, side := range s.sides {
		s.slack[i].Add(-1, side)
	}
	s.g.DoNonZero(func(i, j int, v float64) { s.gradient[i].Add(v, s.x[j]) })
	s.b.DoNonZero(func(i, j int, v float64) {
		s.slack[i].Add(v, s.x[j])
		s.gradient[j].Add(-v, s.y[i])
	})
	s.kkt.Work += float64(10 * (s.g.NNZ() + 2*s.b.NNZ()))
}

const mostNewtons = 100

// step takes one, by Newton's method. It reports whether that came to an end, and otherwise leaves y as it was.
func (s *search) step(ctx context.Context, rho, delta float64) (used int, done bool) {
	n := len(s.x)
	u, z, held := make([]float64, n), make([]float64, len(s.y)), make([]bool, len(s.y))
	for i, y := range s.y {
		z[i] = y - s.slack[i].Value()/delta
	}
	for !done && used < mostNewtons && s.kkt.Work < mostWork && ctx.Err() == nil {
		for i := range held {
			held[i] = i < s.eq || z[i] > 0
		}
		s.kkt.Factor(held, rho, delta)
		toU, toZ := s.target(held, delta)
		du, dz := floats.SubTo(make([]float64, n), toU, u), floats.SubTo(make([]float64, len(z)), toZ, z)
		length := s.lineSearch(held, z, dz, (floats.Dot(du, s.g.MulVec(du))+rho*floats.Dot(du, du))/delta)
		if used, done = used+1, length == 1; done {
			u, z = toU, toZ
		} else if length > 0 {
			floats.AddScaled(u, length, du)
			floats.AddScaled(z, length, dz)
		} else {
			break
		}
	}
	floats.Add(s.x, u)
	for i := 0; done && i < len(z); i++ {
		if s.y[i] = z[i]; i >= s.eq {
			s.y[i] = max(0, z[i])
		}
	}
	s.measure()
	return used, done
}

// target returns the minimum if just the held rows counted.
func (s *search) target(held []bool, delta float64) (u, z []float64) {
	n := len(s.x)
	rhs := make([]float64, n+len(s.y))
	for j, g := range s.gradient {
		rhs[j] = -g.Value()
	}
	for i, y := range s.y {
		if cols, vals := s.b.Row(i); held[i] {
			rhs[n+i] = -s.slack[i].Value()
		} else if y != 0 {
			for k, j := range cols {
				rhs[j] -= vals[k] * y
			}
		}
	}
	v := s.kkt.Solve(rhs)
	u, z = v[:n], v[n:]
	for i, moved := range s.b.MulVec(u) {
		if !held[i] {
			z[i] = (s.slack[i].Value() + moved) / delta
		}
		z[i] = s.y[i] - z[i]
	}
	return u, z
}

// lineSearch returns the share of the way to the target at which the merit is least. Its slope over δ is
// linear in pieces, and that of the first piece is zero at 1. curvature is the part of its rise that f and ρ give.
func (s *search) lineSearch(held []bool, z, dz []float64, curvature float64) float64 {
	type kink struct{ at, curvature float64 }
	var kinks []kink
	for i, d := range dz {
		switch {
		case held[i]:
			if curvature += d * d; i >= s.eq && d < 0 {
				kinks = append(kinks, kink{-z[i] / d, -d * d})
			}
		case d > 0:
			kinks = append(kinks, kink{-z[i] / d, d * d})
		}
	}
	slices.SortFunc(kinks, func(a, b kink) int { return cmp.Compare(a.at, b.at) })
	if len(kinks) == 0 || kinks[0].at >= 1 {
		return 1
	}
	at, slope := 0.0, -curvature
	for _, k := range kinks {
		if slope+curvature*(k.at-at) >= 0 {
			break
		}
		at, slope, curvature = k.at, slope+curvature*(k.at-at), curvature+k.curvature
	}
	if !(curvature > 0) {
		return at
	}
	// At exactly 1 it would pass for the target.
	return math.Nextafter(at-slope/curvature, math.Inf(1))
}
