package claims

import (
	"math"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/qp"
)

// meetsSpec records where the problem is not what its Spec asks for.
func (m subject) meetsSpec(f *findings) {
	if m.Spec == nil {
		return
	}
	s, err := m.Spec.Resolve()
	if err != nil {
		f.add("spec", "%v", err)
		return
	}
	if s.N != m.N || s.Eq+s.Ineq > m.M || m.Spectra.B != nil && s.Eq != m.Eq {
		f.add("spec", "n = %d, eq = %d and ineq = %d are not the problem's sizes", s.N, s.Eq, s.Ineq)
		return
	}
	h, z, c, b := s.Hessian, s.Reduced, s.Constraints, s.Binding
	asked{"hessian", *h.Rank, h.Negative, h.Min, h.Cond, h.Values}.check(m.Spectra.G, f)
	if z.Rank != nil {
		asked{"reduced", *z.Rank, 0, z.Min, z.Cond, z.Values}.check(m.Spectra.Reduced, f)
	}
	asked{"constraints", min(s.N, s.Eq+s.Ineq), 0, c.Min, c.Cond, c.Values}.check(m.Spectra.B, f)
	asked{"binding", s.Eq + s.Active, 0, b.Min, b.Cond, b.Values}.check(m.Spectra.Binding, f)
	if h.Values == nil && h.Negative == 0 {
		m.spread("hessian.dist", h.Dist, m.Spectra.G, f)
	}
	if c.Values == nil {
		m.spread("constraints.dist", c.Dist, m.Spectra.B, f)
	}
	inBand("hessian.band", h.Band, m.G.Row, m.N, f)
	inBand("constraints.band", c.Band, m.Row, m.M, f)
}

// asked is what a Spec says of one spectrum.
type asked struct {
	name           string
	rank, negative int
	min, cond      float64
	values         []float64
}

// agree allows for the rounding of a few products.
func agree(u, v float64) bool { return math.Abs(u-v) <= 1e-13*math.Abs(v) }

func (a asked) check(promised []float64, f *findings) {
	if promised == nil {
		return
	}
	lo, hi := linalg.Extent(promised)
	rank, negative := 0, 0
	for _, v := range promised {
		if v < 0 {
			negative++
		}
		if v != 0 {
			rank++
		}
	}
	if rank != a.rank || negative != a.negative {
		f.add("spec", "%s asks for %d nonzero values, %d of them negative, but the spectrum has %d and %d", a.name, a.rank, a.negative, rank, negative)
	}
	switch {
	case a.values != nil:
		if !slices.EqualFunc(promised, slices.Sorted(slices.Values(a.values)), agree) {
			f.add("spec", "the spectrum is not %s.values", a.name)
		}
	case rank > 0 && !(agree(lo, a.min) && agree(hi/lo, a.cond)):
		f.add("spec", "%s asks for min = %v and cond = %v, but the spectrum has %v and %v", a.name, a.min, a.cond, lo, hi/lo)
	}
}

// spread checks a distribution that leaves nothing to chance, unless the
// problem notes that it had to depart from it.
func (m subject) spread(key string, dist qp.Dist, promised []float64, f *findings) {
	zeros := slices.IndexFunc(promised, func(v float64) bool { return v > 0 })
	if zeros < 0 || slices.ContainsFunc(m.Notes, func(note string) bool { return strings.HasPrefix(note, key) }) {
		return
	}
	v := promised[zeros:]
	lo, hi := v[0], v[len(v)-1]
	for i := 1; i < len(v)-1; i++ {
		t, want := float64(i)/float64(len(v)-1), lo
		switch dist {
		case qp.Equal:
			want = lo + t*(hi-lo)
		case qp.Geometric:
			want = lo * math.Pow(hi/lo, t)
		case qp.OneSmall:
			want = hi
		case qp.OneLarge:
		default:
			return
		}
		if !agree(v[i], want) {
			f.add("spec", "%s = %q asks for %v as value %d, but the spectrum has %v", key, dist, want, zeros+i, v[i])
		}
	}
}

func inBand(key string, band *int, row func(int) ([]int32, []float64), rows int, f *findings) {
	for i := 0; band != nil && i < rows; i++ {
		if cols, _ := row(i); len(cols) > 0 && max(i-int(cols[0]), int(cols[len(cols)-1])-i) > *band {
			f.add("spec", "row %d reaches past %s = %d", i, key, *band)
		}
	}
}
