package qp

import (
	"errors"
	"fmt"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/csr"
	"github.com/qpkit/qpkit/internal/construct/sequence"
	"github.com/qpkit/qpkit/internal/construct/shape"
)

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
		r.Shape = p.Spec.Shape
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

// mostClaimed is the most variables of an update that says what turns on a rank. A verifier has no witness for more.
const mostClaimed = 200

// extend gives p the Updates of a resolved s.
func (p *Problem) extend(s SequenceSpec, seed uint64) error {
	plain := p
	if p.Scaling != nil {
		plain = p.Clone()
		plain.scale(p.Scaling.inverse())
	}
	plan := plain.sequencePlan()
	plan.Changes, plan.Far, plan.Seed = sequence.Parts(s.Changes), s.Far, seed
	for _, word := range words(s.Moves) {
		plan.Moves = append(plan.Moves, sequence.Move(word))
	}
	walk, due, missed := sequence.NewWalk(plan), map[sequence.Move]int{}, map[sequence.Move]int{}
	before, plainBefore := p, plain
	for range s.Steps - 1 {
		step, move := walk.Next()
		if due[move]++; step.Move != move {
			missed[move]++
		}
		plainStep := p.update(step, s.Far)
		u, changed := plainStep, plainStep.differences(plainBefore)
		if p.Scaling != nil {
			u = plainStep.Clone()
			u.scale(*p.Scaling)
		}
		u.share(before, ^changed)
		p.Updates, before, plainBefore = append(p.Updates, u), u, plainStep
	}
	for _, move := range sequence.Moves {
		if missed[move] > 0 {
			p.Notes = append(p.Notes, fmt.Sprintf("sequence.moves: %d of %d steps could not be %q, which needs %s", missed[move], due[move], move, moveNeeds[move]))
		}
	}
	if p.Scaling != nil {
		return p.Validate() // the units may take a far side out of range
	}
	return nil
}

// moveNeeds tells the usual cause of a move that could not be made.
var moveNeeds = map[sequence.Move]string{
	sequence.Nudge:        "a part in sequence.changes that has values to change",
	sequence.Flip:         "an inequality that can enter or leave while only sequence.changes change",
	sequence.Jump:         "most active rows to be able to leave while only sequence.changes change",
	sequence.Relax:        "an active inequality, and b in sequence.changes",
	sequence.Tighten:      "an idle inequality that can enter, and b in sequence.changes",
	sequence.Roll:         "a next state that the bounds allow, and d in sequence.changes",
	sequence.SendFar:      "an inequality, and b in sequence.changes",
	sequence.Meet:         "a row with two sides (bounds.box or bounds.ranges), and b in sequence.changes",
	sequence.ToInfeasible: "rows that can contradict each other, such as two sides of one, and b in sequence.changes",
	sequence.ToUnbounded:  "a flat direction of G that no row blocks, and q in sequence.changes",
}

// sequencePlan returns what a walk must know of its first problem.
func (p *Problem) sequencePlan() sequence.Plan {
	n, eq, ineq := p.Dims()
	b, rhs := p.Stacked()
	first := sequence.Step{
		G: (*csr.Matrix)(p.G), B: (*csr.Matrix)(b), Q: p.Q, RHS: rhs, Binding: make([]bool, eq+ineq), UniqueX: p.UniqueX,
		Singular: p.Traits.Has(TraitSingular), Dependent: p.Traits.Has(TraitDependent),
	}
	answer := p.Certificate
	switch p.Status {
	case StatusInfeasible:
		first.Outcome = sequence.Infeasible
	case StatusUnbounded:
		first.Outcome = sequence.Unbounded
	default:
		answer = p.Optimum
	}
	first.X, first.Y, first.Ray = answer.X, slices.Concat(answer.Mu, answer.Lambda), answer.Ray
	for i := 0; first.Outcome == sequence.Solved && i < eq+ineq; i++ {
		_, listed := slices.BinarySearch(p.Active, i-eq)
		first.Binding[i] = i < eq || listed || first.Y[i] != 0
	}
	plan := sequence.Plan{First: first, Eq: eq, Nonconvex: p.Status == StatusLocal || p.Traits.Has(TraitNonconvex), Claims: n <= mostClaimed}
	if p.Spec != nil && p.Spec.Shape == ShapeControl {
		plan.States, plan.Stage = shape.Stages(n)
	}
	return plan
}

// update states a step that has come from p, in the units from before any Scaling.
func (p *Problem) update(s *sequence.Step, far float64) *Problem {
	n, eq, _ := p.Dims()
	c, a := s.B.Cut(eq)
	u := &Problem{About: string(s.Move), G: (*Matrix)(s.G), C: (*Matrix)(c), A: (*Matrix)(a), Q: s.Q, D: s.RHS[:eq:eq], B: s.RHS[eq:]}
	u.Traits = p.Traits & (TraitLinear | TraitBounds | TraitBadlyScaled)
	u.Traits.set(TraitBadlyScaled, s.Far && far >= 1e3)
	if n <= mostClaimed {
		u.Traits |= p.Traits & TraitNonconvex
		u.Traits.set(TraitSingular, s.Singular)
	}
	switch s.Outcome {
	case sequence.Infeasible:
		u.Status = StatusInfeasible
		u.Certificate = Solution{Status: u.Status, Mu: s.Y[:eq:eq], Lambda: s.Y[eq:]}
	case sequence.Unbounded:
		u.Status = StatusUnbounded
		u.Certificate = Solution{Status: u.Status, X: s.X, Ray: s.Ray}
	default:
		if u.Status = StatusOptimal; p.Status == StatusLocal {
			u.Status = StatusLocal
		}
		u.Optimum, u.Objective = Solution{Status: u.Status, X: s.X, Mu: s.Y[:eq:eq], Lambda: s.Y[eq:]}, u.Value(s.X)+0
		for i, binding := range s.Binding[eq:] {
			if binding {
				u.Active = append(u.Active, i)
			}
		}
		// A definite G needs no rank, if it is far from singular.
		definite := u.Status == StatusOptimal && !s.Singular && p.Spec != nil && spread(p.Spec.Hessian.Cond, p.Spec.Hessian.Values) <= 1e5
		u.UniqueX, u.UniqueMultipliers = definite || s.UniqueX && n <= mostClaimed, s.Independent && n <= mostClaimed
		u.Traits.set(TraitDependent, s.Dependent && n <= mostClaimed)
		u.Traits.set(TraitTight, p.Traits.Has(TraitTight) && s.Tight)
	}
	u.namePlainTraits()
	return u
}

// share makes p use o's storage for these parts, and for the patterns.
func (p *Problem) share(o *Problem, parts Parts) {
	for k, m := range [...]**Matrix{&p.G, &p.C, &p.A} {
		if from := o.matrices()[k]; parts.Any(PartG << (2 * k)) {
			*m = from
		} else {
			*m = &Matrix{from.Rows, from.Cols, from.Ptr, from.Index, (*m).Data}
		}
		if parts.Any(PartQ << (2 * k)) {
			*[...]*[]float64{&p.Q, &p.D, &p.B}[k] = [...][]float64{o.Q, o.D, o.B}[k]
		}
	}
}
