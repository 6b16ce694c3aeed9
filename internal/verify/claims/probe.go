package claims

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/witness"
	"github.com/qpkit/qpkit/internal/linalg"
)

// A probe is an element of several random vectors, kept together so that one
// cache miss serves them all.
type probe [2]float64

func (p probe) plus(factor float64, q probe) probe {
	return probe{p[0] + factor*q[0], p[1] + factor*q[1]}
}

// probeTolerance bounds ‖Eω‖₂ against ‖M‖₂·‖ω‖₂, where E is M less its factors.
const probeTolerance = 64 * linalg.Epsilon

// draw returns probes whose elements have magnitudes from ½ to 1, so that no
// single wrong entry can hide.
func draw(n int, stream uint64) []probe {
	rng, out := rand.NewPCG(0x9d2c5680, stream), make([]probe, n)
	for j := range out {
		for k := range out[j] {
			out[j][k] = math.Float64frombits(rng.Uint64()&^(0x7ff<<52) | 0x3fe<<52)
		}
	}
	return out
}

func forward(rotations []witness.Rotation, v []probe) {
	for _, r := range rotations {
		a, b := v[r.I], v[r.J]
		v[r.I], v[r.J] = probe{}.plus(r.C, a).plus(r.S, b), probe{}.plus(r.C, b).plus(-r.S, a)
	}
}

func backward(rotations []witness.Rotation, v []probe) {
	for _, r := range slices.Backward(rotations) {
		a, b := v[r.I], v[r.J]
		v[r.I], v[r.J] = probe{}.plus(r.C, a).plus(-r.S, b), probe{}.plus(r.C, b).plus(r.S, a)
	}
}

// placed returns P·v.
func (t *trial) placed(v []probe) []probe {
	out := make([]probe, t.N)
	for i, j := range t.w.Variable {
		out[j] = v[i]
	}
	return out
}

func apply(cols []int32, vals []float64, x []probe) probe {
	var first, second float64
	for k, j := range cols {
		first, second = first+vals[k]*x[j][0], second+vals[k]*x[j][1]
	}
	return probe{first, second}
}

// A mismatch sums the squares of Eω, and remembers its worst element.
type mismatch struct {
	squares, worst float64
	at             int
}

func (e *mismatch) add(at int, got, want probe, norm float64) {
	d := got.plus(-1, want)
	if d == (probe{}) {
		return
	}
	square := d[0]/norm*(d[0]/norm) + d[1]/norm*(d[1]/norm)
	if e.squares += square; !(square <= e.worst) {
		e.worst, e.at = square, at
	}
}

func (e *mismatch) report(f *findings, quantity string, n int, place func(int) string) {
	if miss := math.Sqrt(e.squares / float64(n)); !(miss <= probeTolerance) {
		f.exceeds("witness", quantity, miss, probeTolerance, place(e.at))
	}
}

// probeG compares G with P·W·Q·H·Qᵀ·Wᵀ·Pᵀ.
func (t *trial) probeG(norm float64, f *findings) {
	w, v := t.w, draw(t.N, 1)
	omega := t.placed(v)
	backward(w.W, v)
	backward(w.Q, v)
	cross := make([][2]probe, len(w.HLinks))
	for k, l := range w.HLinks {
		cross[k] = [2]probe{v[l.J], v[l.I]}
	}
	for j, h := range w.HDiagonal {
		v[j] = probe{}.plus(h, v[j])
	}
	for k, l := range w.HLinks {
		v[l.I], v[l.J] = v[l.I].plus(l.Value, cross[k][0]), v[l.J].plus(l.Value, cross[k][1])
	}
	forward(w.Q, v)
	forward(w.W, v)
	var e mismatch
	for j, want := range t.placed(v) {
		cols, vals := t.G.Row(j)
		e.add(j, apply(cols, vals, omega), want, norm)
	}
	e.report(f, "‖(G−VDVᵀ)ω‖/‖G‖‖ω‖", t.N, func(j int) string { return fmt.Sprintf("G[%d]", j) })
}

// probeB compares the general rows with F·U·T·Wᵀ·Pᵀ.
func (t *trial) probeB(norm float64, f *findings) {
	w, v := t.w, draw(t.N, 2)
	for _, j := range w.Held {
		v[j] = probe{}
	}
	omega := t.placed(v)
	backward(w.W, v)
	u := make([]probe, len(w.Row))
	for i, j := range w.TColumn {
		if j >= 0 {
			u[i] = u[i].plus(w.TValue[i], v[j])
		}
	}
	for _, l := range w.TLinks {
		u[l.I] = u[l.I].plus(l.Value, v[w.TColumn[l.J]])
	}
	forward(w.U, u)
	want, general := make([]probe, t.M), make([]bool, t.M)
	for i, row := range w.Row {
		if want[row], general[row] = u[i], true; w.RowFactor != nil {
			want[row] = probe{}.plus(w.RowFactor[i], u[i])
		}
	}
	var e mismatch
	var added []int
	for i := range t.M {
		if cols, vals := t.Row(i); general[i] {
			e.add(i, apply(cols, vals, omega), want[i], norm)
		} else if t.bindingRow[i] {
			added = append(added, i)
		}
	}
	e.report(f, "‖(B−USVᵀ)ω‖/‖B‖‖ω‖", t.N, t.RowName)
	if len(added) > 0 {
		t.probeAdded(added, norm, f)
	}
}

// probeAdded makes sure that binding rows which the witness leaves out vanish
// on the free directions, and so leave ZᵀGZ as it is.
func (t *trial) probeAdded(rows []int, norm float64, f *findings) {
	v := draw(t.N, 3)
	for j, bound := range t.bound {
		if bound {
			v[j] = probe{}
		}
	}
	forward(t.w.W, v)
	omega := t.placed(v)
	var e mismatch
	for _, i := range rows {
		cols, vals := t.Row(i)
		e.add(i, apply(cols, vals, omega), probe{}, max(norm, t.RowNorm(i, 1)))
	}
	e.report(f, "‖B̃Zω‖/‖B‖‖ω‖", max(t.N, len(rows)), t.RowName)
}
