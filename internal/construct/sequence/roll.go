package sequence

// roll moves a control problem on by one time. The state that the last optimum
// led to, a little disturbed, is the new first one. If q may change, the
// reference moves along too, so that the rest of the last plan is nearly optimal.
func (w *Walk) roll(attempt int, _ Parts) *state {
	n := len(w.home.X)
	if w.Stage == 0 || w.Changes&partD == 0 || n < w.States+w.Stage-1 {
		return nil
	}
	s := w.newWish(partQ)
	s.pivots = 12
	// bounds holds the rows of each variable's lower and upper bound, plus one.
	bounds := make([][2]int, n)
	for i := len(s.Y) - 1; i >= 0; i-- {
		if cols, vals := s.B.Row(i); len(cols) == 1 && i >= w.Eq {
			bounds[cols[0]][min(1, int(1-vals[0]))] = i + 1
		}
	}
	for j := range w.States {
		// Within a time, every other state is followed by its input.
		disturbance := float64([...]float64{1.0 / 8, 1.0 / 16, 1.0 / 4, 1.0 / 64}[attempt%4] * w.random.Range(-1, 1))
		s.X[j] = w.home.X[w.States+j+(j+1)/2] + float64(disturbance*w.length)
	}
	for i := range w.Eq {
		if cols, vals := s.B.Row(i); len(cols) == 1 && int(cols[0]) < w.States {
			s.RHS[i] = vals[0] * s.X[cols[0]]
		}
	}
	for j := w.States; j < n && s.free&partQ != 0; j++ {
		input, later := (j-w.States)%w.Stage%3 == 1, j+w.Stage
		// Later attempts let go of the bounds near both ends, which have changed. Then they let go
		// of those on states, which are nearly dependent if many follow each other, and at last of all.
		nearEnd := min(j-w.States, n-1-j) < (attempt-3)*w.Stage
		kept, side := !nearEnd && (attempt < 8 || attempt < 10 && input), -1
		if later < n {
			s.X[j] = w.home.X[later]
		} else if s.X[j] = float64(w.random.Range(-0.5, 0.5) * w.length); input && kept {
			side = w.random.IntN(4) // the input of the new time may begin on a bound
		}
		if !kept {
			s.X[j] *= 0.5
		}
		for k, row := range bounds[j] {
			switch i := row - 1; {
			case i < 0:
			case kept && later < n && bounds[later][k] > 0:
				from := bounds[later][k] - 1
				s.Binding[i], s.Y[i] = w.home.Binding[from], w.home.Y[from]
			case s.Binding[i] != (side == k):
				w.toggle(s.state, i)
			}
		}
	}
	return w.granted(s, nil)
}
