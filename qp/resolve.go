package qp

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/qpkit/qpkit/internal/construct"
	"github.com/qpkit/qpkit/internal/sys/limit"
)

// Resolve returns s with its defaults filled in, or the error that Generate
// would. It builds nothing. The result generates the same problem as s.
//
// A setting with nothing to apply to gives a note, so that a sweep may pass through
// it. These, by their keys in a manifest, give an error:
//
//   - unbounded needs a free direction, and excludes infeasible, bounds.ranges,
//     degenerate.parallel, zero.q and zero.objective. infeasible excludes zero.objective.
//   - hessian.negative needs a binding row, or the ray, for each negative eigenvalue. It
//     excludes degenerate.weak and, with an optimum, hessian.absent and a singular ZᵀGZ.
//   - hessian.linear needs a binding row for each such variable, and hessian.absent a free direction.
//   - degenerate.pinned and scale.penalty need bounds.active. The second excludes zero.q and zero.objective.
//   - scale.tiny needs an optimum, a G of full rank, independent binding rows and no band.
//     That rules out the moves meet and infeasible.
//   - zero.q with a singular G, zero.x or zero.objective makes every multiplier zero. It then
//     excludes bounds.active, hessian.linear and hessian.negative.
//   - constraints.band must be at least eq + ineq − n, and excludes added rows.
//   - With a band or the paper's construction, inner values must be among the outer ones.
func (s Spec) Resolve() (Spec, error) {
	r := resolvers.Get().(*resolver)
	defer resolvers.Put(r)
	if err := r.resolve(s); err != nil {
		return Spec{}, err
	}
	return r.Spec, nil
}

// resolvers spares a search their allocation, since it resolves several Specs for each that it builds.
var resolvers = sync.Pool{New: func() any { return new(resolver) }}

// A resolver turns a Spec into a plan. After a fault it goes on with the
// nearest value that works, so that one pass finds the other faults too.
type resolver struct {
	Spec
	plan          construct.Plan
	faults, notes []string
}

func (r *resolver) resolve(spec Spec) error {
	*r = resolver{Spec: spec.clone()}
	if r.Shape != "" {
		r.resolveShape()
	} else {
		r.resolveSizes()
		r.resolveBounds()
		r.resolveRanks()
		r.resolveFamilies()
		r.resolveG()
		r.resolveB()
	}
	r.resolveSequence(r.stepSize())
	if err := r.failure(); err != nil {
		return err
	}
	r.finishPlan()
	return nil
}

func (r *resolver) failure() error {
	if len(r.faults) == 0 {
		return nil
	}
	return errors.New("qp: impossible Spec:\n  " + strings.Join(r.faults, "\n  "))
}

func (r *resolver) fault(key string, value any, want string, args ...any) {
	// Joined, not formatted, so that a key built for a sound field stays off the heap.
	r.faults = append(r.faults, key+" = "+fmt.Sprint(value)+": want "+fmt.Sprintf(want, args...))
}

// count holds *v to lo..hi; why names the reason for a limit that is not plain.
func (r *resolver) count(key string, v *int, lo, hi int, why string) {
	hi = max(lo, hi)
	if *v >= lo && *v <= hi {
		return
	}
	want := fmt.Sprintf("%d to %d", lo, hi)
	if lo == hi {
		want = fmt.Sprint(lo)
	}
	if why != "" {
		want += " (" + why + ")"
	}
	r.fault(key, *v, "%s", want)
	*v = min(hi, max(lo, *v))
}

// size holds *v between lo and the limit on sizes.
func (r *resolver) size(key string, v *int, lo int) {
	if *v < lo {
		r.fault(key, *v, "at least %d", lo)
		*v = lo
	} else if *v > lo || lo > 0 {
		if err := limit.Size.Check(float64(*v)); err != nil {
			r.fault(key, *v, "%v", err)
			*v = min(*v, 1<<20)
		}
	}
}

// number holds *v to lo..hi, unless it is 0, which stands for the default.
func (r *resolver) number(key string, v *float64, lo, hi float64) {
	if *v == 0 {
		*v = 0 // not −0
	} else if !(*v >= lo && *v <= hi) {
		r.fault(key, *v, "%g to %g", lo, hi)
		*v = 0
	}
}

// choice returns the place of *v among the options, of which the first is the default.
func choice[T ~string](r *resolver, key string, v *T, options ...T) int {
	i := slices.IndexFunc(options, func(o T) bool { return strings.EqualFold(string(o), string(*v)) })
	if i < 0 && *v != "" {
		r.fault(key, fmt.Sprintf("%q", *v), "one of %q", slices.Clone(options))
	}
	i = max(0, i)
	*v = options[i]
	return i
}

func (r *resolver) resolveSizes() {
	if r.N < 1 {
		r.fault("n", r.N, "at least 1")
		// Large enough that the other fields are judged by themselves.
		r.N = max(1, len(r.Hessian.Values), min(1<<20, r.Eq)+min(1<<20, r.Active))
	}
	r.size("n", &r.N, 1)
	r.count("eq", &r.Eq, 0, r.N, "at most n; degenerate.dependent_eq adds more")
	r.size("ineq", &r.Ineq, 0)
	if r.Ineq < r.N-r.Eq {
		r.count("active", &r.Active, 0, r.Ineq, "at most ineq, since the active rows are among those")
	} else {
		r.count("active", &r.Active, 0, r.N-r.Eq, "at most n − eq; degenerate.dependent adds more")
	}
	r.resolveCommon()
}

// resolveCommon settles what every Spec has.
func (r *resolver) resolveCommon() {
	r.NDeg = cmp.Or(r.NDeg, Int(1))
	r.count("ndeg", r.NDeg, 0, 16, "")
	choice(r, "construction", &r.Construction, Coupled, Paper)
	r.Generator = cmp.Or(r.Generator, 1)
	r.count("generator", &r.Generator, 1, construct.Version, "a later version needs a later release of qpkit")
}

// rays is the number of directions that are set aside for a ray.
func (r *resolver) rays() int {
	if r.Unbounded {
		return 1
	}
	return 0
}

// independent is the rank of the binding rows.
func (r *resolver) independent() int { return r.Eq + r.Active + r.Bounds.Active + r.Bounds.Fixed }

func (r *resolver) resolveBounds() {
	if r.Unbounded && r.Eq+r.Active == r.N {
		r.fault("unbounded", true, "false, or eq + active below n (a ray needs a free direction)")
		r.Unbounded = false
	}
	b, room, why := &r.Bounds, r.N-r.rays(), "each variable takes one kind of bound"
	if r.Unbounded {
		why += ", and the ray needs one with none"
	}
	r.count("bounds.fixed", &b.Fixed, 0, room-r.Eq-r.Active, "no more than the directions that eq and active leave free")
	r.count("bounds.lower", &b.Lower, 0, room-b.Fixed, why)
	r.count("bounds.upper", &b.Upper, 0, room-b.Fixed-b.Lower, why)
	r.count("bounds.box", &b.Box, 0, room-b.Fixed-b.Lower-b.Upper, why)
	r.count("bounds.active", &b.Active, 0, min(b.Lower+b.Upper+b.Box, room-r.Eq-r.Active-b.Fixed), "at most lower + upper + box, and the directions left free")
	if r.Unbounded {
		r.count("bounds.ranges", &b.Ranges, 0, 0, "a range would block the ray")
	}
	r.count("bounds.ranges", &b.Ranges, 0, r.Ineq, "at most ineq")
}

func (r *resolver) finishPlan() {
	p, b, d := &r.plan, r.Bounds, r.Degenerate
	p.N, p.Eq, p.Ineq, p.Active, p.NDeg, p.Seed = r.N, r.Eq, r.Ineq, r.Active, *r.NDeg, r.Seed
	p.Paper, p.Unbounded, p.Margin = r.Construction == Paper, r.Unbounded, r.Infeasible.Margin
	p.Absent, p.Linear, p.NegativeCount = r.Hessian.Absent, r.Hessian.Linear, r.Hessian.Negative
	p.Lower, p.Upper, p.Box, p.OnBound, p.Fixed, p.Ranges = b.Lower, b.Upper, b.Box, b.Active, b.Fixed, b.Ranges
	p.Weak, p.Split, p.SinglePoint, p.Tight, p.Slack = d.Weak, d.Split, d.SinglePoint, d.Tight, d.Slack
	p.Duplicate, p.DuplicateEq, p.Dependent, p.DependentEq = d.Duplicate, d.DuplicateEq, d.Dependent, d.DependentEq
	p.ZeroRows, p.ZeroQ, p.ZeroX, p.ZeroObjective = r.Zero.Rows, r.Zero.Q, r.Zero.X, r.Zero.Objective
	p.Parallel, p.Angle, p.Pinned, p.Far, p.Penalty, p.Tiny = d.Parallel, d.Angle, d.Pinned, b.Far, r.Scale.Penalty, r.Scale.Tiny
}
