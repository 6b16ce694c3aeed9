package draw

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/qp"
)

// knownPoint returns x*, or the feasible point of an unbounded problem, or nil.
func knownPoint(p *qp.Problem) []float64 { return slices.Concat(p.Optimum.X, p.Certificate.X) }

// tiny reports whether all of G, of the rows or of x is below a size, and not
// zero. An absolute tolerance then passes any answer.
func tiny(p *qp.Problem, size float64) bool {
	return anyBelow(size, linalg.NormInf(p.G.Data), largestInRows(p), linalg.NormInf(knownPoint(p)))
}

func anyBelow(size float64, norms ...float64) bool {
	return slices.ContainsFunc(norms, func(v float64) bool { return v > 0 && v < size })
}

func largestInRows(p *qp.Problem) float64 {
	return max(linalg.NormInf(sparse.OrNoRows(p.C, 0).Data), linalg.NormInf(sparse.OrNoRows(p.A, 0).Data))
}

// normwise is how many times its own size a row or a variable may lie below the
// largest. Up to there FirstOrder passes whatever meets a norm-wise rule of 1e-3.
const normwise = 50

func steepness(p *qp.Problem) float64 {
	if p.Optimum.X == nil {
		return 0
	}
	return max(linalg.NormInf(p.Q), linalg.NormInf(p.G.MulVec(p.Optimum.X)))
}

// reach returns the largest magnitude of a row at the known point, or 0 if there is none.
func reach(p *qp.Problem) float64 {
	if x := knownPoint(p); len(x) > 0 {
		return max(linalg.NormInf(p.C.MulVec(x)), linalg.NormInf(p.A.MulVec(x)))
	}
	return 0
}

// drownsSome reports whether an exact problem is so steep that, however it is flattened, a
// norm-wise rule would lose sight of some variables. That happens if nothing ties them
// to the steep ones, or if the steep ones are zero, like penalties that are not paid.
func drownsSome(p *qp.Problem) bool {
	gradient := steepness(p)
	if gradient < 8*normwise {
		return false
	}
	var paid []float64
	for j, x := range p.Optimum.X {
		if x != 0 {
			paid = append(paid, math.Abs(p.Q[j]))
		}
	}
	if slices.Sort(paid); paid == nil || paid[(len(paid)-1)/2] < gradient/normwise {
		return true
	}
	m := model.Of(p)
	blocks, _ := linalg.Blocks(m.N, m.G.Row, m.Row, m.BindingRows())
	return len(blocks) > 1
}

// shortened halves an exact problem's x* until a norm-wise rule keeps sight of a bound beside its longest row.
func shortened(p *qp.Problem) *qp.Problem {
	for p.Optimum.X != nil && reach(p) > normwise {
		for _, v := range [...][]float64{p.Optimum.X, p.Q, p.D, p.B, p.Optimum.Mu, p.Optimum.Lambda} {
			floats.Scale(0.5, v)
		}
		p.Objective /= 4
	}
	return p
}

// flattened divides an exact problem's objective by a power of two, if it is so
// steep that a norm-wise rule would lose sight of a variable whose entries are 1.
func flattened(p *qp.Problem) *qp.Problem {
	gradient := steepness(p)
	if gradient <= 2*normwise {
		return p
	}
	factor := math.Ldexp(0.5, -math.Ilogb(gradient/normwise))
	for _, v := range [...][]float64{p.G.Data, p.Q, p.Optimum.Mu, p.Optimum.Lambda} {
		floats.Scale(factor, v)
	}
	p.Objective *= factor
	return p
}

// wellScaled reports whether p's data are near enough to 1 for a draw without
// BadlyScaled. With evenly, so must each row of G and B be.
func wellScaled(p *qp.Problem, evenly bool) bool {
	x, g, b, sides := knownPoint(p), linalg.NormInf(p.G.Data), largestInRows(p), max(linalg.NormInf(p.D), linalg.NormInf(p.B))
	gradient, rows := linalg.NormInf(p.Q), sides
	if len(x) > 0 {
		gradient, rows = max(gradient, linalg.NormInf(p.G.MulVec(x))), reach(p)
	}
	if anyBelow(1.0/16, g, b, linalg.NormInf(x)) || max(gradient, g, b) > normwise || linalg.NormInf(x) > 8 {
		return false
	}
	// A huge margin of infeasibility is a side in other units, and so is a slight slope along a ray.
	r := p.Certificate.Ray
	if sides > 8*normwise || r != nil && -floats.Dot(p.Q, r) < linalg.NormInf(r)*max(1, gradient)/normwise {
		return false
	}
	for j, q := range p.Q {
		// So slight a slope, with no curvature, is a variable in other units.
		if cols, _ := p.G.Row(j); len(cols) == 0 && q != 0 && math.Abs(q) < 1e-5*gradient {
			return false
		}
	}
	even := func(m *qp.Matrix, norm float64) bool {
		for i := range m.Rows {
			if _, vals := m.Row(i); len(vals) > 0 && !slices.ContainsFunc(vals, func(v float64) bool { return math.Abs(v) >= max(1, norm)/normwise }) {
				return false
			}
		}
		return true
	}
	// An infeasible problem's sides grow with its margin.
	rows = min(rows, normwise*b/4)
	return !evenly || even(p.G, gradient) && even(p.C, rows) && even(p.A, rows)
}

// outOfScale tells from a resolved Spec that wellScaled would refuse its problem, or seldom take it.
func outOfScale(r *qp.Spec) bool {
	outside := func(least, cond float64) bool { return least > 0 && (least*cond >= 2*normwise || least*cond < 1.0/8) }
	// To cancel the pull of long rows, x must lie far out.
	farOut := (r.Zero.Q || r.Zero.Objective) && !r.Zero.X && r.Constraints.Min >= 1
	return farOut || outside(r.Hessian.Min, r.Hessian.Cond) || outside(r.Constraints.Min, r.Constraints.Cond) || r.Infeasible.Margin > 8*normwise
}
