// Package model reads a problem as the formulas do: B is C above A, c is (d, b), and y is (μ, λ).
package model

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/qp"
)

// A Model is a valid problem with N variables and M rows, of which the first Eq are equalities.
type Model struct {
	*qp.Problem
	N, Eq, M int
}

// Of returns the Model of a valid problem.
func Of(p *qp.Problem) *Model {
	n, eq, ineq := p.Dims()
	return &Model{p, n, eq, eq + ineq}
}

// Data returns the numbers and the names of p, and nothing that is known of it. They share its storage.
func Data(p *qp.Problem) *qp.Problem {
	return &qp.Problem{G: p.G, Q: p.Q, C: p.C, D: p.D, A: p.A, B: p.B, Constant: p.Constant, Source: p.Source}
}

// Row returns the entries of row i of B.
func (m *Model) Row(i int) ([]int32, []float64) {
	if i < m.Eq {
		return m.C.Row(i)
	}
	return m.A.Row(i - m.Eq)
}

// Side returns cᵢ.
func (m *Model) Side(i int) float64 {
	if i < m.Eq {
		return m.D[i]
	}
	return m.B[i-m.Eq]
}

// RowNorm returns a norm of row i of B, as floats.Norm does.
func (m *Model) RowNorm(i int, norm float64) float64 {
	_, vals := m.Row(i)
	return floats.Norm(vals, norm)
}

// Slack returns element i of Bx − c.
func (m *Model) Slack(i int, x []float64) linalg.Sum {
	s := linalg.RowFunc(m.Row).Dot(i, x)
	s.Add(-1, m.Side(i))
	return s
}

// HasOptimum reports whether a minimum is known, which may be a local one.
func (m *Model) HasOptimum() bool { return m.Status == qp.StatusOptimal || m.Status == qp.StatusLocal }

// BindingRows lists the equalities and the rows that the problem calls active.
func (m *Model) BindingRows() []int {
	rows := slices.Grow(linalg.Indices(m.Eq), len(m.Active))
	for _, i := range m.Active {
		rows = append(rows, m.Eq+i)
	}
	return rows
}

// Multipliers returns y.
func Multipliers(s qp.Solution) []float64 { return slices.Concat(s.Mu, s.Lambda) }

// HasMultipliers reports whether s gives them, or the problem has none.
func (m *Model) HasMultipliers(s qp.Solution) bool { return m.M == 0 || len(s.Mu)+len(s.Lambda) > 0 }

// ClaimsOptimum reports whether s offers its X as a minimum.
func ClaimsOptimum(s qp.Solution) bool {
	return s.Status == "" || s.Status == qp.StatusOptimal || s.Status == qp.StatusLocal
}
