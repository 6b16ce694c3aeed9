package draw

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/construct/witness"
	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/qp"
)

// Cond returns the largest condition number that a resolved Spec asks for.
func Cond(s *qp.Spec) float64 {
	return max(s.Hessian.Cond, s.Reduced.Cond, s.Constraints.Cond, s.Binding.Cond,
		condOf(s.Hessian.Values), condOf(s.Reduced.Values), condOf(s.Constraints.Values), condOf(s.Binding.Values))
}

// condOf returns the ratio of the largest magnitude to the least nonzero one, or 0.
func condOf(values []float64) float64 {
	least, most := linalg.Extent(values)
	return most / least
}

// CondOf returns the largest condition number of these matrices, without their zeros.
func CondOf(matrices ...linalg.Dense) float64 {
	worst := 1.0
	for _, m := range matrices {
		worst = max(worst, m.Cond(-1))
	}
	return worst
}

// updateCond measures what MaxCond bounds in a step of a sequence, or returns NaN if that is too costly.
// It cannot tell a bound from a general row with one entry, so it tries the rows with those and without.
func updateCond(p *qp.Problem) float64 {
	n, eq, ineq := p.Dims()
	if float64(n)*float64(n+eq+ineq) > 8*mostPath*mostPath {
		return math.NaN()
	}
	b, _ := p.Stacked()
	g, rows := p.G.DenseRows(), b.DenseRows()
	if s := p.Scaling; s != nil {
		for j, unit := range s.Cols {
			floats.Scale(1/unit, g[j])
		}
		for i, unit := range s.Rows {
			floats.Scale(1/unit, rows[i])
		}
		for _, row := range slices.Concat(g, rows) {
			floats.Div(row[:len(s.Cols)], s.Cols)
		}
	}
	var general, binding, bindingGeneral [][]float64
	for i, row := range rows {
		long := b.Ptr[i+1]-b.Ptr[i] > 1
		if long {
			general = append(general, row)
		}
		if i < eq || slices.Contains(p.Active, i-eq) {
			if binding = append(binding, row); long {
				bindingGeneral = append(bindingGeneral, row)
			}
		}
	}
	return CondOf(g, rows, general, binding, bindingGeneral)
}

// heldCond measures what Cond leaves out: the spectra of the general rows do not count the
// columns of variables that a bound holds. It is 0 if there are none, and NaN if it is too costly.
func heldCond(s qp.Spec) float64 {
	if s.Shape != "" || s.Bounds.Active+s.Bounds.Fixed == 0 || s.Eq+s.Ineq == 0 {
		return 0
	}
	if float64(s.N)*float64(s.Eq+s.Ineq) > 4*mostPath*mostPath {
		return math.NaN()
	}
	s.Scale = qp.ScaleSpec{}
	p, err := qp.Generate(s)
	if err != nil {
		return math.NaN()
	}
	b, _ := p.Stacked()
	var general, binding []int
	for _, row := range witness.Of(p).Row {
		i := int(row)
		if general = append(general, i); i < len(p.D) || slices.Contains(p.Active, i-len(p.D)) {
			binding = append(binding, i)
		}
	}
	return CondOf(linalg.DenseRows(b.Row, general, s.N), linalg.DenseRows(b.Row, binding, s.N))
}

// surelyConditioned reports whether a Spec with held variables is known to keep to MaxCond, if that is given.
func (c Class) surelyConditioned(s qp.Spec) bool { return c.MaxCond == 0 || heldCond(s) <= c.MaxCond }
