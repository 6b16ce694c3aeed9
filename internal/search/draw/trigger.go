package draw

import "pgregory.net/rapid"

// A trigger is a property of the data that bug reports on real solvers have, and
// that chance would seldom bring about.
type trigger int

const (
	none trigger = iota

	// Exact problems have these.
	orthant        // x ≥ 0
	simplex        // Σx = 1 and x ≥ 0
	equalityTwice  // in integers
	unusedVariable // an LP with a variable that appears nowhere
	heavyWeight    // beside weights of 1
	twinRows       // two binding rows that are nearly parallel

	// Specs have these.
	farSides
	heavyPenalty
	tinyEntries
	nearMiss // an idle row that is nearly parallel to a binding one
	pinned
	zeroEquality
	bentRay
	realShape
)

const (
	noOptimum = Infeasible | Unbounded | Nonconvex
	heavy     = 1e7
)

// A rule says where a trigger fits.
type rule struct {
	// The class must have the families in needs. The theme gains with, and loses without.
	needs, with, without Family
	// rows, unless nil, tells the kinds of row that leave room for it, and curved is set if G = 0 does not.
	rows   func(Rows) bool
	curved bool
}

func (r rule) takes(kinds Rows) bool { return r.rows == nil || r.rows(kinds) }

func (r Rows) both() bool    { return r == AnyRows }
func (r Rows) general() bool { return r.equalities() || r.inequalities() }

var triggers = [...]rule{
	orthant:        {without: Unbounded | Nonconvex | BadlyScaled, rows: Rows.bounds},
	simplex:        {without: noOptimum | BadlyScaled, rows: Rows.both},
	equalityTwice:  {needs: Dependent, with: Dependent, without: BadlyScaled, rows: Rows.equalities},
	unusedVariable: {needs: Singular, without: noOptimum},
	heavyWeight:    {needs: BadlyScaled, without: noOptimum | Singular | BadlyScaled, curved: true},
	twinRows:       {needs: Dependent, without: AllConvex | Nonconvex, rows: Rows.general, curved: true},
	farSides:       {needs: BadlyScaled, without: Unbounded | Nonconvex | Singular | BadlyScaled, rows: Rows.bounds},
	heavyPenalty:   {needs: BadlyScaled, without: noOptimum | BadlyScaled, rows: Rows.bounds},
	tinyEntries:    {needs: BadlyScaled, without: AllConvex | Nonconvex, curved: true},
	nearMiss:       {needs: Degenerate, without: noOptimum, rows: Rows.inequalities},
	pinned:         {needs: Dependent, without: noOptimum, rows: Rows.both},
	zeroEquality:   {needs: Infeasible | Dependent, without: noOptimum, rows: Rows.equalities},
	bentRay:        {needs: Unbounded | Nonconvex, with: Unbounded | Nonconvex, without: Infeasible | Singular | Degenerate, curved: true},
	realShape:      {without: noOptimum, rows: Rows.inequalities},
}

// drawTrigger gives each of those offered three chances in 64, if it fits the class.
func drawTrigger(t *rapid.T, c Class, offered []trigger) trigger {
	k := (63 - flips(t, 6)) / 3
	if k >= len(offered) {
		return none
	}
	rule := triggers[offered[k]]
	if c.Linear {
		c.Families |= Singular
	}
	if !c.Families.has(rule.needs) || !rule.takes(c.Rows) || rule.curved && c.Linear ||
		offered[k] == heavyWeight && c.MaxScale > 0 && c.MaxScale < heavy {
		return none
	}
	return offered[k]
}
