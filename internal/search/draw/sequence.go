package draw

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

// Sequences generates sequences of a valid class, which begin with problems from firsts.
func Sequences(c Class, firsts *rapid.Generator[*qp.Problem]) *rapid.Generator[*qp.Problem] {
	return rapid.Custom(func(t *rapid.T) *qp.Problem {
		first, seed := firsts.Draw(t, "first"), uint64(flips(t, 30))
		random := rand.New(rand.NewPCG(seed, 0))
		var steps []*qp.Problem
		// Under a tight limit on the condition, few new values of the matrices stay in the class.
		for _, changes := range [...]qp.Parts{0, qp.PartQ | qp.PartD | qp.PartB} {
			spec := c.drawMoves(random, first)
			spec.Changes = changes
			whole, err := qp.Extend(first, spec, seed)
			if err != nil {
				return first // it is too large for so many steps
			}
			// What a step changes is read off the data, so any may be left out.
			steps = whole.Steps()
			kept := slices.DeleteFunc(steps[1:], func(step *qp.Problem) bool { return !c.takes(first, step) })
			if steps = steps[:1+len(kept)]; 2*len(kept) >= len(whole.Updates) {
				break
			}
		}
		// Only a first step is held to its Spec, so another order may measure as outside the class.
		if p := shuffled(random, slices.Clone(steps)); random.IntN(3) == 0 && c.Contains(p) {
			return p
		}
		return Chain(steps...)
	})
}

// shuffled chains the steps in any order, and one of them twice. A solver is then set up in the midst of
// an excursion, gets the changes of several moves at once, and comes back to a problem that it has had.
func shuffled(random *rand.Rand, steps []*qp.Problem) *qp.Problem {
	random.Shuffle(len(steps), func(i, k int) { steps[i], steps[k] = steps[k], steps[i] })
	return Chain(append(steps, steps[random.IntN(len(steps))])...)
}

// AnySequences generates sequences that begin with any of the class's problems.
func AnySequences(c Class) *rapid.Generator[*qp.Problem] {
	return Sequences(c, WithControls(c, Problems(c)))
}

// WithControls puts a control problem in place of one in eight of the others, where the class has it.
func WithControls(c Class, others *rapid.Generator[*qp.Problem]) *rapid.Generator[*qp.Problem] {
	roomy := c.roomy()
	least := min(max(3, roomy.MinN), roomy.MaxN)
	return rapid.Custom(func(t *rapid.T) *qp.Problem {
		spec := qp.Spec{N: least + flips(t, 5)*(min(roomy.MaxN, least+29)-least+1)/32, Seed: uint64(flips(t, 20)), Shape: qp.ShapeControl}
		if flips(t, 3) == 7 {
			if p, err := qp.Generate(spec); err == nil && c.Contains(p) {
				return p
			}
		}
		return others.Draw(t, "other")
	})
}

// Chain returns the sequence of these steps, or the one problem. They must have one pattern.
func Chain(steps ...*qp.Problem) *qp.Problem {
	var p *qp.Problem
	for _, own := range steps {
		step := *own
		step.Updates, step.Step, step.Changed = nil, 0, 0
		if step.Spec != nil {
			spec := *step.Spec
			spec.Sequence, step.Spec = qp.SequenceSpec{}, &spec
		}
		if p == nil {
			p = &step
		} else {
			step.Name, p.Updates = "", append(p.Updates, &step)
		}
	}
	return p
}

// drawMoves chooses a few moves that the class allows and that suit the first problem.
func (c Class) drawMoves(random *rand.Rand, first *qp.Problem) qp.SequenceSpec {
	var moves, list []string
	offer := func(suits bool, names string) {
		if suits {
			moves = append(moves, strings.Fields(names)...)
		}
	}
	// A trigger keeps out of the same families as it does in a single problem.
	var spec qp.Spec
	if first.Spec != nil {
		spec = *first.Spec
	}
	specks := spec.Scale.Tiny != 0
	mayFail := !specks && spec.Scale.Penalty == 0 && spec.Degenerate.Parallel == 0
	offer(true, "nudge nudge nudge nudge flip flip jump jump repeat")
	offer(len(first.B) > 0, "relax tighten tighten far")
	offer(len(first.B) > 0 && c.Families.has(BadlyScaled), "far")
	offer(len(first.B) > 1 && c.Families.has(Dependent) && !specks, "meet meet meet")
	offer(len(first.D)+len(first.B) > 1 && c.Families.has(Infeasible) && mayFail, "infeasible infeasible")
	offer(first.Traits.Has(qp.TraitSingular) && c.Families.has(Unbounded) && mayFail, "unbounded unbounded")
	offer(spec.Shape == qp.ShapeControl, strings.Repeat("roll ", 2*len(moves)))
	count := 2 + random.IntN(4)
	if random.IntN(64) == 0 && len(first.Q) <= MostExact {
		count *= 10 // for what a solver does only after many updates
	}
	for range count {
		move := moves[random.IntN(len(moves))]
		if list = append(list, move); slices.Contains([]string{"far", "meet", "infeasible", "unbounded"}, move) {
			list = append(list, [...][]string{{"back"}, {"back"}, {"nudge"}, {"repeat", "back"}}[random.IntN(4)]...)
		}
	}
	s := qp.SequenceSpec{Steps: 1 + len(list), Moves: strings.Join(list, ",")}
	// A nonconvex problem would have a minimum out on the far side, where no answer can be confirmed.
	if c.Families.has(BadlyScaled) && !first.Traits.Has(qp.TraitNonconvex) && random.IntN(4) > 0 {
		s.Far = [...]float64{1e6, 1e10, 1e20, 1e30}[random.IntN(4)]
		if c.MaxScale > 0 {
			s.Far = max(100, min(s.Far, c.MaxScale))
		}
	}
	return s
}

// takes reports whether an update is in the class, and as fair to a solver as a draw is.
func (c Class) takes(first, step *qp.Problem) bool {
	if c.ExactStatus && step.Scaling == nil && !step.ExactStatus() && claims.DescribeInFull(step) != nil || !c.containsUpdate(first, step) {
		return false
	}
	if c.Families.has(BadlyScaled) {
		// On a face of optima a far side is a vertex, where no answer can be confirmed.
		return step.Optimum.X == nil || step.UniqueX || !first.Traits.Has(qp.TraitSingular) || linalg.NormInf(step.B) <= 1e3*math.Max(1, linalg.NormInf(step.Optimum.X))
	}
	// A norm-wise rule must keep sight of every row and variable.
	return steepness(step) <= max(normwise, 1.25*steepness(first)) && reach(step) <= max(normwise, reach(first))
}
