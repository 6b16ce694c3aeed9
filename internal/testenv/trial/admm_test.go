package trial

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qpkit/qpkit/qp"
)

// OSQP's defaults.
const (
	admmEps        = 1e-3 // eps_abs and eps_rel
	admmEpsInf     = 1e-4 // eps_prim_inf and eps_dual_inf
	admmRho        = 0.1
	admmSigma      = 1e-6
	admmAlpha      = 1.6
	admmIterations = 4000
)

// admm is OSQP's algorithm with neither equilibration nor polishing. It tries
// the stopping rule at every iteration, so its answers lie near the limit. Its
// y has OSQP's sign, and so is −(μ, λ).
func admm(ctx context.Context, p *qp.Problem, _ []float64) (qp.Solution, error) {
	n, eq, _ := p.Dims()
	b, rhs := p.Stacked()
	x, y, z := make([]float64, n), make([]float64, b.Rows), make([]float64, b.Rows)
	dx, dy, w := make([]float64, n), make([]float64, b.Rows), make([]float64, b.Rows)
	answer := func(status qp.Status, x, y []float64) (qp.Solution, error) {
		floats.Scale(-1, y)
		return qp.Solution{Status: status, X: x, Mu: y[:eq], Lambda: y[eq:]}, nil
	}
	rho := admmRho
	steps, factor := admmFactor(p, b, rho)
	for k := 1; k <= admmIterations && factor != nil && ctx.Err() == nil; k++ {
		for i := range w {
			w[i] = steps[i]*z[i] - y[i]
		}
		next := b.MulTransVec(w)
		floats.AddScaled(next, admmSigma, x)
		floats.Sub(next, p.Q)
		v := mat.NewVecDense(n, next)
		_ = factor.SolveVecTo(v, v) // it only warns of the condition number
		floats.Scale(admmAlpha, floats.SubTo(dx, next, x))
		floats.Add(x, dx)
		for i, row := range b.MulVec(next) {
			relaxed := admmAlpha*row + (1-admmAlpha)*z[i]
			if z[i] = rhs[i]; i >= eq {
				z[i] = max(rhs[i], relaxed+y[i]/steps[i])
			}
			dy[i] = steps[i] * (relaxed - z[i])
			if y[i] += dy[i]; i >= eq {
				dy[i] = min(dy[i], 0) // as a certificate, it must have a multiplier's sign
			}
		}

		bx, gx, by := b.MulVec(x), p.G.MulVec(x), b.MulTransVec(y)
		primalSize, dualSize := normInf(bx, z), normInf(gx, by, p.Q)
		floats.Sub(bx, z)
		floats.Add(gx, by)
		floats.Add(gx, p.Q)
		primal, dual := normInf(bx), normInf(gx)
		if primal <= admmEps*(1+primalSize) && dual <= admmEps*(1+dualSize) {
			return answer(qp.StatusOptimal, x, y)
		}
		if e := admmEpsInf * normInf(dy); floats.Dot(rhs, dy) < -e && normInf(b.MulTransVec(dy)) <= e {
			return answer(qp.StatusInfeasible, nil, dy)
		}
		if e := admmEpsInf * normInf(dx); floats.Dot(p.Q, dx) < -e && normInf(p.G.MulVec(dx), missed(b.MulVec(dx), eq)) <= e {
			return qp.Solution{Status: qp.StatusUnbounded, Ray: dx}, nil
		}
		if k%25 == 0 {
			const tiny = 1e-10
			balance := primal / (primalSize + tiny) / (dual/(dualSize+tiny) + tiny)
			if better := min(max(rho*math.Sqrt(balance), 1e-6), 1e6); better > 5*rho || better < rho/5 {
				rho = better
				steps, factor = admmFactor(p, b, rho)
			}
		}
	}
	if factor == nil {
		return qp.Solution{}, errors.New("the Cholesky factorisation failed")
	}
	return qp.Solution{}, errors.New("out of iterations or time")
}

// admmFactor returns each row's step, and the factors of G + σI + Bᵀ·diag(steps)·B or nil.
func admmFactor(p *qp.Problem, b *qp.Matrix, rho float64) (steps []float64, factor *mat.Cholesky) {
	k := mat.NewSymDense(b.Cols, p.G.Dense().RawMatrix().Data)
	for j := range b.Cols {
		k.SetSym(j, j, k.At(j, j)+admmSigma)
	}
	for i, row := range b.DenseRows() {
		if steps = append(steps, rho); i < len(p.D) {
			steps[i] *= 1e3
		}
		k.SymRankOne(k, steps[i], mat.NewVecDense(b.Cols, row))
	}
	if factor = new(mat.Cholesky); !factor.Factorize(k) {
		return nil, nil
	}
	return steps, factor
}
