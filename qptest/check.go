package qptest

import (
	"errors"
	"fmt"
	"strings"

	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/internal/verify/hint"
	"github.com/qpkit/qpkit/qp"
)

// A Tolerance says how exact an answer must be. An answer is [Wrong] if a residual is past
//
//	Absolute + τ·norm
//
// where τ is Feasibility or Optimality, and norm is the largest size among the rows or among
// the gradient's terms. So a solver's own absolute-plus-relative rule passes. It is [Inexact] if
// a residual is past Absolute + √τ·own, for the size of that one row or variable, so that a large row cannot
// hide an error in a small one. Take three times the solver's settings; docs/tolerances.md has an example.
//
// A NaN or an infinity in an answer always fails.
type Tolerance struct {
	// Feasibility is relative, and bounds the violation of a row. Optimality does
	// so for stationarity, sign and complementarity. Zero stands for 1e-9.
	Feasibility, Optimality float64
	// Absolute is added to every limit. It may be zero.
	Absolute float64
}

// Presets for the usual kinds of solver.
var (
	// Direct, 1e-9 with no absolute part, is for active-set and simplex methods. It is the default.
	Direct = Tolerance(verify.Direct)
	// InteriorPoint, 1e-6 in all three parts, is for solvers that stop at 1e-7 or less.
	InteriorPoint = Tolerance(verify.InteriorPoint)
	// FirstOrder, 3e-3 in all three parts, is for ADMM and the like, which stop at 1e-3 or less.
	FirstOrder = Tolerance(verify.FirstOrder)
)

// ErrGaveUp is wrapped by the error for an answer that makes no claim, or none
// that can be confirmed. Any other error from a check means a wrong answer or
// bad arguments.
var ErrGaveUp = finding.ErrGaveUp

// Residuals measure an answer. One that does not apply is NaN. They serve to compare
// runs, and no verdict depends on them. In the units from before any Scaling:
//
//	Feasibility       the worst violation of a row, over ‖Bᵢ‖₁·ξ + |bᵢ|
//	Stationarity      ‖Gx + q − Cᵀμ − Aᵀλ‖∞/S
//	Sign              the worst −λᵢ·‖Aᵢ‖₁/S
//	Complementarity   the worst |λᵢ|·(Ax − b)ᵢ, over max(S·ξ, min(|f|, ξ²·Σ|Gᵢⱼ| + ξ·‖q‖₁))
//	Gap               |xᵀGx + qᵀx − dᵀμ − bᵀλ|/(S·ξ·(n + m))
//
// S is max(‖G‖∞·ξ + ‖q‖∞, ‖|B|ᵀ|y*|‖∞), and L is max(‖q‖∞/‖G‖∞, maxᵢ |bᵢ|/‖Bᵢ‖₁); either
// is 1 in place of 0. The size of x, ξ, is max(‖x*‖∞, min(1, L, 1000‖x*‖∞)). For x* = 0 it is
// the Spec's Scale.X, or else max(1, L). With no known x* it is max(min(1, L), min(‖x‖∞, 1000·L)).
type Residuals struct {
	// All but Feasibility need multipliers.
	Stationarity, Feasibility, Sign, Complementarity, Gap float64
	// ErX is ‖x − x*‖₂/‖x*‖₂ and ErF is |f − f*|/|f*|, or the numerator alone
	// where the denominator is zero. Both need a known optimum, ErX a unique one.
	ErX, ErF float64
	// Objective is ½xᵀGx + qᵀx.
	Objective float64
}

// Measure returns the residuals of an answer that claims an optimum; for any
// other they are NaN. The error is for a malformed problem or answer.
func Measure(p *qp.Problem, s qp.Solution) (Residuals, error) {
	r, err := verify.Measure(p, s)
	return Residuals(r), explain(err, p, "")
}

// CheckKKT checks feasibility, stationarity, the sign of λ and complementarity,
// and lists every violation. It needs no known optimum, so it serves a problem
// of your own too. Where one is known, f must be near it. At most one Tolerance may be given.
//
// If s has no multipliers it uses those that fit best. If it has an Objective,
// that must be the value at X. An answer with another
// status than optimal is checked as by [CheckSolution].
func CheckKKT(p *qp.Problem, s qp.Solution, tol ...Tolerance) error {
	return check(verify.KKT, p, s, tol)
}

// CheckSolution checks all of an answer, and lists every violation: its status,
// any certificate, all that [CheckKKT] does, and that the point is a minimum.
// [GradeOf] says how grave the error is. At most one Tolerance may be given.
//
// Any optimum of a problem with many passes, and so does any local minimum of
// a nonconvex one, but not a saddle. What can be neither confirmed nor refuted
// gives an error that wraps [ErrGaveUp].
func CheckSolution(p *qp.Problem, s qp.Solution, tol ...Tolerance) error {
	return check(verify.Answer, p, s, tol)
}

// CheckSpectra checks the spectra that p promises against its matrices, to
// 1e-12 of their norms, and against its Spec. Past 200 variables or rows it
// takes time linear in the nonzeros.
func CheckSpectra(p *qp.Problem) error { return explain(claims.Spectra(p), p, "") }

func check(judge func(*qp.Problem, qp.Solution, verify.Tolerance) error, p *qp.Problem, s qp.Solution, tols []Tolerance) error {
	if len(tols) > 1 {
		return fmt.Errorf("qptest: %d tolerances are given, want at most one", len(tols))
	}
	var tol verify.Tolerance
	if len(tols) == 1 {
		tol = verify.Tolerance(tols[0])
	}
	err := judge(p, s, tol)
	if err == nil {
		return nil
	}
	var evidence hint.Evidence
	evidence.Add(p, s, tol, err)
	return explain(err, p, evidence.Line())
}

// explain adds to a failure any hint, and how to get the problem again.
func explain(err error, p *qp.Problem, hint string) error {
	var failure *finding.Failure
	switch {
	case err == nil:
		return nil
	case !errors.As(err, &failure):
		return fmt.Errorf("qptest: %w", err)
	}
	if hint != "" {
		failure.Lines = append(failure.Lines, hint)
	}
	if source := p.GoString(); len(source) <= mostRepeat && !strings.HasPrefix(source, "nil") {
		failure.Lines = append(failure.Lines, "repeat: "+source)
	}
	return fmt.Errorf("qptest: %w", failure)
}

// mostRepeat keeps a large literal from burying the violations.
const mostRepeat = 4000
