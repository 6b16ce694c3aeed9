package qp

import (
	"cmp"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct"
	"github.com/qpkit/qpkit/internal/construct/spectrum"
	"github.com/qpkit/qpkit/internal/sys/limit"
)

// denseUpTo is the largest n at which the matrices are dense by default.
const denseUpTo = 30

// resolveRanks settles the inertia of G and ZᵀGZ. With k independent binding rows,
//
//	max(0, rank G − k) ≤ rank ZᵀGZ ≤ min(rank G, n − k).
func (r *resolver) resolveRanks() {
	h, z, k := &r.Hessian, &r.Reduced, r.independent()
	free := r.N - k
	if r.values("hessian.values", &h.Values, r.N, "n", -1) {
		negative, positive := signs(h.Values)
		r.agree("hessian.rank", &h.Rank, negative+positive, "hessian.values")
		if h.Negative != 0 {
			r.count("hessian.negative", &h.Negative, negative, negative, "as in hessian.values")
		}
		h.Negative = negative
	}
	if r.values("reduced.values", &z.Values, free, "n less the binding rows", 0) {
		_, positive := signs(z.Values)
		r.agree("reduced.rank", &z.Rank, positive, "reduced.values")
	}
	r.count("hessian.linear", &h.Linear, 0, k, "each needs a binding row")
	r.count("hessian.negative", &h.Negative, 0, k-h.Linear+r.rays(), "each needs a binding row of its own, or the ray")
	// bent counts the ray if it has curvature.
	least, bent := 0, min(h.Negative, r.rays())
	if h.Negative > 0 && !r.Unbounded {
		r.count("hessian.absent", &h.Absent, 0, 0, "with hessian.negative, x* is a strict minimum")
		least = free
	}
	r.count("hessian.absent", &h.Absent, 0, free-r.rays(), "each needs a free direction")
	most, partners := free-r.rays()-h.Absent, k-h.Linear
	why := "the null space of the binding rows, less hessian.absent and a ray; all of it with hessian.negative"
	if h.Rank != nil {
		r.count("hessian.rank", h.Rank, least+h.Negative, most+partners+bent, "n, less hessian.absent, hessian.linear and a ray; with hessian.negative, those and all free directions")
		least, most = max(least, *h.Rank-bent-partners), min(most, *h.Rank-h.Negative)
		why = "from hessian.rank less the binding rows, to hessian.rank or the size of their null space"
	}
	z.Rank = cmp.Or(z.Rank, Int(most))
	r.count("reduced.rank", z.Rank, least, most, why)
	h.Rank = cmp.Or(h.Rank, Int(*z.Rank+partners+bent))
}

// agree sets a rank that values imply, or holds a given one to it.
func (r *resolver) agree(key string, rank **int, implied int, source string) {
	*rank = cmp.Or(*rank, Int(implied))
	r.count(key, *rank, implied, implied, "as in "+source)
}

func signs(v []float64) (negative, positive int) {
	for _, x := range v {
		if x < 0 {
			negative++
		} else if x > 0 {
			positive++
		}
	}
	return negative, positive
}

func (r *resolver) resolveG() {
	h, z, side := &r.Hessian, &r.Reduced, &r.plan.G
	rank, partners := *h.Rank, r.independent()-h.Linear
	present := r.N - h.Absent - h.Linear
	usual := 1.0
	if r.N > denseUpTo {
		usual = float64(min(6*r.N, 36*rank)) / float64(r.N) / float64(r.N)
	}
	side.Band = r.band("hessian.band", h.Band)
	side.Nonzeros = r.density("hessian.density", &h.Density, usual, r.N, min(cells(r.N, r.N, side.Band), float64(present)*float64(present)), rank == 0, "G = 0")
	side.Request = spectrum.Request{Count: *z.Rank, Partners: partners, Spare: *z.Rank + partners - rank + h.Negative}
	r.budgetPairs(side, rank, present*present)

	outer := rangeFields{"hessian", &h.Min, &h.Cond, &h.Values, rank}
	inner := rangeFields{"reduced", &z.Min, &z.Cond, &z.Values, *z.Rank}
	side.Dist = r.dist("hessian.dist", &h.Dist)
	r.checkRange(outer)
	r.checkRange(inner)
	if h.Values != nil {
		r.plan.Negative = slices.Sorted(slices.Values(h.Values))[:h.Negative]
	} else if h.Negative > 0 && side.Positives() <= 1 {
		// A lone positive eigenvalue is the least in magnitude.
		h.Cond = cmp.Or(h.Cond, min(spectrum.DefaultCond, math.Pow10(rank-1)))
		if h.Min == 0 && side.Positives() == 0 {
			h.Min = 1 / h.Cond
		}
		one := 1.0
		outer.cond = &one
	}
	r.nest(side, outer, inner)
	r.plan.NegativeRange = spectrum.Range{Min: h.Min, Cond: h.Cond}
}

func (r *resolver) resolveB() {
	c, b, side := &r.Constraints, &r.Binding, &r.plan.B
	m, k := r.Eq+r.Ineq, r.Eq+r.Active
	rank := min(m, r.N)
	usual := 1.0
	if r.N > denseUpTo {
		usual = 4 / float64(r.N)
	}
	side.Request = spectrum.Request{Count: k, Partners: m - k, Spare: m - rank}
	if side.Band = r.band("constraints.band", c.Band); side.Band != construct.NoBand {
		if r.addedRows() > 0 {
			r.fault("constraints.band", side.Band, "none (the rows that bounds, degenerate, zero.rows and infeasible add fit no band)")
		} else if side.Band < m-r.N {
			r.fault("constraints.band", side.Band, "at least %d (eq + ineq − n, or the last rows would be empty)", m-r.N)
		}
		if k < r.N {
			// Rows beyond the n-th are filled from their neighbours instead.
			side.Partners, side.Spare = rank-k, 0
		}
	}
	side.Nonzeros = r.density("constraints.density", &c.Density, usual, m, cells(m, r.N, side.Band), m == 0, "there are no rows")
	if copied := r.copiedRows(); copied > 0 {
		total := float64(side.Nonzeros) + float64(float64(copied)*min(float64(r.N), 3*float64(side.Nonzeros)/float64(max(1, m))))
		if err := limit.Nonzeros.Check(total); err != nil {
			r.fault("nonzeros with the added rows", math.Round(total), "%v", err)
		}
	}
	r.budgetPairs(side, rank, m*r.N)
	if side.Spare > 0 && k == r.N {
		// The inactive rows have no other source of nonzeros.
		side.Pairs = max(side.Pairs, min(k, side.Spare, side.Nonzeros-rank))
	}

	r.values("constraints.values", &c.Values, rank, "the lesser of n and eq + ineq", 1)
	r.values("binding.values", &b.Values, k, "eq + active", 1)
	outer := rangeFields{"constraints", &c.Min, &c.Cond, &c.Values, rank}
	inner := rangeFields{"binding", &b.Min, &b.Cond, &b.Values, k}
	side.Dist = r.dist("constraints.dist", &c.Dist)
	r.checkRange(outer)
	r.checkRange(inner)
	r.nest(side, outer, inner)
}

func (r *resolver) band(key string, band *int) int {
	if band == nil {
		return construct.NoBand
	}
	if *band < 0 {
		r.fault(key, *band, "at least 0, or none")
		return construct.NoBand
	}
	return min(*band, r.N+r.Eq+r.Ineq)
}

// cells counts the entries of a matrix that lie within a band.
func cells(rows, cols, band int) float64 {
	// corner counts those with i − j > band in a matrix of this shape.
	corner := func(rows, cols int) int64 {
		triangle := func(side int) int64 { return int64(max(0, side)) * int64(max(0, side)+1) / 2 }
		return triangle(rows-1-band) - triangle(rows-1-band-cols)
	}
	all := int64(rows) * int64(cols)
	if band != construct.NoBand {
		all -= corner(rows, cols) + corner(cols, rows)
	}
	return float64(all)
}

// density returns the nonzeros to aim for in a matrix that has room for most.
func (r *resolver) density(key string, v *float64, usual float64, rows int, most float64, empty bool, whyEmpty string) int {
	if *v > 1 && *v <= 100 {
		r.fault(key, *v, "above 0 and at most 1 (density is nonzeros over all entries; a sparsity of %v%% is a density of %.6g)", *v, 1-*v/100)
		*v = 0
	} else if !(*v >= 0 && *v <= 1) {
		r.fault(key, *v, "above 0 and at most 1")
		*v = 0
	}
	if empty {
		r.ignore(key, *v != 0, whyEmpty)
		*v = 0
		return 0
	}
	*v = cmp.Or(*v, usual)
	nonzeros := min(most, math.Round(*v*float64(rows)*float64(r.N)))
	if err := limit.Nonzeros.Check(nonzeros); err != nil {
		r.fault(key, *v, "fewer nonzeros than these %.0f: %v", nonzeros, err)
		return 0
	}
	return int(nonzeros)
}

// budgetPairs spends on 2×2 blocks a share of the nonzeros beyond the diagonal.
// The rotations then multiply what a block costs.
func (r *resolver) budgetPairs(side *construct.Side, rank, full int) {
	side.Pairs = min(side.Count, side.Partners)
	if side.Nonzeros < full {
		side.Pairs = min(side.Pairs, max(0, side.Nonzeros-rank+4)/6)
	}
}
