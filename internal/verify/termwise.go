package verify

import (
	"math"

	"github.com/qpkit/qpkit/internal/sys/par"
)

// A tally is a plain sum, which is several times quicker than a total.
type tally struct {
	// ε·spent bounds the rounding of sum.
	sum, terms, spent float64
}

func (t *tally) add(v float64) {
	t.sum, t.terms = t.sum+v, t.terms+math.Abs(v)
	t.spent += t.terms
}

func (t *tally) vanishes() bool {
	return math.Abs(t.sum)+epsilon*t.spent <= rounding/2*t.terms && t.terms <= math.MaxFloat64
}

func (t *tally) positive() bool { return t.sum-epsilon*t.spent > rounding*t.terms }

// holdsTermwise reports whether each residual of the stored optimum is within the
// rounding of its own terms, and Active is right. That is all that the full check
// could ask, and it needs none of the sizes that take most of that check's time.
func (m *model) holdsTermwise() bool {
	var primal, dual bool
	par.Do(m.n, func() { primal = m.rowsHoldTermwise() }, func() { dual = m.gradientHoldsTermwise() })
	return primal && dual
}

func (m *model) rowsHoldTermwise() bool {
	listed, x := m.Active, m.Optimum.X
	for i := range m.m {
		var slack tally
		if cols, vals := m.row(i); len(cols) > 32 {
			var long total
			long.addRow(cols, vals, x)
			slack = tally{long.value(), long.terms, long.terms}
		} else {
			for k, j := range cols {
				slack.add(vals[k] * x[j])
			}
		}
		slack.add(-m.rhs(i))
		switch k := i - m.eq; {
		case k < 0 && slack.vanishes():
		case len(listed) > 0 && listed[0] == k && slack.vanishes() && m.Optimum.Lambda[k] >= 0:
			listed = listed[1:]
		case k < 0 || !slack.positive() || m.Optimum.Lambda[k] != 0:
			return false
		}
	}
	return len(listed) == 0
}

func (m *model) gradientHoldsTermwise() bool {
	residual, x := make([]tally, m.n), m.Optimum.X
	var f total
	var terms float64
	for j := range residual {
		r := &residual[j]
		cols, vals := m.G.Row(j)
		for k, col := range cols {
			r.add(vals[k] * x[col])
		}
		f.add(x[j], r.sum/2+m.Q[j])
		r.add(m.Q[j])
		terms += math.Abs(x[j]) * r.terms
	}
	for which, y := range [...][]float64{m.Optimum.Mu, m.Optimum.Lambda} {
		for i, v := range y {
			if v != 0 {
				cols, vals := m.row(which*m.eq + i)
				for k, j := range cols {
					residual[j].add(-v * vals[k])
				}
			}
		}
	}
	for j := range residual {
		if !residual[j].vanishes() {
			return false
		}
	}
	return math.Abs(f.value()+m.Constant-m.Objective) <= rounding/2*terms && terms <= math.MaxFloat64
}
