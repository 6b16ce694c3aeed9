package qp

import (
	"fmt"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/sequence"
	"github.com/qpkit/qpkit/internal/construct/shape"
	"github.com/qpkit/qpkit/internal/sparse"
)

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
	sequence.Nudge:        "a part in sequence.changes whose values can change a little and leave the active set as it is",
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
		G: (*sparse.Matrix)(p.G), B: (*sparse.Matrix)(b), Q: p.Q, RHS: rhs, Binding: make([]bool, eq+ineq),
		Singular: p.Traits.Has(TraitSingular), Dependent: p.Traits.Has(TraitDependent),
	}
	// A verifier takes what a Spec says of an ill-conditioned problem, but a later step has none.
	if s := p.Spec; s == nil || max(s.hessianSpread(), s.rowSpread()) <= 1e7 {
		first.UniqueX, first.Independent = p.UniqueX, p.UniqueMultipliers && !first.Dependent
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
	u := &Problem{About: string(s.Move), G: (*Matrix)(s.G), C: (*Matrix)(c), A: (*Matrix)(a), Q: s.Q, D: s.RHS[:eq:eq], B: s.RHS[eq:], Constant: p.Constant}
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
		definite := u.Status == StatusOptimal && !s.Singular && p.Spec != nil &&
			p.Spec.hessianSpread() <= map[bool]float64{true: 1e7, false: 1e5}[n <= mostClaimed]
		u.UniqueX, u.UniqueMultipliers = definite || s.UniqueX && n <= mostClaimed, s.Independent && n <= mostClaimed
		u.Traits.set(TraitDependent, s.Dependent && n <= mostClaimed)
		u.Traits.set(TraitTight, p.Traits.Has(TraitTight) && s.Tight)
	}
	u.namePlainTraits()
	return u
}

// hessianSpread and rowSpread are the ratios of the extreme nonzero values that a resolved Spec gives G and B, inner spectra included.
func (s *Spec) hessianSpread() float64 {
	h := s.Hessian
	return spread(1, slices.Concat(h.Values, s.Reduced.Values, []float64{h.Min, h.Min * h.Cond, s.Reduced.Min}))
}

func (s *Spec) rowSpread() float64 {
	c := s.Constraints
	return spread(1, slices.Concat(c.Values, s.Binding.Values, []float64{c.Min, c.Min * c.Cond, s.Binding.Min}))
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
