package feasible

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/solve"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/qp"
)

const (
	mostProjected = 80    // variables plus rows
	accuracy      = 1e-13 // of a row's violation, relative to |row|·|x|
	sweeps        = 300   // most conjugate-gradient steps
	centrings     = 12    // Newton steps towards the centre
	rounds        = 20    // most times that escape takes in more rows
)

// A set is Bx ≥ rhs, with equality in the first eq rows, each to within tol.
type set struct {
	b   *qp.Matrix
	rhs []float64
	eq  int
	tol float64
}

func (s set) holds(x []float64) bool {
	for i, v := range s.b.MulVec(x) {
		if slack := v - s.rhs[i]; !(slack >= -s.tol) || i < s.eq && slack > s.tol {
			return false
		}
	}
	return true
}

// project returns the point of a small set that is nearest to x + away.
func (s set) project(x, away []float64) []float64 {
	if len(x)+s.b.Rows > mostProjected {
		return nil
	}
	// The caller checks the point.
	nearest, _ := solve.Nearest(context.Background(), (*sparse.Matrix)(s.b), s.eq, s.rhs, floats.AddTo(make([]float64, len(x)), x, away))
	if floats.Distance(nearest.X, x, 2) <= s.tol {
		return slices.Clone(x) // with its exact zeros
	}
	return nearest.X
}

// inward returns a method for large sets. It bends away so that it keeps the
// equalities and raises each active row by lift, and goes along it at most
// half way to the next row.
func (s set) inward(lift float64) func(x, away []float64) []float64 {
	return func(x, away []float64) []float64 {
		slack := floats.SubTo(make([]float64, s.b.Rows), s.b.MulVec(x), s.rhs)
		binding, miss := make([]float64, s.b.Rows), s.b.MulVec(away)
		for i := range miss {
			switch {
			case i < s.eq:
				binding[i], miss[i] = 1, -miss[i]
			case slack[i] <= s.tol:
				binding[i], miss[i] = 1, lift-miss[i]
			}
		}
		r := s.leastSquares(binding, miss, sweeps)
		floats.Add(r, away)
		step := 1.0
		for i, rate := range s.b.MulVec(r) {
			if binding[i] == 0 && rate < 0 {
				step = min(step, slack[i]/-rate/2)
			}
		}
		return floats.AddScaledTo(r, x, step, r)
	}
}

// centre takes Newton steps from x towards the point that maximises the product of
// the slacks. That leaves the corner among many close rows, where any straight
// step is short. Slacks count up to far. It returns nil if x is on a row.
func (s set) centre(x []float64, far float64) []float64 {
	weight, target, onlyEq := make([]float64, s.b.Rows), make([]float64, s.b.Rows), make([]float64, s.b.Rows)
	floats.AddConst(1, onlyEq[:s.eq])
	for range centrings {
		slack := floats.SubTo(make([]float64, s.b.Rows), s.b.MulVec(x), s.rhs)
		if len(slack) == s.eq || !(floats.Min(slack[s.eq:]) > s.tol) {
			return nil
		}
		least := floats.Min(slack[s.eq:])
		for i, v := range slack {
			switch weight[i], target[i] = 0, 0; {
			case i < s.eq:
				weight[i] = 4
			case v < far:
				weight[i], target[i] = least/v, v
			}
		}
		r := s.leastSquares(weight, target, sweeps/8)
		floats.Sub(r, s.leastSquares(onlyEq, s.b.MulVec(r), sweeps))
		step := 1.0
		for i, rate := range s.b.MulVec(r) {
			if i >= s.eq && rate < 0 {
				step = min(step, slack[i]/-rate/2)
			}
		}
		floats.AddScaled(x, step, r)
	}
	return x
}

// leastSquares minimises |mask∘(Br − target)| by so many steps of conjugate gradients.
func (s set) leastSquares(mask, target []float64, steps int) []float64 {
	r, residual := make([]float64, s.b.Cols), floats.MulTo(target, target, mask)
	b, weighted, image, slope := (*sparse.Matrix)(s.b), make([]float64, len(mask)), make([]float64, len(mask)), make([]float64, len(r))
	gradient := func() []float64 {
		clear(slope)
		b.AddMulTransVec(slope, floats.MulTo(weighted, residual, mask))
		return slope
	}
	linalg.CG(gradient(), steps, s.tol*s.tol*1e-6, func(d []float64) float64 {
		b.MulVec(image, d)
		floats.Mul(image, mask)
		return floats.Dot(image, image)
	}, func(step float64, d []float64) []float64 {
		floats.AddScaled(r, step, d)
		floats.AddScaled(residual, -step, image)
		return gradient()
	})
	return r
}

// escape returns a point far from x where inward finds none, because the rows
// are ill-conditioned or some are close. It solves for a step that keeps the
// equalities, and that raises by lift each row that would otherwise stop it.
func (s set) escape(lift float64) func(x, away []float64) []float64 {
	return func(x, away []float64) []float64 {
		slack, held := floats.SubTo(make([]float64, s.b.Rows), s.b.MulVec(x), s.rhs), linalg.NewEchelon((*sparse.Matrix)(s.b))
		for i := range s.eq {
			cols, vals := s.b.Row(i)
			held.Add(cols, vals, 0)
		}
		var best []float64
		reach, farthest := floats.Norm(away, math.Inf(1)), 0.0
		for round, grew := 0, true; grew && round < rounds; round++ {
			r := held.Solve(away)
			length := floats.Norm(r, math.Inf(1))
			whole := min(1, reach/length)
			rates := s.b.MulVec(r)
			until := func(i int) float64 { return max(slack[i], 0) / -rates[i] }
			var stopping []int
			for i := s.eq; i < s.b.Rows; i++ {
				if whole*rates[i] < -max(slack[i], 0)-s.tol/2 {
					stopping = append(stopping, i)
				}
			}
			// There may not be room for all, so the nearest come first.
			slices.SortStableFunc(stopping, func(i, k int) int { return cmp.Compare(until(i), until(k)) })
			step := whole
			grew = false
			for k, i := range stopping {
				if cols, vals := s.b.Row(i); !grew || k < (s.b.Cols-s.eq)/8 || s.b.Rows <= s.b.Cols {
					step, grew = min(step, 0.9*until(i)), held.Add(cols, vals, lift) || grew
				}
			}
			if step*length > farthest {
				best, farthest = floats.AddScaledTo(r, x, step, r), step*length
			}
		}
		return best
	}
}
