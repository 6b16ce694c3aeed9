package verify

import (
	"cmp"
	"math"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/internal/verify/measure"
	"github.com/qpkit/qpkit/qp"
)

// Stored holds the answer that a valid problem has to a few ε, and adds what it breaks to a list.
// A point is let off the rounding of its own terms. A certificate must be a proof.
func Stored(p *qp.Problem, out *finding.List) {
	j := newJudge(p, Tolerance{stored, stored, 0})
	if j.given.HasOptimum() {
		given, plain := j.points(p.Optimum)
		j.feasibility(given, plain)
		plain = plain.with(model.Multipliers(j.plain.Optimum))
		j.componentwise(plain).optimality(plain, &j.List)
		terms := math.Abs(p.Constant)
		for k, x := range given.x {
			terms += math.Abs(x) * (given.gx[k].Terms + math.Abs(p.Q[k]))
		}
		if f := given.f + p.Constant; !(math.Abs(f-p.Objective) <= rounding*terms) {
			j.Add(finding.Inexact, "er_f", "f = %.17g for f* = %.17g", f, p.Objective)
		}
	} else if p.Status != "" {
		s := p.Certificate
		s.Status = p.Status
		j.certificate(s, true)
		c := claim{j.plain, j.plain.Certificate, j.tol, finding.Inexact, j.units}
		if s.Status == qp.StatusInfeasible && !c.proves(model.Multipliers(c.Solution), c.provesInfeasible) || s.Status == qp.StatusUnbounded && !c.proves(c.Ray, c.provesUnbounded) {
			j.Add(finding.Inexact, "certificate", "its residuals are not small beside their own terms, or beside its gain")
		}
	}
	if j.Grade > finding.Unconfirmed {
		out.Take(finding.Wrong, &j.List)
	}
}

// near is the share of its size within which an element of x counts as that of x*. An interior-point
// method leaves √τ beside a weakly active row, and conditioning may add to that.
const near = 0.01

// Elsewhere reports whether x is plainly not the unique optimum of a valid p.
func Elsewhere(p *qp.Problem, x []float64, tol Tolerance) bool {
	_, off := worstElement(p, x)
	return p.Status == qp.StatusOptimal && p.UniqueX && off > max(near, root(tol.Filled().Optimality))
}

// worstElement returns the element of x that is farthest from x*, and that distance as a share of its size in the best units.
func worstElement(p *qp.Problem, x []float64) (worst int, off float64) {
	units := model.UnitsOf(p)
	best, x := units.UndoAnswer(p.Optimum).X, units.UndoAnswer(qp.Solution{X: x}).X
	unit := min(1, cmp.Or(linalg.NormInf(best), 1))
	for k, v := range best {
		if share := math.Abs(x[k]-v) / max(math.Abs(v), unit); share > off {
			worst, off = k, share
		}
	}
	return worst, off
}

// atKnownMinimum reports whether x is the local one that the problem has.
func (j *judge) atKnownMinimum(x []float64) bool {
	_, off := worstElement(j.given.Problem, x)
	return j.given.HasOptimum() && off <= root(j.tol.Feasibility)
}

// position adds to a failure how far x is from a unique x*. That has no limit of
// its own: the conditions bound it as far as the problem's conditioning allows.
func (j *judge) position(x []float64) {
	p, best := j.given, j.given.Optimum.X
	if k, off := worstElement(p.Problem, x); p.Status == qp.StatusOptimal && p.UniqueX && off > j.tol.Feasibility {
		j.Add(j.Grade, "er_x", "x is off by %.1e of ‖x*‖, at worst %s = %.12g for %.12g", measure.ErX(p.Problem, x), p.Variable("x", k), x[k], best[k])
	}
}
