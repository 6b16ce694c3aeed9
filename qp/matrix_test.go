package qp_test

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

func TestRowCompressedIsThePapers(t *testing.T) {
	as, ias, kas := qp.FromRows(3, []float64{3, 0, 2}, []float64{0, 4, 1}, []float64{2, 1, 4}).RowCompressed()
	if got, want := fmt.Sprint(as, ias, kas), "[[3 2] [4 1] [4 2 1]] [[1 3] [2 3] [3 1 2]] [2 2 3]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestMatrixConversions(t *testing.T) {
	dense := mat.NewDense(3, 4, []float64{0, 1, 0, 2, 0, 0, 0, 0, 3, 4, 0, 5})
	m := qp.FromMatrix(dense)
	if !mat.Equal(m, dense) || !mat.Equal(m.T(), dense.T()) || !mat.Equal(m.Dense(), dense) || !reflect.DeepEqual(qp.FromRows(4, m.DenseRows()...), m) {
		t.Errorf("%v is not %v", m, dense)
	}
	for got, want := range map[string]string{
		fmt.Sprint(*m.CSC()):                       "{3 4 [0 1 3 3 5] [2 0 2 0 2] [3 1 4 2 5]}",
		fmt.Sprint(m.Triplets()):                   "[0 0 2 2 2] [1 3 0 1 3] [1 2 3 4 5]",
		fmt.Sprint(m.Upper().DenseRows(), m.NNZ()): "[[0 1 0 2] [0 0 0 0] [0 0 0 5]] 5",
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if ax, aty := m.MulVec([]float64{1, 2, 3, 4}), m.MulTransVec([]float64{1, 2, 3}); !slices.Equal(ax, []float64{10, 0, 31}) || !slices.Equal(aty, []float64{9, 13, 0, 17}) {
		t.Errorf("the products are %v and %v", ax, aty)
	}
	if none := qp.FromRows(2); none.Dense() != nil || len(none.CSC().Ptr) != 3 || len(none.MulTransVec(nil)) != 2 {
		t.Error("a matrix with no rows converts wrongly")
	}
}

func TestNoRowsComeBackFromDense(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 3, Ineq: 2, Active: 1})
	want := corpus.Digest(p)
	if p.C = qp.FromMatrix(p.C.Dense()); p.C.Rows != 0 || qp.FromMatrix(nil).Rows != 0 {
		t.Fatalf("got %v", p.C)
	}
	if err := errors.Join(p.Validate(), claims.Problem(p)); err != nil || corpus.Digest(p) != want || p.LessForm().C.Cols != 3 {
		t.Errorf("it is another problem: %v", err)
	}
}

func TestGonumFactorsG(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 5})
	var cholesky mat.Cholesky
	var eigen mat.EigenSym
	var x mat.VecDense
	if !cholesky.Factorize(p.G) || !eigen.Factorize(p.G, false) || cholesky.SolveVecTo(&x, mat.NewVecDense(5, p.Q)) != nil {
		t.Fatal("gonum fails")
	}
	x.ScaleVec(-1, &x)
	if !floats.EqualApprox(x.RawVector().Data, p.Optimum.X, 1e-13) || !floats.EqualApprox(eigen.Values(nil), p.Spectra.G, 1e-13) {
		t.Errorf("gonum finds x = %v and the eigenvalues %v", x.RawVector().Data, eigen.Values(nil))
	}
	for _, m := range []*qp.Matrix{p.G.Upper(), qp.FromRows(2, []float64{1, 0})} {
		if !panics(func() { cholesky.Factorize(m) }) {
			t.Errorf("%v is taken for symmetric", m)
		}
	}
}

func panics(do func()) (did bool) {
	defer func() { did = recover() != nil }()
	do()
	return false
}
