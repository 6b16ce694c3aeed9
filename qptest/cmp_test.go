package qptest_test

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/mat"

	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

func TestEquate(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 3, Ineq: 2, Active: 1})
	edited := func(edit func(*qp.Problem)) *qp.Problem {
		c := p.Clone()
		edit(c)
		return c
	}
	row := func(v ...float64) *qp.Matrix { return qp.FromRows(len(v), v) }
	x := func(v ...float64) qp.Solution { return qp.Solution{X: v} }
	for name, c := range map[string]struct {
		a, b          any
		exact, approx bool
	}{
		"clone":             {p, p.Clone(), true, true},
		"nil C":             {p, edited(func(p *qp.Problem) { p.C, p.D = nil, nil }), true, true},
		"rounded G":         {p, edited(func(p *qp.Problem) { p.G.Data[0] += 1e-13 }), false, true},
		"rounded optimum":   {p, edited(func(p *qp.Problem) { p.Optimum.X[0] += 1e-13 }), false, true},
		"other q":           {p, edited(func(p *qp.Problem) { p.Q[0]++ }), false, false},
		"nil G":             {p, edited(func(p *qp.Problem) { p.G = nil }), false, false},
		"nil problem":       {p, (*qp.Problem)(nil), false, false},
		"no spectrum":       {qp.Problem{Spectra: qp.Spectra{B: []float64{}}}, qp.Problem{}, false, false},
		"dense and sparse":  {row(1, 0), mat.NewDense(1, 2, []float64{1, 0}), true, true},
		"two dense":         {mat.NewDense(1, 1, []float64{1}), mat.NewDense(1, 1, []float64{2}), false, false},
		"near zero":         {row(1, 0), row(1, 1e-13), false, true},
		"far from zero":     {row(1, 1e-3), row(1, 0), false, false},
		"other size":        {row(1), row(1, 0), false, false},
		"NaN entry":         {row(math.NaN()), row(0), false, false},
		"no status":         {x(1), qp.Solution{Status: qp.StatusOptimal, X: []float64{1}, Mu: []float64{}}, true, true},
		"other status":      {x(1), qp.Solution{Status: qp.StatusLocal, X: []float64{1}}, false, false},
		"relative":          {x(1e6), x(1e6 + 1e-4), false, true},
		"NaN":               {x(math.NaN()), x(math.NaN()), false, false},
		"infinity":          {x(math.Inf(1)), x(math.Inf(1)), true, true},
		"the user's floats": {1.0, 1 + 1e-13, false, false},
	} {
		for _, ours := range []cmp.Option{qptest.Equate(), qptest.EquateApprox(1e-9, 1e-12)} {
			want := cmp.Equal(c.a, c.b, ours) || name == "no spectrum" || name == "NaN"
			if got := cmp.Equal(c.a, c.b, ours, cmpopts.EquateEmpty(), cmpopts.EquateNaNs(), cmpopts.EquateApprox(0, 1e-30)); got != want {
				t.Errorf("%s: beside cmpopts, equal is %v, want %v", name, got, want)
			}
		}
		exact, approx := cmp.Equal(c.a, c.b, qptest.Equate()), cmp.Equal(c.a, c.b, qptest.EquateApprox(1e-9, 1e-12))
		if exact != c.exact || approx != c.approx {
			t.Errorf("%s: equal is %v exactly and %v approximately, want %v and %v", name, exact, approx, c.exact, c.approx)
		}
	}
	diff := cmp.Diff(p, edited(func(p *qp.Problem) { p.A.Data[5] = 42 }), qptest.Equate())
	if !strings.Contains(diff, "{Row: 1, Col: 2}: 42") {
		t.Errorf("the difference does not show its place:\n%s", diff)
	}
	t.Log(diff)
	if got := panicOf(func() { qptest.EquateApprox(-1, 0) }); !strings.Contains(got, "0 or more") {
		t.Errorf("got the panic %q", got)
	}
}
