package model

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/qp"
)

// Units are the factors by which a problem was made from a well-scaled one, as in qp.Scaling.
// The zero value changes nothing.
type Units struct {
	*qp.Scaling
	// X, unless zero, is a further factor on x, q and c, which leaves no Scaling.
	X float64
}

// UnitsOf returns all that p tells of them.
func UnitsOf(p *qp.Problem) Units {
	u := Units{Scaling: p.Scaling}
	if p.Spec != nil {
		u.X = linalg.PowerOfTwo(cmp.Or(p.Spec.Scale.X, 1))
	} else if p.Traits.Has(qp.TraitBadlyScaled) {
		// A copy has lost its Spec, but not a tiny x*. A drawn one is never below a sixteenth of its unit.
		x := times(slices.Concat(p.Optimum.X, p.Certificate.X), u.Col)
		u.X = min(1, linalg.PowerOfTwo(16*linalg.NormInf(x)))
	}
	return u
}

// Scaled reports whether they change anything.
func (u Units) Scaled() bool { return u.Scaling != nil || cmp.Or(u.X, 1) != 1 }

func (u Units) scaling() qp.Scaling { return *cmp.Or(u.Scaling, &qp.Scaling{}) }

// Row returns the factor of row i, and so of its residual.
func (u Units) Row(i int) float64 { return at(u.scaling().Rows, i) * cmp.Or(u.X, 1) }

// Col returns that of column j, by which xⱼ is divided.
func (u Units) Col(j int) float64 { return at(u.scaling().Cols, j) / cmp.Or(u.X, 1) }

// F returns that of the objective.
func (u Units) F() float64 { return cmp.Or(u.scaling().Objective, 1) * cmp.Or(u.X*u.X, 1) }

// Gradient returns that of its element j.
func (u Units) Gradient(j int) float64 { return u.F() * u.Col(j) }

// Multiplier returns that of yᵢ.
func (u Units) Multiplier(i int) float64 { return u.F() / u.Row(i) }

func at(factors []float64, i int) float64 {
	if i >= len(factors) {
		return 1
	}
	return factors[i]
}

// Undo returns the well-scaled problem.
func (u Units) Undo(m *Model) *Model {
	if !u.Scaled() {
		return m
	}
	p, cols, rows := *m.Problem, times(linalg.Ones(m.N), u.Col), times(linalg.Ones(m.M), u.Row)
	divided := func(a *qp.Matrix, rows []float64) *qp.Matrix {
		out := *sparse.OrNoRows(a, m.N)
		out.Data = make([]float64, 0, out.NNZ())
		sparse.OrNoRows(a, m.N).DoNonZero(func(i, j int, v float64) { out.Data = append(out.Data, v/(rows[i]*cols[j])) })
		return &out
	}
	gradient := linalg.Scaled(u.F(), cols)
	p.G, p.C, p.A = divided(p.G, gradient), divided(p.C, rows), divided(p.A, rows[m.Eq:])
	sides := floats.DivTo(rows, slices.Concat(p.D, p.B), rows)
	p.Q, p.D, p.B = floats.DivTo(gradient, p.Q, gradient), sides[:m.Eq], sides[m.Eq:]
	p.Objective, p.Constant = p.Objective/u.F(), p.Constant/u.F()
	p.Optimum, p.Certificate = u.UndoAnswer(p.Optimum), u.UndoAnswer(p.Certificate)
	return Of(&p)
}

// UndoAnswer returns the answer to the well-scaled problem, without its Objective.
func (u Units) UndoAnswer(s qp.Solution) qp.Solution {
	eq := len(s.Mu)
	y := times(Multipliers(s), func(i int) float64 { return 1 / u.Multiplier(i) })
	return qp.Solution{Status: s.Status, X: times(s.X, u.Col), Ray: times(s.Ray, u.Col), Mu: y[:eq:eq], Lambda: y[eq:]}
}

func times(v []float64, factor func(int) float64) []float64 {
	v = slices.Clone(v)
	for i := range v {
		v[i] *= factor(i)
	}
	return v
}
