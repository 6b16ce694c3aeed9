package solve

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/qp"
)

// mostDense bounds the variables of a projection that is done by dense elimination.
const mostDense = 300

// Nearest returns the point nearest to v with Bx ≥ sides, where the first eq rows are equalities.
// If that is not reached, the last point comes with the error.
func Nearest(ctx context.Context, b *sparse.Matrix, eq int, sides, v []float64) (qp.Solution, error) {
	if len(v) <= mostDense {
		return project(b, eq, sides, v)
	}
	return optimum(ctx, projection(b, eq, sides, v), qp.Solution{})
}

func projection(b *sparse.Matrix, eq int, sides, v []float64) *qp.Problem {
	c, a := b.Cut(eq)
	return &qp.Problem{G: diagonal(linalg.Ones(len(v))), Q: linalg.Scaled(-1, v), C: (*qp.Matrix)(c), D: sides[:eq], A: (*qp.Matrix)(a), B: sides[eq:]}
}

// project takes in one violated row after another, as Goldfarb and Idnani do. The proximal
// method squares the angle between two rows, and so cannot tell apart those 1e-8 from
// each other. The starts that baselines were recorded from lie on such rows.
func project(b *sparse.Matrix, eq int, sides, v []float64) (qp.Solution, error) {
	rows, x, y := linalg.DenseOf(b), slices.Clone(v), make([]float64, b.Rows)
	answer, implied := qp.Solution{X: x, Mu: y[:eq:eq], Lambda: y[eq:]}, make([]bool, b.Rows)
	terms := make([]float64, b.Rows)
	var held []int
	var span linalg.QR
	for next, steps := -1, 0; steps < 10*(b.Rows+1); steps++ {
		if next < 0 {
			if next = worstRow(b, eq, sides, x, v, terms, held, implied); next < 0 {
				return answer, nil
			}
		}
		// x moves along what the held rows leave of this one, and their multipliers make way.
		miss := sides[next] - floats.Dot(rows[next], x)
		free, along := span.Split(rows[next])
		sign, step, leaving := math.Copysign(1, miss), math.Inf(1), -1
		if free != nil {
			step = math.Abs(miss) / floats.Dot(free, free)
		}
		for k, i := range held {
			if rate := sign * along[k]; i >= eq && rate > 0 && y[i] < step*rate {
				step, leaving = y[i]/rate, k
			}
		}
		// A row that the others make up may miss by their rounding, and then is as good as met.
		if free == nil && (leaving < 0 || math.Abs(miss) <= linalg.Epsilon*linalg.Dot(along, linalg.Pick(terms, held)).Terms) {
			implied[next], next = true, -1
			continue
		}
		if y[next] += sign * step; free != nil {
			floats.AddScaled(x, sign*step, free)
		}
		for k, i := range held {
			y[i] -= sign * step * along[k]
		}
		if leaving < 0 {
			held, next, leaving = append(held, next), -1, len(held)
		} else {
			y[held[leaving]] = 0
			held = slices.Delete(held, leaving, leaving+1)
			clear(implied)
		}
		span.Replace(leaving, linalg.Pick(rows, held[leaving:]))
	}
	return answer, errNoOptimum
}

// worstRow returns the one that x is farthest from, by more than rounding, or −1. Equalities come first.
// It sets the terms of each that is held or broken.
func worstRow(b *sparse.Matrix, eq int, sides, x, v, terms []float64, held []int, implied []bool) int {
	worst, farthest := -1, 0.0
	for i := 0; i < b.Rows && (i != eq || worst < 0); i++ {
		cols, vals := b.Row(i)
		miss := sides[i]
		for k, j := range cols {
			miss -= vals[k] * x[j]
		}
		if i < eq {
			miss = math.Abs(miss)
		}
		isHeld := slices.Contains(held, i)
		if miss <= 0 && !isHeld {
			continue
		}
		terms[i] = 0
		for k, j := range cols {
			terms[i] += math.Abs(vals[k]) * (math.Abs(x[j]) + math.Abs(v[j]))
		}
		if miss > linalg.Epsilon*terms[i] && !implied[i] && !isHeld && miss > farthest*linalg.NormInf(vals) {
			worst, farthest = i, miss/linalg.NormInf(vals)
		}
	}
	return worst
}
