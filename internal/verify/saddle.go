package verify

import (
	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/verify/curvature"
	"github.com/qpkit/qpkit/internal/verify/finding"
)

// The curvature that counts as none is τ, within these bounds.
const (
	// faint is what rounding in G and its factors could fake.
	faint = 1e-12
	// marked is what no tolerance excuses, since G does not change as a solver converges.
	marked = 1e-6
)

// saddle records a point at which f curves down along a direction that the rows allow.
func (c *closeLook) saddle(out *finding.List) {
	blur, g := rounding*c.sizeGradient, linalg.NormInf(c.G.Data)
	for _, r := range c.dual {
		blur = max(blur, r.Abs())
	}
	descent := func(holds func(push, distance float64, touches bool) bool) (j int, found, sure bool) {
		var firm, weak []int
		for i, s := range c.slack {
			a := entry(c.Model, i)
			touches := s.Value() <= c.tol.Absolute+c.tol.Feasibility*s.Terms+root(c.tol.Feasibility)*a*c.unit
			if i < c.Eq || holds(c.y[i]*a, s.Abs()/a, touches) {
				firm = append(firm, i)
			} else if touches {
				weak = append(weak, i)
			}
		}
		return curvature.Descent(c.Model, firm, weak, min(max(c.tol.Optimality, faint), marked))
	}
	// A multiplier surely holds its row if neither the residual nor the curvature across the slack could undo it.
	j, found, sure := descent(func(push, distance float64, touches bool) bool { return touches && push > plainly*(blur+g*distance) })
	if found {
		// The answer is wrong only if there is a way down even though each multiplier holds its row.
		j, found, _ = descent(func(push, _ float64, _ bool) bool { return push > rounding*c.sizeGradient })
		sure = false
	}
	if found {
		out.Add(finding.Wrong, "curvature", "f curves down along a feasible direction of no slope in the block of %s: x is a saddle or a maximum", c.Variable("x", j))
	} else if !sure {
		out.Add(finding.Unconfirmed, "curvature", "G is not convex, and the rows are too many to search for a way down, or have multipliers too small to trust")
	}
}
