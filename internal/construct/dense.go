package construct

import (
	"github.com/qpkit/qpkit/internal/construct/givens"
	"github.com/qpkit/qpkit/internal/sys/par"
)

// allDense reports whether every entry of G and of B is wanted. A multiple of
// the identity is left to the sparse way, which keeps it exact.
func (f *filler) allDense() bool {
	present, scalar, last := 0, len(f.w.HLinks) == 0, 0.0
	for j, h := range f.w.HDiagonal {
		if r := f.roles[j]; r&markLinear == 0 && r != absent {
			scalar = scalar && (present == 0 || h == last)
			present, last = present+1, h
		}
	}
	fullG := scalar && last == 0 || !scalar && f.G.Nonzeros >= present*present
	// The array for G must be no larger than what was asked for.
	return fullG && f.B.Nonzeros >= len(f.kinds)*f.N && f.G.Band == NoBand && f.B.Band == NoBand && (f.N <= 64 || 4*f.G.Nonzeros >= f.N*f.N)
}

// fillDense draws W, Q and U as butterflies, and applies them to arrays.
func (f *filler) fillDense() {
	w, n, m := f.w, f.N, len(f.kinds)
	w.W, w.U = givens.Butterfly(f.stream(partW), f.Paper, f.classW), givens.Butterfly(f.streamU, f.Paper, f.classU)
	if f.held() > 0 || f.Unbounded && len(f.bounded) > 0 {
		// Only Q reaches the variables that W must leave alone.
		w.Q = givens.Butterfly(f.stream(partQ), f.Paper, f.classQ)
	}
	par.Do(n*n/16, func() {
		g := givens.NewDense(n, n)
		for j, h := range w.HDiagonal {
			g.Data[j*n+j] = h
		}
		for _, l := range w.HLinks {
			g.Data[int(l.I)*n+int(l.J)], g.Data[int(l.J)*n+int(l.I)] = l.Value, l.Value
		}
		g.Rotate(w.Q, w.W)
		g = g.Transpose()
		g.Rotate(w.Q, w.W)
		g.Mirror()
		f.g = g.Sparse()
	}, func() {
		columns := givens.NewDense(n, m)
		for i, j := range w.TColumn {
			if j >= 0 {
				columns.Data[int(j)*m+i] = w.TValue[i]
			}
		}
		for _, l := range w.TLinks {
			columns.Data[int(w.TColumn[l.J])*m+int(l.I)] = l.Value
		}
		columns.Rotate(w.W)
		rows := columns.Transpose()
		rows.Rotate(w.U)
		f.general = rows.Sparse()
	})
}
