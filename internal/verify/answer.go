package verify

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/qpkit/qpkit/qp"
)

// Answer checks all that KKT does, and then that the point is a minimum and
// has the known objective.
func Answer(p *qp.Problem, s qp.Solution, tol Tolerance) error { return judge(p, s, tol, true) }

// KKT checks the status, any certificate, and the first-order conditions, with
// the best multipliers it can find if s has none.
func KKT(p *qp.Problem, s qp.Solution, tol Tolerance) error { return judge(p, s, tol, false) }

// Fit returns x with the multipliers that suit it best. p must be valid, x
// finite and of the right length, and tol filled.
func Fit(p *qp.Problem, x []float64, tol Tolerance) qp.Solution {
	m, _ := newModel(p)
	u := units{p.Scaling}
	y := m.at(u.answer(qp.Solution{X: x}, m.eq).X, tol).fit().y
	if p.Scaling != nil {
		y = mapped(y, func(i int) float64 { return u.objective() / u.row(i) })
	}
	return qp.Solution{X: x, Mu: y[:m.eq], Lambda: y[m.eq:]}
}

// ClaimsOptimum reports whether s offers its X as a minimum.
func ClaimsOptimum(s qp.Solution) bool {
	return s.Status == "" || s.Status == qp.StatusOptimal || s.Status == qp.StatusLocal
}

// WellFormed returns the error, if any, that keeps s from being judged as an answer to p.
func WellFormed(p *qp.Problem, s qp.Solution) error {
	m, err := newModel(p)
	if err != nil {
		return err
	}
	return m.wellFormed(s)
}

func (m *model) hasMultipliers(s qp.Solution) bool { return m.m == 0 || len(s.Mu)+len(s.Lambda) > 0 }

// wellFormed checks the lengths of what s's status gives a meaning to, and
// that it is finite.
func (m *model) wellFormed(s qp.Solution) error {
	f := new(findings)
	vector := func(name string, v []float64, want int, given bool, stated func(int) string) {
		if !given {
			return
		}
		if len(v) != want {
			f.add("length", "%s has %d elements, want %d", name, len(v), want)
		}
		for i, x := range v {
			if !(math.Abs(x) <= math.MaxFloat64) {
				place := element{name: name, index: i}
				if len(v) == want {
					place.stated = stated(i)
				}
				f.add("not finite", "%s = %v", place, x)
			}
		}
	}
	optimum, unbounded := ClaimsOptimum(s), s.Status == qp.StatusUnbounded
	if !optimum && !unbounded && s.Status != qp.StatusInfeasible && s.Status != qp.StatusGaveUp {
		f.add("status", "%q is none of optimal, local, infeasible, unbounded and gave-up", s.Status)
	}
	duals := (optimum || s.Status == qp.StatusInfeasible) && m.hasMultipliers(s)
	vector("X", s.X, m.n, optimum || unbounded && len(s.X) > 0, m.statedVariable)
	vector("Mu", s.Mu, m.eq, duals, m.statedRow)
	vector("Lambda", s.Lambda, m.m-m.eq, duals, func(k int) string { return m.statedRow(m.eq + k) })
	vector("Ray", s.Ray, m.n, unbounded && len(s.Ray) > 0, m.statedVariable)
	return f.close(m.given, malformed)
}

func judge(p *qp.Problem, s qp.Solution, tol Tolerance, whole bool) error {
	tol = tol.Filled()
	if err := tol.Check(); err != nil {
		return err
	}
	m, err := newModel(p)
	if err != nil {
		return err
	}
	if err := m.wellFormed(s); err != nil {
		return err
	}
	if s.Status == qp.StatusGaveUp {
		return ErrGaveUp
	}
	s, unit := m.undoLargeX(units{p.Scaling}.answer(s, m.eq))
	if ClaimsOptimum(s) {
		err = m.judgeOptimum(s, tol, whole)
	} else {
		err = m.judgeCertificate(s, tol)
	}
	if failure := (*Failure)(nil); unit != 1 && errors.As(err, &failure) {
		failure.Lines = append(failure.Lines, fmt.Sprintf("note: %sfrom before scale.x, which multiplied x by %.0f", UnitsNote, unit))
	}
	return err
}

// wrongStatus reports it, ahead of the evidence in f.
func (m *model) wrongStatus(s qp.Solution, f *findings) error {
	all, truth := findings{notes: f.notes}, string(m.Status)
	if m.hasOptimum() {
		truth = "feasible, with a known minimum"
	}
	if !m.given.ExactStatus() {
		truth += ", to rounding"
		all.note("the status is not proved for exact arithmetic; for a solver that uses it, Class.ExactStatus (-exact-status) leaves such problems out")
	}
	all.add("status", "the answer is %s, but the problem is %s", cmp.Or(s.Status, qp.StatusOptimal), truth)
	all.take(f)
	return all.close(m.given, "wrong status")
}

// judgeOptimum judges the point by the data alone. What is known of the problem
// can then add findings or settle doubts, but never takes a finding away.
func (m *model) judgeOptimum(s qp.Solution, tol Tolerance, whole bool) error {
	f := new(findings)
	if m.Status == qp.StatusUnbounded && !m.bendsDown() {
		return m.wrongStatus(s, f)
	}
	p := m.at(s.X, tol)
	p.feasibility(f)
	y := make([]float64, m.m)
	copy(y, multipliers(s))
	at := p.with(y)
	given := m.hasMultipliers(s)
	if given {
		at.conditions(f)
	}
	// Other multipliers may close a gap, but settle no doubt about the given ones.
	sound := f.clean()
	if given {
		at.gap(f)
	}
	// Doubtful multipliers must not shield a wrong x, any more than missing ones.
	if !f.any() && (!given || !f.clean()) {
		at = p.fit()
		if fitted := at.judged(); fitted.any() || sound && (!given || fitted.clean()) {
			f = fitted
		}
		if f.any() {
			f.note("the multipliers that fit x best were used")
		}
	}
	// A margin below the tolerance leaves room for a point that passes.
	if m.Status == qp.StatusInfeasible && !f.clean() {
		return m.wrongStatus(s, f)
	}
	if whole && m.Status == qp.StatusOptimal {
		at.objective(f)
	}
	if whole && !f.any() {
		at.curvature(f)
	}
	if f.any() && m.Status == qp.StatusUnbounded {
		f.note("a local minimum would pass, since the problem is not convex")
		return m.wrongStatus(s, f)
	}
	if s.Objective != nil && f.clean() {
		p.reported(*s.Objective, f)
		return f.graded(m.given, "wrong objective value")
	}
	if f.any() && m.Status == qp.StatusOptimal && m.UniqueX {
		p.position(f)
	}
	if f.any() && m.hasOptimum() && !m.given.ExactStatus() && normInf(s.X) > trusted*max(1, normInf(m.Optimum.X)) {
		f.note("the known optimum holds only to rounding, and this far out the stored numbers may have another")
	}
	return f.graded(m.given, "not optimal")
}
