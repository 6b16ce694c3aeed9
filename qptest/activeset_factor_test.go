package qptest_test

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// A face is the set on which the working rows W hold with equality. W = LY
// with L lower triangular, and the rows of Y and Z are an orthonormal basis.
type face struct {
	s       *system
	working []int
	l       blas64.Triangular
	y, z    [][]float64
}

func (s *system) factor(working []int) *face {
	n, k := len(s.q), len(working)
	f := &face{s: s, working: working}
	q := blas64.General{Rows: k, Cols: n, Stride: n, Data: make([]float64, n*n)}
	for at, i := range working {
		copy(q.Data[at*n:], s.rows[i])
	}
	tau, work := make([]float64, k), make([]float64, n)
	lapack64.Gelqf(q, tau, work, n)
	f.l = blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: k, Stride: n, Data: append([]float64(nil), q.Data[:k*n]...)}
	q.Rows = n
	lapack64.Orglq(q, tau, work, n)
	basis := make([][]float64, n)
	for i := range basis {
		basis[i] = q.Data[i*n : (i+1)*n]
	}
	f.y, f.z = basis[:k], basis[k:]
	return f
}

// restore moves x to the nearest point of the face.
func (f *face) restore(x []float64) {
	miss := make([]float64, len(f.working))
	for k, i := range f.working {
		miss[k] = f.s.rhs[i] - floats.Dot(f.s.rows[i], x)
	}
	blas64.Trsv(blas.NoTrans, f.l, blas64.Vector{N: len(miss), Inc: 1, Data: miss})
	for k, row := range f.y {
		floats.AddScaled(x, miss[k], row)
	}
}

// coefficients returns the c for which Wᵀc is nearest to v.
func (f *face) coefficients(v []float64) []float64 {
	c := times(f.y, v)
	blas64.Trsv(blas.Trans, f.l, blas64.Vector{N: len(c), Inc: 1, Data: c})
	return c
}

// noise returns how far from the span of W a row may seem that lies in it.
func (f *face) noise(row []float64) float64 {
	return 8 * rounding * (1 + floats.Norm(f.coefficients(row), 1))
}

// curvature returns the eigenvalues of G on the span of z, ascending, and
// their eigenvectors in the whole space.
func (s *system) curvature(z [][]float64) (values []float64, vectors [][]float64, ok bool) {
	k := len(z)
	values = make([]float64, k)
	if k == 0 || s.gNorm == 0 {
		return values, z, true
	}
	h := blas64.Symmetric{Uplo: blas.Upper, N: k, Stride: k, Data: make([]float64, 0, k*k)}
	for _, v := range z {
		h.Data = append(h.Data, times(z, times(s.g, v))...)
	}
	ok = lapack64.Syev(lapack.EVCompute, h, values, make([]float64, 3*k), 3*k)
	vectors = make([][]float64, k)
	for i := range vectors {
		vectors[i] = make([]float64, len(s.q))
		for j, v := range z {
			floats.AddScaled(vectors[i], h.Data[j*k+i], v)
		}
	}
	return values, vectors, ok
}

func times(rows [][]float64, x []float64) []float64 {
	out := make([]float64, len(rows))
	for i, row := range rows {
		out[i] = floats.Dot(row, x)
	}
	return out
}

func norm(v []float64) float64 { return floats.Norm(v, 2) }
