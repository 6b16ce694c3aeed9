// Package reduce makes a failing problem small and plain, and keeps its optimum
// or its certificate known. It is deterministic.
package reduce

import (
	"cmp"
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/qp"
)

// A Test reports whether the solver fails on p as it did on the first problem.
// An error ends the reduction.
type Test func(p *qp.Problem) (fails bool, err error)

// Run tries ever simpler problems, so the last that failed is the least. They
// stay in the class if p is in it, and need no family that p does not. If p has
// no known answer, near may be a point that matters, such as the solver's x.
// At the end, the least gains the traits that were too costly to work out for
// every candidate. The error is that of the test or of ctx.
func Run(ctx context.Context, p *qp.Problem, near []float64, class draw.Class, test Test) error {
	if len(near) != len(p.Q) || !(floats.Norm(near, 1) <= 1e6*float64(len(near))) {
		near = nil
	}
	r := &reducer{ctx: ctx, test: test, best: newPlan(p, near), tried: map[string]bool{}, random: rand.New(rand.NewPCG(1, 1))}
	r.fence = newFence(p, r.best, class)
	r.ground()
	for again := true; again; {
		r.delete()
		again = r.round() || r.deletePairs() || r.varyToFewer() || r.varyToIntegers() || r.polish() || r.persist()
	}
	if r.least != nil {
		if full, err := describe(r.best, true); err == nil {
			*r.least = *full
		}
	}
	return r.err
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
	if r.err = cmp.Or(r.err, r.ctx.Err()); r.err != nil || !s.mend() || !s.simplerThan(r.best) {
		return false
	}
	p := r.fence.admit(s)
	if p == nil {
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

// simplerThan orders plans by variables, then rows, then the length of their numbers.
func (s *plan) simplerThan(t *plan) bool {
	if order := cmp.Or(cmp.Compare(len(s.x), len(t.x)), cmp.Compare(len(s.y), len(t.y))); order != 0 {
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
