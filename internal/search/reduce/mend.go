package reduce

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/qp"
)

// gain returns dᵀμ + bᵀλ for a Farkas vector or −qᵀr for a ray, and the
// certificate's largest element. That is zero if there is none.
func (s *plan) gain() (gain, size float64) {
	switch s.status {
	case qp.StatusInfeasible:
		return -floats.Dot(s.y, s.slack), linalg.NormInf(s.y)
	case qp.StatusUnbounded:
		return -floats.Dot(s.ray, s.tilt), linalg.NormInf(s.ray)
	}
	return 0, 0
}

// bends reports whether rᵀGr is clearly negative.
func (s *plan) bends() bool {
	var curvature, terms float64
	for j, r := range s.ray {
		if r != 0 {
			along := rowTimes(s.g, j, s.ray)
			curvature, terms = curvature+r*along.Value(), terms+math.Abs(r)*along.Terms
		}
	}
	return curvature < -1e-4*terms
}

// mend makes a certificate hold again after a change, by deriving one row or one
// variable from the others. It reports whether any of the certificate is left.
func (s *plan) mend() bool {
	gain, size := s.gain()
	weights, sides := s.y, s.slack
	switch {
	case s.solved() || s.status == "":
		return true
	case size == 0 || s.bent && !s.bends():
		return false
	case s.status == qp.StatusUnbounded:
		weights, sides = s.ray, s.tilt
	}
	pivot := slices.IndexFunc(weights, func(v float64) bool { return math.Abs(v) == size })
	if s.status == qp.StatusUnbounded {
		s.mendRay(pivot)
	} else {
		// The longest row with a large weight, so that a bound stays one if it can.
		for i, v := range s.y {
			if math.Abs(v) >= size/4 && s.b.Ptr[i+1]-s.b.Ptr[i] > s.b.Ptr[pivot+1]-s.b.Ptr[pivot] {
				pivot = i
			}
		}
		s.mendFarkas(pivot)
	}
	if want := s.margin * size; gain < want/2 && !s.bent {
		sides[pivot] -= (want - gain) / weights[pivot]
	}
	return true
}

// without returns the entry that makes a sum vanish, given the one that it has and its weight.
func without(s linalg.Sum, entry, weight float64) float64 {
	s.Add(-entry, weight)
	return (0 - clean(s)) / weight
}

// mendFarkas brings about Bᵀy = 0.
func (s *plan) mendFarkas(pivot int) {
	row := map[int32]float64{}
	for j, sum := range linalg.AddRows(make([]linalg.Sum, s.b.Cols), 1, s.b.Row, s.y) {
		if clean(sum) != 0 {
			row[int32(j)] = without(sum, s.b.At(pivot, j), s.y[pivot])
		}
	}
	s.b = changed(s.b, map[int]map[int32]float64{pivot: row})
}

// mendRay brings about Cr = 0, Ar ≥ 0 and, unless the ray is bent, Gr = 0. G stays semidefinite: it
// becomes PᵀGP, where P projects along r onto the other variables.
func (s *plan) mendRay(pivot int) {
	p, weight := int32(pivot), s.ray[pivot]
	entries := map[int]map[int32]float64{}
	for i := range s.b.Rows {
		if rate := rowTimes(s.b, i, s.ray); clean(rate) < 0 || clean(rate) > 0 && i < s.eq {
			entries[i] = map[int32]float64{p: without(rate, s.b.At(i, pivot), weight)}
		}
	}
	if s.b = changed(s.b, entries); s.bent {
		return
	}
	entries = map[int]map[int32]float64{pivot: {}}
	for j := range s.g.Rows {
		if bend := rowTimes(s.g, j, s.ray); j != pivot && clean(bend) != 0 {
			v := without(bend, s.g.At(j, pivot), weight)
			entries[j], entries[pivot][int32(j)] = map[int32]float64{p: v}, v
		}
	}
	s.g = changed(s.g, entries)
	if bend := rowTimes(s.g, pivot, s.ray); clean(bend) != 0 {
		s.g = changed(s.g, map[int]map[int32]float64{pivot: {p: without(bend, s.g.At(pivot, pivot), weight)}})
	}
}
