package verify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// fitCone minimises ‖Σ yᵢ·colsᵢ − target‖₂ with yᵢ ≥ 0 beyond the first free
// ones, by Lawson and Hanson's method. It returns y and that distance.
func fitCone(cols vectors, free int, target []float64) ([]float64, float64) {
	f := coneFit{cols: cols, target: target, residual: slices.Clone(target)}
	y, lengths := make([]float64, len(cols)), make([]float64, len(cols))
	for i, col := range cols {
		if lengths[i] = norm2(col); i < free {
			f.push(i)
		}
	}
	f.solve(y)
	refused, trial := make([]bool, len(cols)), make([]float64, len(cols))
	for range 10*len(cols) + 10 {
		best, most := -1, 1e-14*norm2(f.residual)
		for i := free; i < len(cols); i++ {
			if y[i] == 0 && !refused[i] && lengths[i] > 0 {
				if gain := floats.Dot(cols[i], f.residual) / lengths[i]; gain > most {
					best, most = i, gain
				}
			}
		}
		if best < 0 || norm2(f.residual) <= 4*epsilon*norm2(target) {
			break
		}
		before := slices.Clone(f.used)
		pushed := f.push(best)
		if f.solve(trial); !pushed || trial[best] <= 0 {
			refused[best] = true
			f.keep(before)
			continue
		}
		clear(refused)
		for f.retreat(y, trial, free) {
			f.solve(trial)
		}
		copy(y, trial)
	}
	return y, distance(cols.combine(y, len(target)), target)
}

// A coneFit keeps a QR factorisation of the columns in use.
type coneFit struct {
	cols             vectors
	target, residual []float64
	used             []int
	// q holds orthonormal columns, and r the columns of the triangle.
	q, r vectors
}

// project moves v's parts along q into along. The second pass leaves what
// remains of v accurate however small it is.
func (f *coneFit) project(v, along []float64) {
	for range 2 {
		for k, q := range f.q {
			part := floats.Dot(q, v)
			along[k] += part
			floats.AddScaled(v, -part, q)
		}
	}
}

// push takes a column into use, unless it depends on those before.
func (f *coneFit) push(i int) bool {
	v, r := slices.Clone(f.cols[i]), make([]float64, len(f.q)+1)
	f.project(v, r)
	length := norm2(v)
	if !(length > 1e-13*norm2(f.cols[i])) {
		return false
	}
	r[len(f.q)] = length
	floats.Scale(1/length, v)
	f.used, f.q, f.r = append(f.used, i), append(f.q, v), append(f.r, r)
	return true
}

// keep goes on with these columns, a subsequence of those in use.
func (f *coneFit) keep(used []int) {
	same := 0
	for same < len(used) && used[same] == f.used[same] {
		same++
	}
	f.used, f.q, f.r = f.used[:same], f.q[:same], f.r[:same]
	for _, i := range used[same:] {
		f.push(i)
	}
	f.solve(make([]float64, len(f.cols)))
}

// solve sets y to the unconstrained fit on the columns in use.
func (f *coneFit) solve(y []float64) {
	copy(f.residual, f.target)
	along := make([]float64, len(f.q))
	f.project(f.residual, along)
	clear(y)
	for k := len(along) - 1; k >= 0; k-- {
		y[f.used[k]] = along[k] / f.r[k][k]
		floats.AddScaled(along[:k], -y[f.used[k]], f.r[k][:k])
	}
}

// retreat moves y towards trial until an element reaches zero, and drops that
// column. It reports false if trial breaks no sign.
func (f *coneFit) retreat(y, trial []float64, free int) bool {
	step, blocking := math.Inf(1), -1
	for _, i := range f.used {
		if i >= free && trial[i] <= 0 {
			if t := y[i] / orOne(y[i]-trial[i]); t < step {
				step, blocking = t, i
			}
		}
	}
	if blocking < 0 {
		return false
	}
	for _, i := range f.used {
		y[i] += step * (trial[i] - y[i])
	}
	y[blocking] = 0
	f.keep(slices.DeleteFunc(slices.Clone(f.used), func(i int) bool { return i == blocking }))
	return true
}
