package qptest_test

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

type rows = [][]float64

// small builds a problem from dense rows. Each of c and a ends with its side, and a nil g is zero.
func small(g rows, q vec, c, a rows) *qp.Problem {
	n := len(q)
	if g == nil {
		g = slices.Repeat(rows{make(vec, n)}, n)
	}
	split := func(with rows) (*qp.Matrix, vec) {
		var left rows
		var sides vec
		for _, row := range with {
			left, sides = append(left, row[:n]), append(sides, row[n])
		}
		return qp.FromRows(n, left...), sides
	}
	p := &qp.Problem{G: qp.FromRows(n, g...), Q: q}
	p.C, p.D = split(c)
	p.A, p.B = split(a)
	return p
}

// knowing returns p with its right answer stored.
func knowing(p *qp.Problem, s qp.Solution) *qp.Problem {
	p = p.Clone()
	if p.Status = cmp.Or(s.Status, qp.StatusOptimal); p.Status == qp.StatusOptimal {
		p.Optimum, p.Objective = s, p.Value(s.X)
	} else {
		p.Certificate = s
	}
	return p
}

func point(x, mu, lambda vec) qp.Solution { return qp.Solution{X: x, Mu: mu, Lambda: lambda} }
func farkas(lambda ...float64) qp.Solution {
	return qp.Solution{Status: qp.StatusInfeasible, Lambda: lambda}
}
func ray(x, r vec) qp.Solution { return qp.Solution{Status: qp.StatusUnbounded, X: x, Ray: r} }

// The labels are model-labelled. Each has a letter for Direct, InteriorPoint and
// FirstOrder: p passes, w is wrong or inexact, n does not pass, r is neither, and - may be either. They hold
// for both checks. A second word is for the problem without its truth, where less can be told.
var cases = []struct {
	name, want    string
	p             *qp.Problem
	truth, answer qp.Solution
}{
	{"a far bound", "www", small(rows{{2}}, vec{0}, nil, rows{{1, -1e25}}), point(vec{0}, nil, vec{0}), point(vec{-2}, nil, vec{0})},
	{"a speck on a far bound", "ppp", small(rows{{2}}, vec{-4}, nil, rows{{1, -1e25}}), point(vec{2}, nil, vec{0}), point(vec{2}, nil, vec{1e-15})},
	{"a far bound beside a conflict", "www", small(rows{{1}}, vec{0}, nil, rows{{1, 2}, {-1, -1}, {1, -1e12}}), farkas(1, 1, 0), point(vec{0}, nil, vec{0, 0, 0})},
	{"a proof beside a far bound", "ppp", small(rows{{1}}, vec{0}, nil, rows{{1, 2}, {-1, -1}, {1, -1e30}}), farkas(1, 1, 0), farkas(2, 2+1e-12, 0)},
	{"an idle row of large entries", "ww- wn-", small(rows{{1}}, vec{0}, nil, rows{{1, 1}, {1e9, 0}}), point(vec{1}, nil, vec{1, 0}), point(vec{0.9995}, nil, vec{0.9995, 0})},
	{"a small optimum beside an idle row", "w--", small(rows{{1}}, vec{1e-10}, nil, rows{{1, -2}}), point(vec{-1e-10}, nil, vec{0}), point(vec{0}, nil, vec{0})},
	{"a large weight", "www", small(rows{{1e9, 0}, {0, 1}}, vec{0, -2}, nil, nil), point(vec{0, 2}, nil, nil), point(vec{0, 1}, nil, nil)},
	{"a large penalty", "www", small(rows{{0, 0}, {0, 1}}, vec{1e8, -2}, nil, rows{{1, 0, 0}}), point(vec{0, 2}, nil, vec{1e8}), point(vec{0, 1}, nil, vec{1e8})},
	{"a large penalty on a soft row", "www", small(rows{{0, 0}, {0, 1}}, vec{1e8, -2}, nil, rows{{1, 0, 0}, {1, -1, -1}}), point(vec{0, 1}, nil, vec{1e8 - 1, 1}), point(vec{0, 0.5}, nil, nil)},
	{"a penalty that is not paid", "www", small(rows{{1, 0}, {0, 0}}, vec{0, 1e9}, nil, rows{{1, 1, 1}, {0, 1, 0}}), point(vec{1, 0}, nil, vec{1, 1e9 - 1}), point(vec{1.5, 0}, nil, vec{1.5, 1e9 - 1.5})},
	{"a little off beside such a penalty", "w--", small(rows{{1, 0}, {0, 0}}, vec{0, 1e9}, nil, rows{{1, 1, 1}, {0, 1, 0}}), point(vec{1, 0}, nil, vec{1, 1e9 - 1}), point(vec{1.00001, 0}, nil, nil)},
	{"a small cost beside a large one", "www ww-", small(rows{{0, 0}, {0, 1}}, vec{-0.05, -1e3}, nil, rows{{1, 0, 0}, {-1, 0, -1e6}}), point(vec{1e6, 1e3}, nil, vec{0, 0.05}), point(vec{0, 1e3}, nil, vec{0, 0})},
	{"exact, with huge data", "prr", small(rows{{0, 0}, {0, 2}}, vec{0, -1}, nil, rows{{-196608, -1, -3}, {0, -1, 1}, {1, 0, 262144}}), point(vec{262144, -51539607549}, nil, vec{103079215099, 0, 103079215099 * 196608}), point(vec{262144, -51539607549}, nil, nil)},
	{"a far bound with a slack variable", "nnn", small(rows{{1, 0}, {0, 0}}, vec{0, 0}, rows{{1, 1, 1e20}}, rows{{0, 1, 0}}), point(vec{0, 1e20}, vec{0}, vec{0}), point(vec{5, 1e20}, vec{0}, vec{0})},
	{"the wrong vertex beside that", "www", small(nil, vec{-1, 0}, rows{{1, 1, 1e18}}, rows{{1, 0, 0}, {-1, 0, -1}, {0, 1, 0}}), point(vec{1, 1e18}, vec{0}, vec{0, 1, 0}), point(vec{0, 1e18}, nil, nil)},
	{"a row of side 0 beside that", "nnn", small(nil, vec{0, 0, 0}, rows{{1, 0, 1, 1e18}, {1, -1, 0, 0}}, rows{{0, 0, 1, 0}}), point(vec{0, 0, 1e18}, vec{0, 0}, vec{0}), point(vec{5, 0, 1e18}, nil, nil)},
	{"x alone beside a slack variable", "ppp rrr", small(rows{{3, 0}, {0, 0}}, vec{-1, 0}, rows{{1, 1, 1e10}}, rows{{0, 1, 0}}), point(vec{1.0 / 3, 1e10 - 1.0/3}, vec{0}, vec{0}), point(vec{1.0/3 + 1e-10, 1e10 - 1.0/3}, nil, nil)},
	{"x alone at a large offset", "ppp", small(rows{{1, -1}, {-1, 1}}, vec{0.1, -0.1}, rows{{1, 0, 1e7}}, nil), point(vec{1e7, 1e7 + 0.1}, vec{0}, nil), point(vec{1e7, 1e7 + 0.1}, nil, nil)},
	{"a penalty beside a tiny f", "w-- n--", small(rows{{1, 0}, {0, 0}}, vec{0, 1e4}, nil, rows{{1e4, 1, 1}, {0, 1, 0}}), point(vec{1e-4, 0}, nil, vec{1e-8, 1e4}), point(vec{1.5e-4, 0}, nil, nil)},
	{"a small cost tied to a penalty", "www ww-", small(nil, vec{-0.05, 1e4}, nil, rows{{1, 0, 1}, {-1, 0, -100}, {0, 1, 0}, {1, 1, 0.5}}), point(vec{100, 0}, nil, vec{0, 0.05, 1e4, 0}), point(vec{1, 0}, nil, nil)},
	{"a small cost tied to two", "www ww-", small(nil, vec{-0.05, 1e4, 1e4}, nil, rows{{1, 0, 0, 1}, {-1, 0, 0, -100}, {0, 1, 0, 0}, {0, 0, 1, 0}, {1, 1, 1, 0.5}}), point(vec{100, 0, 0}, nil, vec{0, 0.05, 1e4, 1e4, 0}), point(vec{1, 0, 0}, nil, nil)},
	{"a small cost tied to a weight", "www ww-", small(rows{{0, 0}, {0, 1e4}}, vec{-0.05, 0}, nil, rows{{1, 0, 1}, {-1, 0, -100}, {1, 1, 0.5}}), point(vec{100, 0}, nil, vec{0, 0.05, 0}), point(vec{1, 0}, nil, vec{0, 0, 0})},
	{"a residual within its limit, at a large offset", "wpp wrr", small(nil, vec{-1, 1}, nil, rows{{1, 0, 1e6}, {-1, 1, 2}}), point(vec{1e6, 1e6 + 2}, nil, vec{0, 1}), point(vec{1e6, 1e6 + 2}, nil, vec{1e-7, 1})},
	{"a small coefficient", "www", small(rows{{1, 0}, {0, 0}}, vec{0, 0}, rows{{1, 0, 0}, {1, 0x1p-25, 2}}, nil), point(vec{0, 0x1p26}, vec{0, 0}, nil), point(vec{0, 0}, vec{0, 0}, nil)},
	{"an absolute 2e-4 on a small row", "wwp", small(rows{{1}}, vec{0}, nil, rows{{1, 0.004}}), point(vec{0.004}, nil, vec{0.004}), point(vec{0.0038}, nil, vec{0.0038})},
	{"an absolute gap of 6e-8", "wpp", small(rows{{0.02}}, vec{0}, nil, rows{{-1, -0.5}}), point(vec{0}, nil, vec{0}), point(vec{-6e-6}, nil, vec{1.2e-7})},
	{"rounding at a bound of zero", "ppp", small(rows{{3, 1}, {1, 1}}, vec{1, -1}, nil, rows{{1, 0, 0}}), point(vec{0, 1}, nil, vec{2}), point(vec{-2e-16, 1}, nil, vec{2})},

	{"the other rounding of a far optimum", "ppp ---", small(nil, vec{3e7, -1e7}, nil, rows{{3, -1, 0}}), point(vec{1e8 / 3.0, 1e8}, nil, vec{1e7}), point(vec{math.Nextafter(1e8/3.0, 1e9), 1e8}, nil, vec{1e7})},
	{"huge on a face of optima", "ppp", small(rows{{1, 0}, {0, 0}}, vec{-3, 0}, nil, rows{{0, -1, -1e14}}), point(vec{3, 0}, nil, vec{0}), point(vec{3, 1e14}, nil, vec{0})},
	{"huge beside an error", "www", small(rows{{1, 0}, {0, 0}}, vec{-3, 0}, nil, rows{{0, -1, -1e14}}), point(vec{3, 0}, nil, vec{0}), point(vec{4, 1e14}, nil, vec{0})},
	{"huge along a ray", "www", small(rows{{1, -1}, {-1, 1}}, vec{-1, -1}, nil, nil), ray(vec{0, 0}, vec{1, 1}), point(vec{1e9, 1e9}, nil, nil)},
	{"huge along a gentle ray", "n--", small(rows{{1, -1}, {-1, 1}}, vec{-1e-6, -1e-6}, nil, nil), ray(vec{0, 0}, vec{1, 1}), point(vec{1e8, 1e8}, nil, nil)},
	{"huge up a flat valley", "nnn", small(rows{{1e6, -1e6}, {-1e6, 1e6}}, vec{1, 1}, nil, rows{{1, 0, 0}, {0, 1, 0}}), point(vec{0, 0}, nil, vec{1, 1}), point(vec{1e8, 1e8}, nil, vec{0, 0})},
	{"huge between two rows in conflict", "www", small(nil, vec{0, 0}, nil, rows{{1, -1, 0.2}, {-1, 1, 0}}), farkas(1, 1), point(vec{1e5 + 0.1, 1e5}, nil, vec{0, 0})},
	{"a small slope over a long way", "wn-", small(nil, vec{-5e-4, 1e3}, nil, rows{{-1, 0, -1e5}, {0, 1, 0}}), point(vec{1e5, 0}, nil, vec{5e-4, 1e3}), point(vec{1e4, 0}, nil, vec{0, 1e3})},
	{"huge between two equalities", "nn-", small(nil, vec{0, 0}, nil, rows{{1e3, -1e3, 0.1}, {-1e3, 1e3, 0}}), farkas(1, 1), point(vec{1e8, 1e8}, nil, vec{0, 0})},
	{"huge where rounding has room", "nnn", small(rows{{100, -100}, {-100, 100}}, vec{1, -1.0005}, nil, nil), ray(vec{0, 0}, vec{1, 1}), point(vec{1e8, 1e8 + 0.01}, nil, nil)},
	{"a ray from a huge point off its row", "nnn", small(nil, vec{-1, -1}, rows{{1, -1, 1}}, nil), ray(vec{1, 0}, vec{1, 1}), ray(vec{1e15, 1e15}, vec{1, 1})},
	{"large multipliers that cancel", "w--", small(rows{{1, 0}, {0, 1}}, vec{-1, -1}, nil, rows{{1, 1, 2}, {-1, -1, -2}}), point(vec{1, 1}, nil, vec{0, 0}), point(vec{1 + 1e-6, 1 - 1e-6}, nil, vec{1e8, 1e8})},
	{"huge multipliers that cancel", "w--", small(rows{{1, 0}, {0, 1}}, vec{0, -1}, rows{{1, 0, 3}, {1, 0, 3}}, nil), point(vec{3, 1}, vec{3, 0}, nil), point(vec{3, 1.00002}, vec{-1e19, 1e19}, nil)},
	{"a huge x and huge multipliers", "www wwn", small(rows{{1, 0, 0}, {0, 0, 0}, {0, 0, 0}}, vec{0, 0, 0}, rows{{1, 1, -1, 0}, {1, 1, -1, 0}}, nil), point(vec{0, 0, 0}, vec{0, 0}, nil), point(vec{1, 1e6, 1e6 + 1}, vec{1e14, -1e14}, nil)},

	{"a ray where G is small", "www wnn", small(rows{{1e-10, 0}, {0, 1}}, vec{1e-10, 0}, nil, nil), point(vec{-1, 0}, nil, nil), ray(vec{0, 0}, vec{-1, 0})},
	{"a ray that falls by noise", "www nnn", small(rows{{1, -1, 0}, {-1, 1, 0}, {0, 0, 1}}, vec{0, 0, -1}, nil, nil), point(vec{0, 0, 1}, nil, nil), ray(vec{0, 0, 0}, vec{1, 1, 1e-16})},
	{"a ray that bends by noise", "nnn", small(rows{{0, 0, 0}, {0, -1, 0}, {0, 0, 0}}, vec{0, 0, 0}, rows{{1, 1, -1, 0}, {-1, 0, 1, 0}}, nil), point(vec{0, 0, 0}, vec{0, 0}, nil), ray(nil, vec{1, 1e-17, 1})},
	{"a ray that falls from just outside", "nnn", small(rows{{0, 1}, {1, 0}}, vec{0, 0}, nil, rows{{1, 0, 0}, {0, 1, 0}}), point(vec{0, 0}, nil, vec{0, 0}), ray(vec{0, -1e-17}, vec{1, 0})},
	{"a ray with no point, beside a large part", "ppp", small(nil, vec{-1, 0, 0, 0}, rows{{1, -1, 0, 0, 0.3}, {0, 0, 1, 1, 1e15}}, nil), ray(vec{0.3, 0, 1e15, 0}, vec{1, 1, 0, 0}), ray(nil, vec{1, 1, 0, 0})},
	{"a ray that bends down", "ppp", small(rows{{1, 0}, {0, -2}}, vec{0, 1}, nil, nil), ray(vec{0, 0}, vec{0, 1}), ray(vec{0, 0}, vec{0, 1})},
}

func TestCases(t *testing.T) {
	allowed := map[byte][]verdict{'p': {passes}, 'w': {fails}, 'n': {fails, unconfirmed}, 'r': {passes, unconfirmed}, '-': {passes, fails, unconfirmed}}
	for _, c := range cases {
		for k, tol := range presets {
			for p, want := range map[*qp.Problem]byte{knowing(c.p, c.truth): c.want[k], c.p: c.want[len(c.want)-3+k]} {
				expectVerdict(t, passes, p, c.truth, tol)
				for _, err := range []error{qptest.CheckKKT(p, c.answer, tol), qptest.CheckSolution(p, c.answer, tol)} {
					if !slices.Contains(allowed[want], verdictOf(err)) {
						t.Errorf("%s, at %v with the status %q: want %c, got %v", c.name, tol, p.Status, want, err)
					}
				}
			}
		}
	}
}

// An interior-point method that stops at a maximum has like multipliers on both sides.
func TestSlackRowsHoldNoMaximum(t *testing.T) {
	for _, centre := range (vec{0, 1e3, 1e6}) {
		box := rows{{0, 1, centre - 1}, {0, -1, -centre - 1}}
		for _, p := range []*qp.Problem{
			small(rows{{0, 0}, {0, -1}}, vec{0, centre}, rows{{1, -1, 0}}, box),
			small(rows{{-1, 0}, {0, 0}}, vec{centre, 0}, rows{{1, -1, 0}}, box),
		} {
			for lambda := 1e-10; lambda < 100; lambda *= 3 {
				if qptest.CheckSolution(p, point(vec{centre, centre}, vec{0}, vec{lambda, lambda})) == nil {
					t.Errorf("the maximum passes with multipliers of %g: %#v", lambda, p)
				}
			}
		}
	}
}

func TestANeighbourHidesNoMaximum(t *testing.T) {
	p := small(rows{{-1, 0}, {0, 1}}, vec{20, 0}, nil, rows{{1, 0, 19}, {-1, 0, -21}, {0, 1, 1e6}})
	for _, tol := range presets {
		expectVerdict(t, fails, p, point(vec{20, 1e6}, nil, vec{0, 0, 1e6}), tol)
	}
}

// The side is C·x*, which cancels to rounding here, so a simplex method stays at the origin.
func TestASideOfMereRoundingLeavesTheOriginOptimal(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 3, Eq: 1, Seed: 16, Hessian: qp.HessianSpec{Rank: qp.Int(0), Absent: 1}, Zero: qp.ZeroSpec{Objective: true}})
	if p.D[0] == 0 {
		t.Fatal("the side is exactly zero")
	}
	expectVerdict(t, passes, p, point(make(vec, 3), p.Optimum.Mu, nil), qptest.Direct)
	expectVerdict(t, fails, p, point(vec{0, 1e-8, 0}, p.Optimum.Mu, nil), qptest.Direct)
}

// A simplex method may end at the vertex of a row that all but binds.
func TestAPlantedSlackIsNoUnit(t *testing.T) {
	for seed := range uint64(20) {
		p := qp.MustGenerate(qp.Spec{N: 3, Ineq: 5, Active: 3, Seed: seed, Degenerate: qp.DegenerateSpec{Tight: 2, Slack: 1e-12}, Zero: qp.ZeroSpec{X: true}})
		for _, off := range (vec{2e-12, -2e-12, 1e-6, -1e-6}) {
			if err := qptest.CheckSolution(p, qp.Solution{X: vec{off, off, off}}, qptest.Direct); (err == nil) != (math.Abs(off) < 1e-9) {
				t.Errorf("seed %d, x off by %g: %v", seed, off, err)
			}
		}
	}
}

// An exact solver's feasible point may be a vertex of all but parallel rows.
func TestAFarPointSpoilsNoTrueClaimOfUnboundedness(t *testing.T) {
	r := vec{1, 1, 0}
	p := small(nil, vec{-1, 0, 0}, rows{{1, -1, 0, 1}}, rows{{0, 0, 1, 1}})
	known := knowing(p, ray(vec{1, 0, 1}, r))
	for _, tol := range presets {
		expectVerdict(t, passes, known, ray(vec{1e17 + 1, 1e17, 1}, r), tol)
		for _, c := range []struct {
			p *qp.Problem
			x vec
		}{{p, vec{1e17, 1e17, 1}}, {known, vec{1e17, 1e17, 0}}, {known, vec{1e17 + 1024, 1e17, 1}}, {known, vec{1e308, -1e308, 1}}} {
			if qptest.CheckSolution(c.p, ray(c.x, r), tol) == nil {
				t.Errorf("at %v with the status %q, X = %v passes", tol, c.p.Status, c.x)
			}
		}
	}
}

func TestALargeUnitOfXChangesNoVerdict(t *testing.T) {
	const unit = 1 << 27
	for seed := range uint64(20) {
		spec := qp.Spec{N: 6, Eq: 1, Ineq: 3, Active: 1, Seed: seed, Hessian: qp.HessianSpec{Band: qp.Int(0)}, Zero: qp.ZeroSpec{X: seed%2 == 0, Q: seed%2 == 1}}
		plain := qp.MustGenerate(spec)
		spec.Scale.X = unit
		large := qp.MustGenerate(spec)
		for j := range spec.N {
			for _, off := range (vec{1e-12, 1e-6, 0.1}) {
				x, far := slices.Clone(plain.Optimum.X), slices.Clone(large.Optimum.X)
				x[j], far[j] = x[j]+off, far[j]+off*unit
				want := qptest.CheckSolution(plain, point(x, plain.Optimum.Mu, plain.Optimum.Lambda))
				got := qptest.CheckSolution(large, point(far, large.Optimum.Mu, large.Optimum.Lambda))
				if (got == nil) != (want == nil) || off == 1e-12 && got != nil || off == 0.1 && got == nil {
					t.Errorf("seed %d, x[%d] off by %g: got %v, and at a unit of 1 %v", seed, j, off, got, want)
				}
			}
		}
	}
}

func TestASmallMultiplierHoldsAnExactMinimum(t *testing.T) {
	p := small(rows{{-1}}, vec{1e-3}, nil, rows{{1, 0}, {-1, -1}})
	for _, tol := range presets {
		expectVerdict(t, passes, p, point(vec{0}, nil, vec{1e-3, 0}), tol)
	}
}

func TestWhatMayBeTrueIsNotCalledWrong(t *testing.T) {
	// f falls along this ray from every feasible point, but none is given.
	expectVerdict(t, unconfirmed, small(rows{{0, 1}, {1, 0}}, vec{0, 0}, rows{{1, 0, -1}}, nil), ray(nil, vec{0, 1}), qptest.Direct)
	// The residual is within the tolerance, but at x = 1000 it is as large as the gain.
	expectVerdict(t, unconfirmed, small(nil, vec{0}, nil, rows{{1, 1000}, {-1, -999.9}}), farkas(1.001, 1), qptest.FirstOrder)
}

func TestLooseningABoundSpoilsNoAnswer(t *testing.T) {
	for _, side := range (vec{0, -1e-9}) {
		p := small(rows{{28, 6}, {6, 18}}, vec{-84, -17}, nil, rows{{0, 1, side}})
		expectVerdict(t, passes, p, point(vec{3, -7e-4}, nil, vec{1}), qptest.Tolerance{Feasibility: 3e-3, Optimality: 3e-3})
	}
}

func TestManyRowsCannotShareOutAnError(t *testing.T) {
	for _, m := range []int{1, 20, 1000} {
		var a rows
		for i := range m {
			a = append(a, vec{-1, -1 - 1e-5*float64(i)})
		}
		p, first := small(nil, vec{-1}, nil, a), append(vec{1}, make(vec, m-1)...)
		expectVerdict(t, fails, knowing(p, point(vec{1}, nil, first)), point(vec{0.9}, nil, slices.Repeat(vec{1 / float64(m)}, m)), qptest.FirstOrder)
		expectVerdict(t, fails, knowing(p, point(vec{1}, nil, first)), qp.Solution{X: vec{0.9}}, qptest.FirstOrder)
		if qptest.CheckKKT(p, qp.Solution{X: vec{0.9}}, qptest.FirstOrder) == nil {
			t.Errorf("x alone passes between %d rows", m)
		}
	}
}

// A penalty that is paid makes f large, and with it the gap that a norm-wise rule allows.
func TestAHeavyPenaltyHidesNoPullOfAnIdleRow(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 30, Shape: qp.ShapeControl, Scale: qp.ScaleSpec{Penalty: 1e7}})
	const pull = 0.004
	for i, slack := range p.A.MulVec(p.Optimum.X) {
		if slack-p.B[i] < 0.2 {
			continue
		}
		pulled := &qp.Problem{G: p.G, Q: slices.Clone(p.Q), C: p.C, D: p.D, A: p.A, B: p.B}
		cols, vals := p.A.Row(i)
		pulled.Q[cols[0]] -= pull * vals[0]
		s, err := correct(context.Background(), pulled, p.Optimum.X)
		if err != nil || qptest.CheckKKT(pulled, s) != nil {
			t.Fatalf("row %d: the pulled problem is not solved: %v", i, err)
		}
		s.Lambda[i] += pull
		if err := qptest.CheckKKT(p, s); err == nil && math.Abs(s.X[cols[0]]-p.Optimum.X[cols[0]]) > 1e-3 {
			t.Errorf("row %d: x[%d] = %v passes for %v", i, cols[0], s.X[cols[0]], p.Optimum.X[cols[0]])
		}
	}
}

func TestAFailureSaysIfTheStatusHoldsOnlyToRounding(t *testing.T) {
	for _, dependent := range []int{0, 1} {
		p := qp.MustGenerate(qp.Spec{N: 1, Eq: 1, Degenerate: qp.DegenerateSpec{DependentEq: dependent}})
		err, exact := qptest.CheckSolution(p, qp.Solution{Status: qp.StatusInfeasible}), dependent == 0
		if verdictOf(err) != fails || strings.Contains(err.Error(), "to rounding") == exact {
			t.Errorf("with %d dependent rows: %v", dependent, err)
		}
		if class := (qptest.Class{Families: qptest.AllConvex, ExactStatus: true}); class.Contains(p) != exact || !convex.Contains(p) {
			t.Errorf("with %d dependent rows, it is in the wrong classes", dependent)
		}
	}
}

// Whatever the numbers, a check returns, and CheckSolution is no weaker than CheckKKT.
func TestExtremeNumbers(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	sizes := vec{0, 0, 0, 0, 1, 1, 1, 2, 5e-324, 1e-300, 1e-160, 1e-30, 1e30, 1e155, 1e300, math.MaxFloat64}
	draw := func(count, n int) (out rows) {
		for range count {
			row := make(vec, n)
			for j := range row {
				row[j] = float64(1-2*random.IntN(2)) * sizes[random.IntN(len(sizes))]
			}
			out = append(out, row)
		}
		return out
	}
	for i := range draws(5000) {
		n, eq, ineq := 1+random.IntN(3), random.IntN(2), random.IntN(4)
		g, v := draw(n, n), draw(3, n)
		for i := range g {
			for j := range i {
				g[i][j] = g[j][i]
			}
		}
		p := small(g, v[0], draw(eq, n+1), draw(ineq, n+1))
		s := [...]qp.Solution{{X: v[1]}, point(v[1], draw(1, eq)[0], draw(1, ineq)[0]), ray(v[1], v[2]), farkas(draw(1, ineq)[0]...)}[i%4]
		if tol := presets[i%3]; qptest.CheckKKT(p, s, tol) != nil && qptest.CheckSolution(p, s, tol) == nil {
			t.Fatalf("only CheckKKT rejects %#v\nfor %#v", s, p)
		}
	}
}
