package verify

import (
	"iter"
	"math"
	"slices"

	"github.com/qpkit/qpkit/qp"
)

// judgeCertificate checks a claim that the problem is infeasible or unbounded.
//
// A certificate is wrong if it breaks a norm-wise rule. It is a proof if, with
// its smallest elements taken for noise, each residual is also small beside its
// own terms. In between it is in doubt, unless the claim is known to be true.
func (m *model) judgeCertificate(s qp.Solution, tol Tolerance) error {
	f := new(findings)
	// A nonconvex problem may well be unbounded away from its known minimum.
	open := m.Status == "" || m.Status == qp.StatusLocal && s.Status == qp.StatusUnbounded
	if !open && s.Status != m.Status {
		return m.wrongStatus(s, f)
	}
	// weak is set if the certificate's doubts stand even for a true claim.
	weak := false
	switch y := multipliers(s); {
	case s.Status == qp.StatusUnbounded && len(s.Ray) > 0:
		m.ray(s, tol, f)
	case s.Status == qp.StatusInfeasible && len(y) > 0:
		weak = m.farkas(y, tol, f)
	case s.Status == qp.StatusInfeasible && m.m == 0:
		f.add("status", "the answer is infeasible, but the problem has no rows")
	default:
		f.doubt().add("status", "whether this problem is %s is not known, so the claim needs its certificate", s.Status)
	}
	if !open && !weak {
		f.doubts = nil
	}
	switch {
	case s.Status != qp.StatusUnbounded:
	case len(s.X) > 0 && open:
		m.at(s.X, tol).feasibility(f)
	case len(s.X) > 0:
		// The claim does not rest on X, which may be a vertex too far out to be stored well.
		m.at(s.X, tol).feasibilityBeyond(epsilon, f)
	case m.Status == "" && !f.any() && !m.findsPoint(tol):
		f.doubt().add("status", "the problem may be infeasible, so the claim needs a feasible X")
	}
	return f.graded(m.given, "not a proof that the problem is "+string(s.Status))
}

// noiseLevels yields the shares of a certificate's largest element up to which
// others are tried as zeros.
func noiseLevels(tau float64) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		for level := 0.0; yield(min(level, root(tau))) && level < root(tau); {
			level = max(16*epsilon, 16*level)
		}
	}
}

// direction returns v times the power of two that brings its size to about 1,
// which keeps every product in range, and that size.
func direction(v []float64) (scaled []float64, size float64) {
	factor := math.Ldexp(1, min(1000, -math.Ilogb(orOne(normInf(v)))))
	return mapped(v, func(int) float64 { return factor }), 1 / factor
}

// findsPoint reports whether the point nearest the origin meets the rows. It is
// sought within the bounds and then, in each small part, within all rows.
func (m *model) findsPoint(tol Tolerance) bool {
	feasible := func(x []float64) bool {
		f := new(findings)
		m.at(x, tol).feasibility(f)
		return f.clean()
	}
	x, rows := make([]float64, m.n), make([]int, 0, m.m)
	for i := range m.m {
		cols, vals := m.row(i)
		if len(cols) > 0 {
			rows = append(rows, i)
		}
		if len(cols) == 1 && (i < m.eq || m.rhs(i) > 0) && math.Abs(m.rhs(i)/vals[0]) > math.Abs(x[cols[0]]) {
			x[cols[0]] = m.rhs(i) / vals[0]
		}
	}
	if feasible(x) {
		return true
	}
	parts, place := m.split(apart(m.n), rows)
	for _, part := range parts {
		if len(part.vars) > 1 && max(len(part.vars), len(part.rows)) <= fitLimit {
			for k, v := range m.nearest(part, place) {
				x[part.vars[k]] = v
			}
		}
	}
	return feasible(x)
}

// nearest returns the least point that meets a part's rows, if any does. It is
// what is left of a fit of (0, 1) by the (Bᵢ, bᵢ).
func (m *model) nearest(part part, place []int32) []float64 {
	n, size := len(part.vars), 0.0
	for _, i := range part.rows {
		if i < m.eq || m.rhs(i) > 0 {
			size = max(size, math.Abs(m.rhs(i))/m.rowNorm(i))
		}
	}
	cols := vectors(cut(m.row, part.rows, place, n).DenseRows())
	for k, i := range part.rows {
		cols[k] = append(slices.Clip(cols[k]), m.rhs(i)/orOne(size))
	}
	free, _ := slices.BinarySearch(part.rows, m.eq)
	y, _ := fitCone(cols, free, append(make([]float64, n), 1))
	x := cols.combine(y, n+1)
	return mapped(x[:n], func(int) float64 { return size / (1 - x[n]) })
}
