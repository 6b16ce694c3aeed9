package trial

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/qp"
)

// A rule lists what a solver promises of an answer. Answers do not hold the
// solver's own slacks, so each limit is one that the best slacks would meet.
type rule func(t terms) []limit

type limit struct {
	name        string
	value, most float64
}

// terms are the parts of an answer's residuals. For a certificate, x is the
// ray, and q and the sides are left out of dual and slack.
type terms struct {
	status                qp.Status
	q, d, b, x, y, lambda []float64
	gx, bx, by            []float64 // Gx, Bx, Bᵀy
	dual, slack, missed   []float64 // Gx + q − Bᵀy, Bx − (d, b), and the part of that which is infeasible
	xgx, qx, sides        float64   // xᵀGx, qᵀx, (d, b)ᵀy
	eq                    int
}

// breach names a limit of r that s breaks, or returns "".
func (r rule) breach(p *qp.Problem, s qp.Solution) string {
	n, eq, ineq := p.Dims()
	b, rhs := p.Stacked()
	x, y := make([]float64, n), make([]float64, eq+ineq)
	given := copy(y, slices.Concat(s.Mu, s.Lambda))
	switch s.Status {
	case qp.StatusOptimal:
		given = copy(x, s.X)
	case qp.StatusUnbounded:
		given = copy(x, s.Ray)
	}
	if given == 0 {
		if s.Status == p.Status {
			return ""
		}
		return "a false status with no certificate"
	}
	t := terms{status: s.Status, q: p.Q, d: p.D, b: p.B, x: x, y: y, lambda: y[eq:], eq: eq}
	t.gx, t.bx, t.by = p.G.MulVec(x), b.MulVec(x), b.MulTransVec(y)
	t.xgx, t.qx, t.sides = floats.Dot(x, t.gx), floats.Dot(x, p.Q), floats.Dot(y, rhs)
	t.dual, t.slack = floats.SubTo(make([]float64, n), t.gx, t.by), slices.Clone(t.bx)
	if s.Status == qp.StatusOptimal {
		floats.Add(t.dual, p.Q)
		floats.Sub(t.slack, rhs)
	}
	t.missed = missed(t.slack, eq)
	limits := r(t)
	switch s.Status {
	case qp.StatusInfeasible:
		limits = append(limits, limit{"the certificate's gain", -t.sides, -math.SmallestNonzeroFloat64})
	case qp.StatusUnbounded:
		limits = append(limits, limit{"the ray's slope", t.qx, -math.SmallestNonzeroFloat64})
	}
	for _, l := range limits {
		// The solver rounds otherwise, so a limit that is barely missed is kept.
		if !(l.value <= l.most+0.01*math.Abs(l.most)) {
			return fmt.Sprintf("%s is %.3g, above %.3g", l.name, l.value, l.most)
		}
	}
	return ""
}

// cvxoptRule is that of coneqp and conelp in CVXOPT's coneprog.py. Its norms are Euclidean.
func cvxoptRule(t terms) []limit {
	const feastol, abstol, reltol = 1e-7, 1e-7, 1e-6
	norm := func(v []float64) float64 { return floats.Norm(v, 2) }
	tol := func(v []float64) float64 { return feastol * max(1, norm(v)) }
	primal := func(scale float64) []limit {
		return []limit{
			{"the equalities' residual", norm(t.missed[:t.eq]), scale * tol(t.d)},
			{"the inequalities' residual", norm(t.missed[t.eq:]), scale * tol(t.b)},
		}
	}
	sign := limit{"−λ", normInf(missed(t.lambda, 0)), 0}
	switch t.status {
	case qp.StatusInfeasible:
		return []limit{sign, {"‖Bᵀy‖", norm(t.by), t.sides * tol(t.q)}}
	case qp.StatusUnbounded:
		return primal(-t.qx)
	}
	// The gap is λᵀs, and s may be as far from Ax − b as feastol allows.
	gap := floats.Dot(t.lambda, t.slack[t.eq:]) - norm(t.lambda)*tol(t.b)
	cost := t.xgx/2 + t.qx
	dualCost := max(cost-floats.Dot(t.x, t.by)+t.sides, t.sides-t.xgx/2) // of coneqp, of conelp
	return append(primal(1), sign,
		limit{"the dual residual", norm(t.dual), tol(t.q)},
		limit{"the gap", gap, max(abstol, reltol*max(-cost, dualCost))})
}

// highsRule is that of "Feasibility and optimality" in the guide to HiGHS:
// absolute residuals and a relative gap. The guide sets no limits for
// certificates, so they get the same, at unit size. HiGHS solves with
// G + qp_regularization_value·I; without room for that, most of its answers
// would break the rule, and any blame of them would be excused.
func highsRule(t terms) []limit {
	const tol, regularization = 1e-7, 1e-7
	size, shift := 1.0, 0.0
	switch t.status {
	case qp.StatusOptimal:
		shift = regularization
	case qp.StatusInfeasible:
		size = normInf(t.y)
	case qp.StatusUnbounded:
		size = normInf(t.x)
	}
	limits := []limit{
		{"the primal residual", normInf(t.missed), tol * size},
		{"the dual residual", normInf(t.dual), tol*size + shift*normInf(t.x)},
		{"−λ", normInf(missed(t.lambda, 0)), tol * size},
	}
	if t.status != qp.StatusOptimal {
		return limits
	}
	cost, dualCost := t.xgx/2+t.qx, t.sides-t.xgx/2
	most := tol*(1+math.Abs(cost)+math.Abs(dualCost)) + shift*floats.Dot(t.x, t.x)
	return append(limits, limit{"the gap", math.Abs(cost - dualCost), most})
}

// scsRule is that of has_converged in scs.c of SCS 3.
func scsRule(t terms) []limit {
	const eps, epsInfeas = 1e-4, 1e-7
	switch t.status {
	case qp.StatusInfeasible:
		return []limit{{"‖Bᵀy‖", normInf(t.by), epsInfeas * t.sides}}
	case qp.StatusUnbounded:
		return []limit{{"the ray's residual", normInf(t.gx, t.missed), epsInfeas * -t.qx}}
	}
	return []limit{
		{"the primal residual", normInf(t.missed), eps * (1 + normInf(t.bx, t.slack, t.d, t.b))},
		{"the dual residual", normInf(t.dual), eps * (1 + normInf(t.gx, t.by, t.q))},
		{"the gap", math.Abs(t.xgx + t.qx - t.sides), eps * (1 + normInf([]float64{t.xgx, t.qx, t.sides}))},
	}
}

// osqpRule is OSQP's, without the test of the gap that its version 1 adds.
func osqpRule(t terms) []limit {
	if t.status == qp.StatusOptimal {
		return []limit{
			{"the primal residual", normInf(t.missed), admmEps * (1 + normInf(t.bx))},
			{"the dual residual", normInf(t.dual), admmEps * (1 + normInf(t.gx, t.by, t.q))},
		}
	}
	return []limit{{"the certificate's residual", normInf(t.dual, t.missed), admmEpsInf * normInf(t.x, t.y)}}
}

// normInf returns the largest magnitude in the vectors, or NaN.
func normInf(vectors ...[]float64) (norm float64) {
	for _, v := range vectors {
		for _, e := range v {
			norm = max(norm, math.Abs(e))
		}
	}
	return norm
}

// missed returns what keeps the first eq elements of v from zero, and the others from being positive.
func missed(v []float64, eq int) []float64 {
	v = slices.Clone(v)
	for i := eq; i < len(v); i++ {
		v[i] = min(v[i], 0)
	}
	return v
}
