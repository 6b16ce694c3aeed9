// Package fit finds what an answer leaves out: its multipliers, or a feasible point.
// Neither is trusted, and both are then judged like a solver's own.
package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/solve"
	"github.com/qpkit/qpkit/internal/sparse"
)

// Limits bound each element of Gx + q − Bᵀy, and each multiplier. That of a binding row is +Inf.
type Limits struct{ Gradient, Multiplier []float64 }

const (
	// rounds bounds how often a fit shifts its weights. A narrow miss takes about ten.
	rounds = 20
	// margin is how clearly a fit must miss, as a share of the limits, to show that none can meet them.
	margin = 0.02
)

// Multipliers returns the y that keeps best to the limits, given Gx + q. refuted is set if none can keep to them.
// It leaves a guess, which has λ ≥ 0, as it is in each block where that keeps to them.
func Multipliers(m *model.Model, gradient, guess []float64, l Limits) (y []float64, refuted bool) {
	// The binding rows alone mostly do, and fall into smaller blocks.
	for _, least := range [...]float64{math.Inf(1), 0} {
		rows := slices.DeleteFunc(linalg.Indices(m.M), func(i int) bool { return !(l.Multiplier[i] >= least) || l.Multiplier[i] == 0 })
		blocks, place := linalg.Blocks(m.N, nil, m.Row, rows)
		met := true
		y, refuted = make([]float64, m.M), false
		for _, b := range blocks {
			eq, _ := slices.BinarySearch(b.Rows, m.Eq)
			own := Limits{linalg.Pick(l.Gradient, b.Vars), linalg.Pick(l.Multiplier, b.Rows)}
			found, meets, never := minimax(sparse.Select(m.Row, b.Rows, place, len(b.Vars)), eq, linalg.Pick(gradient, b.Vars), linalg.Pick(guess, b.Rows), own)
			for k, v := range found {
				y[b.Rows[k]] = v
			}
			met, refuted = met && meets, refuted || never
		}
		if guess = y; met || len(rows) == m.M {
			break
		}
	}
	return y, refuted
}

// minimax minimises the squares of r = (gradient − Bᵀy, −y) over their limits, and then shifts weight
// to the worst, which by Lawson's argument tends to the least maximum. The least squares are the
// dual of a projection on a cone, whose multipliers are y.
func minimax(b *sparse.Matrix, eq int, gradient, guess []float64, l Limits) (y []float64, met, refuted bool) {
	bounded := make([]float64, b.Rows)
	limits := slices.Clone(l.Gradient)
	for i, most := range l.Multiplier {
		if !math.IsInf(most, 1) {
			bounded[i], limits = 1, append(limits, most)
		}
	}
	b, stress := solve.WithSlacks(b, bounded), linalg.Ones(len(limits))
	target := append(gradient, make([]float64, len(limits)-len(gradient))...)
	residuals := func(y []float64) []linalg.Sum {
		r := linalg.AddRows(make([]linalg.Sum, len(limits)), -1, b.Row, y)
		for k := range r {
			r[k].Add(1, target[k])
		}
		return r
	}
	if slices.EqualFunc(residuals(guess), limits, func(r linalg.Sum, most float64) bool { return r.Abs() <= most }) {
		return guess, true, false
	}
	for range rounds {
		weights, weighted := make([]float64, len(limits)), *b
		for k := range weights {
			weights[k] = math.Sqrt(stress[k]) / limits[k]
		}
		weighted.Data = slices.Clone(b.Data)
		weighted.Scale(linalg.Ones(b.Rows), weights)
		floats.Mul(weights, target)
		s, err := solve.Nearest(context.Background(), &weighted, eq, make([]float64, b.Rows), linalg.Scaled(-1, weights))
		if y = model.Multipliers(s); !(linalg.NormInf(y) <= math.MaxFloat64) {
			return nil, false, false
		}
		var worst, first, second, drift float64
		for k, force := range residuals(y) {
			r := force.Abs() / limits[k]
			worst, first, second = max(worst, r), first+stress[k]*r, second+stress[k]*r*r
			drift = max(drift, math.Abs(force.Value()*math.Sqrt(stress[k])/limits[k]+s.X[k]))
			stress[k] *= min(max(r, 0.25), 4)
		}
		// The least-squares residual r has rᵀr ≤ rᵀr′ for that of any other y. It is the projection, unless rounding has spoilt y.
		sound := err == nil && drift <= margin*math.Sqrt(second)
		if worst <= 1 || !sound || second > (1+margin)*first {
			return y, worst <= 1, worst > 1 && sound
		}
	}
	return y, false, false
}

// Point returns the point of the rows that is nearest to the origin, if there is one.
func Point(m *model.Model) []float64 {
	x, sides := make([]float64, m.N), slices.Concat(m.D, m.B)
	blocks, place := linalg.Blocks(m.N, nil, m.Row, linalg.Indices(m.M))
	for _, b := range blocks {
		eq, _ := slices.BinarySearch(b.Rows, m.Eq)
		s, _ := solve.Nearest(context.Background(), sparse.Select(m.Row, b.Rows, place, len(b.Vars)), eq, linalg.Pick(sides, b.Rows), make([]float64, len(b.Vars)))
		for k, v := range s.X {
			x[b.Vars[k]] = v
		}
	}
	return x
}
