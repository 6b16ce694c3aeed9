package regress

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/corpus"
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

	evidence hint.Evidence
}

// stepName returns the name under which a step of p has its result.
func stepName(p *qp.Problem, step int) string {
	if len(p.Updates) == 0 {
		return p.Name
	}
	return fmt.Sprintf("%s/%d", p.Name, step)
}

// Solve has the solver attempt p, and keeps a result for each of its steps. With an error it keeps those so far.
func (r *Scorer) Solve(ctx context.Context, c solver.Caller, p *qp.Problem) (err error) {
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
	steps := solver.Steps(p, r.Sequences)
	for k := 0; k < len(steps) && err == nil; k++ {
		steps[k] = named(steps[k], stepName(p, k))
		a, fault, failed := attempt(&series, steps[k], c.Start(steps[k]))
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
		r.Results = append(r.Results, newResult(p, digest, steps[k], attempts[k], fault))
	}
	return err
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
