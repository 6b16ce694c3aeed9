package verify

import "github.com/qpkit/qpkit/qp"

// squares is the problem of minimising ‖weight∘(target − bᵀy, −y)‖₂, with
// y ≥ 0 beyond its first free elements.
type squares struct {
	b                 *qp.Matrix
	free              int
	target, weight, y []float64
}

// residual returns (target − bᵀy, −y).
func (q *squares) residual() []float64 {
	r := make([]float64, len(q.weight))
	q.image(q.y, r)
	for k := range r {
		if r[k] = -r[k]; k < len(q.target) {
			r[k] += q.target[k]
		}
	}
	return r
}

// image sets out to (bᵀv, v).
func (q *squares) image(v, out []float64) {
	clear(out)
	copy(out[q.b.Cols:], v)
	for i, x := range v {
		if x != 0 {
			cols, vals := q.b.Row(i)
			for k, j := range cols {
				out[j] += vals[k] * x
			}
		}
	}
}

// solve improves y, and reports whether it is now good enough or the best there is.
func (q *squares) solve(steps int) bool {
	size := max(q.b.Rows, q.b.Cols)
	if size > smallFit && q.iterate(steps) {
		return true
	}
	if size > fitLimit {
		return false
	}
	n, cols := q.b.Cols, make(vectors, q.b.Rows)
	for i := range cols {
		cols[i] = make([]float64, len(q.weight))
		index, vals := q.b.Row(i)
		for k, j := range index {
			cols[i][j] = vals[k] * q.weight[j]
		}
		cols[i][n+i] = q.weight[n+i]
	}
	target := make([]float64, len(q.weight))
	for j, v := range q.target {
		target[j] = v * q.weight[j]
	}
	q.y, _ = fitCone(cols, q.free, target)
	return true
}
