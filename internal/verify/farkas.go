package verify

import (
	"math"
	"slices"
)

// farkas checks Cᵀμ + Aᵀλ = 0, λ ≥ 0 and dᵀμ + bᵀλ > 0. Rows with no
// multiplier take no part in any size. It reports whether the residual could make up the whole gain.
func (m *model) farkas(y []float64, tol Tolerance, f *findings) (weak bool) {
	y, size := direction(y)
	weights := make([]float64, m.m)
	for i, v := range y {
		_, vals := m.row(i)
		weights[i] = math.Abs(v) * orOne(width(vals))
	}
	tau, weight := tol.Optimality, width(weights)
	normwise := (tau + rounding) * weight
	for i := m.eq; i < m.m; i++ {
		if y[i] < 0 && weights[i] > normwise {
			f.exceeds("sign", "−λ", -y[i]*size, -y[i]*size*normwise/weights[i], m.multiplier(i))
		}
		y[i] = max(0, y[i])
	}
	given := m.combine(y)
	for j := range given.force {
		// Solvers hold a certificate to about a tenth of their absolute tolerance.
		own := max(given.column[j], tol.Absolute/10/root(tau))
		b := newBound(0, tau, weight, own*weight, given.column[j]*weight, 0)
		if r := given.force[j].size(); !(r <= b.limit) {
			f.breaks("Farkas", "|Cᵀμ+Aᵀλ|", r*size, bound{limit: b.limit * size, normwise: b.normwise * size}, m.variable("x", j))
		}
	}
	gains, c := false, given
	for level := range noiseLevels(tau) {
		dropped := false
		for i, w := range weights {
			if y[i] != 0 && w <= level*weight {
				y[i], dropped = 0, true
			}
		}
		if dropped {
			c = m.combine(y)
		}
		gains = gains || c.gain > 2*c.spoilt+c.noise
		if root(tau)*(c.gain-c.noise) > c.spoilt && !slices.ContainsFunc(c.force, func(t total) bool { return !(t.size() <= root(tau)*t.terms) }) {
			return false
		}
	}
	if gains || given.gain > given.noise {
		f.doubt().add("Farkas", "Cᵀμ+Aᵀλ is small in norm, but not beside its own terms or dᵀμ+bᵀλ, so a large x may meet the rows")
	} else {
		f.add("Farkas", "dᵀμ+bᵀλ = %.1e, want above %.1e", given.gain*size, given.noise*size)
	}
	return !gains
}

// A combination is a sum of rows with their sides.
type combination struct {
	// force is −Bᵀy, and column holds each variable's greatest share of a row in use.
	force  []total
	column []float64
	// gain is (d, b)ᵀy. An x of those rows' size could make up spoilt of it, and
	// rounding them noise.
	gain, spoilt, noise float64
}

func (m *model) combine(y []float64) combination {
	c := combination{force: make([]total, m.n), column: make([]float64, m.n)}
	m.subtractForce(c.force, y)
	var gain total
	reach := 0.0
	for i, v := range y {
		if v == 0 {
			continue
		}
		gain.add(v, m.rhs(i))
		cols, vals := m.row(i)
		w := width(vals)
		for k, j := range cols {
			c.column[j], reach = max(c.column[j], math.Abs(vals[k])/w), max(reach, math.Abs(m.rhs(i))/w)
		}
	}
	for j, share := range c.column {
		if share > 0 {
			c.spoilt += c.force[j].size() * reach / share
		}
	}
	c.gain, c.noise = gain.value(), 4*epsilon*gain.terms
	return c
}
