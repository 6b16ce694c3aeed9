package claims

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

func confirmed(t *testing.T, p *qp.Problem, s qp.Solution) *qp.Problem {
	t.Helper()
	known, err := confirm(p, s)
	if err != nil {
		t.Fatal(err)
	}
	return known
}

// named is to minimise ½‖x‖² − 3x₀ + 100 with x₀ + x₁ ≤ 1 and x ≥ 0. Its optimum is (1, 0).
func named(t *testing.T) *qp.Problem {
	inf := math.Inf(1)
	p, _ := qp.FromRanges(qp.FromRows(2, []float64{1, 0}, []float64{0, 1}), []float64{-3, 0}, qp.FromRows(2, []float64{1, 1}), []float64{0, 0, -inf}, []float64{inf, inf, 1})
	p.Constant, p.Source.Variables, p.Source.Rows = 100, []string{"OIL", "GAS\x1b"}, []string{"CAP"}
	return confirmed(t, p, qp.Solution{X: []float64{1, 0}, Lambda: []float64{2, 0, 2}})
}

func TestFailuresUseTheNamesOfTheSource(t *testing.T) {
	p := named(t)
	for want, s := range map[string]qp.Solution{
		"at A[0] (upper side of row CAP)":    {X: []float64{2, 0}},
		`at A[2] (lower bound of GAS\x1b)`:   {X: []float64{1, -1}},
		"at x[0] (OIL)":                      {X: []float64{1, 0}, Lambda: []float64{1, 0, 1}},
		"at Lambda[1] (lower bound of OIL)":  {X: []float64{1, 0}, Lambda: []float64{1, -1, 1}},
		"X[0] (OIL) = NaN":                   {X: []float64{math.NaN(), 0}},
		"f = 100 for f* = 97.5":              {X: []float64{0, 0}},
		"f at its x is 97.5: off by 2.0e+02": {X: []float64{1, 0}, Objective: &[]float64{-102.5}[0]},
	} {
		if err := verify.Answer(p, s, verify.Direct); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheConstantCountsInTheObjective(t *testing.T) {
	p := named(t)
	for _, value := range []float64{97.5, -2.5} {
		if err := verify.Answer(p, qp.Solution{X: p.Optimum.X, Objective: &value}, verify.Direct); err != nil {
			t.Error(err)
		}
	}
	if m, _ := verify.Measure(p, qp.Solution{X: []float64{0, 0}}); m.Objective != 100 || m.ErF != 2.5/97.5 {
		t.Errorf("f is %v, and er_f %v", m.Objective, m.ErF)
	}
	longer, err := qp.Extend(p, qp.SequenceSpec{Steps: 4}, 1)
	if err == nil {
		longer, err = qp.Scale(longer, qp.Scaling{Objective: 8})
	}
	if err := errors.Join(err, Problem(longer)); err != nil || longer.Updates[2].Constant != 800 {
		t.Fatal(err)
	}
	if p.Objective -= p.Constant; Problem(p) == nil {
		t.Error("an f* without the constant has passed")
	}
}

// These answers have small residuals by the size of x, and an f that is well off.
func TestALargeXDoesNotExcuseAWrongObjective(t *testing.T) {
	const large, rows = 2000, 20
	// x₀ is large, and ties the others, each of which has a small cost and lies off its bound.
	zero, tie := make([]float64, 1+rows), make([]float64, 1+rows)
	idle := &qp.Problem{Q: make([]float64, 1+rows), D: []float64{large}, B: make([]float64, rows)}
	best, off := qp.Solution{X: make([]float64, 1+rows), Mu: []float64{0}}, qp.Solution{X: make([]float64, 1+rows), Mu: []float64{0}}
	var g, a [][]float64
	for j := range tie {
		row := make([]float64, 1+rows)
		if g, row[j], tie[j] = append(g, zero), 1, 1; j > 0 {
			a, idle.Q[j], off.X[j] = append(a, row), 0.5, 1e-3
		}
	}
	idle.G, idle.C, idle.A = qp.FromRows(1+rows, g...), qp.FromRows(1+rows, tie), qp.FromRows(1+rows, a...)
	best.X[0], best.Lambda, off.X[0], off.Lambda = large, idle.Q[1:], large-rows*1e-3, idle.Q[1:]
	// A solver that adds 1e-7 to G's diagonal stops 10% short of this optimum.
	flat := &qp.Problem{G: qp.FromRows(2, []float64{1, 1}, []float64{1, 1}), Q: []float64{0, -1e-3}, A: qp.FromRows(2, []float64{1, 0}), B: []float64{-5500}}
	for _, c := range []struct {
		p         *qp.Problem
		best, off qp.Solution
	}{
		{idle, best, off},
		{flat, qp.Solution{X: []float64{-5500, 5500.001}, Lambda: []float64{1e-3}}, qp.Solution{X: []float64{-5000, 5000.0005}, Lambda: []float64{0}}},
		{flat, qp.Solution{X: []float64{-5500, 5500.001}, Lambda: []float64{1e-3}}, qp.Solution{X: []float64{-5000, 5000.0005}, Lambda: []float64{1e-3}}},
	} {
		var failure *finding.Failure
		if err := verify.Answer(confirmed(t, c.p, c.best), c.off, verify.InteriorPoint); !errors.As(err, &failure) || !failure.Breaks("er_f") {
			t.Errorf("with f* known, %v gets %v", c.off.X, err)
		}
	}
}
