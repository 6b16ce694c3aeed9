package qp

import (
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/exact"
)

// ExactStatus reports whether Status is sure to be true of the stored numbers in
// exact arithmetic, with G semidefinite if the problem is convex. It is false
// if the status is not known. p must be valid.
//
// Otherwise the status holds only to rounding. A row that is a rounded sum of
// others may contradict them, and a rounded singular G may curve down a little,
// so an exact solver can rightly give another answer. A floating-point solver
// should still give the stated one.
func (p *Problem) ExactStatus() bool {
	if p.Status == "" || p.Status != StatusLocal && !p.Traits.Has(TraitNonconvex) && !p.convexExactly() {
		return false
	}
	switch p.Status {
	case StatusOptimal:
		// Rounding tilts a face of optima, so that it may fall without end or end far away.
		sharp := !p.Traits.Has(TraitSingular) || p.UniqueX && p.multipliersStand()
		empty := p.G.NNZ()+len(p.D)+len(p.B) == 0
		return sharp && p.rowsStand() || (p.Spec == nil || p.UniqueX || empty) && p.optimalExactly()
	case StatusLocal:
		return p.rowsStand() && (p.Spec == nil || p.multipliersStand()) || p.optimalExactly()
	case StatusInfeasible:
		return (p.Spec == nil || p.rowsStand()) && (p.conflictStands() || p.exact().Farkas(exact.Of(slices.Concat(p.Certificate.Mu, p.Certificate.Lambda))))
	case StatusUnbounded:
		c := p.Certificate
		falls := func() bool { return p.exact().Ray(exact.Of(c.Ray)) }
		if s := p.Spec; s != nil && !p.bendsDown(c.Ray) {
			// Rounding would tilt any further flat direction into a ray that proves nothing.
			free := s.N - s.Eq - s.Active + s.Degenerate.Weak - s.Bounds.Active - s.Bounds.Fixed
			return p.rowsStand() && p.multipliersStand() && s.Reduced.Rank != nil && free-*s.Reduced.Rank <= 1 &&
				(p.rayStands() || falls())
		}
		return p.exact().Feasible(exact.Of(c.X)) && falls()
	}
	return false
}

// bendsDown reports whether rᵀGr is clearly negative.
func (p *Problem) bendsDown(r []float64) bool {
	var sum, terms float64
	p.G.DoNonZero(func(i, j int, v float64) {
		term := float64(r[i] * v * r[j])
		sum, terms = sum+term, terms+math.Abs(term)
	})
	return sum < -1e-6*terms
}

func eachRow(m *Matrix, holds func(i int) bool) bool {
	for i := range m.Rows {
		if !holds(i) {
			return false
		}
	}
	return true
}

// safeCond is the magnification up to which rounding the data flips no sign.
const safeCond = 1e13

// spread returns the condition number that a resolved Spec gives a spectrum, or 1.
func spread(cond float64, values []float64) float64 {
	least, most := math.Inf(1), 0.0
	for _, v := range values {
		if v != 0 {
			least, most = min(least, math.Abs(v)), max(most, math.Abs(v))
		}
	}
	return max(1, cond, most/least)
}

func (s *Spec) rowCond() float64 { return spread(s.Binding.Cond, s.Binding.Values) }

// rowsStand reports whether rounding leaves the rows feasible: the binding ones
// are independent but for exact copies, or leave room on one side.
func (p *Problem) rowsStand() bool {
	s := p.Spec
	if s == nil {
		independent := p.Spectra.Binding != nil && spread(1, p.Spectra.Binding) <= safeCond/100 || len(p.D)+len(p.Active) <= 1
		return independent && p.Traits&(TraitDependent|TraitTight) == 0
	}
	// A sum of rows has room unless all its terms may be equalities.
	d, equalities := s.Degenerate, s.Eq+s.Bounds.Fixed
	roomy := d.Pinned == 0 && (equalities == 0 || equalities == 1 && s.Active-d.Weak+s.Bounds.Active > 0)
	return d.DependentEq == 0 && !d.SinglePoint && (d.Dependent == 0 || roomy) &&
		s.rowCond() <= safeCond/100 && (d.Tight == 0 || s.rowCond() <= safeCond*d.Slack) && (d.Parallel == 0 || s.rowCond() <= safeCond*d.Angle/10)
}

// multipliersStand reports whether rounding leaves the multipliers their signs.
func (p *Problem) multipliersStand() bool {
	s := p.Spec
	return s != nil && s.NDeg != nil && math.Pow10(*s.NDeg)*s.rowCond()*spread(s.Hessian.Cond, s.Hessian.Values) <= safeCond
}

// conflictStands reports whether the rows in conflict leave no direction along
// which a far point could make use of their rounding.
func (p *Problem) conflictStands() bool {
	s := p.Spec
	if s == nil || s.rowCond() > safeCond*min(1, s.Infeasible.Margin) {
		return false
	}
	c, a := p.rows()
	touched, rows := map[int32]bool{}, 0
	for which, y := range [...][]float64{p.Certificate.Mu, p.Certificate.Lambda} {
		for i, v := range y {
			if cols, _ := [...]*Matrix{c, a}[which].Row(i); v != 0 {
				rows++
				for _, j := range cols {
					touched[j] = true
				}
			}
		}
	}
	return rows == len(touched)+1 || s.Eq+s.Bounds.Fixed == s.N
}

// rayStands reports whether a linear program has a true ray near the stored one:
// each row is clearly left behind, or is one of the independent binding ones.
func (p *Problem) rayStands() bool {
	if s := p.Spec; p.G.NNZ() > 0 || s.Degenerate.Dependent+s.Degenerate.Tight > 0 {
		return false
	}
	_, a := p.rows()
	along, at := a.MulVec(p.Certificate.Ray), a.MulVec(p.Certificate.X)
	return eachRow(a, func(i int) bool {
		cols, vals := a.Row(i)
		var ray, point float64
		for k, j := range cols {
			ray, point = max(ray, math.Abs(vals[k]*p.Certificate.Ray[j])), max(point, math.Abs(vals[k]*p.Certificate.X[j]))
		}
		return along[i] > 1e-3*ray && ray > 1e-8*largestTerm(p, vals) || math.Abs(at[i]-p.B[i]) <= 1e-12*point
	})
}

// largestTerm bounds a row's largest term on a ray of length 1.
func largestTerm(p *Problem, vals []float64) (most float64) {
	for _, v := range vals {
		most = max(most, math.Abs(v))
	}
	if p.Scaling != nil && p.Scaling.Cols != nil {
		most /= slices.Min(p.Scaling.Cols)
	}
	return most
}

// mostEliminated bounds the variables of a G that is factored exactly.
const mostEliminated = 30

// convexExactly reports whether the stored G is sure to be semidefinite.
func (p *Problem) convexExactly() bool {
	var used []int
	for j := range p.G.Rows {
		if cols, _ := p.G.Row(j); len(cols) > 0 {
			used = append(used, j)
		}
	}
	if s := p.Spec; s != nil && s.Hessian.Rank != nil {
		return *s.Hessian.Rank == len(used) && s.Hessian.Negative == 0 && spread(s.Hessian.Cond, s.Hessian.Values) <= safeCond
	}
	if g := p.Spectra.G; g != nil {
		return g[0] >= 0 && (len(used) == 0 || g[len(g)-len(used)] > 0) && spread(1, g) <= safeCond
	}
	if len(used) > mostEliminated {
		return p.G.NNZ() == len(used) && eachRow(p.G, func(j int) bool {
			cols, _ := p.G.Row(j)
			return len(cols) == 0 || p.G.At(j, j) > 0
		})
	}
	g := make([][]float64, len(used))
	for i := range g {
		for _, j := range used[:i+1] {
			g[i] = append(g[i], p.G.At(used[i], j))
		}
	}
	return exact.Semidefinite(g)
}

func (p *Problem) exact() exact.Problem {
	b, sides := p.Stacked()
	return exact.Problem{G: p.G.csr(), B: b.csr(), Q: p.Q, C: sides, Eq: len(p.D)}
}

func (p *Problem) optimalExactly() bool {
	return p.exact().KKT(exact.Of(p.Optimum.X), exact.Of(slices.Concat(p.Optimum.Mu, p.Optimum.Lambda)))
}
