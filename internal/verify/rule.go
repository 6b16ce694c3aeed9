package verify

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/verify/finding"
)

// A point is an answer's x and y, with its residuals and the sizes that they are held against.
type point struct {
	*model.Model
	tol  Tolerance
	x, y []float64
	// slack is Bx − c and dual is Gx + q − Bᵀy, whose Terms are those of Bᵀy alone.
	gx, slack, dual []linalg.Sum
	// f is the objective without its constant.
	f float64
	// The sizes of docs/rule.md: ξ, L, S, F, ‖G‖ and ‖B‖.
	sizeX, reach, sizeGradient, sizeF, normG, normB float64
}

const (
	// farthest bounds the distance whose rounding a solver may keep. It has then lost half its digits.
	farthest = 1e8
	// unitless is the share of α that is relative to x and y themselves, whatever their units. Clarabel
	// has such a rule, and a preset is ten times what a solver may stop at.
	unitless = 0.1
)

func newPoint(m *model.Model, tol Tolerance, x []float64) point {
	p := point{Model: m, tol: tol, x: x, gx: linalg.Times(m.G.Row, m.N, x), slack: make([]linalg.Sum, m.M)}
	var curved linalg.Sum
	for j, gx := range p.gx {
		_, vals := m.G.Row(j)
		curved.Add(x[j], gx.Value())
		p.normG, p.sizeGradient = max(p.normG, floats.Norm(vals, 1)), max(p.sizeGradient, math.Abs(gx.Value()+m.Q[j]))
	}
	// x* may be zero, and a dual method starts far from it, so sizes go by the minimum without rows too.
	q, free := linalg.NormInf(m.Q), 1.0
	if q > 0 && p.normG > 0 {
		free = q / p.normG
	}
	p.sizeX = max(linalg.NormInf(x), min(1, free))
	p.reach, p.sizeGradient = max(p.sizeX, min(free, farthest)), cmp.Or(p.normG*p.sizeX+q+p.sizeGradient, 1)
	for i := range p.slack {
		p.slack[i], p.normB = m.Slack(i, x), max(p.normB, m.RowNorm(i, 1))
	}
	linear := linalg.Dot(m.Q, x).Value()
	p.f, p.sizeF = curved.Value()/2+linear, math.Abs(curved.Value())+math.Abs(linear)
	return p
}

// with returns the point with these multipliers.
func (p point) with(y []float64) point {
	p.y, p.dual = y, slices.Clone(p.gx)
	for j := range p.dual {
		p.dual[j].Add(1, p.Q[j])
		p.dual[j].Terms = 0
	}
	linalg.AddRows(p.dual, -1, p.Row, y)
	return p
}

// entry returns the largest magnitude in row i, or 1 if it is empty.
func entry(m *model.Model, i int) float64 {
	_, vals := m.Row(i)
	return cmp.Or(linalg.NormInf(vals), 1)
}

// violation returns by how much a residual of row i breaks it.
func violation(m *model.Model, i int, residual linalg.Sum) float64 {
	if i < m.Eq {
		return residual.Abs()
	}
	return residual.Error() - residual.Value()
}

// A limit bounds one residual.
type limit struct {
	most float64
	// noise is how far past that the answer's own rounding could take it, and own is the size of its row or variable. Only evidence has them.
	noise, own float64
}

// A standard gives the limits that an answer must meet to escape a grade.
type standard struct {
	grade finding.Grade
	// These bound the violation of row i, element j of the dual residual, the
	// multiplier of row i that counts as zero, and λᵢ·slackᵢ.
	row, gradient, multiplier, product func(int) limit
	// units take a residual back to those that the solver saw.
	units model.Units
}

// normwise is the rule. It has one limit for all rows, one for all variables and one for all products.
func normwise(p point) standard {
	var pull float64
	for _, r := range p.dual {
		pull = max(pull, r.Terms)
	}
	m := p.Model
	alpha, x, sides := p.tol.Absolute, linalg.NormInf(p.x), max(linalg.NormInf(p.D), linalg.NormInf(p.B))
	primal := alpha*(1+unitless*x) + p.tol.Feasibility*(p.normB*p.sizeX+sides) + rounding*p.normB*max(1, p.reach)
	dual := alpha*(1+unitless*(x+linalg.NormInf(p.y))) + p.tol.Optimality*p.sizeGradient + rounding*(p.normG*max(1, p.reach)+pull)
	all := func(most float64) func(int) limit { return func(int) limit { return limit{most: most} } }
	return standard{
		grade: finding.Wrong, row: all(primal), gradient: all(dual), product: all(p.gapLimit()),
		multiplier: func(i int) limit { return limit{most: alpha + dual/entry(m, i)} },
	}
}

// gapLimit is the rule's limit in the units of f.
func (p point) gapLimit() float64 {
	return p.tol.Absolute + (p.tol.Optimality+rounding)*(p.sizeF+p.sizeGradient*p.sizeX)
}

// nearlyFeasible reports whether x shows that the rows conflict by less than the tolerance, if at all.
// The size of x does not count, since far enough out any conflict is small beside it.
func nearlyFeasible(m *model.Model, x []float64, tol Tolerance) bool {
	for i := range m.M {
		if !(violation(m, i, m.Slack(i, x)) <= tol.Absolute+tol.Feasibility*(plainly*m.RowNorm(i, 1)+math.Abs(m.Side(i)))) {
			return false
		}
	}
	return true
}

// feasibility records the rows that x violates.
func (s standard) feasibility(p point, out *finding.List) {
	for i, slack := range p.slack {
		if miss := violation(p.Model, i, slack); !(miss <= 0) && !s.row(i).admits(miss) {
			s.hold(out, "feasibility", ifEquality(p.Model, i, "|Cx−d|", "b−Ax"), miss, s.row(i), s.units.Row, p.RowName, i)
		}
	}
}

// optimality records how y breaks stationarity, sign and complementarity.
func (s standard) optimality(p point, out *finding.List) {
	m, units := p.Model, s.units
	for j, r := range p.dual {
		if l := s.gradient(j); !l.admits(r.Abs()) {
			s.hold(out, "stationarity", "|Gx+q−Cᵀμ−Aᵀλ|", r.Abs(), l, units.Gradient, func(j int) string { return m.Variable("x", j) }, j)
		}
	}
	for i := p.Eq; i < p.M; i++ {
		switch lambda, slack := p.y[i], p.slack[i].Value(); {
		case lambda < 0:
			s.hold(out, "sign", "−λ", -lambda, s.multiplier(i), s.units.Multiplier, p.Multiplier, i)
		case lambda > 0 && slack > s.row(i).most && lambda > s.multiplier(i).most:
			s.hold(out, "complementarity", "|λ|·(Ax−b)", lambda*slack, s.product(i), func(int) float64 { return units.F() }, p.RowName, i)
		}
	}
}

func (l limit) admits(value float64) bool { return value <= l.most && value <= math.MaxFloat64 }

// hold records a value at place k that is past its limit, or is NaN.
func (s standard) hold(out *finding.List, rule, quantity string, value float64, l limit, unit func(int) float64, name func(int) string, k int) {
	if l.admits(value) {
		return
	}
	grade := s.grade
	if value <= l.most+l.noise && l.noise > 0 {
		grade = finding.Unconfirmed
	}
	out.Record(grade, rule, value/l.most, func() string {
		text := finding.Past(quantity, value*unit(k), l.most*unit(k), name(k))
		if l.own > 0 {
			text += fmt.Sprintf(": that is %.2g of its own size", value/l.own)
		}
		return text
	})
	if grade == finding.Unconfirmed {
		out.Note(grade, "the answer is so large that its own rounding could explain this, or hide an error")
	} else if s.units.Scaled() {
		out.Note(grade, "the problem is badly scaled, and in better units the answer misses the tolerance")
	}
}

func ifEquality(m *model.Model, i int, equality, inequality string) string {
	if i < m.Eq {
		return equality
	}
	return inequality
}

// ObjectiveRule is broken by the value that an answer reports, if its x has no fault as grave.
const ObjectiveRule = "objective"

// reported records a value that is not f at x. Many solvers have no place for a constant, and report the value without it.
func (p point) reported(value, most float64, grade finding.Grade, out *finding.List) {
	miss := math.Abs(value - p.f - p.Constant)
	if most += rounding * (math.Abs(p.Constant) + linalg.NormInf(p.Q)*p.reach); !(min(miss, math.Abs(value-p.f)) <= most) {
		out.Add(grade, ObjectiveRule, "the solver reports %.12g, but f at its x is %.12g: off by %.1e, limit %.1e", value, p.f+p.Constant, miss, most)
	}
}
