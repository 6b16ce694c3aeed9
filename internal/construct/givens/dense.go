package givens

import (
	"math"
	"math/bits"

	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/construct/witness"
)

// angle draws a rotation. With anyAngle cosines are uniform in (−1, 1), as in
// the paper; otherwise they stay clear of the angles that hardly mix.
func angle(rng *portable.Stream, anyAngle bool, i, j int32) witness.Rotation {
	c := rng.Range(-1, 1)
	if !anyAngle {
		c = math.Copysign(0.3+float64(0.65*math.Abs(c)), c)
	}
	return witness.Rotation{I: i, J: j, C: c, S: math.Sqrt((1 - c) * (1 + c))}
}

// Butterfly returns about n·log₂n/2 rotations whose product mixes every index
// with every other of its class.
func Butterfly(rng *portable.Stream, anyAngle bool, class []uint8) []witness.Rotation {
	out := make([]witness.Rotation, 0, len(class)*(1+bits.Len(uint(len(class))))/2)
	members := make([]int32, 0, len(class))
	for c := range uint8(Frozen) {
		members = members[:0]
		for i, own := range class {
			if own == c {
				members = append(members, int32(i))
			}
		}
		if len(members) < 2 {
			continue
		}
		portable.Shuffle(rng, members)
		// Those beyond a power of two join before the butterfly, and again after.
		size := 1 << (bits.Len(uint(len(members))) - 1)
		fold := func() {
			for k, j := range members[size:] {
				out = append(out, angle(rng, anyAngle, members[k], j))
			}
		}
		fold()
		for step := 1; step < size; step *= 2 {
			for k := range size {
				if k&step == 0 {
					out = append(out, angle(rng, anyAngle, members[k], members[k+step]))
				}
			}
		}
		fold()
	}
	return out
}

// A Dense matrix takes rotations with no bookkeeping, which is far quicker
// where every entry is wanted.
type Dense struct {
	Rows, Cols int
	Data       []float64
}

// NewDense returns a matrix of zeros.
func NewDense(rows, cols int) Dense { return Dense{rows, cols, make([]float64, rows*cols)} }

// Rotate replaces d by R·d for each product R in turn.
func (d Dense) Rotate(products ...[]witness.Rotation) {
	for _, rotations := range products {
		for _, r := range rotations {
			u, v := d.Data[int(r.I)*d.Cols:][:d.Cols], d.Data[int(r.J)*d.Cols:][:d.Cols]
			for k, a := range u {
				u[k], v[k] = float64(r.C*a)+float64(r.S*v[k]), float64(r.C*v[k])-float64(r.S*a)
			}
		}
	}
}

// Transpose returns dᵀ.
func (d Dense) Transpose() Dense {
	t := NewDense(d.Cols, d.Rows)
	for i := range d.Rows {
		for j, v := range d.Data[i*d.Cols:][:d.Cols] {
			t.Data[j*d.Rows+i] = v
		}
	}
	return t
}

// Mirror copies the upper triangle onto the lower.
func (d Dense) Mirror() {
	for i := range d.Rows {
		for j := range i {
			d.Data[i*d.Cols+j] = d.Data[j*d.Cols+i]
		}
	}
}

// Sparse returns d's nonzeros, in d's own storage.
func (d Dense) Sparse() *Matrix {
	ints := make([]int32, d.Rows+1+len(d.Data))
	b := Block{ptr: ints[:d.Rows+1], cols: ints[d.Rows+1:], vals: d.Data}
	count := int32(0)
	for i := range d.Rows {
		for j, v := range d.Data[i*d.Cols:][:d.Cols] {
			if v != 0 {
				b.cols[count], b.vals[count] = int32(j), v
				count++
			}
		}
		b.ptr[i+1] = count
	}
	b.cols, b.vals = b.cols[:count], b.vals[:count]
	return &Matrix{Rows: d.Rows, Cols: d.Cols, NNZ: int(count), shift: 30, blocks: []Block{b}}
}
