package qp

import "slices"

// A RangeForm is a problem as OSQP and ProxQP take it:
//
//	minimise ½xᵀPx + qᵀx   subject to   Lower ≤ Bx ≤ Upper
//
// Its multipliers obey Px + q + Bᵀy = 0. Two inequalities that are the two
// sides of one row become one row. A side that is absent is infinite.
//
// OSQP's C library needs a [Handover] with an Infinity of 1e30, and ProxQP's
// dense solver one with BothTriangles.
type RangeForm struct {
	// P holds the upper triangle of G, unless a Handover asks for another part.
	P, B            *CSC
	Q, Lower, Upper []float64

	sides sides
}

// RangeForm converts p, which must be valid, except that its G may hold just one triangle.
// It panics if the two triangles differ by more than rounding. The result shares no data with p.
func (p *Problem) RangeForm() *RangeForm { return Handover{}.RangeForm(p) }

// RangeForm is [Problem.RangeForm], spelt as h says. It panics if h is out of range.
func (h Handover) RangeForm(p *Problem) *RangeForm {
	s := h.twoSided(p, false)
	return &RangeForm{
		P: h.byColumns(h.hessian(p.G, UpperTriangle)), B: h.byColumns(h.rows(s.general)),
		Q: slices.Clone(p.Q), Lower: s.lower, Upper: s.upper, sides: s.sides,
	}
}

// Solution maps a solver's answer back. y may be nil; otherwise it must have
// an element for each row of B, or Solution panics.
func (f *RangeForm) Solution(x, y []float64) Solution {
	return f.sides.solution(x, negate(slices.Clone(y)))
}

// Multipliers returns the y that stands for the multipliers of s.
func (f *RangeForm) Multipliers(s Solution) (y []float64) { return negate(f.sides.multipliers(s)) }

// A LessForm is a problem as CVXOPT, Clarabel and MATLAB take it:
//
//	minimise ½xᵀGx + qᵀx   subject to   Ax ≤ b,  Cx = d
//
// Its multipliers obey Gx + q + Cᵀy + Aᵀz = 0 and z ≥ 0.
type LessForm struct {
	G, C, A *Matrix
	Q, D, B []float64

	// free counts the first rows of A, which the problem does not have.
	free int
}

// LessForm converts p, which must be valid. The result shares no data with it.
func (p *Problem) LessForm() *LessForm { return Handover{}.LessForm(p) }

// LessForm is [Problem.LessForm], spelt as h says. It panics if h is out of range.
func (h Handover) LessForm(p *Problem) *LessForm {
	c, a := p.rows()
	less, infinity := h.freeRows(len(p.Q)), h.infinity()
	sides := slices.Grow(slices.Repeat([]float64{infinity}, less.Rows), a.Rows)
	for i, b := range p.B {
		less.appendRow(a, i, -1)
		sides = append(sides, min(0-b, infinity))
	}
	return &LessForm{
		G: h.byRows(h.hessian(p.G, BothTriangles)), C: h.byRows(h.rows(c.clone())), A: h.byRows(h.rows(less)),
		Q: slices.Clone(p.Q), D: slices.Clone(p.D), B: sides, free: less.Rows - a.Rows,
	}
}

// Solution maps a solver's answer back. y and z may be nil.
func (f *LessForm) Solution(x, y, z []float64) Solution {
	return ConventionCVXOPT.Convert(Solution{X: x, Mu: y, Lambda: z[min(f.free, len(z)):]})
}

// Multipliers returns the y and z that stand for the multipliers of s.
func (f *LessForm) Multipliers(s Solution) (y, z []float64) {
	s = ConventionCVXOPT.Convert(s)
	return s.Mu, slices.Insert(s.Lambda, 0, make([]float64, f.free)...)
}

// A BoundForm is a problem as NAG's E04NKF, HiGHS, Clp and qpOASES take it:
//
//	minimise ½xᵀGx + qᵀx   subject to   Lower ≤ (x, Fx) ≤ Upper
//
// Its multipliers obey Gx + q = y[:n] + Fᵀy[n:]. A row with one nonzero becomes
// a bound where that is exact and the side is free, and two inequalities that
// are the two sides of one row become one row. A side that is absent is infinite.
// A problem with a [Source] keeps the bounds and rows that it was stated with.
type BoundForm struct {
	G, F *Matrix
	Q    []float64
	// Lower and Upper have an element for each variable and then each row of F.
	Lower, Upper []float64

	sides sides
}

// BoundForm converts p, which must be valid. The result shares no data with it.
func (p *Problem) BoundForm() *BoundForm { return Handover{}.BoundForm(p) }

// BoundForm is [Problem.BoundForm], spelt as h says. It panics if h is out of range.
func (h Handover) BoundForm(p *Problem) *BoundForm {
	s := h.twoSided(p, true)
	return &BoundForm{
		G: h.byRows(h.hessian(p.G, BothTriangles)), F: h.byRows(h.rows(s.general)),
		Q: slices.Clone(p.Q), Lower: s.lower, Upper: s.upper, sides: s.sides,
	}
}

// Solution maps a solver's answer back. y may be nil; otherwise it must be as
// long as Lower, or Solution panics.
func (f *BoundForm) Solution(x, y []float64) Solution { return f.sides.solution(x, y) }

// Multipliers returns the y that stands for the multipliers of s.
func (f *BoundForm) Multipliers(s Solution) (y []float64) { return f.sides.multipliers(s) }
