package qptest_test

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qpkit/qpkit/qp"
)

// A Stale is a fault in what a solver keeps from one problem to the next.
type Stale string

// Warm has one of these, or none for "". Each is harmless on a single problem.
const (
	OldFactorOfG     Stale = "the factor outlives a new G"
	OldFactorOfRows  Stale = "the factor outlives new rows"
	OldScaling       Stale = "new rows are scaled anew, and their sides stay in the old scaling"
	UnscaledCosts    Stale = "a new q is not scaled"
	OldActiveSet     Stale = "the old active set is kept though a multiplier turns negative"
	OldIdleSet       Stale = "the old active set is kept though an idle row is broken"
	OldMultiplier    Stale = "a row that leaves keeps its multiplier"
	OldObjective     Stale = "the objective value is not worked out again after a warm start"
	StaysInfeasible  Stale = "the status infeasible sticks"
	StaysUnbounded   Stale = "the status unbounded sticks"
	SkipsLastCost    Stale = "an update of q skips the last entry"
	SkipsLastSide    Stale = "an update of b skips the last entry"
	SkipsLastEntry   Stale = "an update of A skips the last entry"
	SkipsEqualities  Stale = "new sides of equalities are taken only along with new b"
	DiagonalOnly     Stale = "an update of G takes only the diagonal"
	FarForGood       Stale = "a side that has been at infinity stays there"
	MetForGood       Stale = "two sides that have met stay together"
	IgnoresSmall     Stale = "a change of q below 1e-4 is taken for none"
	AnswerScaledOnce Stale = "solving again with no change unscales the multipliers twice"
)

// StaleFaults lists them all.
var StaleFaults = []Stale{
	OldFactorOfG, OldFactorOfRows, OldScaling, UnscaledCosts, OldActiveSet, OldIdleSet, OldMultiplier, OldObjective, StaysInfeasible,
	StaysUnbounded, SkipsLastCost, SkipsLastSide, SkipsLastEntry, SkipsEqualities, DiagonalOnly, FarForGood, MetForGood, IgnoresSmall, AnswerScaledOnce,
}

// Warm is a solver that is set up once. It keeps its own scaled copy of the data, and takes from a
// later problem only the parts that are said to have changed. It tries the last active
// set with the factor that it has, and leaves the work to the reference solver if that fails.
type Warm struct {
	Fault Stale
	// Hits counts the problems that the last active set has solved.
	Hits int

	// data has the objective times cost, and each row of C and then of A times its element of rows.
	data *qp.Problem
	cost float64
	rows []float64

	last    qp.Solution
	working []int
	factor  *mat.LU
}

// Solve is a qptest.Solver.
func (w *Warm) Solve(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
	if w.data == nil {
		w.data = p.Clone()
		w.cost, w.rows = inverseSize(p.G.Data), slices.Repeat([]float64{1}, len(p.D)+len(p.B))
		(&Warm{data: w.data, cost: w.cost, rows: w.rows}).update(p, ^qp.Parts(0))
	} else {
		w.update(p, p.Changed)
	}
	switch before := w.last.Status; {
	case w.Fault == StaysInfeasible && before == qp.StatusInfeasible, w.Fault == StaysUnbounded && before == qp.StatusUnbounded:
		return qp.Solution{Status: before}, nil
	case w.Fault == AnswerScaledOnce && before == qp.StatusOptimal && p.Changed == 0:
		return w.unscaled(w.last), nil
	}
	s, hit := w.tryLast()
	if !hit {
		var err error
		if s, err = w.cold(ctx, start); err != nil {
			return s, err
		}
	}
	if s = w.unscaled(s); s.Status == qp.StatusOptimal {
		value := p.Value(s.X)
		if s.Objective = &value; w.Fault == OldObjective && hit {
			s.Objective = w.last.Objective
		}
		for i := 0; w.Fault == OldMultiplier && w.last.Status == s.Status && i < len(s.Lambda); i++ {
			if s.Lambda[i] == 0 {
				s.Lambda[i] = w.last.Lambda[i]
			}
		}
	}
	w.last = qp.ConventionHiGHS.Convert(s)
	return s, nil
}

// inverseSize returns the power of two that brings the largest element to between ½ and 1.
func inverseSize(v []float64) float64 {
	_, exponent := math.Frexp(floats.Norm(v, math.Inf(1)))
	return math.Ldexp(1, -exponent)
}

func (w *Warm) update(p *qp.Problem, changed qp.Parts) {
	own, eq := w.data, len(p.D)
	// take copies a vector, or with the fault skips all of it but the end.
	take := func(to, from []float64, skips Stale, factor func(i int) float64) {
		for i, v := range from {
			if i < len(from)-1 || w.Fault != skips {
				to[i] = v * factor(i)
			}
		}
	}
	if changed.Any(qp.PartG) {
		for j := range p.Q {
			cols, vals := p.G.Row(j)
			_, to := own.G.Row(j)
			for k, v := range vals {
				if w.Fault != DiagonalOnly || int(cols[k]) == j {
					to[k] = v * w.cost
				}
			}
		}
	}
	if changed.Any(qp.PartQ) && (w.Fault != IgnoresSmall || floats.Distance(floats.ScaleTo(slices.Clone(p.Q), w.cost, p.Q), own.Q, math.Inf(1)) > 1e-4*w.cost) {
		take(own.Q, p.Q, SkipsLastCost, func(int) float64 { return map[bool]float64{true: 1, false: w.cost}[w.Fault == UnscaledCosts] })
	}
	if changed.Any(qp.PartC) {
		w.updateRows(own.C, p.C, own.D, w.rows[:eq], false)
	}
	if changed.Any(qp.PartA) {
		w.updateRows(own.A, p.A, own.B, w.rows[eq:], w.Fault == SkipsLastEntry)
	}
	if changed.Any(qp.PartD) && (w.Fault != SkipsEqualities || changed.Any(qp.PartB)) {
		floats.MulTo(own.D, p.D, w.rows[:eq])
	}
	if changed.Any(qp.PartB) {
		before := slices.Clone(own.B)
		take(own.B, p.B, SkipsLastSide, func(i int) float64 { return w.rows[eq+i] })
		for i, side := range before {
			if w.Fault == FarForGood && side/w.rows[eq+i] <= -1e6 || w.Fault == MetForGood && meets(own.A, before, i) {
				own.B[i] = side
			}
		}
	}
	if changed.Any(qp.PartG) && w.Fault != OldFactorOfG || changed.Any(qp.PartC|qp.PartA) && w.Fault != OldFactorOfRows {
		w.factor = nil
	}
}

func (w *Warm) updateRows(to, from *qp.Matrix, sides, factors []float64, skipLast bool) {
	for i, old := range factors {
		_, vals := from.Row(i)
		_, own := to.Row(i)
		if factors[i] = inverseSize(vals); w.Fault != OldScaling {
			sides[i] *= factors[i] / old
		}
		for k, v := range vals {
			if skipLast && int(from.Ptr[i])+k == from.NNZ()-1 {
				v = own[k] / old
			}
			own[k] = v * factors[i]
		}
	}
}

// meets reports whether row i has an opposite one that leaves no room between the two.
func meets(a *qp.Matrix, sides []float64, i int) bool {
	cols, vals := a.Row(i)
	for k, side := range sides {
		if others, v := a.Row(k); side == -sides[i] && len(v) > 0 && slices.Equal(cols, others) && slices.EqualFunc(v, vals, func(u, v float64) bool { return u == -v }) {
			return true
		}
	}
	return false
}

func (w *Warm) unscaled(s qp.Solution) qp.Solution {
	s = qp.ConventionHiGHS.Convert(s)
	for k, y := range [...][]float64{s.Mu, s.Lambda} {
		floats.Mul(y, w.rows[k*len(w.data.D):][:len(y)])
		floats.Scale(1/w.cost, y)
	}
	return s
}

// cold solves the data afresh, and keeps the active set.
func (w *Warm) cold(ctx context.Context, start []float64) (qp.Solution, error) {
	// The start is feasible for the true problem, which a fault may have made another.
	for i := 0; start != nil && w.Fault != "" && i < len(w.rows); i++ {
		if miss := w.slacks(start)[i]; miss < -1e-9 || i < len(w.data.D) && miss > 1e-9 {
			start = nil
		}
	}
	s, err := newActiveSet().Solve(ctx, w.data, start)
	w.working, w.factor = nil, nil
	if err == nil && s.Status == qp.StatusOptimal {
		w.working = []int{}
		for i, y := range slices.Concat(s.Mu, s.Lambda) {
			if i < len(s.Mu) || y > 0 {
				w.working = append(w.working, i)
			}
		}
		w.factorise()
	}
	return s, err
}

func (w *Warm) slacks(x []float64) []float64 {
	b, sides := w.data.Stacked()
	return floats.SubTo(sides, b.MulVec(x), sides)
}

// factorise takes the LU of [G −Wᵀ; W 0], for the working rows W.
func (w *Warm) factorise() {
	n := len(w.data.Q)
	b, _ := w.data.Stacked()
	k := mat.NewDense(n+len(w.working), n+len(w.working), nil)
	w.data.G.DoNonZero(k.Set)
	for at, i := range w.working {
		cols, vals := b.Row(i)
		for e, j := range cols {
			k.Set(n+at, int(j), vals[e])
			k.Set(int(j), n+at, -vals[e])
		}
	}
	w.factor = new(mat.LU)
	w.factor.Factorize(k)
}

// tryLast reports whether the last active set is optimal, with a factor that can be trusted.
func (w *Warm) tryLast() (qp.Solution, bool) {
	if w.working == nil {
		return qp.Solution{}, false
	}
	if w.factor == nil {
		w.factorise()
	}
	n, eq, ineq := w.data.Dims()
	_, sides := w.data.Stacked()
	z := floats.ScaleTo(make([]float64, n), -1, w.data.Q)
	for _, i := range w.working {
		z = append(z, sides[i])
	}
	// Where the units differ, a plain LU leaves the small elements inaccurate.
	v, size := mat.NewVecDense(len(z), z), floats.Norm(z, math.Inf(1))
	if !(w.factor.Cond() < 1e5) || size > 1e3 || size < 1e-3 || w.factor.SolveVecTo(v, false, v) != nil {
		return qp.Solution{}, false
	}
	y, slacks := make([]float64, eq+ineq), w.slacks(z[:n])
	for at, i := range w.working {
		y[i], slacks[i] = z[n+at], 0
	}
	for i := eq; i < len(y); i++ {
		if y[i] < 0 && w.Fault != OldActiveSet || slacks[i] < 0 && w.Fault != OldIdleSet {
			return qp.Solution{}, false
		}
	}
	w.Hits++
	return qp.Solution{Status: qp.StatusOptimal, X: z[:n:n], Mu: y[:eq:eq], Lambda: y[eq:]}, true
}
