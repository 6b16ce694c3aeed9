package claims

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/witness"
	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/internal/sys/par"
	"github.com/qpkit/qpkit/qp"
)

// spectrumTolerance is how far a value may be off, relative to the matrix's norm.
const spectrumTolerance = 1e-12

// Spectra checks those that p promises against its matrices and its Spec.
func Spectra(p *qp.Problem) error {
	m, err := newSubject(p)
	if err != nil {
		return err
	}
	f := new(findings)
	if s := p.Spectra; s.G != nil || s.Reduced != nil || s.B != nil || s.Binding != nil {
		m.spectra(f, witness.Of(p))
	}
	m.meetsSpec(f)
	return f.Close(p, "wrong spectra")
}

// found is what the matrices turn out to have. A nil spectrum was not found.
type found struct {
	qp.Spectra
	// blur is the relative error in Reduced that the rounding of the binding rows causes.
	blur float64
	// dependent is set if they are.
	dependent bool
}

// spectra finds the spectra, and records where they are not the promised ones.
func (m subject) spectra(f *findings, w *witness.Witness) found {
	promised := m.Spectra
	if s := m.Scaling; s != nil {
		ofG, ofB := promised.G != nil || promised.Reduced != nil, promised.B != nil || promised.Binding != nil
		if ofG && (s.Cols != nil || cmp.Or(s.Objective, 1) != 1) || ofB && (s.Cols != nil || s.Rows != nil) {
			f.add("spectra", "one is promised that p.Scaling has changed")
		}
	}
	size := max(m.N, m.M)
	shaped := m.Spec != nil && m.Spec.Shape != "" && m.HasOptimum()
	if w == nil && !shaped && size > denseLimit && m.Spec != nil && m.Spec.N == m.N {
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
		got.dependent = m.Eq+len(m.Active) > m.N-len(got.Reduced)
	case m.factorable():
		got = m.byFactoring(f)
	default:
		f.add("spectra", "they cannot be checked: past %d variables that takes the problem's Spec", lastResort)
	}
	if f.any() {
		return got
	}
	normG, normB := linalg.NormInf(got.G), linalg.NormInf(got.B)
	compare(f, "G", promised.G, got.G, spectrumTolerance*normG)
	compare(f, "Reduced", promised.Reduced, got.Reduced, (spectrumTolerance+got.blur)*normG)
	compare(f, "B", promised.B, got.B, spectrumTolerance*normB)
	compare(f, "Binding", promised.Binding, got.Binding, spectrumTolerance*max(normB, linalg.NormInf(got.Binding)))
	return got
}

func (m subject) factorable() bool { return m.N <= lastResort && m.N*m.M <= lastResort*lastResort }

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
				f.exceeds(name, "|promised−found|", miss, limit, fmt.Sprintf("value %d, promised as %.12g and found as %.12g", i, v, got[i]))
			}
		}
	}
}

// byFactoring finds the spectra with gonum's dense routines.
func (m subject) byFactoring(f *findings) (got found) {
	got.G, _ = linalg.Dense(m.G.DenseRows()).Eigen(false)
	if m.Spectra.B != nil {
		got.B = m.singularValues(linalg.Indices(m.M))
	}
	if !m.HasOptimum() {
		return got
	}
	binding := m.BindingRows()
	if m.Spectra.Binding != nil {
		got.Binding = m.singularValues(binding)
	}
	values, basis := m.dense(binding).Normalised().SVD(m.N)
	rank := linalg.Rank(values)
	if promised := m.N - len(m.Spectra.Reduced); m.Spectra.Reduced != nil && promised != rank {
		if promised < rank || promised > len(values) || !m.illConditioned() {
			f.add("Spectra.Reduced", "%d values are promised, but the binding rows have rank %d and leave %d", m.N-promised, rank, m.N-rank)
			return got
		}
		rank = promised
	} else if spec := m.Spec; spec != nil && m.illConditioned() {
		rank = max(rank, min(len(values), spec.Eq+spec.Active+spec.Bounds.Active+spec.Bounds.Fixed))
	}
	if rank > 0 && rank < m.N {
		got.blur = 32 * linalg.Epsilon * values[0] / values[rank-1]
	}
	got.Reduced, _ = basis[rank:].Restricted(m.G.Row).Eigen(false)
	got.dependent = len(binding) > rank
	return got
}

func (m subject) dense(rows []int) linalg.Dense { return linalg.DenseRows(m.Row, rows, m.N) }

func (m subject) singularValues(rows []int) []float64 {
	values, _ := m.dense(rows).SVD(0)
	return ascending(values)
}

// byPattern finds what byFactoring does for a problem with the pattern of a shape, in
// linear time. Of the spectra it finds only G's. It fails unless x* is unique.
func (m subject) byPattern(f *findings) (got found) {
	var uniqueX bool
	var uniqueY truth
	par.Do(m.N, func() {
		g := signs{definite: make([]bool, m.N)}
		for vars, block := range blocksOf((*sparse.Matrix)(m.G)) {
			values := []float64{m.G.At(vars[0], vars[0])}
			if len(vars) > denseLimit {
				return
			} else if len(vars) > 1 {
				values, _ = linalg.DenseOf(block()).Eigen(false)
			}
			for k, j := range vars {
				got.G, g.definite[j] = append(got.G, values[k]), values[0] > 0
			}
		}
		got.G, uniqueX = ascending(got.G), m.uniqueX(g)
	}, func() { uniqueY = m.uniqueY(false) })
	if got.dependent = uniqueY == no; !uniqueX || uniqueY == unsettled {
		f.add("spectra", "they cannot be checked: the problem lacks the pattern of its shape")
	}
	return got
}

// illConditioned reports that the problem promises nonzero values so small
// that a dense routine could take them for zero.
func (m subject) illConditioned() bool {
	const most = 1e7
	spread := func(inner, outer []float64) bool {
		floor := max(linalg.NormInf(inner), linalg.NormInf(outer)) / most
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
