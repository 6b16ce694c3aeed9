package linalg

import (
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qpkit/qpkit/internal/sparse"
)

// Dense is a matrix by rows. Unlike gonum's it may have none.
type Dense [][]float64

// DenseRows returns these rows of a sparse matrix with n columns.
func DenseRows(row RowFunc, rows []int, n int) Dense {
	out := make(Dense, len(rows))
	for k, i := range rows {
		out[k] = make([]float64, n)
		cols, vals := row(i)
		for at, j := range cols {
			out[k][j] = vals[at]
		}
	}
	return out
}

// DenseOf returns a dense copy.
func DenseOf(m *sparse.Matrix) Dense { return DenseRows(m.Row, Indices(m.Rows), m.Cols) }

// Normalised gives each nonzero row of a the length 1, and returns a.
func (a Dense) Normalised() Dense {
	for _, row := range a {
		Normalise(row)
	}
	return a
}

// Times returns a·x.
func (a Dense) Times(x []float64) []float64 {
	out := make([]float64, len(a))
	for i, row := range a {
		out[i] = floats.Dot(row, x)
	}
	return out
}

// Restricted returns ZᵀGZ, where the columns of Z are the rows of a.
func (a Dense) Restricted(g RowFunc) Dense {
	out := make(Dense, len(a))
	for i, z := range a {
		image := make([]float64, len(z))
		for j := range image {
			cols, vals := g(j)
			for k, col := range cols {
				image[j] += vals[k] * z[col]
			}
		}
		out[i] = a.Times(image)
	}
	return out
}

// SVD returns the singular values of a, descending. If n is the number of its columns and
// not zero, it returns an orthonormal basis of the whole space in the same order.
func (a Dense) SVD(n int) (values []float64, basis Dense) {
	if len(a) == 0 {
		identity := func(j int) ([]int32, []float64) { return []int32{int32(j)}, []float64{1} }
		return []float64{}, DenseRows(identity, Indices(n), n)
	}
	var svd mat.SVD
	var right mat.Dense
	converged(svd.Factorize(mat.NewDense(len(a), len(a[0]), slices.Concat(a...)), mat.SVDKind(min(n, 1))*mat.SVDFullV))
	if n > 0 {
		svd.VTo(&right)
	}
	return svd.Values(nil), columns(&right)
}

// Rank counts the singular values that are not zero, of rows of at most length 1.
func Rank(values []float64) int { return rank(values, 1e-12) }

func rank(values []float64, zero float64) int {
	return sort.Search(len(values), func(k int) bool { return values[k] <= zero })
}

// Null returns an orthonormal basis of the null space of rows of n elements, and at most length 1.
func (a Dense) Null(n int) Dense {
	values, basis := a.SVD(n)
	return basis[Rank(values):]
}

// Cond returns the condition number of a without its zero singular values, or 1 if all are
// zero. It takes a rank, or finds one if that is negative.
func (a Dense) Cond(known int) float64 {
	values, _ := a.SVD(0)
	if known < 0 {
		known = rank(values, 1e-14*NormInf(values))
	}
	if known == 0 {
		return 1
	}
	return values[0] / values[known-1]
}

// Eigen returns the ascending eigenvalues of a symmetric a and, if wanted, its eigenvectors.
func (a Dense) Eigen(wanted bool) (values []float64, vectors Dense) {
	if len(a) == 0 {
		return []float64{}, nil
	}
	// gonum panics where it would have to scale the matrix, or a tiny part of it.
	var e mat.EigenSym
	var basis mat.Dense
	data, size := Direction(slices.Concat(a...))
	if converged(e.Factorize(mat.NewSymDense(len(a), Above(1e-60, data)), wanted)); wanted {
		e.VectorsTo(&basis)
	}
	return Scaled(size, e.Values(nil)), columns(&basis)
}

// converged guards LAPACK's iterations, which do converge on finite data.
func converged(ok bool) {
	if !ok {
		panic("linalg: a dense factorisation did not converge")
	}
}

func columns(a *mat.Dense) Dense {
	out := make(Dense, a.RawMatrix().Cols)
	for j := range out {
		out[j] = mat.Col(nil, j, a)
	}
	return out
}
