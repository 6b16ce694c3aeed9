package claims

import (
	"fmt"

	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/sparse"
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
	var shown hessian
	for k, step := range p.Steps() {
		if step.Changed.Any(qp.PartG) {
			shown = hessian{}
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

// A hessian is what has been shown of a G that several steps share.
type hessian struct{ convex, definite bool }

// largeUpdate checks a step that has no witness, in about linear time. If
// it claims more of a rank than that G is definite, it is checked as any problem.
func (shown *hessian) largeUpdate(step *qp.Problem) error {
	m, err := newSubject(step)
	if err != nil {
		return err
	}
	modest := *m.Problem
	modest.UniqueX = false
	if !(subject{Model: model.Of(&modest)}).claimsNoRank() || step.Spec != nil {
		return Problem(step)
	}
	if step.UniqueX && !shown.definite {
		if shown.definite = isAbove((*sparse.Matrix)(m.G), 0); !shown.definite {
			return Problem(step)
		}
	}
	c := checker{subject: m, f: new(findings)}
	c.answer()
	c.plainTraits()
	if !c.f.any() && !shown.definite && !(shown.convex && m.Status == qp.StatusOptimal) {
		m.minimal(c.f)
		shown.convex = shown.convex || m.Status == qp.StatusOptimal
	}
	return c.f.Close(step, untrue)
}
