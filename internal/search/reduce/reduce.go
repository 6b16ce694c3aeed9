// Package reduce makes a failing problem small and plain, and keeps its optimum
// or its certificate known. It is deterministic.
package reduce

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/qp"
)

// A Test reports whether the solver fails on p as it did on the first problem.
// An error ends the reduction.
type Test func(p *qp.Problem) (fails bool, err error)

// Run tries ever simpler problems, so the last that failed is the least. They
// stay in the class if p is in it, and need no family that p does not. Those of a
// sequence are sequences of two steps or more, which end in its last. If p has
// no known answer, near may be a point that matters, such as the solver's x.
// At the end, the least gains the traits that were too costly to work out for
// every candidate. The error is that of the test or of ctx.
func Run(ctx context.Context, p *qp.Problem, near []float64, class draw.Class, test Test) error {
	if len(near) != len(p.Q) || !(floats.Norm(near, 1) <= 1e6*float64(len(near))) {
		near = nil
	}
	r := &reducer{ctx: ctx, test: test, tried: map[string]bool{}, random: rand.New(rand.NewPCG(1, 1))}
	if len(p.Updates) > 0 {
		r.best = newSequencePlan(p, near)
	} else {
		r.best = newPlan(p, near)
	}
	r.fence = newFence(p, r.best, class)
	r.ground()
	for again := true; again; {
		r.deleteSteps()
		r.dropConstant()
		r.delete()
		again = r.round() || r.deletePairs() || r.varyToFewer() || r.varyToIntegers() || r.polishEarlier() || r.polish() || r.persist()
	}
	if r.least != nil {
		if full := wholeOf(r.best, func(s *plan) *qp.Problem { p, _ := describe(s, true); return p }); full != nil {
			*r.least = *full
		}
	}
	return r.err
}

// wholeOf returns the problem or the sequence whose steps state makes of s, or nil if it refuses one.
func wholeOf(s *plan, state func(*plan) *qp.Problem) *qp.Problem {
	var steps []*qp.Problem
	for _, step := range s.steps() {
		p := state(step)
		if p == nil {
			return nil
		}
		p.Settings, steps = step.settings, append(steps, p)
	}
	p := draw.Chain(steps...)
	if len(steps) > 1 && p.Validate() != nil {
		return nil // a certificate has been mended at the cost of the pattern
	}
	return p
}

// A reducer holds the least failing plan so far. Its steps report whether they found a better one.
type reducer struct {
	ctx   context.Context
	test  Test
	fence *fence
	best  *plan
	// least is best's problem as it was tested, or nil while that is the first.
	least  *qp.Problem
	random *rand.Rand
	// tried holds the digests of small problems, and calls counts the tests.
	tried map[string]bool
	calls int
	// These are the numbers of variables at which the costly steps have had their turn.
	pairedAt, variedFewer, variedIntegers int
	err                                   error
}

// try takes s as the best if it is simpler, allowed and failing.
func (r *reducer) try(s *plan) bool {
	if r.err = cmp.Or(r.err, r.ctx.Err()); r.err != nil || !s.mend() {
		return false
	}
	if s.earlier != nil && len(s.earlier) == len(r.best.earlier) && s.small() {
		if t := s.clone(); r.follow(t) && r.take(t) {
			return true
		}
		// After a deletion each step still has its own answer, though the steps may then differ in more.
		if r.err != nil || len(s.x)+len(s.y) == len(r.best.x)+len(r.best.y) || slices.ContainsFunc(s.earlier, func(t *plan) bool { return t.edited }) {
			return false
		}
	}
	return !slices.ContainsFunc(s.earlier, func(t *plan) bool { return !t.mend() }) && r.take(s)
}

// take is try for a plan whose steps all have their answers.
func (r *reducer) take(s *plan) bool {
	if !s.simplerThan(r.best) {
		return false
	}
	p := wholeOf(s, r.fence.admit)
	if p == nil || r.fence.paired && !samePairs(p) {
		return false
	}
	if s.small() {
		digest := corpus.Digest(p)
		if r.tried[digest] {
			return false
		}
		r.tried[digest] = true
	}
	r.calls++
	fails, err := r.test(p)
	if r.err = err; err != nil || !fails {
		return false
	}
	r.best, r.least = s, p
	r.fence.learn(s, p, false)
	return true
}

// simplerThan orders plans by steps, then variables, then rows, then the length of their numbers.
func (s *plan) simplerThan(t *plan) bool {
	if order := cmp.Or(cmp.Compare(len(s.earlier), len(t.earlier)), cmp.Compare(len(s.x), len(t.x)), cmp.Compare(len(s.y), len(t.y))); order != 0 {
		return order < 0
	}
	return s.length() < t.length()-1e-6
}

// ground moves the sides of a problem with no known answer so that x meets
// them. Where the fault survives that, no deletion can make it infeasible.
func (r *reducer) ground() {
	if s := r.best.clone(); s.status == "" {
		for i, v := range s.slack {
			if v < 0 || i < s.eq {
				s.slack[i] = 0
			}
		}
		r.try(s)
	}
}
