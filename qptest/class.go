package qptest

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

// A Class is the set of problems that a solver supports. The zero Class holds
// strictly convex problems with any kind of row, whose binding rows are
// independent and have nonzero multipliers, and whose data are of about the size 1.
//
// A limit of zero leaves the generators their default, and excludes no problem
// of a corpus.
type Class struct {
	// Families adds hard problems to the plain ones. A family that the other
	// fields leave no room for, such as Nonconvex with Linear, adds none.
	Families Family
	// Rows restricts the kinds of constraint.
	Rows Rows
	// Linear restricts the class to G = 0, and so implies Singular.
	Linear bool
	// ExactStatus leaves out the problems whose status holds only to rounding,
	// for a solver in exact arithmetic. See [qp.Problem.ExactStatus].
	ExactStatus bool

	// MinN and MaxN bound the number of variables. The defaults are 1 and MinN + 11.
	MinN, MaxN int
	// MaxRows bounds the general rows; bounds and the rows that a family adds
	// come on top. The default is MaxN, and at least 8.
	MaxRows int
	// MaxCond bounds the condition numbers of G, of the general rows and of
	// the binding ones among them, without their zeros and before any scaling.
	// It runs from 1 to 1e15. By default Specs go up to 1e4 and, without
	// BadlyScaled, have no row far smaller than the others.
	MaxCond float64
	// MaxScale bounds the factors that the generators use for BadlyScaled. It
	// runs from 2 to 1e30; the default is 1e8.
	MaxScale float64
}

// A Family is a set of kinds of hard problem. Combine them with |.
type Family uint

// The families.
const (
	Singular    Family = 1 << iota // G has zero eigenvalues, and x* need not be unique
	Degenerate                     // multipliers or slacks are zero or tiny
	Dependent                      // binding rows repeat or depend on each other, or a row is zero
	Infeasible                     // no point meets the rows
	Unbounded                      // the objective falls without end; G is then singular
	BadlyScaled                    // rows, variables or the objective are in very different units, or tiny
	Nonconvex                      // G has negative eigenvalues, and x* is a strict local minimum

	// AllConvex is every family but Nonconvex.
	AllConvex = Singular | Degenerate | Dependent | Infeasible | Unbounded | BadlyScaled
)

// Rows says which constraints a [Class] has.
type Rows int

// The kinds of constraint.
const (
	AnyRows          Rows = iota
	EqualitiesOnly        // A has no rows
	InequalitiesOnly      // C has no rows
	BoundsOnly            // C has no rows, and A has at most one row xⱼ ≥ l and one row −xⱼ ≥ −u for each j
	NoRows                // neither C nor A has rows
)

func (r Rows) equalities() bool   { return r == AnyRows || r == EqualitiesOnly }
func (r Rows) inequalities() bool { return r == AnyRows || r == InequalitiesOnly }
func (r Rows) bounds() bool       { return r.inequalities() || r == BoundsOnly }

func (f Family) has(g Family) bool { return f&g == g }

func (c Class) validate() error {
	var faults []error
	want := func(ok bool, field string, value any, what string) {
		if !ok {
			faults = append(faults, fmt.Errorf("qptest: Class.%s is %v, want %s", field, value, what))
		}
	}
	want((AllConvex | Nonconvex).has(c.Families), "Families", c.Families, "a union of the Family constants")
	want(c.Rows >= AnyRows && c.Rows <= NoRows, "Rows", c.Rows, "one of the Rows constants")
	want(c.MinN >= 0 && c.MinN <= mostSize, "MinN", c.MinN, "0 to 1e6")
	want(c.MaxN == 0 || c.MaxN >= max(1, c.MinN) && c.MaxN <= mostSize, "MaxN", c.MaxN, "0, or MinN to 1e6")
	want(c.MaxRows >= 0 && c.MaxRows <= mostSize, "MaxRows", c.MaxRows, "0 to 1e6")
	want(c.MaxCond == 0 || c.MaxCond >= 1 && c.MaxCond <= 1e15, "MaxCond", c.MaxCond, "0, or 1 to 1e15")
	want(c.MaxScale == 0 || c.MaxScale >= 2 && c.MaxScale <= 1e30, "MaxScale", c.MaxScale, "0, or 2 to 1e30")
	return errors.Join(faults...)
}

const mostSize = 1_000_000

// oneClass returns a generator's optional argument. Like rapid's own
// generators, it panics on a bad one.
func oneClass(class []Class) Class {
	if len(class) > 1 {
		panic(fmt.Sprintf("qptest: got %d Classes, want at most one; rapid.OneOf joins generators", len(class)))
	}
	var c Class
	if len(class) == 1 {
		c = class[0]
	}
	if err := c.validate(); err != nil {
		panic(err.Error())
	}
	return c
}

// withDefaults returns c as the generators read it.
func (c Class) withDefaults() Class {
	c.MinN = max(1, c.MinN)
	c.MaxN = cmp.Or(c.MaxN, c.MinN+11)
	c.MaxRows = cmp.Or(c.MaxRows, max(8, c.MaxN))
	c.MaxCond = cmp.Or(c.MaxCond, 1e4)
	c.MaxScale = cmp.Or(c.MaxScale, 1e8)
	return c
}

// Contains reports whether p, which must be valid, is in the class. It goes by
// what p says of itself: its sizes, rows, Status, Traits and Spec. It counts as
// BadlyScaled too if all of G, of the rows or of x* is below 1e-3.
func (c Class) Contains(p *qp.Problem) bool {
	n, eq, ineq := p.Dims()
	switch {
	case n < c.MinN || c.MaxN > 0 && n > c.MaxN,
		c.Linear && p.G.NNZ() > 0,
		eq > 0 && !c.Rows.equalities(),
		ineq > 0 && !c.Rows.bounds(),
		ineq > 0 && c.Rows == BoundsOnly && !onlyBounds(p.A),
		p.Spec != nil && !c.admits(p.Spec),
		c.ExactStatus && p.Status != "" && !p.ExactStatus():
		return false
	}
	var needs Family
	for _, rule := range [...]struct {
		family Family
		holds  bool
	}{
		{Singular, p.Traits.Has(qp.TraitSingular) && !c.Linear && p.Status != qp.StatusUnbounded && p.Status != qp.StatusLocal},
		{Degenerate, p.Traits&(qp.TraitWeaklyActive|qp.TraitTight) != 0},
		{Dependent, p.Traits&(qp.TraitDependent|qp.TraitZeroRow) != 0},
		{Infeasible, p.Status == qp.StatusInfeasible},
		{Unbounded, p.Status == qp.StatusUnbounded},
		{BadlyScaled, p.Traits.Has(qp.TraitBadlyScaled) || !c.Families.has(BadlyScaled) && tiny(p, 1e-3)},
		{Nonconvex, p.Traits.Has(qp.TraitNonconvex)},
	} {
		if rule.holds {
			needs |= rule.family
		}
	}
	return c.Families.has(needs)
}

func onlyBounds(a *qp.Matrix) bool {
	seen := make([][2]bool, a.Cols)
	for i := range a.Rows {
		cols, vals := a.Row(i)
		if len(cols) != 1 || math.Abs(vals[0]) != 1 {
			return false
		}
		side := &seen[cols[0]][int(1+vals[0])/2]
		if *side {
			return false
		}
		*side = true
	}
	return true
}

// admits checks what only a resolved Spec tells: the general rows, the
// conditioning, and the families of a problem that has no optimum.
func (c Class) admits(s *qp.Spec) bool {
	d := s.Degenerate
	worst := max(s.Hessian.Cond, s.Reduced.Cond, s.Constraints.Cond, s.Binding.Cond,
		condOf(s.Hessian.Values), condOf(s.Reduced.Values), condOf(s.Constraints.Values), condOf(s.Binding.Values))
	dependent := d.Duplicate+d.DuplicateEq+d.Dependent+d.DependentEq+d.Split+s.Zero.Rows > 0 ||
		s.Infeasible.Kind == qp.ConflictingEqualities && c.Rows != EqualitiesOnly
	return (c.MaxRows == 0 || s.Eq+s.Ineq <= c.MaxRows) &&
		(c.MaxCond == 0 || worst <= c.MaxCond) &&
		(c.Families.has(Dependent) || !dependent) &&
		(c.Families.has(Degenerate) || d.Weak+d.Tight == 0)
}

// condOf returns the ratio of the largest magnitude to the least nonzero one, or 0.
func condOf(values []float64) float64 {
	least, most := verify.Extent(values)
	return most / least
}
