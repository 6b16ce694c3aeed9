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
		b.keepToCond()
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

// build takes the steps. If the problem turns out not to be one for the class,
// it takes them again and leaves out the settings that are to blame.
func (b *specBuilder) build(steps []step) built {
	bare := b.spec
	for attempt := range 3 {
		if attempt == 2 {
			// The rows of a hard path may themselves be too long.
			bare.Constraints.Min /= 4
		}
		b.spec, b.careful = bare, attempt > 0
		for _, s := range steps {
			b.apply(s)
		}
		if p, ok := b.reseed(); ok {
			return built{b.spec, p}
		}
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
		return nil, true
	}
	// Large problems have some short rows, which do no harm unless the others are long.
	s := b.spec
	evenly := b.given.MaxCond == 0 && (s.N <= MostExact || b.path != nil)
	for range max(1, min(6, 1000/s.N)) {
		if p := qp.MustGenerate(s); (scaled || wellScaled(p, evenly)) && (!b.class.ExactStatus || p.ExactStatus()) {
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
	// careful tries the data after each setting.
	careful bool
}

// setSizes lets each variable bring at most one binding row, so any
// of them can be deleted. The amounts add up to the seed, so each deletion
// that rapid tries is also a fresh try at a smaller problem.
func (b *specBuilder) setSizes(n int, vars []pair, inactive []uint8) {
	s := &b.spec
	s.N = n
	room := b.class.MaxRows
	if b.kinds.inequalities() && len(inactive) > 0 {
		room--
	}
	for j := range n {
		v := vars[j%len(vars)]
		s.Seed += uint64(v.amount)
		switch {
		case j == 0 && b.families.has(Unbounded):
			// The ray takes this direction.
		case j == 0 && b.families&(Infeasible|Nonconvex) != 0 && !b.square:
			b.addVariable(b.bindingRole(), b.class.MaxRows)
		default:
			b.addVariable(v.choice, room)
		}
	}
	for _, salt := range inactive {
		if s.Seed += uint64(salt); b.kinds.inequalities() && s.Eq+s.Ineq < b.class.MaxRows {
			s.Ineq++
		}
	}
}

// followPath replaces the sizes. Long rows make the multipliers pull hard.
func (b *specBuilder) followPath() {
	p := b.path
	b.class = b.given.roomy()
	b.spec = qp.Spec{N: p.n, Eq: p.eq, Ineq: p.active + p.idle, Active: p.active, Seed: p.seed, NDeg: qp.Int(p.pull % 2)}
	s := &b.spec
	if !b.linear {
		s.Hessian.Min = 0.25
	}
	if p.eq+p.active > 0 {
		// Sparse rows would differ too much in length.
		s.Constraints.Min, s.Constraints.Density = float64(p.pull)/4, min(1, MostExact/float64(p.n))
	}
	if b.bounded {
		s.Bounds.Active, s.Bounds.Box = p.held, max(p.held, p.n/2)
	}
}

// keepToCond makes the sizes a Spec of the theme and the class.
func (b *specBuilder) keepToCond() {
	s := &b.spec
	s.Unbounded = b.families.has(Unbounded)
	if b.linear {
		s.Hessian.Rank = qp.Int(0)
	}
	if r, err := s.Resolve(); b.class.MaxCond < 10 || err == nil && Cond(&r) > b.class.MaxCond {
		// The default would be too large, and 1 fits any number of values. At a
		// vertex it leaves nothing for inactive rows.
		s.Hessian.Cond, s.Constraints.Cond = 1, 1
		if s.Eq+s.Active == s.N {
			s.Ineq = s.Active
		}
	}
}

// A variable's role is its choice: two bits for a general row, two for a bound.
const (
	roleActive   = 1
	roleEquality = 3
	roleOnBound  = 6
)

func (b *specBuilder) bindingRole() int {
	switch b.kinds {
	case EqualitiesOnly:
		return roleEquality
	case BoundsOnly:
		return roleOnBound
	}
	return roleActive
}

func (b *specBuilder) addVariable(role, room int) {
	s := &b.spec
	row, bound, fits := role%4, role/4, s.Eq+s.Ineq < room
	if !b.bounded {
		bound = 0
	}
	switch {
	case fits && b.kinds.equalities() && (b.square || row == roleEquality || row == roleActive && b.kinds == EqualitiesOnly):
		s.Eq++
	case fits && b.kinds.inequalities() && (row == roleActive || row == roleEquality):
		s.Ineq++
		s.Active++
	case bound == 3 && row == 0 && b.kinds == AnyRows:
		s.Bounds.Fixed++
		return
	case bound > 0 && row >= 2:
		s.Bounds.Active++
	}
	if bound > 0 {
		*[...]*int{&s.Bounds.Lower, &s.Bounds.Upper, &s.Bounds.Box}[bound-1]++
	}
}

func (b *specBuilder) apply(s step) {
	for _, c := range s.choices {
		for k := range s.settings {
			if b.try(s.settings[(c.choice+k)%len(s.settings)], c.amount) || !s.insist {
				break
			}
		}
		s.insist = false
	}
}

func (b *specBuilder) try(set setting, amount int) bool {
	before := b.spec
	if set(b, &b.spec, amount) {
		if r, err := b.spec.Resolve(); err == nil && b.suits(&r) {
			if !b.careful {
				return true
			} else if _, ok := b.reseed(); ok {
				return true
			}
		}
	}
	b.spec = before
	return false
}

// suits reports whether a resolved Spec keeps to the class and the theme.
func (b *specBuilder) suits(r *qp.Spec) bool {
	// At a vertex the inactive rows get only what the binding spectrum leaves of B's.
	starved := r.Shape == "" && r.Eq+r.Active == r.N && r.Ineq > r.Active &&
		(r.Binding.Values != nil || r.Constraints.Values != nil || r.Binding.Min >= r.Constraints.Min)
	if starved && !b.class.Families.has(Dependent) {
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
