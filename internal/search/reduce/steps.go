package reduce

import (
	"cmp"
	"context"
	"math"
	"reflect"
	"slices"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/solve"
	"github.com/qpkit/qpkit/qp"
)

// A sequence is the plan of its last step, which holds those of the earlier ones.
// Every change to a single problem then serves: a deletion goes through all
// steps, and any other change is to the last. The earlier steps follow it
// wherever they had the same number, and our own solver finds their answers again.

// newSequencePlan takes each step of p apart.
func newSequencePlan(p *qp.Problem, near []float64) *plan {
	steps := p.Steps()
	oneScaling := !slices.ContainsFunc(steps, func(step *qp.Problem) bool { return !reflect.DeepEqual(step.Scaling, p.Scaling) })
	var plans []*plan
	for _, step := range steps {
		// All must be in the same units, and only the first has a Spec to tell more.
		if step.Spec = nil; !oneScaling {
			step.Scaling = nil
		}
		plans = append(plans, newPlan(step, near))
	}
	return joined(plans)
}

func (s *plan) steps() []*plan { return append(slices.Clone(s.earlier), s) }

func joined(steps []*plan) *plan {
	last := *steps[len(steps)-1]
	last.earlier = append([]*plan(nil), steps[:len(steps)-1]...)
	return &last
}

// samePairs reports whether a solver that joins two sides into one row gets one pattern from all of p's steps.
func samePairs(p *qp.Problem) bool {
	joins := qp.Handover{Crossed: true}
	first := joins.RangeForm(p).B
	return !slices.ContainsFunc(p.Updates, func(u *qp.Problem) bool {
		b := joins.RangeForm(u).B
		return b.Rows != first.Rows || !slices.Equal(b.Ptr, first.Ptr) || !slices.Equal(b.Index, first.Index)
	})
}

// deleteSteps tries the last step after just one other, and then takes out batches that halve.
func (r *reducer) deleteSteps() {
	steps := r.best.steps()
	last := len(steps) - 1
	for _, k := range [...]int{last - 1, 0, last - 2} {
		if last > 1 && r.try(joined([]*plan{steps[k], steps[last]}).clone()) {
			return
		}
	}
	for batch := last / 2; batch > 0; batch /= 2 {
		for from := 0; from < len(r.best.earlier) && len(r.best.earlier) > batch && r.err == nil; {
			if !r.try(joined(slices.Delete(r.best.steps(), from, min(from+batch, len(r.best.earlier)))).clone()) {
				from += batch
			}
		}
	}
}

// data lists the numbers of G, q, B and the sides, which must have been derived.
func (s *plan) data() [4][]float64 { return [4][]float64{s.g.Data, s.q, s.b.Data, s.sides} }

// differences visits each number of an earlier step that the next one changes.
func (s *plan) differences(visit func(step, part int, own *float64, next float64)) {
	steps := s.steps()
	for k, before := range s.earlier {
		for part, next := range steps[k+1].data() {
			for at, own := 0, before.data()[part]; at < min(len(own), len(next)); at++ {
				if own[at] != next[at] {
					visit(k, part, &own[at], next[at])
				}
			}
		}
	}
}

// updateLength is about how many bits it takes to write what the steps change.
func (s *plan) updateLength() (bits float64) {
	parts := map[[2]int]bool{}
	s.differences(func(step, part int, own *float64, _ float64) {
		bits, parts[[2]int{step, part}] = bits+8+lengthOf(*own), true
	})
	return bits + 40*float64(len(parts))
}

// follow gives each earlier step of s the next one's pattern and units, and its numbers wherever
// those of the best plan are the same. It reports whether all steps then have an answer.
func (r *reducer) follow(s *plan) bool {
	place := func(ids, among []int) (places []int) {
		for _, id := range ids {
			at, _ := slices.BinarySearch(among, id)
			places = append(places, at)
		}
		return places
	}
	vars, rows := place(s.varIDs, r.best.varIDs), place(s.rowIDs, r.best.rowIDs)
	steps, were := s.steps(), r.best.steps()
	s.problem()
	for k := len(steps) - 2; k >= 0; k-- {
		own, next, was, wasNext := steps[k], steps[k+1], were[k], were[k+1]
		if !own.edited {
			own.problem()
		}
		vector := func(v, from, old, oldNext []float64, places []int) {
			for i, at := range places {
				if old[at] == oldNext[at] && v[i] != from[i] {
					v[i], own.edited = from[i], true
				}
			}
		}
		matrix := func(m, from, old, oldNext *qp.Matrix, rows []int) *qp.Matrix {
			out := qp.FromMatrix(from)
			for i, at := range rows {
				cols, vals := out.Row(i)
				for e, j := range cols {
					if v := m.At(i, int(j)); v != 0 && old.At(at, vars[j]) != oldNext.At(at, vars[j]) {
						vals[e] = v
					}
				}
			}
			own.edited = own.edited || !slices.Equal(out.Data, m.Data) || !slices.Equal(out.Index, m.Index)
			return out
		}
		vector(own.q, next.q, was.q, wasNext.q, vars)
		vector(own.sides, next.sides, was.sides, wasNext.sides, rows)
		own.g, own.b = matrix(own.g, next.g, was.g, wasNext.g, vars), matrix(own.b, next.b, was.b, wasNext.b, rows)
		own.varUnits, own.rowUnits, own.objectiveUnit = slices.Clone(next.varUnits), slices.Clone(next.rowUnits), slices.Clone(next.objectiveUnit)
		if own.edited && !own.solveAgain() {
			return false
		}
	}
	return true
}

// solveAgain finds the answer to data that were changed without one. The fence verifies it.
func (s *plan) solveAgain() bool {
	// Only the upper triangle of G has been edited.
	s.g = bothSides(s.g, func(row []float64) []float64 { return row })
	vars, rows := linalg.Indices(len(s.x)), linalg.Indices(len(s.y))
	p := &qp.Problem{G: s.g, Q: s.q, C: submatrix(s.b, rows[:s.eq], vars), D: s.sides[:s.eq], A: submatrix(s.b, rows[s.eq:], vars), B: s.sides[s.eq:]}
	answer, err := solve.Solve(context.Background(), p)
	if err != nil {
		return false
	}
	for _, v := range [...][]float64{answer.X, answer.Mu, answer.Lambda, answer.Ray} {
		for k, x := range v {
			if plain := math.Round(x*64)/64 + 0; math.Abs(x-plain) <= 1e-13*linalg.NormInf(v) {
				v[k] = plain
			}
		}
	}
	if answer.Status == qp.StatusOptimal && (s.status == qp.StatusLocal || s.bent) {
		answer.Status = qp.StatusLocal
	}
	p.Status, p.Optimum, p.Certificate, p.Settings = answer.Status, answer, answer, s.settings
	t := newPlan(p, nil)
	t.varIDs, t.rowIDs, t.varUnits, t.rowUnits, t.objectiveUnit = s.varIDs, s.rowIDs, s.varUnits, s.rowUnits, s.objectiveUnit
	if t.built = s.built; t.solved() && slices.ContainsFunc(t.slack, func(v float64) bool { return v > 0 && v < 1e-3 }) {
		t.built |= qp.TraitTight
	}
	// A status that hardly holds is no fair demand.
	faint := !t.solved() && !t.bent && t.margin < min(0.02, cmp.Or(s.margin, 1))
	*s = *t
	s.problem()
	return !faint
}

// editEarlier changes what the earlier steps of s have of their own, and returns s. change
// gets the number of the difference, its step and part, and the values before and after.
func (s *plan) editEarlier(change func(k, step, part int, own, next float64) float64) *plan {
	k := 0
	s.differences(func(step, part int, own *float64, next float64) {
		// A zero in a matrix would change the pattern.
		if v := change(k, step, part, *own, next); v != *own && (v != 0 || part%2 == 1) {
			*own, s.earlier[step].edited = v+0, true
		}
		k++
	})
	return s
}

// polishEarlier takes differences away, whole parts first, and makes the others plainer.
func (r *reducer) polishEarlier() (found bool) {
	if r.best.earlier == nil || !r.best.small() {
		return false
	}
	ways := []func(own, next float64) float64{
		func(_, next float64) float64 { return next },
		func(float64, float64) float64 { return 0 },
		func(own, _ float64) float64 { return toOne(own) },
		func(own, next float64) float64 { return math.Round(next) + toOne(own-next) },
		func(own, next float64) float64 { return math.Round(next) + 2*toOne(own-next) },
		func(own, _ float64) float64 { return math.Round(own) },
		func(own, _ float64) float64 { return toHalf(own) },
		func(own, _ float64) float64 { return toDigits(1)(own) },
		func(own, _ float64) float64 { return toDigits(3)(own) },
	}
	tryWays := func(chosen func(k, step, part int) bool) bool {
		return slices.ContainsFunc(ways, func(way func(own, next float64) float64) bool {
			s := r.best.clone().editEarlier(func(k, step, part int, own, next float64) float64 {
				if chosen(k, step, part) {
					return way(own, next)
				}
				return own
			})
			return slices.ContainsFunc(s.earlier, func(t *plan) bool { return t.edited }) && r.try(s)
		})
	}
	for whole := range 4 * len(r.best.earlier) {
		found = tryWays(func(_, step, part int) bool { return 4*step+part == whole }) || found
	}
	last := -1
	r.best.differences(func(int, int, *float64, float64) { last++ })
	// From the end, since a difference that is gone leaves the list.
	for ; last >= 0 && r.err == nil; last-- {
		found = tryWays(func(k, _, _ int) bool { return k == last }) || found
	}
	return found
}
