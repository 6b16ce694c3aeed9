package sequence

import (
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
)

// A Move is a kind of step. qp.SequenceSpec documents each.
type Move string

// The moves.
const (
	Nudge        Move = "nudge"
	Flip         Move = "flip"
	Jump         Move = "jump"
	Relax        Move = "relax"
	Tighten      Move = "tighten"
	Roll         Move = "roll"
	Repeat       Move = "repeat"
	SendFar      Move = "far"
	Meet         Move = "meet"
	ToInfeasible Move = "infeasible"
	ToUnbounded  Move = "unbounded"
	Back         Move = "back"
)

// Moves lists them all.
var Moves = []Move{Nudge, Flip, Jump, Relax, Tighten, Roll, Repeat, SendFar, Meet, ToInfeasible, ToUnbounded, Back}

// attempts is how often a move tries. The later attempts ask for less, and free more of the data.
const attempts = 12

// make returns the step that a move leads to, or nil.
func (w *Walk) make(move Move) *Step {
	switch {
	case move == Repeat || w.home == nil && move == Back:
		again := *w.last
		return &again
	case w.home == nil:
		return nil
	case move == Back:
		home := w.home.Step
		return &home
	}
	try := map[Move]func(attempt int, parts Parts) *state{
		Nudge: w.nudge, Flip: w.flip, Jump: w.jump, Relax: w.relax, Tighten: w.tighten, Roll: w.roll,
		SendFar: w.sendFar, Meet: w.meet, ToInfeasible: w.contradict, ToUnbounded: w.tilt,
	}[move]
	var parts Parts
	for attempt := range attempts {
		if attempt%4 == 0 {
			parts = w.chooseParts(attempt >= 8)
			w.refresh()
		}
		s := try(attempt, parts)
		if s == nil || s.sameData(&w.home.Step) || s.sameData(w.last) {
			continue
		}
		if excursion := slices.Contains([]Move{SendFar, Meet, ToInfeasible, ToUnbounded}, move); !excursion {
			w.home = s
		}
		step := s.Step
		return &step
	}
	return nil
}

// refresh allows the work of a few thousand products with the whole problem.
func (w *Walk) refresh() {
	w.effort = 5_000_000 + 2000*(len(w.First.G.Data)+len(w.First.B.Data)+len(w.First.Q))
}

// stir wishes for a share of a change in everything that the parts allow, and keeps the active set.
func (w *Walk) stir(parts Parts, share float64) *wish {
	s := w.newWish(parts)
	if parts&partG != 0 {
		w.changeG(s.state, share)
	}
	if parts&rows != 0 {
		w.changeRows(s.state, parts, share)
	}
	if parts&(partQ|sides) == 0 {
		return s
	}
	chosen := w.some(len(s.X))
	for j, x := range s.X {
		if chosen(j) {
			s.X[j] = toward(x, w.First.X[j]+float64(w.random.Sign()*w.amount()*w.length), share, w.length)
		}
	}
	chosen = w.some(len(s.Y))
	for i, y := range s.Y {
		goal := float64(w.amount() * w.yUnit(i))
		switch {
		case !chosen(i):
		case !s.Binding[i] && parts&partB != 0:
			if value, _ := product(s.B, i, s.X); value-s.RHS[i] < 64*w.slackUnit(i) {
				s.RHS[i] = toward(s.RHS[i], value-float64(w.amount()*w.slackUnit(i)), share, w.slackUnit(i))
			}
		case y <= -margin*w.yUnit(i):
			s.Y[i] = toward(y, -goal, share, w.yUnit(i))
		case y >= margin*w.yUnit(i):
			s.Y[i] = toward(y, goal, share, w.yUnit(i))
		}
	}
	return s
}

// granted returns the state of a wish, if that settles and so many rows then differ from home as are wanted.
func (w *Walk) granted(s *wish, wanted func(differ, either int) bool) *state {
	if !w.settle(s) {
		return nil
	}
	differ, either := 0, 0
	for i, binding := range s.Binding {
		if binding != w.home.Binding[i] {
			differ++
		}
		if w.movable(i) && (binding || w.home.Binding[i]) {
			either++
		}
	}
	if wanted != nil && !wanted(differ, either) {
		return nil
	}
	return s.state
}

// shrinking returns a share that falls over each round of attempts.
func shrinking(first float64, attempt int) float64 { return first / float64(int(1)<<(attempt%4)) }

func (w *Walk) nudge(attempt int, parts Parts) *state {
	share := shrinking(1.0/8, attempt)
	switch {
	case attempt == 0 && w.random.IntN(8) == 0:
		share = 0x1p-16 // which a solver may take for no change
	case attempt >= 8 && parts&(partQ|sides) == 0:
		share = math.Ldexp(1, 24-4*attempt) // the data decide how far x moves, and may be ill-conditioned
	}
	s := w.stir(parts, share)
	if attempt >= attempts-2 {
		// The last resorts leave x as it is, and so have no equation to meet.
		if s.X = slices.Clone(w.home.X); s.free&partQ == 0 {
			s.Y = slices.Clone(w.home.Y)
		}
	}
	if !w.settle(s) {
		return nil
	}
	moved := slices.Clone(s.X)
	if addScaled(moved, -1, w.home.X); portable.Largest(moved) > w.length/2 {
		return nil
	}
	return s.state
}

// leave wishes that a row be left, by a share of the usual slack.
func (w *Walk) leave(s *wish, i int, share float64) {
	if s.lifts == nil {
		s.lifts = map[int]float64{}
	}
	if w.toggle(s.state, i); s.free&partQ != 0 {
		s.lifts[i] = float64(max(2*margin, share*w.amount()) * w.slackUnit(i))
	}
}

func (w *Walk) flip(attempt int, parts Parts) *state {
	one := func(differ, _ int) bool { return differ == 1 }
	if parts&(partQ|partB) == 0 {
		// The data then decide which row it is.
		s := w.stir(parts, shrinking(1, attempt))
		s.pivots = 1
		return w.granted(s, one)
	}
	s := w.stir(parts, shrinking(1.0/8, attempt))
	if attempt%4 >= 2 {
		s.X = slices.Clone(w.home.X)
	}
	leaving, entering := w.pick(w.active), w.nearIdle()
	switch {
	case leaving >= 0 && (entering < 0 || w.random.IntN(2) == 0):
		w.leave(s, leaving, shrinking(1, attempt))
	case entering >= 0:
		w.toggle(s.state, entering)
	}
	return w.granted(s, one)
}

func (w *Walk) jump(attempt int, parts Parts) *state {
	share := 1.0
	if parts&partB == 0 {
		share = shrinking(1, attempt)
	}
	s := w.stir(parts, share)
	s.pivots = 4 + 2*min(len(s.X), 12)
	leaving := w.among(w.active)
	leaving = leaving[:(3*len(leaving)+3)/4]
	for _, i := range leaving {
		w.leave(s, i, share)
	}
	if parts&partB != 0 {
		w.enterOthers(s.state, max(1, min(len(leaving), 12))>>(attempt%4))
		s.pivots = 2
	}
	return w.granted(s, func(differ, either int) bool { return 2*differ > either || either == 0 })
}

// enterOthers makes idle rows bind, while there is room: those that did in the first
// step, which are known to go together, and so many strangers.
func (w *Walk) enterOthers(s *state, strangers int) {
	room, held := len(s.X), map[int]bool{}
	for i, binding := range s.Binding {
		if binding {
			room, held[w.twin[i]] = room-1, true
		}
	}
	for _, i := range w.among(w.idle) {
		if room <= 0 || held[w.twin[i]] || !w.First.Binding[i] && strangers == 0 {
			continue
		}
		if !w.First.Binding[i] {
			strangers--
		}
		w.toggle(s, i)
		room, held[w.twin[i]] = room-1, true
	}
}
