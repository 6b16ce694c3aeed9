package qptest_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

func TestGradesAndKinds(t *testing.T) {
	conflict := knowing(small(rows{{2}}, vec{1}, nil, rows{{1, 4}, {-1, -1}}), farkas(1, 1))
	bounded := knowing(small(rows{{2}}, vec{-3}, nil, rows{{-1, 0}}), point(vec{0}, nil, vec{3}))
	penalised := knowing(small(rows{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, vec{-30, -32, 3e7 + 30}, nil, rows{{0, -1, 0, -1}, {-1, -1, 1, -1}, {0, 0, 1, 0}}), point(vec{0, 1, 0}, nil, vec{1, 30, 3e7}))
	penalised.UniqueX = true
	for name, c := range map[string]struct {
		p      *qp.Problem
		answer qp.Solution
		tol    qptest.Tolerance
		grade  qptest.Grade
		kind   qptest.Kind
		says   string
	}{
		"a false status":           {bounded, farkas(1), qptest.FirstOrder, qptest.Wrong, qptest.SaysInfeasible, "status"},
		"a NaN":                    {bounded, point(vec{math.NaN()}, nil, nil), qptest.FirstOrder, qptest.Wrong, qptest.Malformed, "NaN"},
		"an idle row pulls":        {bounded, point(vec{-0.25}, nil, vec{3.5}), qptest.FirstOrder, qptest.Wrong, qptest.WrongX, "f is 0.812 above the optimum"},
		"x is right":               {bounded, point(vec{0}, nil, vec{4}), qptest.FirstOrder, qptest.Wrong, qptest.WrongMultipliers, "stationarity"},
		"a weak certificate":       {conflict, farkas(1, 1.0001), qptest.InteriorPoint, qptest.Inexact, qptest.WrongCertificate, "Farkas"},
		"a worthless certificate":  {conflict, farkas(1e9, 0), qptest.InteriorPoint, qptest.Wrong, qptest.WrongCertificate, "Farkas"},
		"a claim with no proof":    {unanswered(conflict), farkas(), qptest.InteriorPoint, qptest.Unconfirmed, qptest.GaveUp, "needs a certificate"},
		"a vertex beside a weight": {penalised, point(vec{0.9, 0.1, 0}, nil, vec{0, 29.1, 3e7 + 0.9}), qptest.FirstOrder, qptest.Inexact, qptest.WrongX, "er_x"},
		"small beside large": {
			knowing(small(rows{{1, 0}, {0, 1}}, vec{-1e9, -2}, nil, nil), point(vec{1e9, 2}, nil, nil)), point(vec{1e9, 5}, nil, nil),
			qptest.InteriorPoint, qptest.Inexact, qptest.WrongX, "of its own size",
		},
		"mixed units": {
			knowing(small(rows{{2, 1e6}, {1e6, 1e12}}, vec{-2, 0}, nil, rows{{0, 1, 0}}), point(vec{1, 0}, nil, vec{1e6})), point(vec{2, 0}, nil, nil),
			qptest.InteriorPoint, qptest.Inexact, qptest.WrongX, "f is 1 above the optimum",
		},
		"far from the origin": {
			knowing(small(rows{{1, 0}, {0, 1}}, vec{-4e6, -4e6}, nil, rows{{-1, 1, 2}}), point(vec{4e6 - 1, 4e6 + 1}, nil, vec{1})), point(vec{4e6 - 30, 4e6 + 30}, nil, nil),
			qptest.Direct, qptest.Inexact, qptest.WrongX, "x[0]",
		},
	} {
		err := qptest.CheckSolution(c.p, c.answer, c.tol)
		fault := solver.Judge(c.p, solver.Attempt{Solution: c.answer}, verify.Tolerance(c.tol))
		if qptest.GradeOf(err) != c.grade || !strings.Contains(fmt.Sprint(err), c.says) || qptest.GradeOf(fault) != c.grade || qptest.KindOf(fault) != c.kind {
			t.Errorf("%s: want %s, %s and %q, got %s and %v", name, c.grade, c.kind, c.says, qptest.KindOf(fault), err)
		}
	}
	if a, b := qptest.GradeOf(nil), qptest.GradeOf(errors.New("other")); a != "" || b != "" || qptest.GradeOf(qptest.ErrGaveUp) != qptest.Unconfirmed {
		t.Errorf("no failure has the grades %q and %q", a, b)
	}
}

func TestWrongDependsOnTheNumbersAlone(t *testing.T) {
	t.Parallel()
	seen := map[bool]int{}
	sweep(qptest.Class{Families: qptest.AllConvex, MaxN: 10}, 1500, func(p *qp.Problem, tol qptest.Tolerance, random *rand.Rand) {
		s, bare := disturbed(p, random), unanswered(p)
		bare.Scaling = nil
		told, untold := judge(p, s, tol), judge(bare, s, tol)
		if verify.Passes(p, s, verify.Tolerance(tol)) != (told == nil) {
			t.Errorf("Passes disagrees with %v", told)
		}
		wrong := qptest.GradeOf(told) == qptest.Wrong
		if seen[wrong]++; wrong != (qptest.GradeOf(untold) == qptest.Wrong) {
			t.Errorf("with all that is known: %v\nwith the numbers alone: %v\n%#v\n%#v", told, untold, p, s)
		}
	})
	if seen[true] < 200 || seen[false] < 200 {
		t.Errorf("too few of either verdict were tried: %v", seen)
	}
}

// A power of two changes no digit, so the residual that the solver would see is known exactly.
func TestAFaultIsInTheUnitsThatTheSolverSaw(t *testing.T) {
	plain := knowing(small(rows{{1}}, vec{0}, nil, rows{{1, 1}}), point(vec{1}, nil, vec{1}))
	p, err := qp.Scale(plain, qp.Scaling{Rows: vec{0x1p-30}, Objective: 0x1p-40})
	if err != nil {
		t.Fatal(err)
	}
	s := truth(p)
	s.X[0] /= 2
	err = qptest.CheckSolution(p, s, qptest.InteriorPoint)
	expectAll(t, fmt.Sprint(err), "inexact", fmt.Sprintf("b−Ax = %.1e", p.B[0]/2), fmt.Sprintf("f is %.3g below", p.Objective-p.Value(s.X)))
}
