package sequence

import (
	"cmp"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/sparse"
)

// rounding is the share of its terms by which a sum may miss and still count as met.
const rounding = 4 * 0x1p-52

// product returns row i of m times z, with the rounding of the sum compensated, and the magnitude of its terms.
func product(m *sparse.Matrix, i int, z []float64) (value, terms float64) {
	cols, vals := m.Row(i)
	lost := 0.0
	for k, j := range cols {
		term := float64(vals[k] * z[j])
		next := value + term
		back := next - value
		lost += (value - (next - back)) + (term - back)
		value, terms = next, terms+math.Abs(term)
	}
	return value + lost, terms
}

// A system is the equations Mz = side. unit holds the usual size of each unknown, or 0 for one that must stay.
type system struct {
	m          sparse.Matrix
	side, unit []float64
}

func newSystem(unit []float64) *system { return &system{m: sparse.Empty(0, len(unit), 0), unit: unit} }

// put adds factor times a row of from to the open equation, with its columns moved on by offset.
func (e *system) put(from *sparse.Matrix, i, offset int, factor float64) {
	cols, vals := from.Row(i)
	for k, j := range cols {
		e.m.Put(offset+int(j), factor*vals[k])
	}
}

func (e *system) equals(side float64) {
	e.m.EndRow()
	e.side = append(e.side, side)
}

// balanced returns M in the units of z with rows of length 1, and what the rows were divided by.
func (e *system) balanced() (*sparse.Matrix, []float64) {
	m, sizes := e.m, make([]float64, e.m.Rows)
	m.Data = slices.Clone(m.Data)
	for i := range sizes {
		cols, vals := m.Row(i)
		for k, j := range cols {
			vals[k] *= e.unit[j]
		}
		sizes[i] = cmp.Or(math.Sqrt(portable.Square(vals)), 1)
		for k := range vals {
			vals[k] /= sizes[i]
		}
	}
	return &m, sizes
}

// project moves z to the nearest point that meets each equation to its own rounding, and reports whether it found one.
// Unless it is nil, hopeful sees z when that has its first few digits, and may end the work.
func (w *Walk) project(e *system, z []float64, hopeful func() bool) bool {
	m, sizes := e.balanced()
	for pass := 0; ; pass++ {
		if pass == 1 && hopeful != nil && !hopeful() {
			return true
		}
		miss := make([]float64, m.Rows)
		for i, side := range e.side {
			if value, terms := product(&e.m, i, z); !(math.Abs(side-value) <= rounding*(terms+math.Abs(side))) {
				miss[i] = (side - value) / sizes[i]
			}
		}
		if portable.Largest(miss) == 0 || pass == 7 {
			return portable.Largest(miss) == 0
		}
		// Mere rounding errors need not be consistent.
		step, found := w.leastNorm(m, miss, [...]float64{1e-4, 1e-7}[min(pass, 1)], 1e4)
		if found != full && portable.Largest(miss) > 1e-10 {
			return false
		}
		for j, v := range step {
			// A zero must be exact, for a sum that has no other term.
			if z[j] += float64(v * e.unit[j]); v != 0 && math.Abs(z[j]) < 1e-14*e.unit[j] {
				z[j] = 0
			}
		}
	}
}

// A rank is what is known of whether rows are independent.
type rank int

const (
	unclear rank = iota
	full
	deficient
)

// rank tells by a random side. If the rows are far from dependent, a z of at most
// this size meets it. If they are dependent, none does.
func (w *Walk) rank(e *system, size float64) rank {
	m, _ := e.balanced()
	side := make([]float64, m.Rows)
	for i := range side {
		side[i] = w.random.Sign() * w.random.Range(0.25, 1)
	}
	_, found := w.leastNorm(m, side, 1e-8, size)
	return found
}

// leastNorm solves Mz = r by conjugate gradients on the normal equations, until r, which it overwrites, has
// shrunk to a share. It gives up once z is so many times longer than r was, or if the work is too slow.
func (w *Walk) leastNorm(m *sparse.Matrix, r []float64, share, growth float64) ([]float64, rank) {
	const lap = 256
	z, slope, direction, image := make([]float64, m.Cols), make([]float64, m.Cols), make([]float64, m.Cols), make([]float64, m.Rows)
	longest, goal := growth*portable.Largest(r), share*share*portable.Square(r)
	steepnessBefore, lapBefore := 0.0, math.Inf(1)
	for k := range 30 + 12*m.Rows {
		left := portable.Square(r)
		if (k%8 == 7 || left <= goal) && !(portable.Largest(z) <= longest) {
			break
		}
		if left <= goal {
			return z, full
		}
		clear(slope)
		m.AddMulTransVec(slope, r)
		steepness := portable.Square(slope)
		if steepness <= 1e-26*left {
			return z, deficient
		}
		if w.effort -= len(m.Data) + m.Cols; w.effort < 0 {
			break
		}
		if k%lap == 0 && m.Rows > lap {
			if left > lapBefore/16 {
				break
			}
			lapBefore = left
		}
		if k > 0 {
			addScaled(slope, steepness/steepnessBefore, direction)
		}
		direction, slope, steepnessBefore = slope, direction, steepness
		m.MulVec(image, direction)
		length := steepness / portable.Square(image)
		addScaled(z, length, direction)
		addScaled(r, -length, image)
	}
	return z, unclear
}

func addScaled(to []float64, factor float64, v []float64) {
	for k, x := range v {
		to[k] += float64(factor * x)
	}
}
