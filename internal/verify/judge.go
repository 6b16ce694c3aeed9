package verify

import (
	"cmp"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/internal/verify/fit"
	"github.com/qpkit/qpkit/qp"
)

// Answer checks all that KKT does, and then that the point is no saddle. Its error is a
// *finding.Failure, unless the arguments are bad or the answer makes no claim.
func Answer(p *qp.Problem, s qp.Solution, tol Tolerance) error { return check(p, s, tol, true) }

// KKT checks the status, any certificate, the first-order conditions and the objective.
// If s has no multipliers it uses the best that it can find.
func KKT(p *qp.Problem, s qp.Solution, tol Tolerance) error { return check(p, s, tol, false) }

// Passes is Answer for a caller that needs no grade. It is quicker on a point that is far off, which needs no fit.
func Passes(p *qp.Problem, s qp.Solution, tol Tolerance) bool {
	if p.Status == qp.StatusOptimal && model.ClaimsOptimum(s) && WellFormed(p, s) == nil {
		j := newJudge(p, tol.Filled())
		_, plain := j.points(s)
		if lookClosely(plain).objective(finding.Inexact, j.units, &j.List); j.Grade > finding.Pass {
			return false
		}
	}
	return Answer(p, s, tol) == nil
}

// A judge holds an answer to the rule as it is given, and to the evidence in the problem's best units.
type judge struct {
	given, plain *model.Model
	units        model.Units
	tol          Tolerance
	finding.List
}

func newJudge(p *qp.Problem, tol Tolerance) *judge {
	given, units := model.Of(p), model.UnitsOf(p)
	return &judge{given: given, plain: units.Undo(given), units: units, tol: tol}
}

func check(p *qp.Problem, s qp.Solution, tol Tolerance, secondOrder bool) error {
	if err := cmp.Or(tol.Filled().Check(), WellFormed(p, s)); err != nil {
		return err
	}
	j, title := newJudge(p, tol.Filled()), "not optimal"
	// A nonconvex problem may be unbounded away from its known minimum, or have one beside its ray.
	nonconvex := p.Status == qp.StatusLocal || p.Status == qp.StatusUnbounded && j.curvesDown()
	switch {
	case s.Status == qp.StatusGaveUp:
		return finding.ErrGaveUp
	case model.ClaimsOptimum(s):
		j.optimum(s, secondOrder)
		switch {
		case p.Status == qp.StatusUnbounded && (!nonconvex || j.Grade > finding.Unconfirmed), p.Status == qp.StatusInfeasible && !nearlyFeasible(j.given, s.X, j.tol):
			return j.falseStatus(s, finding.Wrong)
		case p.Status == qp.StatusInfeasible && j.Grade > finding.Pass:
			return j.falseStatus(s, max(j.Grade, finding.Inexact))
		}
	case p.Status == "" || s.Status == p.Status || nonconvex && s.Status == qp.StatusUnbounded:
		title = "not a proof that the problem is " + string(s.Status)
		j.certificate(s, s.Status == p.Status)
	default:
		return j.falseStatus(s, finding.Wrong)
	}
	return j.close(title)
}

func (j *judge) close(title string) error {
	if j.Grade > finding.Unconfirmed {
		title = j.Grade.String() + ": " + title
	}
	return j.Close(j.given.Problem, title)
}

func (j *judge) curvesDown() bool {
	r, _ := linalg.Direction(j.given.Certificate.Ray)
	curvature := claim{Model: j.given}.follow(r).curvature
	return j.given.Traits.Has(qp.TraitNonconvex) || curvature.Value() < -root(0)*curvature.Terms
}

// ToRounding ends the line on a false status, if the true one is not proved for exact arithmetic.
const ToRounding = ", to rounding"

// falseStatus reports it, ahead of what has been found.
func (j *judge) falseStatus(s qp.Solution, grade finding.Grade) error {
	found, truth := j.List, string(j.given.Status)
	if j.given.HasOptimum() {
		truth = "feasible, with a known minimum"
	}
	j.List = finding.List{Grade: grade}
	if !j.given.ExactStatus() {
		truth += ToRounding
		j.Note(grade, "the status is not proved for exact arithmetic; for a solver that uses it, Class.ExactStatus (-exact-status) leaves such problems out")
	}
	j.Add(grade, "status", "the answer is %s, but the problem is %s", cmp.Or(s.Status, qp.StatusOptimal), truth)
	j.Take(grade, &found)
	if grade == finding.Wrong {
		return j.Close(j.given.Problem, "wrong status")
	}
	return j.close("wrong status")
}

// points returns x as it is given, and in the best units.
func (j *judge) points(s qp.Solution) (given, plain point) {
	if given = newPoint(j.given, j.tol, s.X); !j.units.Scaled() {
		return given, given
	}
	return given, newPoint(j.plain, j.tol, j.units.UndoAnswer(s).X)
}

func (j *judge) componentwise(p point) standard { return lookClosely(p).componentwise(j.units) }

func (j *judge) feasibility(given, plain point) {
	normwise(given).feasibility(given, &j.List)
	j.componentwise(plain).feasibility(plain, &j.List)
}

func (j *judge) optimum(s qp.Solution, secondOrder bool) {
	given, plain := j.points(s)
	refit := !j.given.HasMultipliers(s)
	if !refit {
		if given = given.with(model.Multipliers(s)); j.units.Scaled() {
			plain = plain.with(model.Multipliers(j.units.UndoAnswer(s)))
		} else {
			plain = given
		}
	}
	c := lookClosely(plain)
	rule, evidence := normwise(given), c.componentwise(j.units)
	rule.feasibility(given, &j.List)
	evidence.feasibility(plain, &j.List)
	if !refit {
		rule.optimality(given, &j.List)
		evidence.optimality(plain, &j.List)
		// Multipliers whose rounding is above the tolerance must not shield a wrong x.
		refit = j.Grade < finding.Inexact && slices.ContainsFunc(plain.dual, func(r linalg.Sum) bool { return rounding*r.Terms > j.tol.Optimality*plain.sizeGradient })
	}
	if refit && j.Grade < finding.Wrong {
		plain = j.fitted(plain, j.componentwise)
		if c = lookClosely(plain); !j.given.HasMultipliers(s) {
			y := slices.Clone(plain.y)
			for i := range y {
				y[i] *= j.units.Multiplier(i)
			}
			j.fitted(given, normwise, y)
		}
	}
	if j.plain.Status == qp.StatusOptimal {
		c.objective(max(j.Grade, finding.Inexact), j.units, &j.List)
	} else if j.Grade < finding.Inexact {
		if c.gap(refit, j.units, &j.List); secondOrder && !j.atKnownMinimum(s.X) {
			c.saddle(&j.List)
		}
	}
	if j.Grade > finding.Unconfirmed {
		j.position(s.X)
	}
	if s.Objective != nil && j.Grade < finding.Wrong {
		given.reported(*s.Objective, given.gapLimit(), finding.Wrong, &j.List)
	}
	if s.Objective != nil && j.Grade == finding.Pass {
		given.reported(*s.Objective, c.limitF(plain.sizeF)*j.units.F(), finding.Inexact, &j.List)
	}
}

// fitted judges x with the multipliers that suit a standard best. A poor fit can cost a pass, but never give one.
func (j *judge) fitted(p point, by func(point) standard, candidates ...[]float64) point {
	// Those of a local minimum could hide a way down.
	if p.Status == qp.StatusOptimal {
		candidates = append(candidates, model.Multipliers(p.Optimum))
	}
	var found finding.List
	passes := func(y []float64) bool {
		p, found = p.with(y), finding.List{}
		by(p).optimality(p, &found)
		return found.Grade == finding.Pass
	}
	if slices.ContainsFunc(candidates, passes) {
		return p
	}
	// The limits depend a little on the multipliers, so the second fit starts from those of the first.
	y := append(candidates, slices.Repeat([]float64{math.NaN()}, p.M))[0] // with no candidate, no block is spared its fit
	p = p.with(make([]float64, p.M))
	gradient, refuted := make([]float64, p.N), false
	for k, r := range p.dual {
		gradient[k] = r.Value()
	}
	for range 2 {
		if y, refuted = fit.Multipliers(p.Model, gradient, y, by(p).room(p)); passes(y) {
			return p
		}
	}
	if !refuted {
		j.Take(finding.Unconfirmed, &found)
		j.Note(finding.Unconfirmed, "no multipliers that fit were found, but there may be some: give the solver's own")
		return p
	}
	j.Take(found.Grade, &found)
	j.Note(found.Grade, "the multipliers that fit x best were used")
	return p
}

// room returns the limits as a fit takes them.
func (s standard) room(p point) fit.Limits {
	l := fit.Limits{Gradient: make([]float64, p.N), Multiplier: slices.Repeat([]float64{math.Inf(1)}, p.M)}
	for k := range l.Gradient {
		l.Gradient[k] = s.gradient(k).most
	}
	for i := p.Eq; i < p.M; i++ {
		if slack := p.slack[i].Value(); slack > s.row(i).most {
			l.Multiplier[i] = s.product(i).most / slack
		}
	}
	return l
}

// Fit returns x with the multipliers that suit it best. p must be valid, x finite and of the right length, and tol filled.
func Fit(p *qp.Problem, x []float64, tol Tolerance) qp.Solution {
	j := newJudge(model.Data(p), tol)
	y := j.fitted(newPoint(j.given, tol, x), j.componentwise).y
	return qp.Solution{X: x, Mu: y[:len(p.D)], Lambda: y[len(p.D):]}
}

// certificate judges a claim that there is no optimum, which may be known to be true.
func (j *judge) certificate(s qp.Solution, known bool) {
	given := claim{j.given, s, j.tol, finding.Wrong, model.Units{}}
	plain := claim{j.plain, j.units.UndoAnswer(s), j.tol, finding.Inexact, j.units}
	proved := known
	switch y := model.Multipliers(plain.Solution); {
	case s.Status == qp.StatusUnbounded && len(s.Ray) > 0:
		given.ray(&j.List)
		plain.ray(&j.List)
		proved = known || j.Grade == finding.Pass && plain.proves(plain.Ray, plain.provesUnbounded)
	case s.Status == qp.StatusInfeasible && len(y) > 0:
		given.farkas(&j.List)
		plain.farkas(&j.List)
		proved = known || j.Grade == finding.Pass && plain.proves(y, plain.provesInfeasible)
	case s.Status == qp.StatusInfeasible && j.given.M == 0:
		j.Add(finding.Wrong, "status", "the answer is infeasible, but the problem has no rows")
	}
	if !proved {
		j.Add(finding.Unconfirmed, "status", "whether this problem is %s is not known, so the claim needs a certificate whose residuals are small beside their own terms", s.Status)
	} else if j.Grade == finding.Unconfirmed {
		j.List = finding.List{}
	}
	switch {
	case s.Status != qp.StatusUnbounded:
	case len(s.X) > 0:
		given, plain := j.points(s)
		for i, slack := range plain.slack {
			// A true claim does not rest on its X, which may be a vertex too far out to be stored well.
			if known && slack.Abs() < linalg.Epsilon*slack.Terms {
				plain.slack[i] = linalg.Sum{}
			}
		}
		j.feasibility(given, plain)
	case j.given.Status == "" && j.Grade == finding.Pass:
		other := newJudge(j.given.Problem, j.tol)
		if other.feasibility(other.points(qp.Solution{X: fit.Point(j.given)})); other.Grade > finding.Pass {
			j.Add(finding.Unconfirmed, "status", "the problem may be infeasible, so the claim needs a feasible X")
		}
	}
}

// Looser names the presets that are looser than tol, and at which s passes.
func Looser(p *qp.Problem, s qp.Solution, tol Tolerance) (names []string) {
	tol = tol.Filled()
	for _, preset := range Presets {
		if preset.Tolerance != tol && preset.Optimality >= max(tol.Feasibility, tol.Optimality) && Passes(p, s, preset.Tolerance) {
			names = append(names, preset.Name)
		}
	}
	return names
}
