package construct

import (
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/csr"
	"github.com/qpkit/qpkit/internal/construct/portable"
)

// An extender changes a finished problem, however it was built, and keeps x*.
type extender struct {
	*Result
	plan *Plan
	rng  *portable.Stream
	// The new rows have no multiplier, and the inequalities are not active.
	equalities, inequalities newRows
}

type newRows struct {
	csr.Matrix
	sides []float64
}

// add appends a row whose entries are these, each times its factor.
func (r *newRows) add(cols []int32, vals []float64, factor func() float64, side func(vals []float64) float64) {
	for k, j := range cols {
		r.Put(int(j), float64(factor()*vals[k]))
	}
	r.EndRow()
	_, made := r.Row(r.Rows - 1)
	r.sides = append(r.sides, side(made))
}

func times(factor float64) func() float64     { return func() float64 { return factor } }
func at(side float64) func([]float64) float64 { return func([]float64) float64 { return side } }

func (p *Plan) extend(r *Result) {
	e := &extender{Result: r, plan: p, rng: p.stream(partExtras)}
	e.equalities.Matrix, e.inequalities.Matrix = csr.Empty(0, p.N, 0), csr.Empty(0, p.N, 0)
	e.penalise()
	e.sprinkle()
	if p.Shape != nil {
		e.repeat(p.DuplicateEq, func() []int32 { return portable.Identity(p.Eq) })
	}
	e.repeat(p.Pinned, e.activeBounds)
	e.addParallel()
	e.addFar()
	e.insertRows()
}

func isBound(vals []float64) bool { return len(vals) == 1 && math.Abs(vals[0]) == 1 }

func (e *extender) value(cols []int32, vals []float64) (sum float64) {
	for k, j := range cols {
		sum += float64(vals[k] * e.X[j])
	}
	return sum
}

// strong lists the rows that have a multiplier, or are equalities, and whose entries are fit.
func (e *extender) strong(from int, fit func(vals []float64) bool) (rows []int32) {
	for i := from; i < e.B.Rows; i++ {
		if _, vals := e.B.Row(i); (i < e.Eq || e.Y[i] != 0) && fit(vals) {
			rows = append(rows, int32(i))
		}
	}
	return rows
}

func (e *extender) activeBounds() []int32 { return e.strong(e.Eq, isBound) }

// penalise raises the cost of leaving every other active bound. The other
// variables' costs keep their bits, so x* is as exact as it was.
func (e *extender) penalise() {
	if e.plan.Penalty == 0 {
		return
	}
	for pair := range slices.Chunk(e.activeBounds(), 2) {
		i := pair[0]
		cols, vals := e.B.Row(int(i))
		e.Q[cols[0]] += float64(e.plan.Penalty * vals[0])
		e.Y[i] += e.plan.Penalty
	}
	gx := make([]float64, len(e.X))
	e.G.MulVec(gx, e.X)
	e.Objective = float64(0.5*portable.Dot(gx, e.X)) + portable.Dot(e.Q, e.X)
}

// sprinkle puts tiny entries in place of some zeros: beside G's diagonal, and two
// in each row that is no bound. They are far below the rounding of q and the sides.
func (e *extender) sprinkle() {
	tiny, n, inB := e.plan.Tiny, len(e.X), len(e.B.Data)
	if e.GNonzeros = len(e.G.Data); tiny == 0 {
		return
	}
	beside := make([]float64, n+1)
	for j := 1; j < n; j++ {
		_, above := e.G.Row(j - 1)
		_, own := e.G.Row(j)
		beside[j] = e.rng.Sign() * e.rng.Range(0.5, 1) * tiny * min(largest(above), largest(own))
	}
	e.G = filled(e.G, func(j int) ([2]int, [2]float64) { return [2]int{j - 1, j + 1}, [2]float64{beside[j], beside[j+1]} })
	e.B = filled(e.B, func(i int) (cols [2]int, vals [2]float64) {
		own, entries := e.B.Row(i)
		if len(own) == 0 || isBound(entries) {
			return cols, vals
		}
		j := e.rng.IntN(n)
		for k := range min(2, n-len(own)) {
			for slices.Contains(own, int32(j)) {
				j = (j + 1) % n
			}
			cols[k], vals[k], j = j, e.rng.Sign()*e.rng.Range(0.5, 1)*tiny*largest(entries), (j+1)%n
		}
		if cols[0] > cols[1] {
			return [2]int{cols[1], cols[0]}, [2]float64{vals[1], vals[0]}
		}
		return cols, vals
	})
	e.Sprinkled = len(e.G.Data) - e.GNonzeros + len(e.B.Data) - inB
}

// filled returns m with two more entries in each row, in ascending columns, unless they are zero or taken.
func filled(m *csr.Matrix, more func(i int) ([2]int, [2]float64)) *csr.Matrix {
	out := csr.Empty(m.Rows, m.Cols, len(m.Data)+2*m.Rows)
	for i := range m.Rows {
		cols, vals := m.Row(i)
		places, entries := more(i)
		for k, j := range places {
			for ; len(cols) > 0 && int(cols[0]) < j; cols, vals = cols[1:], vals[1:] {
				out.Put(int(cols[0]), vals[0])
			}
			if len(cols) == 0 || int(cols[0]) != j {
				out.Put(j, entries[k])
			}
		}
		for k, j := range cols {
			out.Put(int(j), vals[k])
		}
		out.EndRow()
	}
	return &out
}

// repeat gives so many of these binding rows again as equalities, and all before any twice.
func (e *extender) repeat(count int, candidates func() []int32) {
	if count == 0 {
		return
	}
	rows := candidates()
	portable.Shuffle(e.rng, rows)
	for k := range count {
		i := int(rows[k%len(rows)])
		cols, vals := e.B.Row(i)
		e.equalities.add(cols, vals, times(1), at(e.RHS[i]))
	}
	e.UniqueMultipliers = false
}

// addParallel tilts copies of binding rows. The slack is in proportion to the angle,
// so each crosses its original at an ordinary distance from x*.
func (e *extender) addParallel() {
	if e.plan.Parallel == 0 {
		return
	}
	rows := e.strong(0, func(vals []float64) bool { return len(vals) > 1 })
	if rows == nil {
		rows = e.strong(0, func(vals []float64) bool { return len(vals) > 0 })
	}
	angle, unit := e.plan.Angle, largest(e.X)
	for range e.plan.Parallel {
		cols, vals := e.B.Row(int(rows[e.rng.IntN(len(rows))]))
		tilt := e.rng.Sign() * angle
		e.inequalities.add(cols, vals, func() float64 {
			tilt = -tilt
			return 1 + float64(tilt*e.rng.Range(0.5, 1))
		}, func(made []float64) float64 {
			return e.value(cols, made) - float64(e.rng.Range(0.1, 1)*angle*unit*norm(made))
		})
	}
}

// addFar gives each variable the bounds that it lacks, and each other inequality a
// second side, unless that could block the ray.
func (e *extender) addFar() {
	if e.plan.Far == 0 {
		return
	}
	add := func(cols []int32, vals []float64, sign float64) {
		e.inequalities.add(cols, vals, times(sign), at(-max(e.plan.Far, 2*math.Abs(e.value(cols, vals)))))
	}
	has := make([][2]bool, len(e.X))
	for i := range e.B.Rows {
		switch cols, vals := e.B.Row(i); {
		case isBound(vals) && i < e.Eq:
			has[cols[0]] = [2]bool{true, true}
		case isBound(vals):
			has[cols[0]][int(1-vals[0])/2] = true
		case i >= e.Eq && len(cols) > 0 && e.Ray == nil:
			add(cols, vals, -1)
		}
	}
	for j := range e.X {
		for side, sign := range [...]float64{1, -1} {
			if !has[j][side] && (e.Ray == nil || sign*e.Ray[j] >= 0) {
				add([]int32{int32(j)}, []float64{1}, sign)
			}
		}
	}
}

// insertRows puts the new equalities after the old ones, and the new inequalities last.
func (e *extender) insertRows() {
	eq, more := e.Eq, e.equalities.Rows
	if more+e.inequalities.Rows == 0 {
		return
	}
	c, a := e.B.Cut(eq)
	e.B, e.Eq = csr.Stack(c, &e.equalities.Matrix, a, &e.inequalities.Matrix), eq+more
	e.RHS = slices.Concat(e.RHS[:eq], e.equalities.sides, e.RHS[eq:], e.inequalities.sides)
	for _, y := range [...]*[]float64{&e.Y, &e.Farkas} {
		if *y != nil {
			*y = slices.Concat((*y)[:eq], make([]float64, more), (*y)[eq:], make([]float64, e.inequalities.Rows))
		}
	}
	for k := 0; e.Witness != nil && k < len(e.Witness.Row); k++ {
		if int(e.Witness.Row[k]) >= eq {
			e.Witness.Row[k] += int32(more)
		}
	}
}
