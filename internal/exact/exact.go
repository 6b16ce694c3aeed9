// Package exact checks small problems in rational arithmetic, where nothing is rounded and so no
// tolerance is needed. It is the plain judge of the fast ones.
package exact

import (
	"math/big"

	"github.com/qpkit/qpkit/internal/sparse"
)

// A Vector holds rational numbers.
type Vector []*big.Rat

// Of returns the values of a finite v.
func Of(v []float64) Vector {
	out := make(Vector, len(v))
	for k, x := range v {
		out[k] = rat(x)
	}
	return out
}

func rat(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

// A Problem is to minimise ½xᵀGx + qᵀx with Bx ≥ c, where the first Eq rows are equalities.
type Problem struct {
	G, B *sparse.Matrix
	Q, C []float64
	Eq   int
}

// times returns row i of m times x, plus a number.
func times(m *sparse.Matrix, i int, x Vector, plus float64) *big.Rat {
	sum := rat(plus)
	cols, vals := m.Row(i)
	for k, j := range cols {
		if x[j].Sign() != 0 {
			term := rat(vals[k])
			sum.Add(sum, term.Mul(term, x[j]))
		}
	}
	return sum
}

func all(n int, holds func(int) bool) bool {
	for k := range n {
		if !holds(k) {
			return false
		}
	}
	return true
}

// Slack returns element i of Bx − c.
func (p Problem) Slack(i int, x Vector) *big.Rat { return times(p.B, i, x, -p.C[i]) }

// Residual returns a function for the elements of Gx + q − Bᵀy.
func (p Problem) Residual(x, y Vector) func(j int) *big.Rat {
	columns := p.B.Transpose(nil)
	return func(j int) *big.Rat {
		gradient := times(p.G, j, x, p.Q[j])
		return gradient.Sub(gradient, times(columns, j, y, 0))
	}
}

func (p Problem) meets(i int, slack *big.Rat) bool {
	return slack.Sign() == 0 || i >= p.Eq && slack.Sign() > 0
}

// Feasible reports whether x meets the rows.
func (p Problem) Feasible(x Vector) bool {
	return all(p.B.Rows, func(i int) bool { return p.meets(i, p.Slack(i, x)) })
}

// KKT reports whether x and y meet the first-order conditions. If G is semidefinite, x is then an optimum.
func (p Problem) KKT(x, y Vector) bool {
	residual := p.Residual(x, y)
	return all(p.B.Rows, func(i int) bool {
		slack := p.Slack(i, x)
		return p.meets(i, slack) && (i < p.Eq || y[i].Sign() == 0 || y[i].Sign() > 0 && slack.Sign() == 0)
	}) && all(len(x), func(j int) bool { return residual(j).Sign() == 0 })
}

// Farkas reports whether y proves that no point meets the rows: Bᵀy = 0, λ ≥ 0 and cᵀy > 0.
func (p Problem) Farkas(y Vector) bool {
	columns := p.B.Transpose(nil)
	return all(columns.Rows, func(j int) bool { return times(columns, j, y, 0).Sign() == 0 }) &&
		all(len(y), func(i int) bool { return i < p.Eq || y[i].Sign() >= 0 }) && dot(Of(p.C), y).Sign() > 0
}

// Ray reports whether f falls without end along r, from any feasible point.
func (p Problem) Ray(r Vector) bool {
	if !all(p.B.Rows, func(i int) bool { return p.meets(i, times(p.B, i, r, 0)) }) {
		return false
	}
	gr := make(Vector, len(r))
	for j := range gr {
		gr[j] = times(p.G, j, r, 0)
	}
	return dot(r, gr).Sign() < 0 || dot(gr, gr).Sign() == 0 && dot(Of(p.Q), r).Sign() < 0
}

func dot(u, v Vector) *big.Rat {
	sum := new(big.Rat)
	for k := range u {
		sum.Add(sum, new(big.Rat).Mul(u[k], v[k]))
	}
	return sum
}
