package verify

import (
	"fmt"

	"github.com/qpkit/qpkit/qp"
)

// sequence checks each step of p.
func sequence(p *qp.Problem) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if s := p.Spec; s != nil && s.Sequence.Steps > 0 && s.Sequence.Steps != 1+len(p.Updates) {
		return fmt.Errorf("the Spec asks for %d steps, but there are %d", s.Sequence.Steps, 1+len(p.Updates))
	}
	var shown curvature
	for k, step := range p.Steps() {
		if step.Changed.Any(qp.PartG) {
			shown = curvature{}
		}
		var err error
		if s := p.Spec; k > 0 && s != nil && s.Sequence.Changes != 0 && step.Changed.Any(^s.Sequence.Changes) {
			err = fmt.Errorf("it changes %v, but the Spec allows only %v", step.Changed, s.Sequence.Changes)
		} else if k > 0 && len(step.Q) > denseLimit {
			err = shown.largeUpdate(step)
		} else {
			err = Problem(step)
		}
		if err != nil {
			return fmt.Errorf("step %d: %w", k, err)
		}
	}
	return nil
}

// curvature is what has been shown of a G that several steps share.
type curvature struct{ convex, definite bool }

// largeUpdate checks a step that has no witness, in about linear time. If
// it claims more of a rank than that G is definite, it is checked as any problem.
func (shown *curvature) largeUpdate(step *qp.Problem) error {
	m, err := newModel(step)
	if err != nil {
		return err
	}
	modest := *m.Problem
	modest.UniqueX = false
	if !(&model{Problem: &modest}).claimsNoRank() || step.Spec != nil {
		return Problem(step)
	}
	if step.UniqueX && !shown.definite {
		const steps = 50_000
		if _, shown.definite = definite(func(v []float64) []float64 { return times(m.G.Row, m.n, v) }, m.n, steps); !shown.definite {
			return Problem(step)
		}
	}
	c := claims{model: m, f: new(findings)}
	c.answer()
	c.plainTraits()
	if !c.f.any() && !shown.definite && !(shown.convex && m.Status == qp.StatusOptimal) {
		m.minimal(c.f)
		shown.convex = shown.convex || m.Status == qp.StatusOptimal
	}
	return c.f.close(step, "the problem is not what it claims")
}
