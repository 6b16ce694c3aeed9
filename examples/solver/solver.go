// Package solver is a small QP solver, kept as a user of qpkit would keep one.
// It does not depend on qpkit; only its tests do.
package solver

//go:generate go tool qpfixture

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// DefaultTolerance is the accuracy that the baseline holds the solver to.
const DefaultTolerance = 1e-10

// A Problem is to minimise ½xᵀGx + qᵀx, for a positive semidefinite G, subject
// to Rows·x = RHS in the first Eq rows and Rows·x ≥ RHS in the others.
type Problem struct {
	G, Rows [][]float64
	Q, RHS  []float64
	Eq      int
}

// Solve returns x and multipliers y with Gx + q = Rowsᵀ·y, by a primal-dual
// interior-point method. It stops when the residuals, relative to the data, are
// below tol. It does not detect that there is no optimum, but runs out of steps.
func Solve(ctx context.Context, p Problem, tol float64) (x, y []float64, err error) {
	return p.solveFrom(ctx, make([]float64, len(p.Q)), tol)
}

func (p Problem) solveFrom(ctx context.Context, from []float64, tol float64) (x, y []float64, err error) {
	scaled, xUnit, yUnits := p.normalised()
	if x, y, err = scaled.followPath(ctx, floats.ScaleTo(make([]float64, len(from)), 1/xUnit, from), tol); err != nil {
		return nil, nil, err
	}
	floats.Scale(xUnit, x)
	floats.Mul(y, yUnits)
	return x, y, nil
}

// normalised returns p in units that give G and each row a norm of 1, and x
// about that. Its x and y, times those units, are p's.
func (p Problem) normalised() (s Problem, xUnit float64, yUnits []float64) {
	norm := func(v []float64) float64 { return cmp.Or(floats.Norm(v, 2), 1) }
	over := func(v []float64, c float64) []float64 { return floats.ScaleTo(make([]float64, len(v)), 1/c, v) }
	g := norm(slices.Concat(p.G...))
	for _, row := range p.G {
		s.G = append(s.G, over(row, g))
	}
	xUnit = floats.Norm(p.Q, 2) / g
	for i, row := range p.Rows {
		length := norm(row)
		s.Rows, s.RHS, yUnits = append(s.Rows, over(row, length)), append(s.RHS, p.RHS[i]/length), append(yUnits, g/length)
		// A row that excludes the origin keeps x this far from it.
		if i < p.Eq || s.RHS[i] > 0 {
			xUnit = max(xUnit, math.Abs(s.RHS[i]))
		}
	}
	xUnit = cmp.Or(xUnit, 1)
	floats.Scale(xUnit, yUnits)
	s.Q, s.RHS, s.Eq = over(p.Q, g*xUnit), over(s.RHS, xUnit), p.Eq
	return s, xUnit, yUnits
}

func (p Problem) followPath(ctx context.Context, from []float64, tol float64) (x, y []float64, err error) {
	n, m := len(p.Q), len(p.Rows)
	x, y = from, make([]float64, m)
	slack := make([]float64, m)
	for i := p.Eq; i < m; i++ {
		y[i], slack[i] = 10, 10+math.Abs(p.RHS[i])
	}
	for range 200 {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		r, gap := p.residuals(x, y, slack), floats.Dot(y, slack)
		stationary := floats.Norm(r[:n], 2) <= tol*(1+floats.Norm(y, 2))
		feasible := floats.Norm(r[n:], 2) <= tol*(1+floats.Norm(p.RHS, 2))
		// Where the rows hold x back, it is far below its unit.
		if stationary && feasible && gap <= tol*min(1, floats.Norm(x, 2)+1e-6) {
			return x, y, nil
		}
		// Aim to cut the residuals and each product yᵢ·slackᵢ by the same factor.
		const factor = 0.2
		target := factor * gap / float64(max(1, m-p.Eq))
		floats.Scale(factor-1, r)
		for i := p.Eq; i < m; i++ {
			r[n+i] += target/y[i] - slack[i]
		}
		var lu mat.LU
		lu.Factorize(p.jacobian(y, slack))
		// The matrix is ill-conditioned near the end, which does the step no harm.
		d := make([]float64, n+m)
		_ = lu.SolveVecTo(mat.NewVecDense(n+m, d), false, mat.NewVecDense(n+m, r))
		dx, dy, dSlack, step := d[:n], d[n:], make([]float64, m), 1.0
		for i := p.Eq; i < m; i++ {
			dSlack[i] = (target-slack[i]*dy[i])/y[i] - slack[i]
			// Go at most nine tenths of the way to zero.
			step = 1 / max(1/step, -dy[i]/(0.9*y[i]), -dSlack[i]/(0.9*slack[i]))
		}
		floats.AddScaled(x, step, dx)
		floats.AddScaled(y, step, dy)
		floats.AddScaled(slack, step, dSlack)
	}
	return nil, nil, errors.New("no convergence")
}

// residuals returns Gx + q − Rowsᵀ·y followed by Rows·x − slack − RHS.
func (p Problem) residuals(x, y, slack []float64) []float64 {
	r := slices.Clone(p.Q)
	for j, row := range p.G {
		r[j] += floats.Dot(row, x)
	}
	for i, row := range p.Rows {
		floats.AddScaled(r[:len(x)], -y[i], row)
		r = append(r, floats.Dot(row, x)-slack[i]-p.RHS[i])
	}
	return r
}

// jacobian returns the derivative of the residuals, with the slacks eliminated.
func (p Problem) jacobian(y, slack []float64) *mat.Dense {
	// This keeps the matrix regular where G is singular or the rows are dependent.
	const shift = 1e-13
	n, m := len(p.Q), len(p.Rows)
	k := mat.NewDense(n+m, n+m, nil)
	for j, row := range p.G {
		copy(k.RawRowView(j), row)
		k.Set(j, j, row[j]+shift)
	}
	for i, row := range p.Rows {
		for j, a := range row {
			k.Set(n+i, j, a)
			k.Set(j, n+i, -a)
		}
		if k.Set(n+i, n+i, shift); i >= p.Eq {
			k.Set(n+i, n+i, shift+slack[i]/y[i])
		}
	}
	return k
}
