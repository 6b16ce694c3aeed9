package reduce

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/qp"
)

// A plan is a problem held by its answer, in the units from before any Scaling:
//
//	q = Bᵀy − Gx + tilt     (d, b) = Bx − slack
//
// With an optimum, x and y are that and tilt is zero, so any change that leaves
// y·slack = 0 keeps it known. An infeasible problem has its Farkas vector in y,
// and an unbounded one a feasible x and a ray. With no known answer x is any point.
type plan struct {
	status qp.Status
	// b has eq equalities first.
	g, b *qp.Matrix
	eq   int
	// q and sides are as last derived, so that what no change has touched keeps its bits.
	x, tilt, ray, q, varUnits []float64
	y, slack, sides, rowUnits []float64
	// objectiveUnit has one element.
	objectiveUnit []float64
	// varIDs and rowIDs ascend, and outlast deletions.
	varIDs, rowIDs []int
	// source is that of the first problem, to which the IDs refer, and constant is the objective's.
	source   *qp.Source
	constant float64
	// margin is the least dᵀμ + bᵀλ, or −qᵀr, for a certificate whose largest element is 1.
	margin float64
	// bent is set if the objective falls along the ray by its curvature, whatever its slope.
	bent bool
	// built holds the traits that say how the problem was made, which cannot be read off it.
	built qp.Traits

	settings map[string]any

	// earlier holds the steps that come before this one, in a sequence.
	earlier []*plan
	// edited is set if the data of such a step have changed, and its answer has not.
	edited bool
}

// newPlan takes p apart. If p has no known answer, near is a point to keep to, or nil.
func newPlan(p *qp.Problem, near []float64) *plan {
	n, eq, ineq := p.Dims()
	s := &plan{status: p.Status, eq: eq, settings: p.Settings, built: p.Traits & (qp.TraitTight | qp.TraitBounds)}
	s.varUnits, s.rowUnits, s.objectiveUnit = linalg.Ones(n), linalg.Ones(eq+ineq), linalg.Ones(1)
	if units := p.Scaling; units != nil {
		copy(s.varUnits, units.Cols)
		copy(s.rowUnits, units.Rows)
		s.objectiveUnit[0] = cmp.Or(units.Objective, 1)
	}
	if p.Spec != nil && p.Spec.Scale.X != 0 {
		// x times u is the same as these three.
		u := model.UnitsOf(p).X
		floats.Scale(1/u, s.varUnits)
		floats.Scale(u, s.rowUnits)
		s.objectiveUnit[0] *= u * u
	}
	if s.scaled() {
		if plain, err := qp.Scale(p, qp.Scaling{Rows: inverses(s.rowUnits), Cols: inverses(s.varUnits), Objective: 1 / s.objectiveUnit[0]}); err == nil {
			p, near = plain, nil
		} else {
			s.varUnits, s.rowUnits, s.objectiveUnit = linalg.Ones(n), linalg.Ones(eq+ineq), linalg.Ones(1)
		}
	}
	s.g, s.q, s.source, s.constant = p.G, p.Q, p.Source, p.Constant
	s.b, s.sides = p.Stacked()
	s.x, s.tilt, s.ray, s.y = make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, eq+ineq)
	s.varIDs, s.rowIDs = linalg.Indices(n), linalg.Indices(eq+ineq)
	answer := p.Certificate
	if s.solved() {
		answer = p.Optimum
	} else if p.Status == "" {
		answer = qp.Solution{X: near}
	}
	copy(s.x, answer.X)
	copy(s.ray, answer.Ray)
	copy(s.y, slices.Concat(answer.Mu, answer.Lambda))

	s.slack = make([]float64, eq+ineq)
	for i := range s.slack {
		sum := rowTimes(s.b, i, s.x)
		sum.Add(-1, s.sides[i])
		s.slack[i] = clean(sum)
		if _, active := slices.BinarySearch(p.Active, i-eq); s.feasible() && (i < eq || active || s.y[i] != 0 || s.slack[i] < 0) {
			s.slack[i] = 0
		}
	}
	for j := 0; !s.solved() && j < n; j++ {
		sum := rowTimes(s.g, j, s.x)
		sum.Add(1, s.q[j])
		s.tilt[j] = clean(sum)
	}
	s.bent = s.bends()
	if gain, size := s.gain(); size > 0 {
		s.margin = min(1, gain/size)
	}
	return s
}

func (s *plan) solved() bool   { return s.status == qp.StatusOptimal || s.status == qp.StatusLocal }
func (s *plan) feasible() bool { return s.solved() || s.status == qp.StatusUnbounded }

// binds reports whether row i is among those that a class may want independent.
func (s *plan) binds(i int) bool { return i < s.eq || s.solved() && s.slack[i] == 0 }

func (s *plan) scaled() bool {
	return slices.ContainsFunc(slices.Concat(s.varUnits, s.rowUnits, s.objectiveUnit), func(v float64) bool { return v != 1 })
}

func (s *plan) byVariable() []*[]float64 {
	return []*[]float64{&s.x, &s.tilt, &s.ray, &s.q, &s.varUnits}
}
func (s *plan) byRow() []*[]float64 { return []*[]float64{&s.y, &s.slack, &s.sides, &s.rowUnits} }

// keeping returns a copy with only the variables and rows that these accept.
// Nil accepts all. A deleted variable is as if fixed at its x.
func (s *plan) keeping(variable, row func(int) bool) *plan {
	chosen := func(ids []int, accept func(int) bool) []int {
		return slices.DeleteFunc(linalg.Indices(len(ids)), func(k int) bool { return accept != nil && !accept(k) })
	}
	vars, rows, t := chosen(s.varIDs, variable), chosen(s.rowIDs, row), *s
	for _, v := range t.byVariable() {
		*v = linalg.Pick(*v, vars)
	}
	for _, v := range t.byRow() {
		*v = linalg.Pick(*v, rows)
	}
	t.varIDs, t.rowIDs, t.objectiveUnit = linalg.Pick(s.varIDs, vars), linalg.Pick(s.rowIDs, rows), slices.Clone(s.objectiveUnit)
	t.g, t.b = submatrix(s.g, vars, vars), submatrix(s.b, rows, vars)
	t.eq, _ = slices.BinarySearch(rows, s.eq)
	t.earlier = slices.Clone(s.earlier)
	for k, step := range t.earlier {
		t.earlier[k] = step.keeping(variable, row)
	}
	return &t
}

// clone also drops the zeros that a change has left in the matrices.
func (s *plan) clone() *plan { return s.keeping(nil, nil) }

// problem derives q and the sides. The result shares the plan's storage, is not
// yet scaled, and claims only its answer.
func (s *plan) problem() *qp.Problem {
	sums := linalg.Times(s.g.Row, len(s.x), linalg.Scaled(-1, s.x))
	if s.solved() {
		linalg.AddRows(sums, 1, s.b.Row, s.y)
	}
	for j, sum := range sums {
		sum.Add(1, s.tilt[j])
		s.q[j] = orAsBefore(sum, s.q[j])
	}
	for i := range s.sides {
		sum := rowTimes(s.b, i, s.x)
		sum.Add(-1, s.slack[i])
		s.sides[i] = orAsBefore(sum, s.sides[i])
	}
	vars, rows := linalg.Indices(len(s.x)), linalg.Indices(len(s.y))
	p := &qp.Problem{
		Status: s.status, G: s.g, Q: s.q, Constant: s.constant, Source: s.stated(),
		C: submatrix(s.b, rows[:s.eq], vars), D: s.sides[:s.eq:s.eq], A: submatrix(s.b, rows[s.eq:], vars), B: s.sides[s.eq:],
	}
	mu, lambda := s.y[:s.eq:s.eq], s.y[s.eq:]
	switch {
	case s.solved():
		p.Optimum, p.Objective = qp.Solution{Status: s.status, X: s.x, Mu: mu, Lambda: lambda}, p.Value(s.x)+0
		p.Active = slices.DeleteFunc(linalg.Indices(len(p.B)), func(k int) bool { return s.slack[s.eq+k] != 0 })
	case s.status == qp.StatusInfeasible:
		p.Certificate = qp.Solution{Status: s.status, Mu: mu, Lambda: lambda}
	case s.status == qp.StatusUnbounded:
		p.Certificate = qp.Solution{Status: s.status, X: s.x, Ray: s.ray}
	}
	if slices.ContainsFunc(s.slack, func(v float64) bool { return v > 0 && v < 0.02 }) {
		p.Traits |= s.built & qp.TraitTight
	}
	if slices.ContainsFunc(rows, func(i int) bool { return s.b.Ptr[i+1]-s.b.Ptr[i] == 1 }) {
		p.Traits |= s.built & qp.TraitBounds
	}
	return p
}

// inUnits applies the plan's scaling to its problem.
func (s *plan) inUnits(p *qp.Problem) (*qp.Problem, error) {
	if !s.scaled() {
		return p, nil
	}
	unlessOnes := func(v []float64) []float64 {
		if slices.Equal(v, linalg.Ones(len(v))) {
			return nil
		}
		return v
	}
	return qp.Scale(p, qp.Scaling{Rows: unlessOnes(s.rowUnits), Cols: unlessOnes(s.varUnits), Objective: s.objectiveUnit[0]})
}
