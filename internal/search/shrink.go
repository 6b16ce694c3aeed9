package search

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/qpkit/qpkit/internal/search/reduce"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/qp"
)

// Effort bounds the reduction of one finding.
type Effort struct {
	// Calls is the most calls of the solver for each case that is reduced. A sequence counts as one.
	Calls int
	// Time, unless zero, is when no more calls are begun.
	Time time.Duration
	// Called and Done, unless nil, are told of each call with the least case so far, and of each finding's end.
	Called func(least Case)
	Done   func()
}

// The usual Effort.
const (
	DefaultCalls = 3000
	DefaultTime  = 30 * time.Second
)

const (
	// readable is the number of variables at which no other case is reduced.
	readable = 2
	// mostAbandoned bounds the goroutines that are left to spin.
	mostAbandoned = 12
)

const (
	noRepeat   = "it did not fail a second time, so the fault depends on chance or on the problems before it"
	notReduced = "it is not reduced, since it could turn into one of the baseline's failures of this kind; a search against the old build reduces it"
)

var errSpent = errors.New("the effort is spent")

// Reduce makes each finding's least case as small as it can. With an error, as
// when ctx is done, each still holds the least so far.
func (s *Search) Reduce(ctx context.Context, effort Effort) error {
	s.Weighed()
	// The gravest come first, and so time-outs late, for they may leave calls running.
	slices.SortStableFunc(s.Findings, func(a, b *Finding) int {
		return cmp.Or(cmp.Compare(b.grade, a.grade), cmp.Compare(slices.Index(solver.Kinds, a.kind), slices.Index(solver.Kinds, b.kind)), strings.Compare(a.cause, b.cause))
	})
	bounded, cancel := s.clock.bounded(ctx)
	defer cancel()
	for _, f := range s.Findings {
		r := shrinker{Search: s, Effort: effort, finding: f, began: time.Now()}
		held := s.Baseline.holds(f)
		if held {
			r.Calls = 1 // which is the confirmation
		}
		for k, c := range f.cases {
			if k > 0 && (held || f.remark != "" || len(f.Least.Problem.Q) <= max(readable, s.Class.MinN) && len(f.Least.Whole.Updates) <= 1) {
				break
			}
			switch err := r.reduce(bounded, c); {
			case err == nil:
			case ctx.Err() == nil && bounded.Err() != nil:
				f.remark = "the test's deadline left no time to reduce it further"
			default:
				return err
			}
		}
		if held && f.remark != noRepeat {
			f.remark = notReduced
		}
		if effort.Done != nil {
			effort.Done()
		}
	}
	return nil
}

type shrinker struct {
	*Search
	Effort
	finding *Finding
	began   time.Time
	calls   int
}

// reduce works on one case, and leaves the result in the finding if that is the least.
func (r *shrinker) reduce(ctx context.Context, first Case) error {
	before := r.finding.Least
	// Every failing candidate of a time-out costs its whole limit, so a short one
	// is tried first. It must then hold up at the true limit.
	for _, hasty := range [...]bool{first.Fault.Kind == solver.TimedOut, false} {
		r.calls = 0
		least, err := r.descend(ctx, first, hasty)
		spent := errors.Is(err, errSpent)
		repeats := least.Whole == first.Whole && hasty
		if (err == nil || spent) && !repeats {
			// A new process knows nothing of the earlier problems, as that of a user who repeats it will not.
			for _, build := range [...]solver.Solver{r.jobs[0].Solver, r.jobs[0].Old} {
				if fresh, ok := build.(interface{ Close() }); ok {
					fresh.Close()
				}
			}
			var again Case
			if again, repeats, err = r.test(ctx, least.Whole, first, r.Timeout); repeats {
				again.old = cmp.Or(again.old, least.old) // a Baseline knows only the first
				least = again
			}
			r.called(least)
		}
		if hasty && !repeats && err == nil {
			continue
		}
		if before.Whole == first.Whole || bySize(least, before) < 0 {
			r.finding.Least = least
			if hasty && !repeats && least.Whole != first.Whole {
				least.Fault.Notes = append(least.Fault.Notes, "the work ended before this problem was tried with the whole time limit")
			}
		}
		least = r.finding.Least
		stillLarge := !fitsOnAPage(least.Problem) && len(least.Problem.Q) > r.Class.MinN || len(least.Whole.Updates) >= mostSteps
		switch {
		case err != nil && !errors.Is(err, errSpent):
			return err
		case !repeats:
			r.finding.remark = noRepeat
		case spent && stillLarge:
			r.finding.remark = "the reduction reached its limit; qpfixture reduce can go on from this problem, once it is saved"
		case r.Class.ExactStatus && stillLarge:
			r.finding.remark = "only problems whose status is proved exact were tried; without Class.ExactStatus (-exact-status) it may reduce further"
		}
		break
	}
	return nil
}

// descend returns the least case that fails as the first does.
func (r *shrinker) descend(ctx context.Context, first Case, hasty bool) (least Case, err error) {
	least = first
	test := func(p *qp.Problem) (bool, error) {
		// One call is kept for the confirmation.
		if r.calls++; r.calls >= r.Calls || r.Time > 0 && time.Since(r.began) > r.Time || r.clock.abandoned >= mostAbandoned {
			return false, errSpent
		}
		limit := r.Timeout
		if hasty || first.Fault.Kind != solver.TimedOut && r.clock.slowest > 0 {
			// Nor need the reduction of another fault wait out every hang that it meets.
			limit = min(limit, max(cmp.Or(5*r.clock.slowest, limit/10), leastLimit(hasty)))
		}
		c, fails, err := r.test(ctx, p, first, limit)
		if fails {
			least = c
		}
		r.called(least)
		return fails, err
	}
	// A setting that matters to the first problem may not matter to the least, and then its loss may let that shrink further.
	for round := 0; err == nil; round++ {
		before := least.Whole
		if err = reduce.Settings(before, r.defaults(), test); err != nil || round > 0 && least.Whole == before {
			break
		}
		err = reduce.Run(ctx, least.Whole, least.Attempt.Solution.X, r.Class, test)
	}
	return least, err
}

func (r *shrinker) called(least Case) {
	if r.Called != nil {
		r.Called(least)
	}
}

func leastLimit(hasty bool) time.Duration {
	if hasty {
		return 100 * time.Millisecond
	}
	return time.Second
}

// test reports whether the solver fails on p as in the first case. Of a sequence, it must be the last
// step that fails. An old build must pass every step, if it did at first.
func (r *shrinker) test(ctx context.Context, p *qp.Problem, first Case, limit time.Duration) (c Case, fails bool, err error) {
	left := func() time.Duration {
		if r.clock.until(allEnded) <= 0 {
			<-ctx.Done()
		}
		return min(limit, r.clock.until(allEnded))
	}
	t := r.prepare(p, fixed, first.inSequence())
	cases, err := r.play(ctx, r.jobs[0], t, left, func(c Case) bool { return first.troubled || !c.troubled && !c.failed() })
	for _, c := range cases {
		if r.clock.observe(c); c.old != nil {
			r.clock.observe(*c.old)
		}
	}
	if err = cmp.Or(err, ctx.Err()); err != nil || len(cases) < len(t.steps) {
		return c, false, err
	}
	c = cases[len(cases)-1]
	faults := r.faults(c)
	at := slices.IndexFunc(faults, func(f *solver.Fault) bool { return alike(first.Fault, f) })
	if at < 0 || c.troubled && !first.troubled || c.old.grade() > first.old.grade() {
		return c, false, nil
	}
	c.Whole, c.Fault = p, faults[at]
	if first.sure != "" && c.Fault.Kind != solver.TimedOut && r.whySure(c) == "" {
		return c, false, nil
	}
	c, err = r.afresh(ctx, r.jobs[0], c, left)
	return c, err == nil && c.Whole == p, err
}

// alike reports whether a fault is still that which was first. It keeps its grade, and an infeasible x may not become feasible.
func alike(first, f *solver.Fault) bool {
	return f.Grade == first.Grade && f.Kind == first.Kind && f.Cause == first.Cause &&
		(f.Kind != solver.WrongX || f.Verdict.Breaks("feasibility") || !first.Verdict.Breaks("feasibility"))
}
