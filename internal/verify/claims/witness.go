package claims

import (
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/witness"
	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/sys/par"
	"github.com/qpkit/qpkit/qp"
)

// A trial examines a witness, which it does not trust. If the factors have the
// right structure the spectra can be read off H and T, and if their product
// acts as the matrices do on random vectors then, by Weyl's inequality, those
// are the matrices' spectra. Both take time linear in the nonzeros.
type trial struct {
	subject
	w *witness.Witness
	// bindingRow marks rows of B, bindingT rows of T, and bound the directions
	// that the binding rows span.
	bindingRow, bindingT, bound []bool
}

func (m subject) byWitness(w *witness.Witness, f *findings) (got qp.Spectra) {
	t := &trial{subject: m, w: w}
	if fault := t.structure(); fault != "" {
		f.add("witness", "%s", fault)
		return got
	}
	var ofG, ofB findings
	par.Do(m.N, func() {
		got.G, got.Reduced = t.readH()
		t.probeG(linalg.NormInf(got.G), &ofG)
	}, func() {
		got.B, got.Binding = t.readT()
		t.probeB(linalg.NormInf(got.B), &ofB)
	})
	f.take(&ofG)
	f.take(&ofB)
	// The witness describes the general rows, and of those no held column.
	if len(w.Row) < m.M || len(w.Held) > 0 {
		got.B = nil
	}
	if len(got.Binding) < m.Eq+len(m.Active) || len(w.Held) > 0 || !m.HasOptimum() {
		got.Binding = nil
	}
	if !m.HasOptimum() {
		got.Reduced = nil
	}
	return got
}

// structure returns what is wrong with the shape of the factors, or "".
func (t *trial) structure() string {
	w, rows := t.w, len(t.w.Row)
	switch {
	case len(w.HDiagonal) != t.N || len(w.Variable) != t.N || len(w.TColumn) != rows || len(w.TValue) != rows,
		w.RowFactor != nil && len(w.RowFactor) != rows:
		return "its sizes are not the problem's"
	case !distinct(w.Variable, t.N, false) || !distinct(w.Row, t.M, false) || !distinct(w.TColumn, t.N, true) || !distinct(w.Held, t.N, false):
		return "an index is out of range or repeated"
	case slices.ContainsFunc(w.RowFactor, func(v float64) bool { return math.Abs(v) != 1 }):
		return "a row factor is not ±1"
	case !disjoint(w.HLinks, t.N) || !disjoint(w.TLinks, rows):
		return "its 2×2 blocks overlap"
	}
	for i, j := range w.TColumn {
		if (j < 0) != (w.TValue[i] == 0) {
			return "a row of T has a value or a column, but not both"
		}
	}
	if fault := t.markBinding(); fault != "" {
		return fault
	}
	var faults [2]string
	par.Do(t.N, func() {
		faults[0] = orthogonal("W", w.W, make([]bool, t.N), w.Held)
	}, func() {
		if faults[1] = orthogonal("Q", w.Q, t.bound, nil); faults[1] == "" {
			faults[1] = orthogonal("U", w.U, t.bindingT, nil)
		}
	})
	return max(faults[0], faults[1])
}

// markBinding finds the directions that the problem's own binding rows span.
func (t *trial) markBinding() string {
	w := t.w
	t.bindingRow, t.bindingT, t.bound = make([]bool, t.M), make([]bool, len(w.Row)), make([]bool, t.N)
	if slices.ContainsFunc(w.TLinks, func(l witness.Link) bool { return w.TColumn[l.J] < 0 }) {
		return "a block of T has no column"
	}
	if !t.HasOptimum() {
		return ""
	}
	pinned := make([]bool, t.N)
	for _, i := range t.BindingRows() {
		t.bindingRow[i] = true
		if cols, _ := t.Row(i); len(cols) == 1 {
			pinned[cols[0]] = true
		}
	}
	for _, j := range w.Held {
		if t.bound[j] = true; !pinned[w.Variable[j]] {
			return "no binding bound holds a variable that it calls held"
		}
	}
	for i, row := range w.Row {
		if t.bindingT[i] = t.bindingRow[row]; t.bindingT[i] {
			if w.TColumn[i] < 0 || t.bound[w.TColumn[i]] {
				return "a binding row has no direction of its own"
			}
			t.bound[w.TColumn[i]] = true
		}
	}
	if slices.ContainsFunc(w.TLinks, func(l witness.Link) bool { return t.bindingT[l.I] }) ||
		slices.ContainsFunc(w.HLinks, func(l witness.Link) bool { return !t.bound[l.I] && !t.bound[l.J] }) {
		return "a 2×2 block does not fit the binding rows"
	}
	return ""
}

// distinct reports whether the indices differ and lie below size.
func distinct(indices []int32, size int, skipNegative bool) bool {
	seen := make([]bool, size)
	for _, i := range indices {
		if i < 0 && skipNegative {
			continue
		}
		if i < 0 || int(i) >= size || seen[i] {
			return false
		}
		seen[i] = true
	}
	return true
}

func disjoint(links []witness.Link, size int) bool {
	ends := make([]int32, 0, 2*len(links))
	for _, l := range links {
		ends = append(ends, l.I, l.J)
	}
	return distinct(ends, size, false)
}

// orthogonal returns "" if the product is orthogonal, mixes no marked index
// with an unmarked one, and leaves the kept ones alone.
func orthogonal(name string, rotations []witness.Rotation, marked []bool, kept []int32) string {
	// The defects add up along each chain of rotations.
	drift := make([]float32, len(marked))
	for _, j := range kept {
		drift[j] = -1
	}
	for _, r := range rotations {
		if r.I == r.J || min(r.I, r.J) < 0 || int(max(r.I, r.J)) >= len(marked) {
			return "a rotation of " + name + " has an index out of range"
		}
		a, b := drift[r.I], drift[r.J]
		if marked[r.I] != marked[r.J] || a < 0 || b < 0 {
			return "a rotation of " + name + " mixes binding with free"
		}
		if b > a {
			a = b
		}
		if a += float32(math.Abs(r.C*r.C + r.S*r.S - 1)); !(a <= spectrumTolerance/4) {
			return name + " is not orthogonal"
		}
		drift[r.I], drift[r.J] = a, a
	}
	return ""
}

// readH returns the eigenvalues of H and of its free part.
func (t *trial) readH() (all, reduced []float64) {
	all, reduced = slices.Clone(t.w.HDiagonal), make([]float64, 0, t.N)
	for j, v := range all {
		if !t.bound[j] {
			reduced = append(reduced, v)
		}
	}
	for _, l := range t.w.HLinks {
		mean, half := (all[l.I]+all[l.J])/2, (all[l.I]-all[l.J])/2
		radius := math.Sqrt(half*half + l.Value*l.Value)
		all[l.I], all[l.J] = mean-radius, mean+radius
	}
	return ascending(all), ascending(reduced)
}

// readT returns the singular values of T and of its binding rows.
func (t *trial) readT() (all, binding []float64) {
	all, binding = make([]float64, len(t.w.TValue)), []float64{}
	for i, v := range t.w.TValue {
		if all[i] = math.Abs(v); t.bindingT[i] {
			binding = append(binding, all[i])
		}
	}
	for _, l := range t.w.TLinks {
		a, c := all[l.J], all[l.I]
		hi := (math.Hypot(a+c, l.Value) + math.Hypot(a-c, l.Value)) / 2
		all[l.J], all[l.I] = hi, a*c/hi
	}
	return ascending(all)[max(0, len(all)-t.N):], ascending(binding)
}

func ascending(v []float64) []float64 {
	slices.Sort(v)
	return v
}
