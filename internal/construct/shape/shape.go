// Package shape builds problems that have the pattern and the signs of a real
// model. Each shape lays out its rows around an answer of its choice, and plant
// derives what is left.
//
// In every shape x* and the multipliers are unique, and G is diagonal or nearly
// so. Every binding row has a variable of its own, which lets a verifier show
// from the pattern alone that they are independent.
//
// As in package construct, every draw and every rounding is part of generator version 1.
package shape

import (
	"math"

	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/sparse"
)

// A Shape is one kind of model.
type Shape struct {
	// LeastN is the size of its smallest instance.
	LeastN int
	// Rank, unless nil, says that the model fixes the objective, and gives the
	// number of variables with the weight 1. The others have none.
	Rank func(n int) int
	// Sizes returns the least, usual and largest for n variables. If eq is not
	// zero it must be in their range, and the others then go with it.
	Sizes  func(n, eq int) (least, usual, most Sizes)
	layOut func(*Model)
}

// Sizes count the general rows, the active inequalities among them, the variables
// with a lower bound and with two bounds, and those that sit on one.
type Sizes struct{ Eq, Ineq, Active, Lower, Box, OnBound int }

// A Request is what a shape leaves open.
type Request struct {
	Sizes
	N, NDeg int
	// Weights holds G's N eigenvalues in a random order, unless the model fixes them.
	Weights []float64
	Random  *portable.Stream
}

// A Model is a problem with its answer. B has the equalities first, and RHS and Y follow it.
type Model struct {
	Request
	G, B         sparse.Matrix
	Q, RHS, X, Y []float64
	Objective    float64
}

// Build makes the problem.
func (s *Shape) Build(r Request) *Model {
	rows := r.Eq + r.Ineq + r.Lower + 2*r.Box
	m := &Model{Request: r, X: make([]float64, r.N), RHS: make([]float64, 0, rows), Y: make([]float64, 0, rows)}
	m.G, m.B = sparse.Empty(r.N, r.N, r.N), sparse.Empty(rows, r.N, 4*r.N)
	s.layOut(m)
	m.plant()
	return m
}

// plant makes x* the optimum by q = Bᵀy − Gx. A model that has its own costs has
// chosen its data so that they meet this.
func (m *Model) plant() {
	gx := make([]float64, m.N)
	m.G.MulVec(gx, m.X)
	if m.Q == nil {
		m.Q = make([]float64, m.N)
		m.B.AddMulTransVec(m.Q, m.Y)
		for j := range m.Q {
			m.Q[j] -= gx[j]
		}
	}
	m.Objective = portable.Objective(gx, m.Q, m.X)
}

// diagonal gives G these rows.
func (m *Model) diagonal(weights ...float64) {
	for _, w := range weights {
		m.G.Put(m.G.Rows, w)
		m.G.EndRow()
	}
}

// endRow closes a row of B. An inequality is active just if y is not zero.
func (m *Model) endRow(side, y float64) {
	m.B.EndRow()
	m.RHS, m.Y = append(m.RHS, float64(side)+0), append(m.Y, float64(y)+0) // no −0
}

// value returns the open row of B times x*.
func (m *Model) value() float64 {
	start := m.B.Ptr[m.B.Rows]
	return portable.RowDot(m.B.Index[start:], m.B.Data[start:], m.X)
}

// bound adds sign·xⱼ ≥ side, which is active if x* lies on it.
func (m *Model) bound(j int, sign, side float64) {
	y := 0.0
	if sign*m.X[j] == side {
		y = m.multiplier()
	}
	m.B.Put(j, sign)
	m.endRow(side, y)
}

func (m *Model) multiplier() float64 {
	return portable.Exp(float64(-float64(m.NDeg) * math.Ln10 * m.Random.Float()))
}

func (m *Model) signed(lo, hi float64) float64 { return m.Random.Sign() * m.Random.Range(lo, hi) }

// lottery returns a function that says yes to just so many of so many calls.
func (m *Model) lottery(wins, calls int) func() bool {
	return func() bool {
		won := m.Random.IntN(calls) < wins
		if calls--; won {
			wins--
		}
		return won
	}
}
