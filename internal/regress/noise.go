package regress

import (
	"math"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/qp"
)

// shapeCond stands in for the condition of a shape's binding rows, which is not promised.
const shapeCond = 10

// noise estimates the er_x and er_f of a faultless solver. Below these an
// error is luck, and another processor or order of summation changes it freely.
// first is p or, for a later step, the problem whose spectra stand in for its own.
func noise(p, first *qp.Problem) (x, f float64) {
	opt := p.Optimum
	if len(opt.X) == 0 {
		return 0, 0
	}
	// f* moves by ε times the terms of the Lagrangian, however they cancel.
	terms := magnitude(p.G, opt.X, opt.X) + magnitude(p.C, opt.Mu, opt.X) + magnitude(p.A, opt.Lambda, opt.X)
	for j, q := range p.Q {
		terms += math.Abs(q * opt.X[j])
	}
	f = linalg.Epsilon * (terms + math.Abs(p.Constant))
	if p.Objective != 0 {
		f /= math.Abs(p.Objective)
	}
	return linalg.Epsilon * conditioning(first), f
}

// conditioning is about how much x* magnifies an error in the data: ‖G‖ over
// the least curvature along the binding rows, plus their condition number. It
// is an estimate and no bound, which would hide real losses. Where a family
// promises no spectrum, that of its Spec serves.
func conditioning(p *qp.Problem) float64 {
	var spec qp.Spec
	if p.Spec != nil {
		spec = *p.Spec
	}
	softest, norm := span(p.Spectra.G, spec.Hessian.Values, spec.Hessian.Min, spec.Hessian.Cond)
	if spec.Shape != "" {
		return norm/softest + shapeCond
	}
	curvature, _ := span(p.Spectra.Reduced, spec.Reduced.Values, spec.Reduced.Min, spec.Reduced.Cond)
	least, most := span(p.Spectra.Binding, spec.Binding.Values, spec.Binding.Min, spec.Binding.Cond)
	return norm/curvature + most/least
}

// span returns the extent of a promised spectrum, or else of what the Spec gives.
func span(promised, given []float64, low, cond float64) (least, most float64) {
	if promised == nil {
		promised = append([]float64{low, low * cond}, given...)
	}
	return linalg.Extent(promised)
}

// magnitude returns |u|ᵀ|M||v|.
func magnitude(m *qp.Matrix, u, v []float64) (sum float64) {
	if m != nil && len(u) == m.Rows {
		m.DoNonZero(func(i, j int, a float64) { sum += math.Abs(u[i] * a * v[j]) })
	}
	return sum
}
