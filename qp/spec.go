package qp

// A Spec describes a problem. Only N is required: a field left at its zero
// value gets a default that fits the fields that are set. The JSON names are
// also the keys of a manifest and the flags of qpfixture.
//
// Eq and Ineq count general rows. The rows that Bounds, Degenerate, Zero and
// Infeasible ask for come on top of them.
type Spec struct {
	// N is the number of variables.
	N int `json:"n"`
	// Eq is the number of equalities, at most N.
	Eq int `json:"eq"`
	// Ineq is the number of inequalities.
	Ineq int `json:"ineq"`
	// Active is how many of the inequalities hold with equality at x*. These
	// and the equalities are linearly independent, so Eq + Active ≤ N.
	Active int `json:"active"`
	// Seed selects one of the problems that fit.
	Seed uint64 `json:"seed"`
	// NDeg makes the multipliers 10^(−z·NDeg) with z in (0, 1). It runs from 0
	// to 16; the default is 1.
	NDeg *int `json:"ndeg,omitempty"`
	// Construction is Coupled by default.
	Construction Construction `json:"construction,omitempty"`
	// Generator is the version of the random construction. The default is
	// always 1, so a later version changes no existing problem.
	Generator int `json:"generator,omitempty"`
	// Shape, if set, gives the problem the pattern of a real model. It decides
	// most of the counts, and only some fields apply to it.
	Shape Shape `json:"shape,omitempty"`

	// Hessian describes G.
	Hessian HessianSpec `json:"hessian,omitzero"`
	// Reduced describes ZᵀGZ.
	Reduced ReducedSpec `json:"reduced,omitzero"`
	// Constraints describes B.
	Constraints ConstraintsSpec `json:"constraints,omitzero"`
	// Binding describes the binding rows of B.
	Binding BindingSpec `json:"binding,omitzero"`

	// Bounds adds rows on single variables, and second sides to rows.
	Bounds BoundsSpec `json:"bounds,omitzero"`
	// Degenerate makes the active set hard to identify.
	Degenerate DegenerateSpec `json:"degenerate,omitzero"`
	// Zero makes parts of the data zero.
	Zero ZeroSpec `json:"zero,omitzero"`
	// Scale makes the problem badly scaled.
	Scale ScaleSpec `json:"scale,omitzero"`
	// Infeasible, if either field is set, adds a row that no point can meet.
	Infeasible InfeasibleSpec `json:"infeasible,omitzero"`
	// Unbounded lets the objective fall without end along a ray.
	Unbounded bool `json:"unbounded,omitempty"`
	// Sequence makes the problem the first of several. It changes no bit of that first one.
	Sequence SequenceSpec `json:"sequence,omitzero"`
}

// Int returns a pointer to n, for the fields of a Spec in which 0 is not the default.
func Int(n int) *int { return &n }

// A Construction is a way to build G and B from their spectra.
type Construction string

const (
	// Coupled ties binding directions to free ones in G and in B, gives μ both
	// signs and scatters the active rows. It exposes far more solver faults.
	Coupled Construction = "coupled"
	// Paper is the construction of Durazzi, Ruggiero and Zanni.
	Paper Construction = "paper"
)

// A Shape is a kind of real model. Each has its pattern and its signs, one
// optimum, and unique multipliers. Of the spectra, only G's is promised.
// docs/families.md gives the models.
//
//	            variables, in order                          counts that may be set, and their defaults
//	control     by time: up to 6 states, with their inputs   Bounds.Active: half the inputs
//	portfolio   w, f; an asset has up to 3 factors           Eq: n/8, up to 33; Bounds.Active: half the assets
//	lasso       w, t, r; n/4 coefficients, and n ≥ 3         Active: the coefficients, and again the half that are zero
//	svm         w, t; n/5 features, and n ≥ 2                Active: the samples inside or on the margin
//	standard    x; C is a staircase                          Eq: n/4; Bounds.Active: half of n − Eq
//
// A field that does not apply gets an error that lists those that do. G is diagonal, or
// in standard has 2×2 blocks. Control and standard are connected, and the factor of
// G + BᵀB for control has under twice the problem's nonzeros. A portfolio is badly scaled
// from some n between 50,000 and 100,000.
type Shape string

// The shapes.
const (
	ShapeControl   Shape = "control"   // a horizon of linear dynamics, with bounds on states and inputs
	ShapePortfolio Shape = "portfolio" // a factor model on the simplex
	ShapeLasso     Shape = "lasso"     // least squares with a penalty on the 1-norm
	ShapeSVM       Shape = "svm"       // a linear classifier with a soft margin
	ShapeStandard  Shape = "standard"  // equalities in small integers, and x ≥ 0
)

// A Dist is a way to spread a spectrum between its least and largest value.
type Dist string

// The first two are random. The last four are LAPACK's modes 4, 3, 1 and 2.
const (
	LogUniform Dist = "log-uniform" // the default
	Uniform    Dist = "uniform"
	Equal      Dist = "equal"     // evenly spaced
	Geometric  Dist = "geometric" // evenly spaced logarithms
	OneLarge   Dist = "one-large" // one largest value, all others least
	OneSmall   Dist = "one-small" // one least value, all others largest
)

// A HessianSpec describes G.
type HessianSpec struct {
	// Rank is the number of nonzero eigenvalues. Rank 0 gives a linear program.
	Rank *int `json:"rank,omitempty"`
	// Cond is the ratio of the largest nonzero eigenvalue to the least, in
	// magnitude, and Min is that least. By default Cond is 10 and the largest is 1.
	Cond float64 `json:"cond,omitempty"`
	Min  float64 `json:"min,omitempty"`
	// Dist spreads the eigenvalues of G and of ZᵀGZ.
	Dist Dist `json:"dist,omitempty"`
	// Values gives all N eigenvalues, in any order, in place of Cond and Min.
	Values []float64 `json:"values,omitempty"`
	// Density is the nonzeros over all entries, in (0, 1]. By default G is
	// dense up to N = 30 and has about six nonzeros a row beyond.
	Density float64 `json:"density,omitempty"`
	// Band keeps every nonzero within |i − j| ≤ Band.
	Band *int `json:"band,omitempty"`
	// Negative is the number of negative eigenvalues, at most the number of
	// binding rows. With any, x* is a strict local minimum. With Unbounded the
	// first belongs to the ray instead, and needs no row.
	Negative int `json:"negative,omitempty"`
	// Absent is the number of variables that the objective does not contain.
	Absent int `json:"absent,omitempty"`
	// Linear is the number of variables in which the objective is only linear.
	Linear int `json:"linear,omitempty"`
}

// A ReducedSpec describes ZᵀGZ. Unless it has full rank, the optima form a face.
type ReducedSpec struct {
	// Rank is the number of nonzero eigenvalues, by default as many as possible.
	Rank *int `json:"rank,omitempty"`
	// Cond and Min are as in HessianSpec. By default they lie within G's range,
	// though with a singular G they may go below its least nonzero value.
	Cond float64 `json:"cond,omitempty"`
	Min  float64 `json:"min,omitempty"`
	// Values gives every eigenvalue, in any order, in place of Cond and Min.
	Values []float64 `json:"values,omitempty"`
}

// A ConstraintsSpec describes the Eq + Ineq general rows of B, which have full rank.
type ConstraintsSpec struct {
	// Cond is the ratio of the largest singular value to the least, and Min is
	// that least. By default Cond is 10 and the largest is 1.
	Cond float64 `json:"cond,omitempty"`
	Min  float64 `json:"min,omitempty"`
	// Dist spreads the singular values of B and of its binding rows.
	Dist Dist `json:"dist,omitempty"`
	// Values gives every singular value, in any order, in place of Cond and Min.
	Values []float64 `json:"values,omitempty"`
	// Density is the nonzeros over all entries, in (0, 1]. By default B is
	// dense up to N = 30 and has about four nonzeros a row beyond.
	Density float64 `json:"density,omitempty"`
	// Band keeps every nonzero within |i − j| ≤ Band.
	Band *int `json:"band,omitempty"`
}

// A BindingSpec describes the Eq + Active general rows that are binding.
type BindingSpec struct {
	// Cond and Min are as in ConstraintsSpec. By default they lie within B's range.
	Cond float64 `json:"cond,omitempty"`
	Min  float64 `json:"min,omitempty"`
	// Values gives every singular value, in any order, in place of Cond and Min.
	Values []float64 `json:"values,omitempty"`
}

// A BoundsSpec adds bounds, as rows with a single entry of ±1. Each variable
// gets at most one kind.
type BoundsSpec struct {
	// Lower, Upper and Box count the variables with a lower bound, an upper
	// bound, and both.
	Lower int `json:"lower,omitempty"`
	Upper int `json:"upper,omitempty"`
	Box   int `json:"box,omitempty"`
	// Active is how many of those variables sit on a bound at x*.
	Active int `json:"active,omitempty"`
	// Fixed counts the variables that an equality xⱼ = v fixes.
	Fixed int `json:"fixed,omitempty"`
	// Ranges is how many of the Ineq rows also get an upper side.
	Ranges int `json:"ranges,omitempty"`
	// Far gives each variable the bounds that it lacks, and each inequality a
	// second side, at ±Far, unless that could block the ray. It runs from 1e3 to
	// 1e30, counts before any scaling, and is at least twice the value at x*.
	Far float64 `json:"far,omitempty"`
}

// A DegenerateSpec makes the active set hard to identify.
type DegenerateSpec struct {
	// Weak is how many of the Active rows have a zero multiplier.
	Weak int `json:"weak,omitempty"`
	// Duplicate adds copies of inequalities (of active ones if there are any),
	// and DuplicateEq copies of equalities.
	Duplicate   int `json:"duplicate,omitempty"`
	DuplicateEq int `json:"duplicate_eq,omitempty"`
	// Dependent adds active inequalities that are combinations of binding
	// rows; enough of them give more binding rows than variables. DependentEq
	// adds equalities that are combinations of equalities.
	Dependent   int `json:"dependent,omitempty"`
	DependentEq int `json:"dependent_eq,omitempty"`
	// Split is how many of the Eq equalities are written as two inequalities.
	Split int `json:"split,omitempty"`
	// SinglePoint adds rows that leave x* as the only feasible point. It needs
	// N binding rows.
	SinglePoint bool `json:"single_point,omitempty"`
	// Tight is how many inactive rows miss being active only by Slack times
	// their norm. Slack runs from 1e-12 to 1e-2; the default is 1e-9.
	Tight int     `json:"tight,omitempty"`
	Slack float64 `json:"slack,omitempty"`
	// Parallel adds inactive rows, each at about Angle to a binding row and with
	// a slack as small. Angle runs from 1e-10 to 1e-2; the default is 1e-6.
	Parallel int     `json:"parallel,omitempty"`
	Angle    float64 `json:"angle,omitempty"`
	// Pinned adds equalities that hold a variable on its active bound.
	Pinned int `json:"pinned,omitempty"`
}

// A ZeroSpec makes parts of the data zero.
type ZeroSpec struct {
	// Rows adds rows 0 ≥ 0.
	Rows int `json:"rows,omitempty"`
	// Q makes q = 0, X makes x* = 0, and Objective makes f* = 0.
	Q         bool `json:"q,omitempty"`
	X         bool `json:"x,omitempty"`
	Objective bool `json:"objective,omitempty"`
}

// A ScaleSpec scales a finished problem by powers of two, which is exact, or
// gives it data that no scaling can bring near the others.
type ScaleSpec struct {
	// Rows and Cols are the ratio of the largest factor to the least, over the
	// rows of B and over the variables.
	Rows float64 `json:"rows,omitempty"`
	Cols float64 `json:"cols,omitempty"`
	// Objective multiplies G and q. It runs from 1e-30 to 1e30, and so does X.
	Objective float64 `json:"objective,omitempty"`
	// X multiplies x*, and with it q, d and b.
	X float64 `json:"x,omitempty"`
	// Penalty is added to the cost of leaving every other active bound. It runs from 1 to 1e12.
	Penalty float64 `json:"penalty,omitempty"`
	// Tiny fills up to two zeros in each row of G and of B with entries of this
	// size, relative to the row. It runs from 1e-200 to 1e-18.
	Tiny float64 `json:"tiny,omitempty"`
}

// An InfeasibleSpec adds a contradiction.
type InfeasibleSpec struct {
	// Kind is ConflictingRows by default.
	Kind Conflict `json:"kind,omitempty"`
	// Margin is by how much the added row is missed, in units of its norm, at
	// the points that meet the rows it contradicts. It runs from 1e-9 to 1e6; the default is 1.
	Margin float64 `json:"margin,omitempty"`
}

// A Conflict is a kind of contradiction.
type Conflict string

const (
	// ConflictingRows adds an inequality against a combination of other rows.
	ConflictingRows Conflict = "rows"
	// ConflictingEqualities adds an equality against a combination of equalities.
	ConflictingEqualities Conflict = "equalities"
	// ConflictingZeroRow adds the row 0 ≥ Margin.
	ConflictingZeroRow Conflict = "zero-row"
	// ConflictingZeroEquality adds the equality 0 = Margin.
	ConflictingZeroEquality Conflict = "zero-equality"
	// ConflictingSides gives an inequality or a bound a second side that crosses its first.
	ConflictingSides Conflict = "sides"
)
