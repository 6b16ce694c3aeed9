package draw

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/qpkit/qpkit/qp"
)

// A Class is qptest.Class, which documents the fields.
type Class struct {
	Families            Family
	Rows                Rows
	Linear, ExactStatus bool
	MinN, MaxN, MaxRows int
	MaxCond, MaxScale   float64
}

// A Family is a set of kinds of hard problem.
type Family uint

// The families. Their values are public, through qptest.
const (
	Singular Family = 1 << iota
	Degenerate
	Dependent
	Infeasible
	Unbounded
	BadlyScaled
	Nonconvex

	AllConvex = Singular | Degenerate | Dependent | Infeasible | Unbounded | BadlyScaled
)

// FamilyNames are those of the command line, in the order of the families' bits.
var FamilyNames = []string{"singular", "degenerate", "dependent", "infeasible", "unbounded", "badly-scaled", "nonconvex"}

// Names lists the families of f, or "plain" if there is none.
func (f Family) Names() (names []string) {
	for bit, name := range FamilyNames {
		if f.has(1 << bit) {
			names = append(names, name)
		}
	}
	if f == 0 {
		return []string{"plain"}
	}
	return names
}

// Compare puts the plainer of two sets first: one that is well scaled, and then the one with fewer families.
func (f Family) Compare(g Family) int {
	return cmp.Or(cmp.Compare(f&BadlyScaled, g&BadlyScaled), cmp.Compare(bits.OnesCount(uint(f)), bits.OnesCount(uint(g))))
}

// Rows says which constraints a Class has.
type Rows int

// The kinds of constraint. Their values are public, through qptest.
const (
	AnyRows Rows = iota
	EqualitiesOnly
	InequalitiesOnly
	BoundsOnly
	NoRows
)

// RowNames are those of the command line, in the order of the constants.
var RowNames = []string{"any", "equalities-only", "inequalities-only", "bounds-only", "none"}

func (r Rows) equalities() bool   { return r == AnyRows || r == EqualitiesOnly }
func (r Rows) inequalities() bool { return r == AnyRows || r == InequalitiesOnly }
func (r Rows) bounds() bool       { return r.inequalities() || r == BoundsOnly }

func (f Family) has(g Family) bool { return f&g == g }

// Validate names each field that is out of range.
func (c Class) Validate() error {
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

// WithDefaults returns c as the generators read it.
func (c Class) WithDefaults() Class {
	c.MinN = max(1, c.MinN)
	c.MaxN = cmp.Or(c.MaxN, c.MinN+11)
	c.MaxRows = cmp.Or(c.MaxRows, max(8, c.MaxN))
	c.MaxCond = cmp.Or(c.MaxCond, 1e4)
	c.MaxScale = cmp.Or(c.MaxScale, 1e8)
	return c
}

// roomy is WithDefaults for a hard path, which needs more rows and now and then more variables.
func (c Class) roomy() Class {
	c.MaxN = cmp.Or(c.MaxN, max(1, c.MinN)+39)
	c.MaxRows = cmp.Or(c.MaxRows, 4*c.MaxN)
	return c.WithDefaults()
}

// Contains reports whether p, which must be valid, is in the class by what it says of itself.
func (c Class) Contains(p *qp.Problem) bool {
	n, eq, ineq := p.Dims()
	switch {
	case n < c.MinN || c.MaxN > 0 && n > c.MaxN,
		c.Linear && p.G.NNZ() > 0,
		eq > 0 && !c.Rows.equalities(),
		ineq > 0 && !c.Rows.bounds(),
		ineq > 0 && c.Rows == BoundsOnly && !onlyBounds(p.A),
		p.Spec != nil && !(c.admits(p.Spec) && c.admitsExtremes(p.Spec)),
		p.Spec != nil && c.MaxCond > 0 && heldCond(*p.Spec) > c.MaxCond,
		c.ExactStatus && p.Status != "" && !p.ExactStatus(),
		slices.ContainsFunc(p.Updates, func(u *qp.Problem) bool { return !c.containsUpdate(p, u) }):
		return false
	}
	return c.Families.has(c.Needs(p))
}

// containsUpdate measures the condition too, since no Spec tells that of a later step.
func (c Class) containsUpdate(first, u *qp.Problem) bool {
	return c.Contains(u) && c.Families.has(c.updateNeeds(first, u)) && (c.MaxCond == 0 || updateCond(u) <= c.MaxCond*(1+1e-9))
}

// WidenedTo returns c without the limits that p breaks. The families stay as they are.
func (c Class) WidenedTo(p *qp.Problem) Class {
	breaks := func(limit Class) bool {
		limit.Families = AllConvex | Nonconvex
		return !limit.Contains(p)
	}
	c.MinN = min(c.MinN, len(p.Q))
	c.Linear = c.Linear && !breaks(Class{Linear: true})
	c.ExactStatus = c.ExactStatus && !breaks(Class{ExactStatus: true})
	if breaks(Class{MaxN: c.MaxN}) {
		c.MaxN = 0
	}
	if breaks(Class{Rows: c.Rows}) {
		c.Rows = AnyRows
	}
	if breaks(Class{MaxRows: c.MaxRows}) {
		c.MaxRows = 0
	}
	if len(p.Updates) > 0 && breaks(Class{MaxCond: c.MaxCond}) {
		c.MaxCond = 0
	}
	if breaks(Class{MaxCond: c.MaxCond}) {
		c.MaxCond = Cond(p.Spec)
		if held := heldCond(*p.Spec); held > c.MaxCond { // max would take a NaN
			c.MaxCond = held
		}
	}
	if p.Spec != nil && !c.admitsExtremes(p.Spec) {
		c.MaxCond, c.MaxScale = 0, 0
	}
	return c
}

// Needs returns the families that a class with c's other fields must have to hold p.
func (c Class) Needs(p *qp.Problem) (needs Family) {
	if p.Spec != nil {
		needs = c.specNeeds(p.Spec)
	}
	for _, rule := range [...]struct {
		family Family
		holds  bool
	}{
		{Singular, p.Traits.Has(qp.TraitSingular) && !c.Linear && p.Status != qp.StatusUnbounded && p.Status != qp.StatusLocal},
		{Degenerate, p.Traits&(qp.TraitWeaklyActive|qp.TraitTight) != 0},
		{Dependent, p.Traits&(qp.TraitDependent|qp.TraitZeroRow) != 0},
		{Infeasible, p.Status == qp.StatusInfeasible},
		{Unbounded, p.Status == qp.StatusUnbounded},
		{BadlyScaled, p.Traits.Has(qp.TraitBadlyScaled) || tiny(p, 1e-3)},
		{Nonconvex, p.Traits.Has(qp.TraitNonconvex) || p.Status == qp.StatusLocal},
	} {
		if rule.holds {
			needs |= rule.family
		}
	}
	for _, u := range p.Updates {
		needs |= c.updateNeeds(p, u)
	}
	return needs
}

// updateNeeds is Needs for a later step. A large one does not say that it is singular, but a definite G makes it unique.
func (c Class) updateNeeds(first, u *qp.Problem) Family {
	if first.Traits.Has(qp.TraitSingular) && !c.Linear && u.Status == qp.StatusOptimal && !u.UniqueX {
		return c.Needs(u) | Singular
	}
	return c.Needs(u)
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
	return (c.MaxRows == 0 || s.Eq+s.Ineq <= c.MaxRows) && (c.MaxCond == 0 || Cond(s) <= c.MaxCond) && c.Families.has(c.specNeeds(s))
}

// admitsExtremes checks what goes past the default limits, and so keeps only to those that are given.
func (c Class) admitsExtremes(s *qp.Spec) bool {
	// These rows promise no spectrum, so the estimates are generous. A portfolio's grows with n.
	if d := s.Degenerate; c.MaxCond > 0 && (d.Parallel > 0 && c.MaxCond*d.Angle < 1e4 || s.Shape != "" && c.MaxCond < max(1e3, float64(s.N))) {
		return false
	}
	return c.MaxScale == 0 || max(s.Bounds.Far, s.Scale.Penalty) <= c.MaxScale && s.Sequence.Far <= max(100, c.MaxScale) && (s.Scale.Tiny == 0 || s.Scale.Tiny >= 1/c.MaxScale)
}

func (c Class) specNeeds(s *qp.Spec) (needs Family) {
	d := s.Degenerate
	if d.Duplicate+d.DuplicateEq+d.Dependent+d.DependentEq+d.Split+d.Pinned+s.Zero.Rows > 0 ||
		s.Infeasible.Kind == qp.ConflictingEqualities && c.Rows != EqualitiesOnly {
		needs |= Dependent
	}
	if d.Weak+d.Tight+d.Parallel > 0 {
		needs |= Degenerate
	}
	return needs
}
