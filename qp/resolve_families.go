package qp

import (
	"cmp"

	"github.com/qpkit/qpkit/internal/construct"
	"github.com/qpkit/qpkit/internal/sys/limit"
)

func (r *resolver) resolveFamilies() {
	r.resolveDegenerate()
	r.resolveInfeasible()
	r.resolveZero()
	r.resolveParallel()
	r.resolveUneven()
	r.number("scale.rows", &r.Scale.Rows, 1, 1e30)
	r.number("scale.cols", &r.Scale.Cols, 1, 1e30)
	r.number("scale.objective", &r.Scale.Objective, 1e-30, 1e30)
	r.number("scale.x", &r.Scale.X, 1e-30, 1e30)
	if rows := r.Eq + r.Ineq + r.addedRows(); rows > max(r.N, r.Ineq) {
		if err := limit.Size.Check(float64(rows)); err != nil {
			r.fault("rows in all", rows, "%v", err)
		}
	}
}

// equalities counts the independent rows that stay in C.
func (r *resolver) equalities() int { return r.Eq - r.Degenerate.Split + r.Bounds.Fixed }

// inequalities counts the general inequalities and the variables with bounds.
func (r *resolver) inequalities() int { return r.Ineq + r.Bounds.Lower + r.Bounds.Upper + r.Bounds.Box }

// copiedRows counts the added rows that are made from other rows.
func (r *resolver) copiedRows() int {
	d := r.Degenerate
	rows := r.Bounds.Ranges + d.Duplicate + d.DuplicateEq + d.Dependent + d.DependentEq + d.Split + d.Parallel
	if r.Bounds.Far != 0 {
		rows += r.Ineq + rows
	}
	if d.SinglePoint {
		rows += (r.Active + r.Bounds.Active + 2) / 3
	}
	if r.plan.Conflict != construct.NoConflict {
		rows++
	}
	return rows
}

func (r *resolver) addedRows() int {
	b := r.Bounds
	bounds := b.Lower + b.Upper + 2*b.Box + b.Fixed
	if b.Far != 0 {
		bounds = 2*r.N - b.Fixed
	}
	return r.copiedRows() + bounds + r.Zero.Rows + r.Degenerate.Pinned
}

func (r *resolver) resolveDegenerate() {
	d := &r.Degenerate
	if r.Hessian.Negative > 0 {
		r.count("degenerate.weak", &d.Weak, 0, 0, "with hessian.negative, a weak row could make x* a saddle")
	}
	r.count("degenerate.weak", &d.Weak, 0, min(r.Active, r.independent()-r.Hessian.Linear), "at most active, and a binding row is left for each of hessian.linear")
	r.count("degenerate.split", &d.Split, 0, r.Eq, "at most eq")
	copies := func(key string, v *int, sources int, why string) {
		r.size(key, v, 0)
		if sources == 0 {
			r.count(key, v, 0, 0, why)
		}
	}
	copies("degenerate.duplicate", &d.Duplicate, r.inequalities(), "there is no inequality to copy")
	copies("degenerate.duplicate_eq", &d.DuplicateEq, r.equalities(), "there is no equality to copy")
	copies("degenerate.dependent", &d.Dependent, r.independent(), "there is no binding row to combine")
	copies("degenerate.dependent_eq", &d.DependentEq, r.equalities(), "there is no equality to combine")
	r.count("degenerate.pinned", &d.Pinned, 0, r.Bounds.Active, "at most bounds.active")
	if d.SinglePoint && r.independent() < r.N {
		r.fault("degenerate.single_point", true, "false, or n = %d binding rows (eq, active and bounds give %d)", r.N, r.independent())
	}
	r.count("degenerate.tight", &d.Tight, 0, r.Ineq-r.Active, "at most ineq − active")
	r.number("degenerate.slack", &d.Slack, 1e-12, 1e-2)
	switch {
	case d.Tight > 0 && d.Slack == 0:
		d.Slack = 1e-9
	case d.Tight == 0:
		r.ignore("degenerate.slack", d.Slack != 0, "degenerate.tight is 0")
		d.Slack = 0
	}
}

// ignore notes a setting that has nothing to apply to. It is no fault, so that
// a sweep may pass through such a case.
func (r *resolver) ignore(keys string, given bool, why string) {
	if given {
		r.notes = append(r.notes, keys+": no effect, since "+why)
	}
}

func (r *resolver) resolveInfeasible() {
	s := &r.Infeasible
	if *s == (InfeasibleSpec{}) {
		return
	}
	faults := len(r.faults)
	r.plan.Conflict = construct.Conflict(1 + choice(r, "infeasible.kind", &s.Kind, ConflictingRows, ConflictingEqualities, ConflictingZeroRow, ConflictingZeroEquality, ConflictingSides))
	misspelt := len(r.faults) > faults
	r.number("infeasible.margin", &s.Margin, 1e-9, 1e6)
	s.Margin = cmp.Or(s.Margin, 1)
	switch {
	case misspelt:
	case s.Kind == ConflictingRows && r.Eq+r.Bounds.Fixed+r.inequalities() == 0:
		r.fault("infeasible.kind", s.Kind, "%s, or at least one row to contradict", ConflictingZeroRow)
	case s.Kind == ConflictingSides && r.inequalities() == 0:
		r.fault("infeasible.kind", s.Kind, "another kind, or at least one inequality or bound to cross")
	case s.Kind == ConflictingEqualities && r.equalities() == 0:
		r.fault("infeasible.kind", s.Kind, "another kind, or at least one equality to contradict")
	}
	if r.Unbounded {
		r.fault("unbounded", true, "false (the problem is infeasible)")
	}
}

func (r *resolver) resolveZero() {
	z := &r.Zero
	r.size("zero.rows", &z.Rows, 0)
	const needsOptimum = "false (it needs a problem with an optimum)"
	if z.Q && r.Unbounded {
		r.fault("zero.q", true, needsOptimum)
	}
	if z.Objective && (r.Unbounded || r.plan.Conflict != construct.NoConflict) {
		r.fault("zero.objective", true, needsOptimum)
	}
	if !z.Q || *r.Hessian.Rank == r.N && !z.X && !z.Objective {
		return
	}
	// q = Bᵀy − Gx then vanishes only with both terms.
	const why = "zero.q with a singular G, zero.x or zero.objective makes every multiplier zero"
	r.plan.ZeroMultipliers = true
	r.Degenerate.Weak = cmp.Or(r.Degenerate.Weak, r.Active)
	r.count("degenerate.weak", &r.Degenerate.Weak, r.Active, r.Active, why)
	r.count("bounds.active", Int(r.Bounds.Active), 0, 0, why)
	r.count("hessian.linear", Int(r.Hessian.Linear), 0, 0, why)
	r.count("hessian.negative", Int(r.Hessian.Negative), 0, 0, why)
}

func (r *resolver) resolveParallel() {
	d := &r.Degenerate
	r.size("degenerate.parallel", &d.Parallel, 0)
	switch {
	case r.Unbounded:
		r.count("degenerate.parallel", &d.Parallel, 0, 0, "a tilted row would block the ray")
	case r.independent() == d.Weak:
		r.count("degenerate.parallel", &d.Parallel, 0, 0, "it needs an equality, or a row with a multiplier")
	}
	r.number("degenerate.angle", &d.Angle, 1e-10, 1e-2)
	if d.Parallel == 0 {
		r.ignore("degenerate.angle", d.Angle != 0, "degenerate.parallel is 0")
		d.Angle = 0
	} else if d.Angle == 0 {
		d.Angle = 1e-6
	}
}

// resolveUneven checks the data that are far from the others in size.
func (r *resolver) resolveUneven() {
	s, d := &r.Scale, r.Degenerate
	r.number("bounds.far", &r.Bounds.Far, 1e3, 1e30)
	r.number("scale.penalty", &s.Penalty, 1, 1e12)
	r.number("scale.tiny", &s.Tiny, 1e-200, 1e-18)
	if s.Penalty != 0 && (r.Bounds.Active == 0 || r.Zero.Q || r.Zero.Objective) {
		r.fault("scale.penalty", s.Penalty, "none, or bounds.active above 0 and neither zero.q nor zero.objective")
	}
	if s.Tiny == 0 {
		return
	}
	// Where a sum must vanish, even so small an entry would count.
	switch {
	case *r.Hessian.Rank < r.N || r.Unbounded || r.plan.Conflict != construct.NoConflict:
		r.fault("scale.tiny", s.Tiny, "none, or an optimum and a G of full rank")
	case d.Duplicate+d.DuplicateEq+d.Dependent+d.DependentEq+d.Split+d.Pinned > 0 || d.SinglePoint:
		r.fault("scale.tiny", s.Tiny, "none, or binding rows that are independent")
	case r.Hessian.Band != nil || r.Constraints.Band != nil:
		r.fault("scale.tiny", s.Tiny, "none, or no band")
	}
}
