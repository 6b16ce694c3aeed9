package draw

import (
	"math/rand/v2"

	"pgregory.net/rapid"
)

// A theme is what one problem is about. Faults hide in corners, such as a lack
// of inequalities, that sizes drawn one by one would seldom reach.
type theme struct {
	families Family
	kinds    Rows
	// linear asks for G = 0, square for as many equalities as variables, and
	// bounded for bounds beside the general rows.
	linear, square, bounded bool
	trigger                 trigger
	// path, unless nil, asks for a problem that makes a solver work.
	path *path
}

// A path is the size of a problem whose optimum is far from the minimum without
// rows. Half or more of its directions are bound, and many idle rows lie close by.
type path struct {
	// The general rows are eq, active and idle. held counts the active bounds.
	n, eq, active, idle, held int
	// Multipliers go up to 2 to the power pull.
	pull int
	// seed decides the data, which are too many for rapid to draw one by one.
	seed   uint64
	source rand.PCG
	stream *rand.Rand
}

// mostPath is the most variables of a path. Its rows are nearly dense, which no larger problem's should be.
const mostPath = 200

// drawTheme makes the same draws whatever their outcome, so that shrinking one
// leaves the meaning of the others. Zero is always the plainest choice. given is
// the class without its defaults, and mostN bounds a path.
func drawTheme(t *rapid.T, given Class, offered []trigger, mostN int) theme {
	c := given.WithDefaults()
	th := theme{kinds: c.Rows}
	th.families = [16]Family{9: Nonconvex, 10: Nonconvex, 11: Unbounded, 12: Unbounded, 13: Infeasible, 14: Infeasible, 15: Infeasible}[flips(t, 4)]
	for _, f := range [...]Family{Singular, Degenerate, Dependent} {
		if flips(t, 3) >= 5 {
			th.families |= f
		}
	}
	if flips(t, 1) == 1 {
		th.families |= BadlyScaled
	}
	th.families &= c.Families
	switch {
	case c.Rows == NoRows:
		th.families &^= Infeasible | Nonconvex
	case c.Linear:
		th.families &^= Nonconvex
	}
	if th.families.has(Nonconvex) {
		th.families &^= Singular | Degenerate
	}
	th.trigger = drawTrigger(t, given, offered)
	rule := triggers[th.trigger]
	th.families = th.families&^rule.without | rule.with
	th.linear = flips(t, 2) == 3 && th.families.has(Singular) && !rule.curved || c.Linear || th.trigger == unusedVariable
	if th.linear {
		th.families |= Singular
	}

	// The families have corners of their own, which small problems reach more often.
	hard := flips(t, 3) >= map[bool]int{true: 2, false: 4}[c.Families == 0] && c.MinN <= mostN
	shape := flips(t, 4)
	narrower := [16]Rows{10: InequalitiesOnly, 11: InequalitiesOnly, 12: BoundsOnly, 13: EqualitiesOnly, 14: EqualitiesOnly, 15: NoRows}[shape]
	if hard && !narrower.bounds() {
		narrower = InequalitiesOnly
	}
	if c.Rows == AnyRows && th.families&(Infeasible|Nonconvex) == 0 && rule.takes(narrower) {
		th.kinds = narrower
	}
	th.square = th.kinds.equalities() && !th.families.has(Unbounded) && th.trigger == none &&
		(shape == 9 && !hard || shape > 5 && th.families.has(Infeasible))
	th.bounded = flips(t, 2) == 3 && th.kinds.bounds() || th.kinds == BoundsOnly
	if p := th.drawPath(t, given.roomy(), mostN); hard && !th.square {
		th.path = &p
	}
	return th
}

func (th theme) drawPath(t *rapid.T, c Class, mostN int) (p path) {
	least, most := min(max(3, c.MinN), c.MaxN), min(c.MaxN, c.MinN+11, mostN)
	if flips(t, 5) == 31 {
		least, most = most, min(c.MaxN, mostN)
	}
	p.n = least + flips(t, 5)*(most-least+1)/32
	bound := p.n - (7-flips(t, 3))*(p.n/2+1)/8
	if th.families.has(Unbounded) {
		bound = min(bound, p.n-1)
	}
	eq, held, idle := flips(t, 2)*bound/8, flips(t, 2)*bound/8, p.n+flips(t, 3)*2*p.n/7
	p.pull, p.seed = 3+flips(t, 3), uint64(flips(t, 20))
	switch th.kinds {
	case EqualitiesOnly:
		p.eq = min(bound, c.MaxRows)
	case BoundsOnly:
		p.held = bound
	case AnyRows, InequalitiesOnly:
		if th.kinds == AnyRows {
			p.eq = min(eq, c.MaxRows/4)
		}
		if th.bounded {
			p.held = held
		}
		p.active = min(bound-p.eq-p.held, (c.MaxRows-p.eq+1)/2)
		p.idle = min(idle, c.MaxRows-p.eq-p.active)
	}
	return p
}

// random returns the stream for one part of the data, and ends the last. A part keeps its draws when others are shrunk away.
func (p *path) random(kind, index int) *rand.Rand {
	if p.source.Seed(p.seed, uint64(kind)<<32|uint64(index)); p.stream == nil {
		p.stream = rand.New(&p.source)
	}
	return p.stream
}
