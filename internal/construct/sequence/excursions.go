package sequence

import (
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
)

// An excursion leaves home for one step. The move after it sets out from home again.

// sendFar moves a side out of reach: an active row's if that can be done, and else an idle one's.
func (w *Walk) sendFar(attempt int, _ Parts) *state {
	i := w.pick(func(i int) bool { return w.active(i) == (attempt < 3) })
	if i < 0 {
		return nil
	}
	side := -max(w.Far*w.length, 32*w.slackUnit(i))
	if w.home.RHS[i] < side/2 {
		side += w.home.RHS[i]
	}
	s := w.moveSide(i, side, false, attempt%8)
	if s != nil {
		s.Far = true
	}
	return s
}

// pair returns two inequalities that are the sides of one row, if any are and not both bind.
func (w *Walk) pair() (i, k int, found bool) {
	k = w.pick(func(k int) bool {
		i := w.twin[k]
		return i >= w.Eq && likeness(w.home.B, i, k) < 0 && (w.idle(i) || w.idle(k)) && w.home.slack(i) < 64*w.slackUnit(i)
	})
	if k < 0 {
		return 0, 0, false
	}
	if i = w.twin[k]; w.active(k) || w.idle(i) && w.random.IntN(2) == 0 {
		i, k = k, i
	}
	return i, k, true
}

// meet brings the second side of a binding row to its first. Both then have a multiplier.
func (w *Walk) meet(attempt int, _ Parts) *state {
	i, k, found := w.pair()
	if !found || w.Changes&partB == 0 {
		return nil
	}
	s := w.home.fork()
	if w.idle(i) {
		if s = w.tightenRow(i, attempt); s == nil || s.Binding[k] || !s.Binding[i] {
			return nil
		}
	}
	w.toggle(s, k)
	s.RHS[k], s.Y[i], s.Dependent, s.Independent = 0-s.RHS[i], s.Y[i]+s.Y[k], true, false
	return s
}

// cone looks for a z other than zero that meets the equations, and the inequalities signs·z ≥ 0.
// It projects the guess, and takes the worst inequality as an equation until none is broken.
func (w *Walk) cone(e, signs *system, z []float64) bool {
	balanced, _ := signs.balanced()
	inUnits := make([]float64, len(z))
	for range 48 {
		if !w.project(e, z, nil) {
			return false
		}
		for j, unit := range e.unit {
			if unit != 0 {
				inUnits[j] = z[j] / unit
			}
		}
		size := portable.Largest(inUnits)
		if size < 1.0/64 {
			return false
		}
		worst, least := -1, margin*size/8
		for i := range signs.m.Rows {
			value, terms := product(balanced, i, inUnits)
			if value < least && math.Abs(value) > 4*rounding*terms {
				worst, least = i, value
			}
		}
		if worst < 0 {
			return true
		}
		e.put(&signs.m, worst, 0, 1)
		e.equals(0)
	}
	return false
}

// contradict finds multipliers with Bᵀy = 0 and λ ≥ 0, and moves one side until they prove that no point is feasible.
func (w *Walk) contradict(attempt int, _ Parts) *state {
	if attempt == attempts-1 && w.First.Outcome == Infeasible {
		return &state{Step: w.First}
	}
	s := w.home.fork()
	s.Y = make([]float64, len(s.Y))
	if i, k, found := w.pair(); found && w.random.IntN(2) == 0 {
		s.Y[i], s.Y[k] = 1, 1
	} else if attempt%3 != 0 || !w.farkas(s) {
		return nil
	}
	row, deficit, heaviest := -1, 0.0, 0.0
	weight := func(i int) float64 { return math.Abs(s.Y[i]) * w.width[i] }
	for i, y := range s.Y {
		if heaviest = max(heaviest, weight(i)); y != 0 && !s.Binding[i] {
			deficit += float64(y * s.slack(i))
		}
		if w.Changes&w.sidePart(i) != 0 && y != 0 && (row < 0 || weight(i) > weight(row)) {
			row = i
		}
	}
	// A row that hardly counts in the proof would make the problem hardly infeasible.
	if row < 0 || weight(row) < heaviest/8 {
		return nil
	}
	shift := deficit/math.Abs(s.Y[row]) + float64((1+w.amount())*w.slackUnit(row))
	if shift > 64*w.slackUnit(row) {
		return nil
	}
	s.RHS[row] = snap(s.RHS[row]+math.Copysign(shift, s.Y[row]), w.slackUnit(row)/4)
	s.Outcome = Infeasible
	return s
}

func (w *Walk) farkas(s *state) bool {
	unit, near := make([]float64, len(s.Y)), make([]bool, len(s.Y))
	signs := newSystem(unit)
	for i := range unit {
		if near[i] = s.B.Ptr[i] < s.B.Ptr[i+1] && s.slack(i) < 64*w.slackUnit(i); !near[i] {
			continue
		}
		unit[i] = 1 / w.width[i]
		if s.Y[i] = w.amount() * unit[i]; i >= w.Eq {
			signs.m.Put(i, 1)
			signs.equals(0)
		}
	}
	return w.cone(&system{*s.B.Transpose(near), make([]float64, len(s.X)), unit}, signs, s.Y)
}

// tilt finds a ray with Gr = 0, Cr = 0 and Ar ≥ 0, and changes q until the objective falls along it.
func (w *Walk) tilt(attempt int, _ Parts) *state {
	if attempt == attempts-1 && w.First.Outcome == Unbounded {
		return &state{Step: w.First}
	}
	if !w.home.Singular || w.Nonconvex || w.Changes&partQ == 0 || attempt%3 != 0 {
		return nil
	}
	s, unit := w.home.fork(), slices.Repeat([]float64{1}, len(w.home.X))
	level, signs := newSystem(unit), newSystem(unit)
	for j := range unit {
		level.put(s.G, j, 0, 1)
		level.equals(0)
		s.Ray = append(s.Ray, w.random.Sign()*w.amount())
	}
	for i := range s.Y {
		e := signs
		if i < w.Eq {
			e = level
		}
		e.put(s.B, i, 0, 1)
		e.equals(0)
	}
	if attempt == 0 && w.First.Ray != nil {
		copy(s.Ray, w.First.Ray)
	}
	if !w.cone(level, signs, s.Ray) {
		return nil
	}
	j := slices.IndexFunc(s.Ray, func(r float64) bool { return math.Abs(r) == portable.Largest(s.Ray) })
	fall := float64((1 + w.amount()) * max(w.force, portable.Largest(s.Q)/8))
	s.Q[j] = snap(s.Q[j]-portable.Dot(s.Q, s.Ray)/s.Ray[j]-math.Copysign(fall, s.Ray[j]), w.force/4)
	s.Outcome = Unbounded
	return s
}

// firstHome returns a problem with an optimum near a first step that has none, or nil.
func (w *Walk) firstHome() *state {
	if w.Nonconvex {
		return nil
	}
	if w.First.X == nil {
		w.First.X = make([]float64, len(w.First.Q))
	} else {
		w.First.Y = make([]float64, len(w.twin))
	}
	w.First.Binding = make([]bool, len(w.twin))
	w.home.X, w.home.Y, w.home.Binding = w.First.X, make([]float64, len(w.twin)), w.First.Binding
	for i := range w.Eq {
		w.home.Binding[i], w.home.Y[i] = true, w.random.Sign()*w.amount()*w.yUnit(i)
	}
	// It changes as little as it can.
	least := map[Outcome]Parts{Infeasible: sides, Unbounded: partQ}[w.First.Outcome]
	for attempt := range attempts {
		w.refresh()
		s := w.stir([...]Parts{least, partQ | sides}[attempt/6]&w.Changes, shrinking(1, attempt))
		if s.Ray, s.pivots = nil, 2*min(len(s.X), 12); s.Singular && w.Changes&partG != 0 && w.random.IntN(2) == 0 {
			w.boostAll(s.state, true)
			w.buildG(s.state)
		}
		if s.free&partB != 0 {
			w.enterOthers(s.state, 3-attempt%4)
		}
		if w.settle(s) {
			return s.state
		}
	}
	return nil
}
