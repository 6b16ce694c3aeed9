package sequence

import "slices"

// moveSide wishes that row i have a new side, and the rest of the data stay. In the last attempts the other sides may give way.
func (w *Walk) moveSide(i int, side float64, binding bool, attempt int) *state {
	if w.Changes&partB == 0 {
		return nil
	}
	s := w.newWish(0)
	if s.RHS[i], s.pivots = side, 8; binding && w.idle(i) && s.Singular && attempt%4 == 3 {
		// On a face of optima x may step aside at no cost, and the row then has no multiplier.
		s.lifts = map[int]float64{i: float64(4 * margin * w.slackUnit(i))}
	} else if s.Binding[i] != binding {
		w.toggle(s.state, i)
		s.target = i
	}
	if attempt >= 8 {
		// x is brought to the row first, since a free side would come to x.
		e := newSystem(slices.Repeat([]float64{w.length}, len(s.X)))
		e.put(s.B, i, 0, 1)
		if e.equals(side); binding && !w.project(e, s.X, nil) {
			return nil
		}
		s.free = partB
	}
	return w.granted(s, nil)
}

func (w *Walk) relax(attempt int, _ Parts) *state {
	i := w.pick(w.active)
	if i < 0 {
		return nil
	}
	s := w.moveSide(i, w.home.RHS[i]-float64(shrinking(2, attempt)*w.amount()*w.slackUnit(i)), true, attempt)
	if s == nil || s.RHS[i] >= w.home.RHS[i] {
		return nil
	}
	return s
}

func (w *Walk) tighten(attempt int, _ Parts) *state { return w.tightenRow(w.nearIdle(), attempt) }

// tightenRow moves an idle row's side past x.
func (w *Walk) tightenRow(i, attempt int) *state {
	if i < 0 {
		return nil
	}
	value, _ := product(w.home.B, i, w.home.X)
	past := max(2*margin, shrinking(1, attempt)*w.amount())
	s := w.moveSide(i, snap(value+float64(past*w.slackUnit(i)), margin*w.slackUnit(i)), true, attempt)
	if s == nil || s.RHS[i]-value < margin*w.slackUnit(i) {
		return nil
	}
	return s
}
