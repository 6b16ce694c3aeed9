package verify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// enough is the weighted residual at which iterate stops.
const enough = 0.5

// An iteration is solve for a large part: conjugate gradients on the elements of
// y that are off their bound or want to leave it, and then a projection.
type iteration struct {
	*squares
	// length scales each column to 1, and steps is the work that is left.
	length []float64
	moving []bool
	steps  int
}

func (q *squares) iterate(steps int) bool {
	n, m := q.b.Cols, q.b.Rows
	it := iteration{squares: q, length: make([]float64, m), moving: make([]bool, m), steps: steps}
	for i := range m {
		cols, vals := q.b.Row(i)
		it.length[i] = q.weight[n+i]
		for k, j := range cols {
			it.length[i] = math.Hypot(it.length[i], vals[k]*q.weight[j])
		}
	}
	// pinned marks elements at their bound that a step has pushed against it.
	slope, pinned, mayFactor, factored := make([]float64, m), make([]bool, m), true, false
	for r, run := it.weighted(), 8; it.steps > 0; it.steps -= 3 {
		if normInf(r) <= enough {
			return true
		}
		for i := range m {
			it.moving[i] = true
		}
		it.descent(r, slope)
		// Where progress is slow, factor. The first such step may move all that bind.
		slow := mayFactor && steps-it.steps > 150
		for i := q.free; i < m; i++ {
			if q.y[i] == 0 && (slope[i] <= 0 || pinned[i]) && (factored || !slow) {
				it.moving[i], slope[i] = false, 0
			}
		}
		before, from := norm2(r), slices.Clone(q.y)
		if norm2(slope) <= 1e-8*before {
			if !slices.Contains(pinned, true) {
				return true
			}
			clear(pinned)
			continue
		}
		var normal *sparseSymmetric
		if slow {
			normal = it.normal()
			mayFactor, factored, it.steps = normal != nil, true, it.steps-20
		}
		it.conjugate(r, slope, run, normal)
		pushed := false
		for i := q.free; i < m; i++ {
			if from[i] == 0 && q.y[i] < 0 {
				pinned[i], pushed = true, true
			}
		}
		var share float64
		switch r, share = it.project(from, before); {
		case share == 1:
			// Longer runs pay once the right elements are moving.
			run = min(4*max(4, run/2), steps)
			clear(pinned)
		case share == 0 && !pushed:
			return false
		default:
			run = max(4, run/2)
		}
	}
	return false
}

func (it *iteration) weighted() []float64 {
	r := it.residual()
	floats.Mul(r, it.weight)
	return r
}

// descent sets slope for the weighted residual r.
func (it *iteration) descent(r, slope []float64) {
	n := it.b.Cols
	for i := range slope {
		if slope[i] = 0; it.moving[i] {
			cols, vals := it.b.Row(i)
			sum := it.weight[n+i] * r[n+i]
			for k, j := range cols {
				sum += vals[k] * it.weight[j] * r[j]
			}
			slope[i] = sum / it.length[i]
		}
	}
}

// normal returns the factors of the moving columns' normal matrix, or nil if they
// would cost too much. A shift keeps it definite where the columns are dependent.
func (it *iteration) normal() *sparseSymmetric {
	n, m := it.b.Cols, it.b.Rows
	a, rows, entries := newSymmetric(m, it.b.NNZ()), make([][]int32, n), make([][]float64, n)
	for i := range m {
		penalty := it.weight[n+i] / it.length[i]
		a.diagonal[i] = 1e-13 + penalty*penalty
		cols, vals := it.b.Row(i)
		for k := 0; k < len(cols) && it.moving[i]; k++ {
			j := cols[k]
			rows[j], entries[j] = append(rows[j], int32(i)), append(entries[j], vals[k]*it.weight[j]/it.length[i])
		}
	}
	a.addOuters(rows, entries)
	if ok, _ := a.factor(); !ok {
		return nil
	}
	return a
}

// conjugate takes up to run steps from the residual r and its slope, and uses both up.
func (it *iteration) conjugate(r, slope []float64, run int, normal *sparseSymmetric) {
	direction, step, image := make([]float64, len(slope)), make([]float64, len(slope)), make([]float64, len(r))
	for k, gamma := 0, math.Inf(1); k < run && it.steps > 0 && norm2(slope) > 1e-9*norm2(r) && normInf(r) > enough/2; k++ {
		if copy(step, slope); normal != nil {
			normal.solve(step)
		}
		next := floats.Dot(slope, step)
		floats.AddScaledTo(direction, step, next/gamma, direction)
		gamma = next
		it.image(floats.DivTo(step, direction, it.length), image)
		floats.Mul(image, it.weight)
		alpha := gamma / floats.Dot(image, image)
		floats.AddScaled(it.y, alpha, step)
		floats.AddScaled(r, -alpha, image)
		it.descent(r, slope)
		it.steps--
	}
}

// project brings y back within its bounds, and towards from until the residual
// is no more than before. It returns that, and the share of the step that is left.
func (it *iteration) project(from []float64, before float64) (r []float64, share float64) {
	step := floats.SubTo(make([]float64, len(from)), it.y, from)
	// Up to first, no element meets its bound.
	first, blocking := 1.0, -1
	for i := it.free; i < len(from); i++ {
		if from[i] > 0 && from[i] < -first*step[i] {
			first, blocking = -from[i]/step[i], i
		}
	}
	for share = 1; ; share = max(share/4, first) {
		floats.AddScaledTo(it.y, from, share, step)
		for i := it.free; i < len(from); i++ {
			if it.y[i] < 0 || share == first && i == blocking {
				it.y[i] = 0
			}
		}
		if r = it.weighted(); norm2(r) <= before*(1+1e-12) {
			return r, share
		}
		if it.steps--; share == first || it.steps < 0 {
			copy(it.y, from)
			return it.weighted(), 0
		}
	}
}
