package qptest_test

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/qp"
)

const (
	// rounding bounds the relative error of a short, stable computation.
	rounding = 32 * 0x1p-52
	// negligible is the relative size below which a slope or a violation is
	// put down to the rounding of the data.
	negligible = 1e-11
	// far caps the size of Gx, in units of q, that makes a slope negligible.
	// Otherwise a point far out along a ray would pass for a minimum.
	far = 1e6
)

// An activeSet is the solver that faults are planted in: a dense primal method for small problems of every
// family. It refactorises at each step, to be right and not fast. Its fields are the rules by which it chooses.
type activeSet struct {
	// Units returns factors for the variables. Nil keeps the problem's units.
	Units func(p *qp.Problem) []float64
	// Point returns where to take the gradient for a step from x within the
	// span of the orthonormal vectors z.
	Point func(x []float64, z [][]float64) []float64
	// Leaving picks the working inequality to drop by its multiplier, or −1.
	Leaving func(lambda []float64, tol float64, stalled bool) int
	// Blocking picks the row that ends a step of at most limit, or −1, and the
	// step's length. Row i changes by rate[i] a unit step from slack[i].
	Blocking func(slack, rate []float64, limit, tol float64, stalled bool) (row int, step float64)
}

// newActiveSet returns the method with its usual rules.
func newActiveSet() activeSet {
	return activeSet{
		Units:    units,
		Point:    func(x []float64, _ [][]float64) []float64 { return x },
		Leaving:  mostNegative,
		Blocking: ratioTest,
	}
}

// Solve returns an optimum with its multipliers, or a certificate that there
// is none. For a nonconvex problem it returns a local minimum, or a feasible
// ray along which the objective falls without end. The start may be nil; any
// other must be feasible.
func (m activeSet) Solve(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
	if start == nil && m.Units != nil {
		if answer, found := m.conflict(ctx, p); found {
			return answer, nil
		}
	}
	answer, err := m.solveInBestUnits(ctx, p, start)
	if err == nil && m.Units != nil && (answer.Status == qp.StatusOptimal || answer.Status == qp.StatusLocal) {
		m.refine(ctx, p, &answer)
	}
	return answer, err
}

// solveIn solves p in the variables x/cols.
func (m activeSet) solveIn(ctx context.Context, p *qp.Problem, start, cols []float64) (qp.Solution, error) {
	n, eq, _ := p.Dims()
	s, rows := newSystem(p, cols)
	answer := func(status qp.Status, r result) qp.Solution {
		out := qp.Solution{Status: status}
		if r.x != nil {
			out.X = floats.MulTo(r.x, r.x, cols)
		}
		if r.ray != nil {
			out.Ray = floats.MulTo(r.ray, r.ray, cols)
		} else {
			floats.Mul(r.y, rows)
			out.Mu, out.Lambda = r.y[:eq:eq], r.y[eq:]
		}
		return out
	}

	working := s.independentEqualities()
	var x []float64
	if start != nil {
		x = floats.DivTo(make([]float64, n), start, cols)
	} else {
		found, err := s.findPoint(ctx, working)
		if err != nil {
			return qp.Solution{}, err
		}
		if x = found.x; x == nil {
			return answer(qp.StatusInfeasible, found), nil
		}
	}
	r, err := m.descend(ctx, s, slices.Clone(x), working)
	switch {
	case err != nil:
		return qp.Solution{}, err
	case r.ray != nil:
		if s.convex() {
			// The ray then serves from any point, and the first is the most exact.
			r.x, r.ray = x, s.straighten(r.ray)
		}
		return answer(qp.StatusUnbounded, r), nil
	case !s.convex():
		return answer(qp.StatusLocal, r), nil
	}
	return answer(qp.StatusOptimal, r), nil
}

// A system is a dense problem whose rows have norm 1 or 0. The first eq rows
// are equalities.
type system struct {
	g, rows [][]float64
	q, rhs  []float64
	eq      int
	gNorm   float64
}

// A result is an optimum (x, y), a ray from x, or Farkas multipliers y alone.
type result struct{ x, y, ray []float64 }

// newSystem returns p in the variables x/cols, and the factor of each row.
func newSystem(p *qp.Problem, cols []float64) (*system, []float64) {
	b, rhs := p.Stacked()
	s := &system{g: p.G.DenseRows(), rows: b.DenseRows(), q: slices.Clone(p.Q), rhs: rhs, eq: len(p.D)}
	floats.Mul(s.q, cols)
	for j, row := range s.g {
		floats.Mul(row, cols)
		floats.Scale(cols[j], row)
		s.gNorm = max(s.gNorm, floats.Norm(row, 1))
	}
	factors := slices.Repeat([]float64{1}, b.Rows)
	for i, row := range s.rows {
		floats.Mul(row, cols)
		if size := norm(row); size > 0 {
			factors[i] = 1 / size
		}
		floats.Scale(factors[i], row)
		rhs[i] *= factors[i]
	}
	return s, factors
}

// independentEqualities picks equalities that span them all, each time the one
// farthest from the span so far.
func (s *system) independentEqualities() (working []int) {
	for len(working) < min(s.eq, len(s.q)) {
		f := s.factor(working)
		best, farthest := -1, 0.0
		for i, row := range s.rows[:s.eq] {
			if distance := norm(times(f.z, row)); distance > farthest && distance > f.noise(row) {
				best, farthest = i, distance
			}
		}
		if best < 0 {
			break
		}
		working = append(working, best)
	}
	return working
}

// findPoint returns a feasible point, or else Farkas multipliers.
func (s *system) findPoint(ctx context.Context, working []int) (result, error) {
	n, m := len(s.q), len(s.rows)
	f, x, y := s.factor(working), make([]float64, n), make([]float64, m)
	f.restore(x)
	size := norm(x)
	for i, row := range s.rows {
		switch {
		case i >= s.eq && s.rhs[i] <= 0:
			// The origin meets it, and a far side would excuse any violation.
		case norm(row) > 0:
			size = max(size, math.Abs(s.rhs[i]))
		case s.rhs[i] != 0:
			y[i] = math.Copysign(1, s.rhs[i])
			return result{y: y}, nil
		}
	}
	for i, row := range s.rows[:s.eq] {
		c, miss := f.coefficients(row), s.rhs[i]-floats.Dot(row, x)
		if math.Abs(miss) > negligible*size*(1+floats.Norm(c, 1)) {
			y[i] = math.Copysign(1, miss)
			for k, w := range working {
				y[w] = -y[i] * c[k]
			}
			return result{y: y}, nil
		}
	}

	// Minimise t subject to Cx = d, Ax + t ≥ b and t ≥ 0.
	last := append(make([]float64, n), 1)
	relaxed, t := &system{q: last, rhs: append(slices.Clone(s.rhs), 0), eq: s.eq}, 0.0
	for i, row := range s.rows {
		relaxed.rows = append(relaxed.rows, append(slices.Clone(row), 0))
		if i >= s.eq {
			relaxed.rows[i][n], t = 1, max(t, s.rhs[i]-floats.Dot(row, x))
		}
	}
	if t == 0 {
		return result{x: x}, nil
	}
	relaxed.rows = append(relaxed.rows, last)
	r, err := newActiveSet().descend(ctx, relaxed, append(x, t), working)
	switch {
	case err != nil:
		return result{}, err
	case r.ray != nil:
		return result{}, errLost
	case r.x[n] > negligible*max(size, norm(r.x)) && r.x[n] > rounding*norm(r.x)*floats.Norm(r.y, 1):
		return result{y: r.y[:m]}, nil
	}
	return result{x: r.x[:n]}, nil
}

func (s *system) convex() bool {
	values, _, ok := s.curvature(s.factor(nil).z)
	return ok && values[0] >= -negligible*s.gNorm
}

// straighten moves a ray into the null space of G, if the rows allow it. A face
// that misses that space by δ curves only by δ², and so seems flat.
func (s *system) straighten(ray []float64) []float64 {
	straight := slices.Clone(ray)
	values, vectors, _ := s.curvature(s.factor(nil).z)
	for i, v := range vectors {
		if values[i] > negligible*s.gNorm {
			floats.AddScaled(straight, -floats.Dot(v, ray), v)
		}
	}
	for i, rate := range times(s.rows, straight) {
		if rate < -negligible || i < s.eq && rate > negligible {
			return ray
		}
	}
	return straight
}
