package qp

import "errors"

// A SequenceSpec describes the updates that follow a problem. Each has a known
// optimum or certificate, and its About names the move that led to it:
//
//	nudge        a small change that keeps the active set
//	flip         one row enters or leaves the active set
//	jump         most of the active set changes
//	relax        an active row's side gives way
//	tighten      an idle row's side moves past the last optimum
//	roll         a control problem goes on by one time
//	repeat       nothing changes
//	far          a side is sent away to Far
//	meet         a row's two sides meet, so that the binding rows are dependent
//	infeasible   a side moves until no point is feasible
//	unbounded    q changes until a singular G lets the objective fall without end
//	back         the problem from before any of the last four
//
// Those four last for one step: the next move, unless it is repeat, sets out from the problem
// before them. A move that cannot be made gives way to a nudge, or to a repeat, and the Notes say so.
//
// New values of a matrix keep their signs, and stay within a small factor of the first ones. Bounds keep
// their entry of ±1. A nonconvex problem keeps its first binding rows, and its matrices change only by
// scale. If the first problem is infeasible or unbounded, the move of that name may return to it, whatever that changes.
type SequenceSpec struct {
	// Steps is the number of problems, with the first. It is 2 or more, or 0 for no sequence.
	Steps int `json:"steps,omitempty"`
	// Moves lists names, joined by commas, which are taken in turn and then again. The default is
	// "roll" for a control problem, and otherwise "nudge,flip,jump,relax,tighten,far,back,repeat".
	Moves string `json:"moves,omitempty"`
	// Changes holds the parts that may change. The default is all. The first
	// three moves each draw some of them.
	Changes Parts `json:"changes,omitempty"`
	// Far runs from 10 to 1e30, and the default is 100. From 1e3 it makes a step badly scaled.
	// A side goes at least some 30 times as far as its row's largest entry.
	Far float64 `json:"far,omitempty"`
}

// Extend returns a copy of p with the Updates that s describes, in place of any that it has.
// p must hold its optimum or certificate, with its Active rows and its Traits,
// which are taken on trust. Any Spec goes on describing the first problem alone.
// The same arguments give the same bits.
func Extend(p *Problem, s SequenceSpec, seed uint64) (*Problem, error) {
	if err := p.validateOwn(); err != nil {
		return nil, err
	}
	if p.Status == "" {
		return nil, errors.New("qp: Extend: the problem has no Status, and each step's answer comes from the one before")
	}
	r := &resolver{Spec: Spec{Sequence: s}}
	if p.Spec != nil {
		r.Shape, r.Scale = p.Spec.Shape, p.Spec.Scale
	}
	if s.Steps == 0 {
		r.fault("sequence.steps", 0, "at least 2")
	}
	c, a := p.rows()
	r.resolveSequence(float64(len(p.Q)+c.Rows+a.Rows), float64(p.G.NNZ()+c.NNZ()+a.NNZ()))
	if err := r.failure(); err != nil {
		return nil, err
	}
	alone := *p
	alone.Updates = nil
	out := alone.Clone()
	out.C, out.A = out.rows()
	if out.asked = nil; out.Spec != nil {
		out.Spec.Sequence = SequenceSpec{}
	}
	if err := out.extend(r.Sequence, seed); err != nil {
		return nil, err
	}
	return out, nil
}
