package verify

import (
	"cmp"
	"math"

	"github.com/qpkit/qpkit/internal/linalg"
)

// Where the status is not known, a certificate that is small in norm may still be that of a
// problem with an optimum far out. It is a proof only if each residual is small beside its own
// terms, and its gain is more than so large a change of the data could cause.

// proves reports whether v does so, once its elements below some share of the largest are taken for noise.
func (c claim) proves(v []float64, holds func(v []float64) bool) bool {
	v, _ = linalg.Direction(v)
	for noise := linalg.Epsilon; noise < plainly*root(c.tol.Optimality); noise *= plainly {
		if holds(linalg.Above(noise, v)) {
			return true
		}
	}
	return holds(v)
}

// margin returns the share of its terms that a gain must exceed, given the worst residual as a share of its own.
func (c claim) margin(off float64) float64 { return linalg.Epsilon + off/root(c.tol.Optimality) }

func share(residual float64, s linalg.Sum) float64 { return residual / cmp.Or(s.Terms, 1) }

func (c claim) provesInfeasible(y []float64) bool {
	var gain linalg.Sum
	for i, v := range y {
		if i >= c.Eq && v < 0 {
			y[i] = 0
		}
		gain.Add(y[i], c.Side(i))
	}
	off := 0.0
	for _, force := range linalg.AddRows(make([]linalg.Sum, c.N), 1, c.Row, y) {
		off = max(off, share(force.Abs(), force))
	}
	return gain.Value() > c.margin(off)*gain.Terms
}

func (c claim) provesUnbounded(r []float64) bool {
	along, length := c.follow(r), linalg.NormInf(r)
	var off, offG, cost, rate float64
	for i, br := range linalg.Times(c.Row, c.M, r) {
		off = max(off, share(violation(c.Model, i, br), br))
	}
	for j, gr := range along.gr {
		if offG = max(offG, share(gr.Abs(), gr)); r[j] != 0 {
			cost, rate = max(cost, math.Abs(c.Q[j])*length), rate+gr.Abs()*length
		}
	}
	tau, curvature := c.tol.Optimality, along.curvature
	switch {
	case curvature.Value() < -rounding*curvature.Terms-c.margin(off)*rate:
		return true
	case curvature.Value() > (rounding+tau*tau)*curvature.Terms:
		return false // an error in a null vector of G shows only by its square
	case offG <= root(tau):
		return along.slope.Value() < -c.margin(max(off, offG))*cost
	}
	return len(c.X) > 0 && along.slopeAtX < -max(c.margin(off), root(tau))*(cost+along.rate*max(1, linalg.NormInf(c.X)))
}
