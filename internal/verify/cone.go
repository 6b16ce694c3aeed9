package verify

import (
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// onlyZero reports whether d = 0 is the only vector with held·d = 0 and
// oneSided·d ≥ 0. All rows have length n and a norm of at most 1.
func onlyZero(held, oneSided vectors, n int) bool {
	z := decompose(held, n).null()
	if len(z) == 0 {
		return true
	}
	// By Stiemke's lemma the rows, restricted to z, must have full rank and a
	// strictly positive combination that vanishes.
	var rows vectors
	target := make([]float64, len(z))
	for _, row := range oneSided {
		if r := z.times(row); norm2(r) > 1e-9 {
			floats.Scale(1/norm2(r), r)
			floats.Sub(target, r)
			rows = append(rows, r)
		}
	}
	if values := singularValues(rows); len(rows) <= len(z) || values[0] < 1e-9 {
		return false
	}
	_, miss := fitCone(rows, 0, target)
	return miss < 1e-8
}

// mostFaces bounds the one-sided rows whose subsets bending searches.
const mostFaces = 10

// bending looks for a unit d with held·d = 0, oneSided·d ≥ 0 and dᵀGd < below,
// and returns that curvature. If there is one, there is one that is an
// eigenvector on some face of the cone. The question is NP-hard, so past
// mostFaces rows only the largest face and the least are searched, and to find
// nothing there is not sure.
func (m *model) bending(held, oneSided vectors, below float64) (curvature float64, found, sure bool) {
	if m.leastCurvature(decompose(held, m.n).null()) >= below {
		return 0, false, true
	}
	faces, sure := []vectors{nil, oneSided}, len(oneSided) <= 1 || len(oneSided) <= mostFaces && m.n <= denseLimit
	for subset := uint(1); sure && bits.OnesCount(subset) < len(oneSided); subset++ {
		var face vectors
		for i, row := range oneSided {
			if subset>>i&1 == 1 {
				face = append(face, row)
			}
		}
		faces = append(faces, face)
	}
	for _, face := range faces {
		z := decompose(slices.Concat(held, face), m.n).null()
		values, directions := eigen(m.restricted(z), true)
		for k := 0; k < len(values) && values[k] < below; k++ {
			along := append(oneSided.times(z.combine(directions[k], m.n)), 0)
			if floats.Min(along) > -1e-10 || floats.Max(along) < 1e-10 {
				return values[k], true, true
			}
		}
	}
	return 0, false, sure
}
