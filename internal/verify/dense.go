package verify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The dense routines serve up to these numbers of variables and of rows.
const (
	denseLimit = 200  // by choice
	fitLimit   = 500  // in one block, to find multipliers or a saddle
	lastResort = 2000 // for spectra that have no witness, and for convexity
)

// vectors is a dense matrix by rows. Unlike gonum's it may have none.
type vectors [][]float64

func (v vectors) dense() *mat.Dense { return mat.NewDense(len(v), len(v[0]), slices.Concat(v...)) }

// times returns v·x.
func (v vectors) times(x []float64) []float64 {
	out := make([]float64, len(v))
	for i, row := range v {
		out[i] = floats.Dot(row, x)
	}
	return out
}

// combine returns vᵀ·weights, for rows of length n.
func (v vectors) combine(weights []float64, n int) []float64 {
	out := make([]float64, n)
	for i, row := range v {
		floats.AddScaled(out, weights[i], row)
	}
	return out
}

func (v vectors) transposed(n int) vectors {
	out := make(vectors, n)
	for j := range out {
		out[j] = make([]float64, len(v))
		for i, row := range v {
			out[j][i] = row[j]
		}
	}
	return out
}

// denseRows returns these rows of B; with unit, each nonzero one has length 1.
func (m *model) denseRows(rows []int, unit bool) vectors {
	out := make(vectors, len(rows))
	for k, i := range rows {
		out[k] = make([]float64, m.n)
		cols, vals := m.row(i)
		length := 1.0
		if unit {
			length = norm2(vals)
		}
		for at, j := range cols {
			out[k][j] = vals[at] / length
		}
	}
	return out
}

// A split holds a matrix's singular values, descending, and an orthonormal
// basis of the whole space in the same order.
type split struct {
	values []float64
	basis  vectors
}

func decompose(v vectors, n int) split {
	if len(v) == 0 {
		basis := make(vectors, n)
		for j := range basis {
			basis[j] = make([]float64, n)
			basis[j][j] = 1
		}
		return split{nil, basis}
	}
	var svd mat.SVD
	var right mat.Dense
	converged(svd.Factorize(v.dense(), mat.SVDFullV))
	svd.VTo(&right)
	return split{svd.Values(nil), columns(&right)}
}

// converged guards LAPACK's iterations, which do converge on finite data.
func converged(ok bool) {
	if !ok {
		panic("verify: a dense factorisation did not converge")
	}
}

func columns(a *mat.Dense) vectors {
	out := make(vectors, a.RawMatrix().Cols)
	for j := range out {
		out[j] = mat.Col(nil, j, a)
	}
	return out
}

// negligible is the singular value, among rows of length 1, that counts as zero.
const negligible = 1e-12

func (s split) rank() int {
	rank := 0
	for rank < len(s.values) && s.values[rank] > negligible {
		rank++
	}
	return rank
}

func (s split) null() vectors { return s.basis[s.rank():] }

// singularValues returns those of v, ascending.
func singularValues(v vectors) []float64 {
	if len(v) == 0 {
		return []float64{}
	}
	var svd mat.SVD
	converged(svd.Factorize(v.dense(), mat.SVDNone))
	values := svd.Values(nil)
	slices.Reverse(values)
	return values
}

// eigen returns the ascending eigenvalues of the symmetric v and, if wanted, its eigenvectors.
func eigen(v vectors, wanted bool) ([]float64, vectors) {
	if len(v) == 0 {
		return []float64{}, nil
	}
	// gonum panics where it would have to scale the matrix, or a tiny part of it.
	var e mat.EigenSym
	data, size := direction(slices.Concat(v...))
	dropSmall(data, 1e-60)
	converged(e.Factorize(mat.NewSymDense(len(v), data), wanted))
	values := e.Values(nil)
	if floats.Scale(size, values); !wanted {
		return values, nil
	}
	var basis mat.Dense
	e.VectorsTo(&basis)
	return values, columns(&basis)
}

// restricted returns ZᵀGZ, where the columns of Z are the given vectors.
func (m *model) restricted(z vectors) vectors {
	out := make(vectors, len(z))
	for i, column := range z {
		out[i] = z.times(times(m.G.Row, m.n, column))
	}
	return out
}

// leastCurvature returns the least eigenvalue of ZᵀGZ, or +Inf if Z is empty.
func (m *model) leastCurvature(z vectors) float64 {
	if len(z) == 0 {
		return math.Inf(1)
	}
	values, _ := eigen(m.restricted(z), false)
	return values[0]
}
