package draw

import (
	"math"

	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/qp"
)

// Specs generates valid Specs for problems of a valid class.
func Specs(c Class) *rapid.Generator[qp.Spec] {
	return rapid.Map(builders(c), func(b built) qp.Spec { return b.spec })
}

// Generated generates the problems of Specs.
func Generated(c Class) *rapid.Generator[*qp.Problem] {
	return rapid.Map(builders(c), func(b built) *qp.Problem {
		if b.problem == nil {
			return qp.MustGenerate(b.spec)
		}
		return b.problem
	})
}

// A built is a Spec, with its problem if that had to be generated to judge it.
type built struct {
	spec    qp.Spec
	problem *qp.Problem
}

func builders(given Class) *rapid.Generator[built] {
	c := given.WithDefaults()
	mostN := mostPath
	if given.ExactStatus {
		// In rationals, rounded data make a long path take minutes.
		mostN = min(mostN, c.MinN+11)
	}
	// Each dimension is the length of a slice, so that rapid can delete from it.
	variables := rapid.SliceOfN(pairs, 1, c.MaxN-c.MinN+1)
	inactive := rapid.SliceOfN(upTo255, 0, c.MaxRows)
	general := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) pair {
		return pair{flips(t, 5), int(upTo15.Draw(t, "amount"))}
	}), 0, 8)
	hard, more := rapid.SliceOfN(pairs, 1, 3), rapid.IntRange(0, c.MaxN-c.MinN)
	return rapid.Custom(func(t *rapid.T) built {
		b := specBuilder{class: c, given: given, theme: drawTheme(t, given, specTriggers, mostN)}
		vars, n := variables.Draw(t, "variables"), c.MinN-1
		if extra := more.Draw(t, "more"); flips(t, 3) == 7 {
			n += extra
		}
		if b.setSizes(min(c.MaxN, n+len(vars)), vars, inactive.Draw(t, "inactive")); b.path != nil {
			b.followPath()
		}
		if b.complete(); !given.surelyConditioned(b.spec) {
			b.spec.Bounds.Active, b.spec.Bounds.Fixed = 0, 0
			b.complete()
		}
		steps := []step{{triggerSettings[b.trigger], []pair{{flips(t, 4), flips(t, 4)}}, true}}
		for _, group := range familySettings {
			if !c.Families.has(group.family) && (group.family != Singular || !c.Linear) {
				continue
			}
			if choices := hard.Draw(t, "family"); b.families.has(group.family) {
				steps = append(steps, step{group.settings, choices, true})
			}
		}
		return b.build(append(steps, step{generalSettings, general.Draw(t, "settings"), false}))
	})
}

// A step is some choices among settings. One that does not suit the Spec so far
// is left out or, if insist is set, gives way to the next that does.
type step struct {
	settings []setting
	choices  []pair
	insist   bool
}

// build takes the steps. If the problem turns out not to be one for the class, it takes back one setting after another.
func (b *specBuilder) build(steps []step) built {
	bare := b.spec
	b.before = make([]qp.Spec, 0, 1+len(steps[len(steps)-1].choices))
	for _, s := range steps {
		b.apply(s)
	}
	// The rows of a hard path may themselves be too long.
	shorter := bare
	shorter.Constraints.Min /= 4
	for {
		if p, ok := b.reseed(); ok {
			return built{b.spec, p}
		}
		if len(b.before) == 0 {
			break
		}
		b.undo()
	}
	b.spec = shorter
	if p, ok := b.reseed(); ok {
		return built{b.spec, p}
	}
	if p := qp.MustGenerate(b.spec); b.class.Contains(p) {
		return built{b.spec, p}
	}
	// With no rows, nothing is left that rounding could change.
	return built{spec: qp.Spec{N: bare.N, Seed: bare.Seed, Hessian: bare.Hessian}}
}

// reseed looks among the next few seeds for a problem that suits the class in
// what only its data tell, and reports whether the Spec now has one.
func (b *specBuilder) reseed() (*qp.Problem, bool) {
	scaled := b.class.Families.has(BadlyScaled)
	if scaled && !b.class.ExactStatus {
		return nil, b.given.surelyConditioned(b.spec)
	}
	s := b.spec
	// Large problems have some short rows, which do no harm unless the others are long.
	evenly := b.given.MaxCond == 0 && (s.N <= MostExact || b.path != nil)
	seeds := max(1, min(6, 1000/s.N))
	if len(b.before) > b.themed {
		seeds = 1 // a general setting is more likely to blame than chance is
	}
	for range seeds {
		if p := qp.MustGenerate(s); (scaled || wellScaled(p, evenly)) && (!b.class.ExactStatus || p.ExactStatus()) && b.given.surelyConditioned(s) {
			b.spec = s
			return p, true
		}
		s.Seed++
	}
	return nil, false
}

// A pair is a choice and an amount for it.
type pair struct{ choice, amount int }

var pairs = rapid.Custom(func(t *rapid.T) pair {
	return pair{int(upTo15.Draw(t, "choice")), int(upTo15.Draw(t, "amount"))}
})

// A specBuilder holds a Spec that is valid and in its class after every step.
type specBuilder struct {
	theme
	// class is given, with its defaults.
	class, given Class
	spec         qp.Spec
	// before holds the Spec as it was before each setting. The first themed of those settings are the theme's own.
	before []qp.Spec
	themed int
}

func (b *specBuilder) apply(s step) {
	for _, c := range s.choices {
		for k := range s.settings {
			if b.try(s.settings[(c.choice+k)%len(s.settings)], c.amount) || !s.insist {
				break
			}
		}
		if s.insist {
			b.themed = len(b.before)
		}
		s.insist = false
	}
}

func (b *specBuilder) try(set setting, amount int) bool {
	b.before = append(b.before, b.spec)
	if set(b, &b.spec, amount) {
		if r, err := b.spec.Resolve(); err == nil && b.suits(&r) {
			return true
		}
	}
	b.undo()
	return false
}

// undo takes back the last setting.
func (b *specBuilder) undo() {
	last := len(b.before) - 1
	b.spec, b.before = b.before[last], b.before[:last]
}

// suits reports whether a resolved Spec keeps to the class and the theme.
func (b *specBuilder) suits(r *qp.Spec) bool {
	// At a vertex the inactive rows get only what the binding spectrum leaves of B's.
	starved := r.Shape == "" && r.Eq+r.Active == r.N && r.Ineq > r.Active &&
		(r.Binding.Values != nil || r.Constraints.Values != nil || r.Binding.Min >= r.Constraints.Min)
	if starved && !b.class.Families.has(Dependent) || !b.class.Families.has(BadlyScaled) && outOfScale(r) {
		return false
	}
	rank := *r.Hessian.Rank
	// On a face of optima a far side is a vertex, where no answer can be confirmed.
	farFace := r.Bounds.Far != 0 && rank < r.N && r.Shape == "" && bindingRows(r)-r.Degenerate.Weak < r.N
	singular := b.families&(Singular|Unbounded) != 0 || r.Shape != "" && b.class.Families.has(Singular)
	return b.class.admits(r) && b.given.admitsExtremes(r) && !farFace && (rank == 0 || !b.linear) && (rank == r.N || singular)
}

// part turns an amount into a count from 1 to most, or 0 if most is.
func part(amount, most int) int {
	if amount == 15 || most <= 0 {
		return max(0, most)
	}
	return 1 + amount%most
}

// power turns an amount into a power of ten from 1 to most, or most itself.
func power(amount int, most float64) float64 {
	return min(most, math.Pow10(int(math.Ceil(math.Log10(most)*float64(amount)/15-1e-9))))
}

// factor turns an amount into a number from 1/most to most, and far from 1.
// Most are small, since those are what defeat an absolute tolerance.
func factor(amount int, most float64) float64 {
	f := power(amount|1, most)
	if amount%4 != 3 {
		return max(1/f, 1e-30)
	}
	return f
}
