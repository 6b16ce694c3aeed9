package sequence

import (
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
)

// margin is the least slack or multiplier that a move may bring about, in its unit.
const margin = 1.0 / 32

// A wish is a step in the making.
type wish struct {
	*state
	// free holds the vectors that are derived. The others must be met as they stand.
	free Parts
	// target is a row whose state the move has decided, or −1.
	target int
	// lifts gives the slack with which a row whose side stays is to be left.
	lifts map[int]float64
	// pivots is how often a row may enter or leave to put a sign right.
	pivots int
}

func (w *Walk) newWish(free Parts) *wish {
	return &wish{state: w.home.fork(), free: free & w.Changes, target: -1}
}

// settle makes a true step of a wish, and reports whether it could.
func (w *Walk) settle(s *wish) bool {
	for entered := s.target; ; s.pivots, s.lifts = s.pivots-1, nil {
		worst, wrong, met := w.meetHeld(s)
		switch {
		case met && wrong == 0 && w.classify(s):
			w.derive(s)
			return w.modest(s.state)
		case s.pivots <= 0 || wrong > 4*s.pivots:
			return false
		case wrong == 0:
			worst = w.displaced(s, entered)
		}
		if worst < 0 || worst == s.target || !w.movable(worst) {
			return false
		}
		w.toggle(s.state, worst)
		entered = worst
	}
}

// displaced returns a row to leave, when too many are binding, or −1. If the row that
// has entered is a sum of the others, it is that whose multiplier it would bring to zero first.
func (w *Walk) displaced(s *wish, entered int) int {
	candidates := w.among(func(i int) bool { return s.Binding[i] && i != entered && i != s.target })
	if len(candidates) == 0 || entered < 0 || !s.Binding[entered] {
		return append(candidates, -1)[0]
	}
	change, unit := make([]float64, len(s.Y)), make([]float64, len(s.Y))
	for i := range unit {
		unit[i] = w.yUnit(i)
	}
	change[entered], unit[entered] = unit[entered], 0
	first := candidates[0]
	if w.project(&system{*s.B.Transpose(s.Binding), make([]float64, len(s.X)), unit}, change, nil) {
		for _, i := range candidates {
			if change[i] < 0 && (change[first] >= 0 || s.Y[i]/change[i] > s.Y[first]/change[first]) {
				first = i
			}
		}
	}
	return first
}

// toggle lets a row enter or leave.
func (w *Walk) toggle(s *state, i int) {
	if s.Binding[i], s.Y[i] = !s.Binding[i], 0; s.Binding[i] {
		s.Y[i] = w.amount() * w.yUnit(i)
	}
}

// stationarity returns Gx − Bᵀy = −q, in the unknowns x and then y.
func (w *Walk) stationarity(s *state) *system {
	n, unit := len(s.X), slices.Repeat([]float64{w.length}, len(s.X)+len(s.Y))
	for i, y := range s.Y {
		// A multiplier that was made zero or tiny on purpose stays so.
		if unit[n+i] = w.yUnit(i); i >= w.Eq && y < margin*w.yUnit(i) {
			unit[n+i] = 0
		}
	}
	e, forces := newSystem(unit), s.B.Transpose(s.Binding)
	for j, q := range s.Q {
		e.put(s.G, j, 0, 1)
		e.put(forces, j, n, -1)
		e.equals(-q)
	}
	return e
}

// meetHeld moves x and y until they meet the equations of the data that must stay, and returns
// the wrong signs there. Where there are any, it does not trouble with the last digits.
func (w *Walk) meetHeld(s *wish) (worst, wrong int, met bool) {
	var e *system
	if s.free&partQ == 0 {
		e = w.stationarity(s.state)
	} else {
		e = newSystem(slices.Repeat([]float64{w.length}, len(s.X)))
	}
	for i, binding := range s.Binding {
		if lift, lifted := s.lifts[i]; (binding || lifted) && s.free&w.sidePart(i) == 0 {
			e.put(s.B, i, 0, 1)
			e.equals(s.RHS[i] + lift)
		}
	}
	x, y, z := s.X, s.Y, slices.Concat(s.X, s.Y)
	s.X, s.Y = z[:len(x):len(x)], z[len(x):]
	met = w.project(e, z, func() bool {
		worst, wrong = w.wrongSigns(s, margin/8)
		return wrong == 0
	})
	if !met {
		s.X, s.Y = x, y
	} else if wrong == 0 {
		worst, wrong = w.wrongSigns(s, 0)
	}
	return worst, wrong, met
}

// wrongSigns counts the multipliers, and the slacks of the sides that stay, that
// are too low by more than some doubt. It returns the row of the worst.
func (w *Walk) wrongSigns(s *wish, doubt float64) (worst, count int) {
	room := func(t *Step, i int) float64 {
		if t.Binding[i] {
			return t.Y[i] / w.yUnit(i)
		}
		return t.slack(i) / w.slackUnit(i)
	}
	least := math.Inf(1)
	for i := w.Eq; i < len(s.Y); i++ {
		if !s.Binding[i] && s.free&partB != 0 {
			continue
		}
		now := room(&s.Step, i)
		// What began below the margin may stay there, and may not dwindle.
		switch hope := now + doubt; {
		case hope >= margin:
		case s.Binding[i] == w.home.Binding[i] && w.home.Outcome == Solved && hope >= room(&w.home.Step, i):
		case s.Binding[i] == w.First.Binding[i] && w.First.Outcome == Solved && hope >= room(&w.First, i)/2:
		default:
			if count++; now < least || count == 1 {
				worst, least = i, now
			}
		}
	}
	return worst, count
}

// classify works out what turns on a rank. It fails if the binding rows may be
// dependent, or nearly so, in a way that those of the first step are not.
func (w *Walk) classify(s *wish) bool {
	solved := w.home.Outcome == Solved
	same, fewer, asFirm := solved && s.B == w.home.B, solved && s.B == w.home.B, true
	e := newSystem(slices.Repeat([]float64{1}, len(s.X)))
	for i, binding := range s.Binding {
		same, fewer = same && binding == w.home.Binding[i], fewer && (!binding || w.home.Binding[i])
		asFirm = asFirm && (i < w.Eq || (s.Y[i] == 0) == (w.home.Y[i] == 0))
		if binding {
			e.put(s.B, i, 0, 1)
			e.equals(0)
		}
	}
	// What home has passed need not be tried again, unless a claim is to rest on it.
	if inherits := same || fewer && !w.home.Dependent; !inherits || w.Claims && !s.Dependent && !s.Independent {
		found := w.rank(e, 256)
		if !inherits && (found == unclear || found == deficient && !w.First.Dependent) {
			return false
		}
		s.Dependent, s.Independent = found == deficient && !inherits, found == full
	}
	switch {
	case w.Nonconvex:
		s.UniqueX = w.First.UniqueX
	case !(s.UniqueX && same && asFirm && s.G == w.home.G):
		s.UniqueX = w.Claims && w.rank(w.stationarity(s.state), 1e6) == full
	}
	s.Outcome = Solved
	return true
}

// derive fills in the free vectors. An element that x and y still meet keeps its bits.
func (w *Walk) derive(s *wish) {
	follow := func(to *float64, value, terms float64) {
		if math.Abs(value-*to) <= rounding*terms {
			return
		}
		if *to = value; math.Abs(value) <= rounding*terms {
			*to = 0
		}
	}
	if s.free&partQ != 0 {
		e, z := w.stationarity(s.state), slices.Concat(s.X, s.Y)
		for j := range s.Q {
			value, terms := product(&e.m, j, z)
			follow(&s.Q[j], -value, terms)
		}
	}
	for i, binding := range s.Binding {
		switch value, terms := product(s.B, i, s.X); {
		case s.free&w.sidePart(i) == 0:
		case binding:
			follow(&s.RHS[i], value, terms)
		case value-s.RHS[i] < 4*margin*w.slackUnit(i) && (w.home.Binding[i] || w.home.Outcome != Solved || value-s.RHS[i] != w.home.slack(i)):
			s.RHS[i] = snap(value-float64(w.amount()*w.slackUnit(i)), w.slackUnit(i)/8)
		}
	}
}

// modest reports whether x and the multipliers have kept to their units.
func (w *Walk) modest(s *state) bool {
	for i, y := range s.Y {
		// An equality that exerts no force is degenerate too.
		if size := math.Abs(y); size > max(16*w.yUnit(i), 2*math.Abs(w.First.Y[i])) || i < w.Eq && size < min(1e-6*w.yUnit(i), math.Abs(w.home.Y[i])) {
			return false
		}
	}
	size := portable.Largest(s.X)
	return size <= max(6*w.length, portable.Largest(w.First.X)) && (size == 0 || size >= w.length/16)
}

// snap rounds to a multiple of a power of two, which keeps the arithmetic on small integers exact.
func snap(v, grain float64) float64 { return float64(math.Round(v/grain)*grain) + 0 }
