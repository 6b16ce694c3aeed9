package verify

import (
	"fmt"
	"math"

	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/internal/verify/measure"
	"github.com/qpkit/qpkit/qp"
)

// WellFormed returns the error, if any, that keeps s from being judged as an answer to p.
// It checks the lengths of what s's status gives a meaning to, and that it is finite.
func WellFormed(p *qp.Problem, s qp.Solution) error {
	if err := p.Validate(); err != nil {
		return err
	}
	m, found := model.Of(p), new(finding.List)
	vector := func(name string, v []float64, want int, given bool, element func(int) string) {
		if given && len(v) != want {
			found.Add(finding.Wrong, "length", "%s has %d elements, want %d", name, len(v), want)
			element = func(k int) string { return fmt.Sprintf("%s[%d]", name, k) }
		}
		for k, x := range v {
			if given && !(math.Abs(x) <= math.MaxFloat64) {
				found.Add(finding.Wrong, "not finite", "%s = %v", element(k), x)
			}
		}
	}
	optimum, unbounded := model.ClaimsOptimum(s), s.Status == qp.StatusUnbounded
	if !optimum && !unbounded && s.Status != qp.StatusInfeasible && s.Status != qp.StatusGaveUp {
		found.Add(finding.Wrong, "status", "%q is none of optimal, local, infeasible, unbounded and gave-up", s.Status)
	}
	duals := (optimum || s.Status == qp.StatusInfeasible) && m.HasMultipliers(s)
	vector("X", s.X, m.N, optimum || unbounded && len(s.X) > 0, func(j int) string { return m.Variable("X", j) })
	vector("Mu", s.Mu, m.Eq, duals, m.Multiplier)
	vector("Lambda", s.Lambda, m.M-m.Eq, duals, func(k int) string { return m.Multiplier(m.Eq + k) })
	vector("Ray", s.Ray, m.N, unbounded && len(s.Ray) > 0, func(j int) string { return m.Variable("Ray", j) })
	return found.Close(p, "malformed answer")
}

// Measure returns the residuals of an answer. The error is for a malformed problem or answer.
func Measure(p *qp.Problem, s qp.Solution) (measure.Residuals, error) {
	err := WellFormed(p, s)
	if err != nil {
		s.Status = qp.StatusGaveUp
	}
	return measure.Of(p, s), err
}
