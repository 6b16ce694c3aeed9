package verify

import (
	"fmt"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/witness"
	"github.com/qpkit/qpkit/qp"
)

// spectrumTolerance is how far a value may be off, relative to the matrix's norm.
const spectrumTolerance = 1e-12

// Spectra checks those that p promises against its matrices and its Spec.
func Spectra(p *qp.Problem) error {
	m, err := newModel(p)
	if err != nil {
		return err
	}
	f := new(findings)
	if s := p.Spectra; s.G != nil || s.Reduced != nil || s.B != nil || s.Binding != nil {
		m.spectra(f, witness.Of(p))
	}
	m.meetsSpec(f)
	return f.close(p, "wrong spectra")
}

// found is what the matrices turn out to have. A nil spectrum was not found.
type found struct {
	qp.Spectra
	// blur is the relative error in Reduced that the rounding of the binding rows causes.
	blur float64
	// free is the dimension of their null space.
	free int
}

// spectra finds the spectra, and records where they are not the promised ones.
func (m *model) spectra(f *findings, w *witness.Witness) found {
	promised := m.Spectra
	if s := m.Scaling; s != nil {
		ofG, ofB := promised.G != nil || promised.Reduced != nil, promised.B != nil || promised.Binding != nil
		if ofG && (s.Cols != nil || orOne(s.Objective) != 1) || ofB && (s.Cols != nil || s.Rows != nil) {
			f.add("spectra", "one is promised that p.Scaling has changed")
		}
	}
	size := max(m.n, m.m)
	shaped := m.Spec != nil && m.Spec.Shape != "" && m.hasOptimum()
	if w == nil && !shaped && size > denseLimit && m.Spec != nil && m.Spec.N == m.n {
		// The witness is not trusted, so it may come from anywhere.
		if again, err := qp.Generate(*m.Spec); err == nil {
			w = witness.Of(again)
		}
	}
	var got found
	switch {
	case size > denseLimit && shaped:
		got = m.byPattern(f)
	case size > denseLimit && w != nil:
		got.Spectra = m.byWitness(w, f)
		got.free = len(got.Reduced)
	case m.factorable():
		got = m.byFactoring(f)
	default:
		f.add("spectra", "they cannot be checked: past %d variables that takes the problem's Spec", lastResort)
	}
	if f.any() {
		return got
	}
	normG, normB := normInf(got.G), normInf(got.B)
	compare(f, "G", promised.G, got.G, spectrumTolerance*normG)
	compare(f, "Reduced", promised.Reduced, got.Reduced, (spectrumTolerance+got.blur)*normG)
	compare(f, "B", promised.B, got.B, spectrumTolerance*normB)
	compare(f, "Binding", promised.Binding, got.Binding, spectrumTolerance*max(normB, normInf(got.Binding)))
	return got
}

func (m *model) factorable() bool { return m.n <= lastResort && m.n*m.m <= lastResort*lastResort }

func compare(f *findings, name string, promised, got []float64, limit float64) {
	name = "Spectra." + name
	switch {
	case promised == nil:
	case got == nil:
		f.add(name, "it is promised, but cannot be confirmed for this problem")
	case len(promised) != len(got):
		f.add(name, "%d values are promised, but there are %d", len(promised), len(got))
	default:
		for i, v := range promised {
			if miss := math.Abs(v - got[i]); !(miss <= limit) {
				f.exceeds(name, "|promised−found|", miss, limit, remark(fmt.Sprintf("value %d, promised as %.12g and found as %.12g", i, v, got[i])))
			}
		}
	}
}

// byFactoring finds the spectra with gonum's dense routines.
func (m *model) byFactoring(f *findings) (got found) {
	got.G, _ = eigen(m.G.DenseRows(), false)
	if m.Spectra.B != nil {
		all := make([]int, m.m)
		for i := range all {
			all[i] = i
		}
		got.B = singularValues(m.denseRows(all, false))
	}
	if !m.hasOptimum() {
		return got
	}
	binding := m.bindingRows()
	if m.Spectra.Binding != nil {
		got.Binding = singularValues(m.denseRows(binding, false))
	}
	s := decompose(m.denseRows(binding, true), m.n)
	rank := s.rank()
	if promised := m.n - len(m.Spectra.Reduced); m.Spectra.Reduced != nil && promised != rank {
		if promised < rank || promised > len(s.values) || !m.illConditioned() {
			f.add("Spectra.Reduced", "%d values are promised, but the binding rows have rank %d and leave %d", m.n-promised, rank, m.n-rank)
			return got
		}
		rank = promised
	} else if spec := m.Spec; spec != nil && m.illConditioned() {
		rank = max(rank, min(len(s.values), spec.Eq+spec.Active+spec.Bounds.Active+spec.Bounds.Fixed))
	}
	if rank > 0 && rank < m.n {
		got.blur = 32 * epsilon * s.values[0] / s.values[rank-1]
	}
	got.Reduced, _ = eigen(m.restricted(s.basis[rank:]), false)
	got.free = m.n - rank
	return got
}

// illConditioned reports that the problem promises nonzero values so small
// that a dense routine could take them for zero.
func (m *model) illConditioned() bool {
	const most = 1e7
	spread := func(inner, outer []float64) bool {
		floor := max(normInf(inner), normInf(outer)) / most
		return slices.ContainsFunc(inner, func(v float64) bool { return v != 0 && math.Abs(v) < floor })
	}
	p := m.Spectra
	if spread(p.G, nil) || spread(p.Reduced, p.G) || spread(p.B, nil) || spread(p.Binding, p.B) {
		return true
	}
	s := m.Spec
	if s == nil {
		return false
	}
	g := slices.Concat(s.Hessian.Values, s.Reduced.Values, []float64{s.Hessian.Min, s.Hessian.Min * s.Hessian.Cond, s.Reduced.Min})
	b := slices.Concat(s.Constraints.Values, s.Binding.Values, []float64{s.Constraints.Min, s.Constraints.Min * s.Constraints.Cond, s.Binding.Min})
	return spread(g, nil) || spread(b, nil)
}
