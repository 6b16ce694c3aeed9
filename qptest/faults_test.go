package qptest_test

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

var correct qptest.Solver = newActiveSet().Solve

// A fault is the reference solver with one mistake of a kind that real solvers have had.
type fault struct {
	name  string
	solve qptest.Solver
}

// byRule changes one of the method's rules.
func byRule(change func(m *activeSet)) qptest.Solver {
	m := newActiveSet()
	change(&m)
	return m.Solve
}

// A dense is a problem in a form that is easy to misread.
type dense struct {
	g, c, a [][]float64
	q, d, b []float64
}

// misreading solves another problem than the given one. The multipliers are
// cut or padded to fit, so that their lengths give nothing away.
func misreading(change func(p *dense)) qptest.Solver {
	return func(ctx context.Context, p *qp.Problem, _ []float64) (qp.Solution, error) {
		n, eq, ineq := p.Dims()
		d := dense{p.G.DenseRows(), p.C.DenseRows(), p.A.DenseRows(), slices.Clone(p.Q), slices.Clone(p.D), slices.Clone(p.B)}
		change(&d)
		s, err := correct(ctx, &qp.Problem{
			G: qp.FromRows(n, d.g...), C: qp.FromRows(n, d.c...), A: qp.FromRows(n, d.a...), Q: d.q, D: d.d, B: d.b,
		}, nil)
		s.Mu, s.Lambda = append(s.Mu, make([]float64, eq)...)[:eq], append(s.Lambda, make([]float64, ineq)...)[:ineq]
		return s, err
	}
}

func eachEntry(rows [][]float64, change func(i, j int, v float64) float64) {
	for i, row := range rows {
		for j, v := range row {
			row[j] = change(i, j, v)
		}
	}
}

// misreporting changes a right answer of the given status.
func misreporting(status qp.Status, change func(p *qp.Problem, s *qp.Solution)) qptest.Solver {
	return func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
		s, err := correct(ctx, p, start)
		if s.Status == status {
			change(p, &s)
		}
		return s, err
	}
}

// refusing gives up on some problems.
func refusing(reason string, when func(p *qp.Problem) bool) qptest.Solver {
	return func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
		if when(p) {
			return qp.Solution{}, errors.New(reason)
		}
		return correct(ctx, p, start)
	}
}

func singular(g *qp.Matrix) bool {
	return !new(mat.Cholesky).Factorize(mat.NewSymDense(g.Rows, g.Dense().RawMatrix().Data))
}

var usual = newActiveSet()

var faults = []fault{
	{"never drops a row", byRule(func(m *activeSet) {
		m.Leaving = func([]float64, float64, bool) int { return -1 }
	})},
	{"tests only the last multiplier", byRule(func(m *activeSet) {
		m.Leaving = func(lambda []float64, tol float64, _ bool) int {
			if k := len(lambda) - 1; k >= 0 && lambda[k] < -tol {
				return k
			}
			return -1
		}
	})},
	{"has an absolute tolerance on multipliers", byRule(func(m *activeSet) {
		m.Units = nil
		m.Leaving = func(lambda []float64, _ float64, stalled bool) int { return usual.Leaving(lambda, 1e-6, stalled) }
	})},
	{"omits the cross term", byRule(func(m *activeSet) {
		m.Point = func(x []float64, z [][]float64) []float64 {
			free := make([]float64, len(x))
			for _, v := range z {
				floats.AddScaled(free, floats.Dot(v, x), v)
			}
			return free
		}
	})},
	{"takes the first row in the ratio test, not the nearest", byRule(func(m *activeSet) {
		m.Blocking = func(slack, rate []float64, limit, _ float64, _ bool) (int, float64) {
			for i, r := range rate {
				if step := max(slack[i], 0) / -r; r < 0 && step < limit {
					return i, step
				}
			}
			return -1, limit
		}
	})},
	{"skips zero steps in the ratio test", byRule(func(m *activeSet) {
		m.Blocking = func(slack, rate []float64, limit, tol float64, stalled bool) (int, float64) {
			for i := range slack {
				if slack[i] <= tol {
					rate[i] = 0
				}
			}
			return usual.Blocking(slack, rate, limit, tol, stalled)
		}
	})},
	{"adds no row on a tie, and cycles", byRule(func(m *activeSet) {
		m.Blocking = func(slack, rate []float64, limit, tol float64, stalled bool) (int, float64) {
			row, step := usual.Blocking(slack, rate, limit, tol, stalled)
			for i, r := range rate {
				if row >= 0 && i != row && r < 0 && slack[i]+step*r <= tol {
					return -1, step
				}
			}
			return row, step
		}
	})},
	{"ignores q when there are no inequalities", misreading(func(p *dense) {
		if len(p.b) == 0 {
			clear(p.q)
		}
	})},
	{"ignores inequalities when eq = n", misreading(func(p *dense) {
		if len(p.d) == len(p.q) {
			p.a, p.b = nil, nil
		}
	})},
	{"skips the last inequality", misreading(func(p *dense) {
		last := max(0, len(p.b)-1)
		p.a, p.b = p.a[:last], p.b[:last]
	})},
	{"keeps at most n inequalities", misreading(func(p *dense) {
		most := min(len(p.q), len(p.b))
		p.a, p.b = p.a[:most], p.b[:most]
	})},
	{"takes equalities for inequalities", misreading(func(p *dense) {
		p.a, p.b, p.c, p.d = append(p.a, p.c...), append(p.b, p.d...), nil, nil
	})},
	{"reverses the inequalities", misreading(func(p *dense) {
		eachEntry(p.a, func(_, _ int, v float64) float64 { return -v })
		floats.Scale(-1, p.b)
	})},
	{"assumes x ≥ 0", misreading(func(p *dense) {
		for j := range p.q {
			p.a, p.b = append(p.a, make([]float64, len(p.q))), append(p.b, 0)
			p.a[len(p.a)-1][j] = 1
		}
	})},
	{"reads one triangle of G", misreading(func(p *dense) {
		eachEntry(p.g, func(i, j int, v float64) float64 {
			if i != j {
				return v / 2
			}
			return v
		})
	})},
	{"drops the ½", misreading(func(p *dense) {
		eachEntry(p.g, func(_, _ int, v float64) float64 { return 2 * v })
	})},
	{"adds 1e-6 to G's diagonal", misreading(func(p *dense) {
		for j := range p.g {
			p.g[j][j] += 1e-6
		}
	})},
	{"drops entries of G below 1e-7", misreading(func(p *dense) {
		eachEntry(p.g, func(_, _ int, v float64) float64 {
			if math.Abs(v) < 1e-7 {
				return 0
			}
			return v
		})
	})},
	{"keeps q in single precision", misreading(func(p *dense) {
		eachEntry([][]float64{p.q}, func(_, _ int, v float64) float64 { return float64(float32(v)) })
	})},
	{"reports |μ|", misreporting(qp.StatusOptimal, func(_ *qp.Problem, s *qp.Solution) {
		eachEntry([][]float64{s.Mu}, func(_, _ int, v float64) float64 { return math.Abs(v) })
	})},
	{"reports −λ", misreporting(qp.StatusOptimal, func(_ *qp.Problem, s *qp.Solution) { floats.Scale(-1, s.Lambda) })},
	{"reports λ in the order of the working set", misreporting(qp.StatusOptimal, func(_ *qp.Problem, s *qp.Solution) {
		// DeleteFunc moves the rest forward and leaves zeros behind.
		_ = slices.DeleteFunc(s.Lambda, func(v float64) bool { return v == 0 })
	})},
	{"leaves λ scaled by the row norms", misreporting(qp.StatusOptimal, func(p *qp.Problem, s *qp.Solution) {
		for i, row := range p.A.DenseRows() {
			s.Lambda[i] *= floats.Norm(row, 2)
		}
	})},
	{"returns NaN when G is singular", misreporting(qp.StatusOptimal, func(p *qp.Problem, s *qp.Solution) {
		if singular(p.G) {
			s.X[len(s.X)-1] = math.NaN()
		}
	})},
	{"divides by the zero multiplier of an active row", misreporting(qp.StatusOptimal, func(p *qp.Problem, s *qp.Solution) {
		for i, v := range p.A.MulVec(s.X) {
			if s.Lambda[i] == 0 && math.Abs(v-p.B[i]) <= 1e-14*math.Abs(v) {
				s.Lambda[i] = math.Inf(1)
			}
		}
	})},
	{"calls an infeasible problem optimal", misreporting(qp.StatusInfeasible, func(p *qp.Problem, s *qp.Solution) {
		*s = qp.Solution{X: make([]float64, len(p.Q))}
	})},
	{"calls an unbounded problem optimal", misreporting(qp.StatusUnbounded, func(_ *qp.Problem, s *qp.Solution) {
		*s = qp.Solution{X: floats.AddScaledTo(s.X, s.X, 1e20, s.Ray)}
	})},
	{"calls an unbounded problem infeasible", misreporting(qp.StatusUnbounded, func(_ *qp.Problem, s *qp.Solution) {
		*s = qp.Solution{Status: qp.StatusInfeasible}
	})},
	{"negates the Farkas certificate", misreporting(qp.StatusInfeasible, func(_ *qp.Problem, s *qp.Solution) {
		floats.Scale(-1, s.Mu)
		floats.Scale(-1, s.Lambda)
	})},
	{"negates the ray", misreporting(qp.StatusUnbounded, func(_ *qp.Problem, s *qp.Solution) { floats.Scale(-1, s.Ray) })},
	{"fails on duplicate rows", refusing("singular working set", func(p *qp.Problem) bool {
		b, rhs := p.Stacked()
		rows := b.DenseRows()
		for i := range rows {
			for k := range i {
				if rhs[i] == rhs[k] && slices.Equal(rows[i], rows[k]) {
					return true
				}
			}
		}
		return false
	})},
	{"panics when there are no equalities", func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
		mat.NewDense(p.C.Rows, p.C.Cols, nil)
		return correct(ctx, p, start)
	}},
	{"overwrites q", func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
		defer floats.Scale(-1, p.Q)
		return correct(ctx, p, start)
	}},
}

// threeFaults is the reference solver with three unrelated faults.
func threeFaults(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
	n, eq, ineq := p.Dims()
	switch {
	case eq == 2:
		return qp.Solution{Status: qp.StatusInfeasible}, nil
	case eq == 0 && ineq > n:
		panic("no room for so many rows")
	}
	s, err := correct(ctx, p, start)
	if eq == 1 && err == nil {
		s.X[n-1]++
	}
	return s, err
}
