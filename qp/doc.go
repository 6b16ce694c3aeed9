// Package qp makes quadratic programs whose answer is known:
//
//	minimise ½xᵀGx + qᵀx   subject to   Cx = d,  Ax ≥ b
//
// A [Spec] describes a problem and [Generate] builds it. The same Spec gives
// the same bits on every platform. Package qptest checks a solver's answer.
// [FromRanges] builds one from l ≤ Bx ≤ u, and package corpus imports one from a file.
// A problem with Updates is a sequence, for testing warm starts; see [SequenceSpec].
//
// # Conventions
//
// B is C stacked on A. The binding rows are the equalities and the
// inequalities that are active at the optimum x*. Z is an orthonormal basis of
// their null space, and ZᵀGZ is the reduced Hessian. Multipliers obey
//
//	Gx + q = Cᵀμ + Aᵀλ,   λ ≥ 0.
//
// Indices start at 0. Everything here may be used from several goroutines, as
// long as none of them changes the data.
//
// The method extends that of Durazzi, Ruggiero and Zanni; docs/method.md
// describes it.
package qp
