// Package curvature looks for a direction along which f curves down, among those that some rows allow.
package curvature

import (
	"math"
	"math/bits"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/qp"
)

const (
	// mostDense bounds the variables and the rows of a block that is searched by eigenvalues.
	mostDense = 500
	// The question is NP-hard, so every face of the cone is tried only up to these numbers of one-sided rows and of variables.
	mostFaces, mostOnFaces = 10, 200
	// noise is the share of G's largest entry below which a row may be all rounding.
	noise = 64 * linalg.Epsilon
	// grazing is the angle at which a computed eigenvector may cross a row that it lies on.
	grazing = 1e-10
)

// Descent looks for a d with dᵀGd < −flat·dᵀd that keeps to the firm rows and does not cross the weak ones.
// G is scaled on both sides by the roots of its rows' norms for that, so that a large weight hides no curvature elsewhere.
// If it finds none, sure says that there is none. Variable j is in the block that it found, or is not sure of.
func Descent(m *model.Model, firm, weak []int, flat float64) (j int, found, sure bool) {
	blocks, place := linalg.Blocks(m.N, m.G.Row, m.Row, slices.Concat(firm, weak))
	sure = true
	for _, b := range blocks {
		if !slices.ContainsFunc(b.Vars, func(j int) bool { return Gershgorin(m.G, j) < 0 }) {
			continue
		}
		n := len(b.Vars)
		g, rows := sparse.Select(m.G.Row, b.Vars, place, n), sparse.Select(m.Row, b.Rows, place, n)
		g.Data, _ = linalg.Direction(g.Data)
		units := make([]float64, n)
		for j := range units {
			// A row that is all rounding must not be blown up into curvature.
			_, vals := g.Row(j)
			units[j] = 1 / math.Sqrt(max(floats.Norm(vals, 1), noise/flat))
		}
		g.Scale(units, units)
		for i := range rows.Rows {
			cols, vals := rows.Row(i)
			linalg.Normalise(vals)
			for k, j := range cols {
				vals[k] *= units[j]
			}
			linalg.Normalise(vals)
		}
		held := sort.Search(len(b.Rows), func(k int) bool { _, isWeak := slices.BinarySearch(weak, b.Rows[k]); return isWeak })
		top, bottom := rows.Cut(held)
		if found, settled := inBlock(g, top, bottom, flat); found {
			return b.Vars[0], true, true
		} else if !settled {
			j, sure = b.Vars[0], false
		}
	}
	return j, false, sure
}

// Gershgorin returns the lower bound on the eigenvalues that row j of g gives.
func Gershgorin(g *qp.Matrix, j int) float64 {
	_, vals := g.Row(j)
	return 2*max(0, g.At(j, j)) - floats.Norm(vals, 1)
}

func inBlock(g, firm, weak *sparse.Matrix, flat float64) (found, sure bool) {
	if convex, sure := linalg.Definite(g, nil, flat, 0); convex || firm.Rows+weak.Rows == 0 {
		return sure && !convex, sure
	}
	if max(g.Rows, firm.Rows+weak.Rows) <= mostDense {
		return OnCone(g.Row, g.Rows, linalg.DenseOf(firm), linalg.DenseOf(weak), -flat)
	}
	// A penalty on the firm rows makes G definite if it is so along them.
	return false, slices.ContainsFunc([]float64{10, 1e3, 1e6}, func(penalty float64) bool {
		convex, _ := linalg.Definite(g, firm, flat, penalty)
		return convex
	})
}

// OnCone looks for a unit d with held·d = 0, oneSided·d ≥ 0 and dᵀGd < below. The rows have length 1.
// If there is one, there is one that is an eigenvector on some face of the cone.
func OnCone(g linalg.RowFunc, n int, held, oneSided linalg.Dense, below float64) (found, sure bool) {
	if values, _ := held.Null(n).Restricted(g).Eigen(false); len(values) == 0 || values[0] >= below {
		return false, true
	}
	faces, sure := []linalg.Dense{nil, oneSided}, len(oneSided) <= 1 || len(oneSided) <= mostFaces && n <= mostOnFaces
	for subset := uint(1); sure && bits.OnesCount(subset) < len(oneSided); subset++ {
		faces = append(faces, linalg.Pick(oneSided, slices.DeleteFunc(linalg.Indices(len(oneSided)), func(i int) bool { return subset>>i&1 == 0 })))
	}
	for _, face := range faces {
		z := slices.Concat(held, face).Null(n)
		values, directions := z.Restricted(g).Eigen(true)
		for k := 0; k < len(values) && values[k] < below; k++ {
			along := []float64{0}
			for _, row := range oneSided {
				along = append(along, floats.Dot(z.Times(row), directions[k]))
			}
			if floats.Min(along) > -grazing || floats.Max(along) < grazing {
				return true, true
			}
		}
	}
	return false, sure
}
