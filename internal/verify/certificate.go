package verify

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

// A claim is that a problem is infeasible or unbounded, with its certificate.
type claim struct {
	*model.Model
	qp.Solution
	tol   Tolerance
	grade finding.Grade
	units model.Units
}

// share is τ for the grade inexact, and √τ for wrong: solvers hold a certificate to far less than an optimum.
func (c claim) share(tau float64) float64 {
	if c.grade == finding.Wrong {
		return root(tau)
	}
	return tau + rounding
}

// farkas checks Bᵀy = 0, λ ≥ 0 and cᵀy > 0.
func (c claim) farkas(out *finding.List) {
	y, size := linalg.Direction(model.Multipliers(c.Solution))
	force := linalg.AddRows(make([]linalg.Sum, c.N), 1, c.Row, y)
	var ofRow, ofColumn float64
	for i, v := range y {
		ofRow = max(ofRow, math.Abs(v)*cmp.Or(c.RowNorm(i, 1), 1))
	}
	for _, f := range force {
		ofColumn = max(ofColumn, f.Terms)
	}
	weight := ofRow + ofColumn
	// A speck on a far bound must not spoil the gain.
	var gain linalg.Sum
	for i, v := range y {
		if v*c.Side(i) > 0 || math.Abs(v)*entry(c.Model, i) > c.tol.Optimality*weight {
			gain.Add(v, c.Side(i))
		}
	}
	s, most := standard{grade: c.grade, units: c.units}, c.share(c.tol.Optimality)*weight
	if c.grade == finding.Wrong {
		most += c.tol.Absolute * (linalg.NormInf(y) + max(0, gain.Value()))
	}
	for i := c.Eq; i < c.M; i++ {
		s.hold(out, "sign", "−λ", -y[i]*size, limit{most: most * size / entry(c.Model, i)}, c.units.Multiplier, c.Multiplier, i)
	}
	for j, f := range force {
		s.hold(out, "Farkas", "|Cᵀμ+Aᵀλ|", f.Abs()*size, limit{most: most * size}, c.units.Gradient, func(j int) string { return c.Variable("x", j) }, j)
	}
	if !(gain.Value() > 0) {
		out.Add(c.grade, "Farkas", "dᵀμ+bᵀλ = %.1e, want above 0", gain.Value()*size*c.units.F())
	}
}

// A course is how f changes along a ray r.
type course struct {
	gr []linalg.Sum
	// slope is qᵀr, and curvature is rᵀGr with the terms |r|ᵀ|G||r|.
	slope, curvature linalg.Sum
	// slopeAtX is (Gx + q)ᵀr, and rate is ‖Gr‖∞.
	slopeAtX, rate float64
}

func (c claim) follow(r []float64) course {
	along := course{gr: linalg.Times(c.G.Row, c.N, r), slope: linalg.Dot(c.Q, r)}
	terms, atX := 0.0, along.slope
	for j, gr := range along.gr {
		along.curvature.Add(r[j], gr.Value())
		if terms, along.rate = terms+math.Abs(r[j])*gr.Terms, max(along.rate, gr.Abs()); len(c.X) > 0 {
			atX.Add(c.X[j], gr.Value())
		}
	}
	along.curvature.Terms, along.slopeAtX = terms, atX.Value()
	return along
}

// ray checks Cr = 0, Ar ≥ 0, and that f falls without end along r.
func (c claim) ray(out *finding.List) {
	r, size := linalg.Direction(c.Ray)
	along, s, length := c.follow(r), standard{grade: c.grade, units: c.units}, linalg.NormInf(r)
	// The rule holds all rows of a matrix against the largest, and the evidence each against its own.
	limits := func(row linalg.RowFunc, rows int, tau float64) func(int) limit {
		norms, absolute := make([]float64, rows), c.tol.Absolute*length
		for i := range norms {
			_, vals := row(i)
			norms[i] = floats.Norm(vals, 1)
		}
		if c.grade == finding.Wrong {
			norms, absolute = slices.Repeat([]float64{linalg.NormInf(norms)}, rows), absolute+c.tol.Absolute*along.slope.Abs()
		}
		return func(i int) limit { return limit{most: (c.share(tau)*norms[i]*length + absolute) * size} }
	}
	ofB, ofG, curved := limits(c.Row, c.M, c.tol.Feasibility), limits(c.G.Row, c.N, c.tol.Optimality), new(finding.List)
	for i, br := range linalg.Times(c.Row, c.M, r) {
		s.hold(out, "ray", ifEquality(c.Model, i, "|Cr|", "−Ar"), violation(c.Model, i, br)*size, ofB(i), c.units.Row, c.RowName, i)
	}
	for j, gr := range along.gr {
		s.hold(curved, "ray", "|Gr|", gr.Abs()*size, ofG(j), c.units.Gradient, func(j int) string { return c.Variable("x", j) }, j)
	}
	// Only an indefinite G has rᵀGr = 0 without Gr = 0. Whether f then falls depends on where the ray starts.
	flat := rounding*along.curvature.Terms + c.tol.Optimality*along.rate*length
	switch straight, level := curved.Grade == finding.Pass, along.curvature.Value() <= flat; {
	case along.curvature.Value() < -flat, straight && along.slope.Value() < 0, level && len(c.X) > 0 && along.slopeAtX < 0:
	case straight:
		out.Add(c.grade, "ray", "qᵀr = %.1e, want below 0", along.slope.Value()*size*c.units.F())
	case level && len(c.X) == 0:
		out.Add(finding.Unconfirmed, "ray", "whether f falls along it depends on where it starts, so the claim needs an X")
	default:
		out.Take(c.grade, curved)
	}
}
