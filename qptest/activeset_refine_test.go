package qptest_test

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/qp"
)

// refine mends the variables whose slopes are negligible beside the others', but
// not beside their own terms. It holds the rest still and solves for these alone,
// where nothing larger can hide them, and so on down to the smallest.
func (m activeSet) refine(ctx context.Context, p *qp.Problem, answer *qp.Solution) {
	b, rhs := p.Stacked()
	x, y, eq := answer.X, slices.Concat(answer.Mu, answer.Lambda), len(p.D)
	rows, g := b.DenseRows(), p.G.DenseRows()
	company := 1e2 // how much larger a variable may be, and still be solved for with the worst
	for range len(x) + 2 {
		residual, own, worst := slices.Clone(p.Q), make([]float64, len(x)), 0.0
		for j := range x {
			residual[j] += floats.Dot(g[j], x)
			own[j] = math.Abs(p.Q[j])
			for k, v := range g[j] {
				own[j] += math.Abs(v * x[k])
			}
			for i, row := range rows {
				if i >= eq && y[i] < 0 {
					continue
				}
				residual[j], own[j] = residual[j]-y[i]*row[j], own[j]+math.Abs(y[i]*row[j])
			}
		}
		overlooked := 100 * negligible * max(slices.Max(own), floats.Norm(p.G.Data, math.Inf(1))*norm(x))
		for j, r := range residual {
			if r = math.Abs(r); p.Q[j] != 0 && r > 1e-6*own[j] && r < overlooked {
				worst = max(worst, own[j])
			}
		}
		var small []int
		for j, size := range own {
			if size <= company*worst {
				small = append(small, j)
			}
		}
		if worst == 0 {
			break
		}
		pick := func(v []float64) (out []float64) {
			for _, j := range small {
				out = append(out, v[j])
			}
			return out
		}
		// The unknown is the step. The rows that it touches get new multipliers.
		step := &qp.Problem{Q: pick(floats.AddTo(residual, times(g, x), p.Q))}
		var curved, held, open [][]float64
		var touched []int
		for _, j := range small {
			curved = append(curved, pick(g[j]))
		}
		for i, row := range rows {
			if norm(pick(row)) == 0 {
				continue
			}
			miss := rhs[i] - floats.Dot(row, x)
			if math.Abs(miss) <= rounding*math.Abs(rhs[i]) {
				miss = 0
			}
			if touched = append(touched, i); i < eq {
				held, step.D = append(held, pick(row)), append(step.D, miss)
			} else {
				open, step.B = append(open, pick(row)), append(step.B, miss)
			}
		}
		step.G, step.C, step.A = qp.FromRows(len(small), curved...), qp.FromRows(len(small), held...), qp.FromRows(len(small), open...)
		found, err := m.solveInBestUnits(ctx, step, nil)
		if err != nil || found.Ray != nil || found.X == nil {
			break
		}
		next, moved := slices.Clone(y), slices.Clone(x)
		for k, v := range slices.Concat(found.Mu, found.Lambda) {
			next[touched[k]] = v
		}
		for k, j := range small {
			moved[j] += found.X[k]
		}
		better := qp.Solution{Status: answer.Status, X: moved, Mu: next[:eq:eq], Lambda: next[eq:]}
		if !accurate(p, better, m.Units(p)) && !accurate(p, better, slices.Repeat([]float64{1}, len(x))) {
			// The rows tie these variables to larger ones.
			company *= 1e2
			continue
		}
		*answer, x, y = better, moved, next
	}
}
