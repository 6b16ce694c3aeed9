package construct

import (
	"math"
	"math/bits"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/givens"
	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/sys/par"
)

// A filler chooses W, Q and U so that G and B both get their nonzeros. W fills
// both, so it must stop at the first one that is full; Q, which comes before
// it, and U make up the rest.
type filler struct {
	*builder
	rotator                *givens.Rotator
	classW, classQ, classU []uint8
	streamW, streamU       *portable.Stream
	// mostB leaves out the entries that enterHeld will add.
	mostB int
	// columns is Bᵀ, on which W acts.
	columns *givens.Matrix
}

// fill finishes G, and returns the work that is left to do on B.
func (b *builder) fill() (finishB func()) {
	m := b.generalRows()
	f := filler{builder: b, streamU: b.stream(partU)}
	f.mostB = max(0, b.B.Nonzeros-m*b.heldPerRow())
	f.classify()
	if f.allDense() {
		f.fillDense()
		return func() {}
	}
	par.Do(b.N, f.startG, f.startB, func() { f.rotator = givens.NewRotator(max(b.N, m), b.Paper) })
	if b.B.Count+b.B.Partners-b.B.Spare < m {
		f.rotateRows(true)
	}
	f.rotateBoth()
	if f.roomInG() {
		if f.rotateRows(false); !f.shortB() {
			b.g.Release()
			return f.mixRows
		}
		f.columns = b.general.Transpose(f.mostB)
		f.rotateColumns(f.mostB)
		b.general, f.columns = f.columns.Transpose(f.mostB), nil
	}
	b.g.Release()
	return func() {
		f.rotateRows(false)
		f.mixRows()
	}
}

// mixRows ends U.
func (f *filler) mixRows() {
	if m := f.generalRows(); m > 1 && (m > f.N || 2*f.general.NNZ >= m*f.N) {
		f.w.U = f.rotator.Mix(f.rowJob(), 1+bits.Len(uint(min(m, 64))), f.w.U)
	}
	f.general.Release()
	f.rotator = nil
}

// The classes of Q and U. Where G is singular the weak rows are kept apart, and
// apart again those along which it is flat: x* is then unique exactly if there
// are none of those and no flat free direction.
const (
	classStrong = iota
	classWeak
	classWeakFlat
	classFree
)

func (f *filler) classify() {
	for _, j := range f.singular {
		f.roles[j] |= markSingular
	}
	f.classW, f.classQ, f.classU = make([]uint8, f.N), make([]uint8, f.N), make([]uint8, len(f.kinds))
	f.out.UniqueX = true
	for j, r := range f.roles {
		switch {
		case r&markLinear != 0 || r == absent:
			f.classW[j], f.classQ[j] = givens.Frozen, givens.Frozen
		case r == ray:
			f.classQ[j] = givens.Frozen
		case !r.binding():
			f.classQ[j] = classFree
		case r.held():
			f.classW[j] = givens.Frozen
		case r == ofWeak|markSingular:
			f.classQ[j], f.out.UniqueX = classWeakFlat, false
		case r == ofWeak && len(f.singular)+f.Linear > 0:
			f.classQ[j] = classWeak
		}
	}
	f.out.UniqueX = f.SinglePoint || f.out.UniqueX && f.G.Count == len(f.out.ReducedValues)
	if f.Unbounded {
		// The ray must not move a variable that has a bound.
		for _, j := range f.bounded {
			f.classW[j] = givens.Frozen
		}
	}
	for i, k := range f.kinds {
		switch {
		case k == weak:
			f.classU[i] = f.classQ[f.w.TColumn[i]]
		case !k.binding():
			f.classU[i] = classFree
		}
	}
}

// startG sets G to H.
func (f *filler) startG() {
	link := make([]int32, f.N)
	for k, l := range f.w.HLinks {
		link[l.I], link[l.J] = int32(k+1), int32(k+1)
	}
	f.g = givens.New(f.N, f.N, max(f.G.Nonzeros, f.G.Count+f.G.Partners), func(j int, out *givens.Block) {
		out.Add(int32(j), f.w.HDiagonal[j])
		if k := link[j]; k > 0 {
			l := f.w.HLinks[k-1]
			out.Add(l.I+l.J-int32(j), l.Value)
		}
	})
}

// startB sets B to T.
func (f *filler) startB() {
	w, link := f.w, make([]int32, len(f.kinds))
	for k, l := range w.TLinks {
		link[l.I] = int32(k + 1)
	}
	f.general = givens.New(len(link), f.N, len(link)+len(w.TLinks), func(i int, out *givens.Block) {
		out.Add(w.TColumn[i], w.TValue[i])
		if k := link[i]; k > 0 {
			out.Add(w.TColumn[w.TLinks[k-1].J], w.TLinks[k-1].Value)
		}
	})
}

func (f *filler) targetG(most int) givens.Target {
	return givens.Target{Matrix: f.g, Symmetric: true, Most: most, Band: f.G.Band}
}

func (f *filler) targetColumns(most int) givens.Target {
	if len(f.kinds) == 0 {
		return givens.Target{}
	}
	return givens.Target{Matrix: f.columns, Most: most, Band: f.B.Band}
}

func (f *filler) rowJob() givens.Job {
	return givens.Job{Goal: givens.Target{Matrix: f.general, Most: f.mostB, Band: f.B.Band}, Class: f.classU, Stream: f.streamU}
}

// near reports whether a count is close enough not to repay another attempt.
func near(nnz, most int) bool { return nnz >= most-most/100 }

func (f *filler) shortB() bool { return !near(f.general.NNZ, f.mostB) }

// roomInG reports whether W can go on without overfilling G.
func (f *filler) roomInG() bool {
	return f.g.NNZ == 0 || !near(f.g.NNZ, f.G.Nonzeros) || 2*f.g.NNZ >= f.N*f.N || f.G.Band != NoBand
}

// manyIsolated reports whether over one variable in a hundred is tied to
// nothing. Those with equal eigenvalues can be rotated at no cost to G.
func (f *filler) manyIsolated() bool {
	count := 0
	for j := range f.N {
		if len(f.g.Pattern(j)) <= 1 && len(f.columns.Pattern(j)) == 0 {
			count++
		}
	}
	return count > f.N/100
}

// rotateRows extends U.
func (f *filler) rotateRows(onlyEmpty bool) {
	job := f.rowJob()
	job.OnlyEmpty = onlyEmpty
	f.w.U = f.rotator.Fill(job, f.w.U)
}

// rotateColumns extends W for the sake of B.
func (f *filler) rotateColumns(most int) {
	f.w.W = f.rotator.Fill(givens.Job{Goal: f.targetColumns(most), Also: f.targetG(f.G.Nonzeros), Rough: most < f.mostB, Class: f.classW, Stream: f.streamW}, f.w.W)
}

// rotateBoth chooses Q and W. If W may multiply B's nonzeros by a factor, it
// multiplies G's by about the square, and Q has to supply the rest beforehand.
// Where that guess leaves G short, Q does more and W starts again.
func (f *filler) rotateBoth() {
	const attempts = 5
	wantG, startB := float64(f.G.Nonzeros), f.general.NNZ
	// A share of B's nonzeros is kept for U, or its rows would stay orthogonal.
	capB, level := f.mostB-(f.mostB-startB)/8, 0.0
	if f.B.Nonzeros >= len(f.kinds)*f.N {
		capB = f.mostB
	}
	if startB > 0 {
		growth := max(1, float64(capB)/float64(startB))
		level = wantG / growth / growth
	}
	if f.held() > 0 {
		// Only Q reaches the variables that bounds hold.
		level = max(level, wantG*float64(f.held())/float64(f.N))
	}
	for attempt := 1; ; attempt++ {
		f.streamW = f.stream(partW)
		f.w.Q = f.rotator.Fill(givens.Job{Goal: f.targetG(int(level)), Class: f.classQ, Stream: f.stream(partQ)}, f.w.Q[:0])
		afterQ := float64(f.g.NNZ)
		f.columns = f.general.Transpose(capB)
		f.w.W = f.rotator.Fill(givens.Job{Goal: f.targetG(f.G.Nonzeros), Also: f.targetColumns(capB), Class: f.classW, Stream: f.streamW}, f.w.W[:0])
		stalled := afterQ < 0.7*level || level >= wantG
		// If only G's own band has stopped W, it would stop Q too.
		bandFull := f.G.Band != NoBand && (f.B.Band == NoBand || f.B.Band >= f.G.Band) && f.held() == 0 && 10*f.columns.NNZ < 9*capB
		if near(f.g.NNZ, f.G.Nonzeros) || attempt == attempts || stalled && capB == f.mostB || bandFull {
			break
		}
		if stalled || attempt == attempts-1 {
			capB = f.mostB
		}
		level = min(wantG, 1.15*max(level, afterQ)*wantG/float64(f.g.NNZ))
		if attempt == attempts-1 {
			level = wantG
		}
		f.startG()
	}
	if startB > 0 && (f.roomInG() || f.manyIsolated()) {
		// U alone would keep B in the columns that it has now.
		share := max(int(math.Sqrt(float64(startB)*float64(f.mostB))), startB+f.N)
		if capB == f.mostB {
			share = capB
		}
		f.rotateColumns(min(share, capB))
	}
	f.general, f.columns = f.columns.Transpose(f.mostB), nil
	f.w.W = slices.Clip(f.w.W)
}
