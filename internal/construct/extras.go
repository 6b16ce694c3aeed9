package construct

import (
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/sparse"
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
	sparse.Matrix
	sides []float64
}

// add appends a row with these entries, times a factor.
func (r *newRows) add(cols []int32, vals []float64, factor, side float64) {
	r.Append(cols, vals, factor)
	r.sides = append(r.sides, side)
}

func (p *Plan) extend(r *Result) {
	e := &extender{Result: r, plan: p, rng: p.stream(partExtras)}
	e.equalities.Matrix, e.inequalities.Matrix = sparse.Empty(0, p.N, 0), sparse.Empty(0, p.N, 0)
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
		e.equalities.add(cols, vals, 1, e.RHS[i])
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
	// With q = 0 and every equality split, the binding rows may all lack a multiplier.
	for _, i := range e.Active {
		if _, vals := e.B.Row(e.Eq + i); len(vals) > 0 && rows == nil {
			rows = append(rows, int32(e.Eq+i))
		}
	}
	angle, unit := e.plan.Angle, largest(e.X)
	for range e.plan.Parallel {
		cols, vals := e.B.Row(int(rows[e.rng.IntN(len(rows))]))
		tilted, tilt := slices.Clone(vals), e.rng.Sign()*angle
		for k := range tilted {
			tilt = -tilt
			tilted[k] *= 1 + float64(tilt*e.rng.Range(0.5, 1))
		}
		slack := float64(e.rng.Range(0.1, 1) * angle * unit * norm(tilted))
		e.inequalities.add(cols, tilted, 1, portable.RowDot(cols, tilted, e.X)-slack)
	}
}

// addFar gives each variable the bounds that it lacks, and each other inequality a
// second side, unless that could block the ray.
func (e *extender) addFar() {
	if e.plan.Far == 0 {
		return
	}
	add := func(cols []int32, vals []float64, sign float64) {
		e.inequalities.add(cols, vals, sign, -max(e.plan.Far, 2*math.Abs(portable.RowDot(cols, vals, e.X))))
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
	e.B, e.Eq = sparse.Stack(c, &e.equalities.Matrix, a, &e.inequalities.Matrix), eq+more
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
