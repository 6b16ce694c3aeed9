package shape

import "math"

// Control steers a stable linear system along a reference, over as many steps as N allows:
//
//	s₀ given,   sₜ₊₁ = A·sₜ + B·uₜ,   −1 ≤ sₜ₊₁, uₜ ≤ 1
//
// The variables go by time. Every other state has an input, which follows it.
var Control = &Shape{LeastN: 1, layOut: control, Sizes: func(n, _ int) (least, usual, most Sizes) {
	states, step := Stages(n)
	inputs := (n-states)/step*(step-states) + ((n-states)%step+1)/3
	with := func(onBound int) Sizes { return Sizes{Eq: n - inputs, Box: n - states, OnBound: onBound} }
	return with(min(1, inputs)), with((inputs + 1) / 2), with(inputs)
}}

// Stages counts the variables of s₀ in a control problem, and those of each later time.
func Stages(n int) (states, stage int) {
	states = statesOf(n)
	return states, states + (states+1)/2
}

// statesOf leaves room for two whole steps, which tie all states together.
func statesOf(n int) int {
	switch {
	case n < 8:
		return 1
	case n < 24:
		return 2
	case n < 100:
		return 4
	}
	return 6
}

func control(m *Model) {
	states := statesOf(m.N)
	// Each row of A sums to at most 0.9 in magnitude, so an idle state stays inside its bounds.
	a, gain := make([][]float64, states), make([]float64, states)
	now, next := make([]int, states), make([]int, states)
	for i := range a {
		for range states {
			a[i] = append(a[i], m.signed(0.1, 0.3)/float64(max(1, states-1)))
		}
		a[i][i], gain[i] = m.Random.Range(0.5, 0.6), m.Random.Range(0.4, 0.7)
		now[i], m.X[i] = i, m.signed(0.3, 0.9)
		m.B.Put(i, 1)
		m.endRow(m.X[i], m.Random.Sign()*m.multiplier())
	}
	saturates := m.lottery(m.OnBound, m.N-m.Eq)
	for j := states; j < m.N; now, next = next, now {
		for i := 0; i < states && j < m.N; i, j = i+1, j+1 {
			for k, column := range now {
				m.B.Put(column, -a[i][k])
			}
			next[i], m.X[j] = j, -m.value()
			m.B.Put(j, 1)
			if i%2 == 0 && j+1 < m.N {
				m.X[j], m.X[j+1] = m.steer(m.X[j], gain[i], saturates())
				j++
				m.B.Put(j, -gain[i])
			}
			m.endRow(0, m.Random.Sign()*m.multiplier())
		}
	}
	for j := states; j < m.N; j++ {
		m.bound(j, 1, -1)
		m.bound(j, -1, -1)
	}
	m.diagonal(m.Weights...)
}

// steer chooses an input, for a state that would drift so far without. If it
// saturates, just one of the two is on a bound. Any other is 0.1 or more inside.
func (m *Model) steer(drift, gain float64, saturates bool) (state, input float64) {
	input = m.Random.Range(-0.8, 0.8)
	if saturates {
		input = math.Copysign(1, drift*m.Random.Range(-1, 3))
	}
	state = drift + float64(gain*input)
	switch size := math.Abs(state); {
	case saturates && size >= 1.1:
		return input, (input - drift) / gain
	case size > 0.9:
		return drift - float64(gain*input), -input
	}
	return state, input
}
