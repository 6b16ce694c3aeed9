package construct

import (
	"slices"

	"github.com/qpkit/qpkit/internal/construct/witness"
)

// rotate multiplies v by a product of rotations.
func rotate(rotations []witness.Rotation, v []float64) {
	for _, r := range rotations {
		v[r.I], v[r.J] = float64(r.C*v[r.I])+float64(r.S*v[r.J]), float64(r.C*v[r.J])-float64(r.S*v[r.I])
	}
}

// unrotate multiplies v by the transpose of that product.
func unrotate(rotations []witness.Rotation, v []float64) {
	for _, r := range slices.Backward(rotations) {
		v[r.I], v[r.J] = float64(r.C*v[r.I])-float64(r.S*v[r.J]), float64(r.C*v[r.J])+float64(r.S*v[r.I])
	}
}

// toVariables returns v in the order of the problem's variables, with no −0.
func (b *builder) toVariables(v []float64) []float64 {
	out := make([]float64, b.N)
	for i, j := range b.w.Variable {
		if v[i] != 0 {
			out[j] = v[i]
		}
	}
	return out
}

// throughH returns v after a change that is made in the coordinates of H.
func (b *builder) throughH(v []float64, change func([]float64)) []float64 {
	u := make([]float64, b.N)
	for i, j := range b.w.Variable {
		u[i] = v[j]
	}
	unrotate(b.w.W, u)
	unrotate(b.w.Q, u)
	change(u)
	rotate(b.w.Q, u)
	rotate(b.w.W, u)
	return b.toVariables(u)
}

// keepFlat leaves only the part of v in the rows of H that are zero.
func (b *builder) keepFlat(v []float64) {
	for j, h := range b.w.HDiagonal {
		if h != 0 {
			v[j] = 0
		}
	}
	for _, l := range b.w.HLinks {
		v[l.I] = 0
	}
}

// solveH replaces v by H⁻¹v. A block's pivot is its free direction, which is
// never zero.
func (b *builder) solveH(v []float64) {
	pivots := slices.Clone(b.w.HDiagonal)
	for _, l := range b.w.HLinks {
		ratio := l.Value / pivots[l.J]
		pivots[l.I] -= float64(ratio * l.Value)
		v[l.I] -= float64(ratio * v[l.J])
	}
	for j := range v {
		v[j] /= pivots[j]
	}
	for _, l := range b.w.HLinks {
		v[l.J] -= float64(l.Value / pivots[l.J] * v[l.I])
	}
}
