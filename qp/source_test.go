package qp_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/qp"
)

func ExampleFromRanges() {
	g, _ := qp.FromTriangle(qp.FromRows(2, []float64{4, 1}, []float64{0, 2}))
	rows := qp.FromRows(2, []float64{1, 1}, []float64{1, 0}, []float64{0, 1})
	p, _ := qp.FromRanges(g, []float64{1, 1}, rows, []float64{1, 0, math.Inf(-1)}, []float64{1, 0.7, 0.7})
	fmt.Println(p.G.DenseRows())
	fmt.Println(p.C.DenseRows(), "=", p.D)
	fmt.Println(p.A.DenseRows(), "≥", p.B)
	// Output:
	// [[4 1] [1 2]]
	// [[1 1]] = [1]
	// [[1 0] [-1 0] [0 -1]] ≥ [0 -0.7 -0.7]
}

// stated has a bound of each kind, and rows that BoundForm would otherwise reorder, negate or make bounds.
func stated(t *testing.T) (p *qp.Problem, form string) {
	inf := math.Inf(1)
	f := qp.FromRows(3, []float64{1, 2, 0}, []float64{0, 4, 0}, []float64{1, 1, 1}, []float64{3, 0, 1})
	lower, upper := []float64{0, -inf, 1, -inf, 2, 5, -1}, []float64{3, inf, 1, 7, inf, 5, 9}
	p, err := qp.FromRanges(qp.FromRows(3, []float64{1, 0, 0}, []float64{0, 1, 0}, []float64{0, 0, 1}), []float64{1, 2, 3}, f, lower, upper)
	if err != nil {
		t.Fatal(err)
	}
	p.Constant, p.Source.Variables, p.Source.Rows = 5, []string{"u", "v", "w"}, []string{"less", "single", "equal", "range"}
	return p, fmt.Sprint(f.DenseRows(), lower, upper)
}

func TestFormsKeepToTheSource(t *testing.T) {
	p, want := stated(t)
	f := p.BoundForm()
	if got := fmt.Sprint(f.F.DenseRows(), f.Lower, f.Upper); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	y := []float64{-1, 0, 2, -3, 4, 5, -6}
	s := f.Solution(nil, y)
	b, _ := p.Stacked()
	if force := b.MulTransVec(slices.Concat(s.Mu, s.Lambda)); !slices.Equal(force, []float64{-17, 15, 1}) || slices.Min(s.Lambda) < 0 || !slices.Equal(f.Multipliers(s), y) {
		t.Errorf("the multipliers %v, %v give the force %v", s.Mu, s.Lambda, force)
	}
	if r := p.RangeForm(); fmt.Sprint(r.Lower, r.Upper) != "[0 1 -Inf 2 5 -1] [3 1 7 +Inf 5 9]" {
		t.Errorf("the range form has the sides %v, %v", r.Lower, r.Upper)
	}
	// One side of the range no longer has the other's entries, so it must become a row.
	p.A.Data[p.A.Ptr[3]] = -8
	if f = p.BoundForm(); fmt.Sprint(f.F.DenseRows()[3:], f.Lower[6:], f.Upper[6:]) != "[[3 0 1] [8 0 1]] [-1 -Inf] [+Inf 9]" {
		t.Errorf("after a change the rows are %v, from %v to %v", f.F.DenseRows(), f.Lower, f.Upper)
	}
	if p.B = p.B[1:]; !strings.Contains(fmt.Sprint(p.Validate()), "Source has") {
		t.Errorf("a stale Source gives %v", p.Validate())
	}
}

func TestTransformsKeepTheConstantAndTheNames(t *testing.T) {
	p, _ := stated(t)
	moved, err := qp.Permute(p, []int{2, 0, 1}, []int{1, 0}, []int{5, 4, 3, 2, 1, 0})
	if err != nil {
		t.Fatal(err)
	}
	f := moved.BoundForm()
	if got := fmt.Sprint(moved.Source.Variables, moved.Source.Rows, f.Upper, p.Source.Variables); got != "[w u v] [equal range single less] [1 3 +Inf 5 9 +Inf 7] [u v w]" {
		t.Error(got)
	}
	scaled, err := qp.Scale(p, qp.Scaling{Objective: 4})
	if x := []float64{1, 1, 1}; err != nil || p.Value(x) != 12.5 || scaled.Value(x) != 50 {
		t.Errorf("the objectives are %v and %v: %v", p.Value(x), scaled.Value(x), err)
	}
}

func TestConstructorsRefuse(t *testing.T) {
	g, q, one := qp.FromRows(2, []float64{1, 0}, []float64{0, 1}), []float64{0, 0}, qp.FromRows(2, []float64{1, 1})
	errOf := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		"want 1, or 3 with bounds": errOf(qp.FromRanges(g, q, one, q, q)),
		"no number lies between":   errOf(qp.FromRanges(g, q, one, []float64{math.Inf(1)}, []float64{math.Inf(1)})),
		"upper[0] = NaN":           errOf(qp.FromRanges(g, q, one, []float64{0}, []float64{math.NaN()})),
		"F is 1×1":                 errOf(qp.FromRanges(g, q, qp.FromRows(1, []float64{1}), q[:1], q[:1])),
		"FromTriangle adds":        errOf(qp.FromRanges(qp.FromRows(2, []float64{1, 1}, []float64{0, 1}), q, nil, nil, nil)),
		"on both sides":            errOf(qp.FromTriangle(qp.FromRows(2, []float64{1, 1}, []float64{1, 1}))),
		"not square":               errOf(qp.FromTriangle(one)),
	} {
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if full, err := qp.FromTriangle(qp.FromRows(2, []float64{1, 0}, []float64{3, 0})); err != nil || fmt.Sprint(full.DenseRows()) != "[[1 3] [3 0]]" {
		t.Errorf("a lower triangle gives %v, %v", full, err)
	}
}
