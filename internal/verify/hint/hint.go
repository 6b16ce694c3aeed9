// Package hint finds the mistake in an adapter that would explain wrong answers.
package hint

import (
	"cmp"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

// A Hint is a likely mistake.
type Hint struct {
	// Text suits a solver in any language.
	Text string
	// See names what helps in package qp, if anything does.
	See string
}

// An answer is what a solver said of a problem.
type answer struct {
	p *qp.Problem
	s qp.Solution
	// misread marks a problem that has only the solver's first-order conditions.
	misread bool
}

// A mistake is one that an adapter may make. undo returns the answer as it
// stands once that is allowed for, in each way that it may have been made, or
// nothing if the mistake has no bearing on it.
type mistake struct {
	Hint
	undo func(answer, verify.Tolerance) []answer
}

const (
	signs    = " negated: qpkit has Gx + q = Cᵀμ + Aᵀλ and λ ≥ 0"
	triangle = "with only one triangle of G, which is symmetric"
)

// mistakes are in the order of preference, for answers that several explain.
var mistakes = []mistake{
	missigned("with Mu"+signs, "qp.ConventionCVXOPT", qp.ConventionCVXOPT.Convert),
	missigned("with Mu and Lambda"+signs, "qp.ConventionOSQP", qp.ConventionOSQP.Convert),
	missigned("with Lambda"+signs, "", negateLambda),
	{Hint{Text: "the answer passes with the signs of Mu restored: the solver reports |μ|, and an equality's multiplier may be negative"}, restoreSigns},
	{Hint{Text: "x passes without its multipliers, so the fault is in those"}, func(a answer, _ verify.Tolerance) []answer {
		if !a.hasPoint() || !a.hasMultipliers() {
			return nil
		}
		return []answer{{p: a.p, s: qp.Solution{X: a.s.X}}}
	}},
	misread("with the ½ dropped: the solver minimises xᵀGx + qᵀx, so give it G/2", "", reading{2, 2, 2, 1, 1}),
	misread("with G halved: the solver has the ½ already", "", reading{0.5, 0.5, 0.5, 1, 1}),
	misread(triangle, "", reading{0.5, 1, 0.5, 1, 1}),
	misread(triangle, "", reading{0, 1, 1, 1, 1}),
	misread(triangle, "", reading{1, 1, 0, 1, 1}),
	misread("with G's off-diagonal entries counted twice: the solver wants one triangle", "Matrix.Upper", reading{2, 1, 2, 1, 1}),
	misread("with only the diagonal of G: the solver may read the other triangle than it was given", "", reading{0, 1, 0, 1, 1}),
	misread("with q negated: qpkit minimises ½xᵀGx + qᵀx", "", reading{1, 1, 1, -1, 1}),
	misread("with the inequalities reversed: qpkit has Ax ≥ b", "Problem.LessForm", reading{1, 1, 1, 1, -1}),
}

func (a answer) hasPoint() bool       { return model.ClaimsOptimum(a.s) }
func (a answer) hasMultipliers() bool { return len(a.s.Mu)+len(a.s.Lambda) > 0 }

func missigned(text, see string, convert func(qp.Solution) qp.Solution) mistake {
	return mistake{Hint{"the answer passes " + text, see}, func(a answer, _ verify.Tolerance) []answer {
		if !a.hasMultipliers() {
			return nil
		}
		return []answer{{p: a.p, s: convert(a.s)}}
	}}
}

func negateLambda(s qp.Solution) qp.Solution {
	return qp.ConventionCVXOPT.Convert(qp.ConventionOSQP.Convert(s))
}

// restoreSigns gives μ the signs of the multipliers that fit x.
func restoreSigns(a answer, tol verify.Tolerance) []answer {
	if !a.hasPoint() || len(a.s.Mu) == 0 {
		return nil
	}
	if slices.Min(a.s.Mu) < 0 {
		// No such solver reports this, so give an answer that cannot pass.
		return []answer{{p: a.p}}
	}
	mu := verify.Fit(a.p, a.s.X, tol).Mu
	for i := range mu {
		mu[i] = math.Copysign(a.s.Mu[i], mu[i])
	}
	a.s.Mu = mu
	return []answer{a}
}

// A reading is the problem that a solver gets from a faulty adapter: factors on
// G below, on and above the diagonal, on q, and on A and b.
type reading struct{ below, on, above, q, rows float64 }

func misread(text, see string, r reading) mistake {
	return mistake{Hint{"the answer passes " + text, see}, func(a answer, _ verify.Tolerance) []answer {
		if !a.hasPoint() {
			return nil
		}
		p := r.problem(a.p, a.s.X)
		if slices.Equal(p.Q, a.p.Q) && (r.rows == 1 || len(p.B) == 0) {
			return nil
		}
		if !a.hasMultipliers() {
			return []answer{{p, a.s, true}}
		}
		return []answer{{p, a.s, true}, {p, qp.ConventionCVXOPT.Convert(a.s), true}, {p, qp.ConventionOSQP.Convert(a.s), true}}
	}}
}

// problem returns one whose first-order conditions at x are those of the
// misread p. The change in Gx goes into q, which serves for an unsymmetric G too.
func (r reading) problem(p *qp.Problem, x []float64) *qp.Problem {
	// With no Status, what p knows tells only the units.
	out := *p
	out.Status, out.Updates, out.Q, out.B = "", nil, linalg.Scaled(r.q, p.Q), linalg.Scaled(r.rows, p.B)
	if r.rows != 1 && p.A != nil {
		a := *p.A
		a.Data = linalg.Scaled(r.rows, a.Data)
		out.A = &a
	}
	p.G.DoNonZero(func(i, j int, v float64) {
		out.Q[i] += ([...]float64{r.above, r.on, r.below}[1+cmp.Compare(i, j)] - 1) * v * x[j]
	})
	return &out
}
