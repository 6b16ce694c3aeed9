package qptest

import (
	"github.com/qpkit/qpkit/internal/search/draw"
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

	// MinN and MaxN bound the number of variables. By default most draws have up
	// to MinN + 11, and a few up to MinN + 39.
	MinN, MaxN int
	// MaxRows bounds the general rows; bounds and the rows that a family adds
	// come on top. By default a draw has up to four for each variable, or
	// MaxN if that is more, and at least 8.
	MaxRows int
	// MaxCond bounds the condition numbers of G, of the general rows and of
	// the binding ones among them, without their zeros and before any scaling.
	// It runs from 1 to 1e15. By default Specs go up to 1e4 and, without
	// BadlyScaled, have no row far smaller than the others. Nearly parallel
	// rows go further, unless it is set. Below 1e3, or below n, it leaves out the shapes.
	MaxCond float64
	// MaxScale bounds the factors that the generators use for BadlyScaled. It
	// runs from 2 to 1e30; the default is 1e8. If it is set, it also bounds far
	// sides, heavy costs and, by its inverse, tiny entries.
	MaxScale float64
}

// A Family is a set of kinds of hard problem. Combine them with |.
type Family uint

// The families.
const (
	Singular    Family = 1 << iota // G has zero eigenvalues, and x* need not be unique
	Degenerate                     // multipliers or slacks are zero or tiny
	Dependent                      // binding rows repeat, depend on each other or nearly do, or a row is zero
	Infeasible                     // no point meets the rows
	Unbounded                      // the objective falls without end; G is then singular or, with Nonconvex, indefinite
	BadlyScaled                    // rows, variables or the objective are in very different units, or some data are huge or tiny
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

// Contains reports whether p, which must be valid, is in the class. It goes by
// what p says of itself: its sizes, rows, Status, Traits and Spec. It counts as
// BadlyScaled too if all of G, of the rows or of x* is below 1e-3.
func (c Class) Contains(p *qp.Problem) bool { return c.internal().Contains(p) }

func (c Class) internal() draw.Class {
	return draw.Class{
		Families: draw.Family(c.Families), Rows: draw.Rows(c.Rows), Linear: c.Linear, ExactStatus: c.ExactStatus,
		MinN: c.MinN, MaxN: c.MaxN, MaxRows: c.MaxRows, MaxCond: c.MaxCond, MaxScale: c.MaxScale,
	}
}
