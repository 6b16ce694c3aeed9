package linalg

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/qp"
)

func TestDependentRowsAreToldAndTheOthersMet(t *testing.T) {
	b := qp.FromRows(4, []float64{1, 2, 0, 0}, []float64{0, 0.1, 0.3, 0}, []float64{1, 2.1, 0.3, 0}, []float64{0, 0, 0, 0}, []float64{3, 0, 1, 0})
	sides, f := []float64{1, 2, 3, 0, -1}, NewEchelon((*sparse.Matrix)(b))
	for i, want := range []bool{true, true, false, false, true} {
		if cols, vals := b.Row(i); f.Add(cols, vals, sides[i]) != want {
			t.Errorf("row %d: that it is independent is %v", i, !want)
		}
	}
	if x := f.Solve([]float64{7, 7, 7, 7}); !floats.EqualApprox(b.MulVec(x), sides, 1e-13) || x[3] != 7 {
		t.Errorf("got x = %v, with Bx = %v", x, b.MulVec(x))
	}
}
