package regress

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/solve/feasible"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify/hint"
	"github.com/qpkit/qpkit/qp"
)

// A Scorer builds up a Run.
type Scorer struct {
	Run
	// Sequences gives the solver a single problem as a sequence of one step.
	Sequences bool
	// Review, unless nil, sees each attempt before it is judged. It may change it, or end the work by an error.
	Review func(*solver.Attempt) error

	// LessAccurate, unless nil, tells a result whose errors have grown since a baseline.
	LessAccurate func(Result) bool
	evidence     hint.Evidence
}

// stepName returns the name under which a step of p has its result.
func stepName(p *qp.Problem, step int) string {
	if len(p.Updates) == 0 {
		return p.Name
	}
	return fmt.Sprintf("%s/%d", p.Name, step)
}

// Solve has the solver attempt p, and keeps a result for each of its steps. With an error it keeps those so far.
func (r *Scorer) Solve(ctx context.Context, c solver.Caller, p *qp.Problem) error {
	steps, starts := solver.Steps(p, r.Sequences), [][]float64(nil)
	for k, step := range steps {
		steps[k], starts = named(step, stepName(p, k)), append(starts, c.Start(step))
	}
	results, err := r.attempt(ctx, c, p, steps, starts)
	if err == nil && r.LessAccurate != nil && !c.FirstStarts {
		results = r.fromOtherStarts(ctx, c, p, steps, starts, results)
	}
	r.Results = append(r.Results, results...)
	return err
}

// fromOtherStarts tries again each step whose errors have grown. They depend
// on the start, and the baseline may be from another of those that are close calls.
func (r *Scorer) fromOtherStarts(ctx context.Context, c solver.Caller, p *qp.Problem, steps []*qp.Problem, starts [][]float64, results []Result) []Result {
	for k, step := range steps {
		if starts[k] == nil || !r.LessAccurate(results[k]) {
			continue
		}
		for _, start := range feasible.Candidates(step) {
			if slices.Equal(start, starts[k]) {
				continue
			}
			other := slices.Clone(starts)
			other[k] = start
			if again, err := r.attempt(ctx, c, p, steps, other); err == nil && sameOutcomes(again, results) && !r.LessAccurate(again[k]) {
				results, starts = again, other
				break
			}
		}
	}
	return results
}

func sameOutcomes(a, b []Result) bool {
	return slices.EqualFunc(a, b, func(x, y Result) bool { return x.Outcome == y.Outcome })
}

// attempt gives the solver the steps of p from these starts.
func (r *Scorer) attempt(ctx context.Context, c solver.Caller, p *qp.Problem, steps []*qp.Problem, starts [][]float64) (results []Result, err error) {
	attempt := func(series *solver.Series, step *qp.Problem, start []float64) (solver.Attempt, *solver.Fault, error) {
		a, err := series.Call(ctx, c, step, start)
		if err == nil && r.Review != nil {
			err = r.Review(&a)
		}
		if err != nil {
			return a, nil, err
		}
		return a, solver.Judge(step, a, r.Tolerance), nil
	}
	var series solver.Series
	var attempts []solver.Attempt
	var faults []*solver.Fault
	for k := 0; k < len(steps) && err == nil; k++ {
		a, fault, failed := attempt(&series, steps[k], starts[k])
		if err = failed; err == nil {
			attempts, faults = append(attempts, a), append(faults, fault)
		}
	}
	digest := corpus.Digest(p)
	for k, fault := range faults {
		// Only now, since a fresh start ends the sequence.
		if fault != nil && k > 0 && err == nil {
			var fresh *solver.Fault
			if _, fresh, err = attempt(new(solver.Series), steps[k], attempts[k].Start); err == nil {
				fault.HoldAgainst(fresh)
			}
		}
		if fault == nil || !fault.NeedsHistory {
			solver.Witness(&r.evidence, steps[k], attempts[k], r.Tolerance, fault)
		}
		// A step's errors depend on the steps before it, so the digest is of them all.
		results = append(results, newResult(p, digest, steps[k], attempts[k], fault, r.Tolerance))
	}
	return results, err
}

func named(p *qp.Problem, name string) *qp.Problem {
	own := *p
	own.Name = name
	return &own
}

// Finish returns the run. If one mistake explains its answers, it puts that before
// the violations of each that it mends, which a report may cut short.
func (r *Scorer) Finish() Run {
	h, mended := r.evidence.Hint()
	for i, x := range r.Results {
		if slices.ContainsFunc(mended, func(p *qp.Problem) bool { return p.Name == x.Name }) {
			headline, rest, _ := strings.Cut(x.Detail, "\n")
			r.Results[i].Detail = headline + "\n  hint: " + h.Text + "\n" + rest
		}
	}
	return r.Run
}
