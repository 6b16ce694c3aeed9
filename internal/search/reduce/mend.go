package reduce

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/qp"
)

// gain returns dᵀμ + bᵀλ for a Farkas vector or −qᵀr for a ray, and the
// certificate's largest element. That is zero if there is none.
func (s *plan) gain() (gain, size float64) {
	switch s.status {
	case qp.StatusInfeasible:
		return -floats.Dot(s.y, s.slack), largest(s.y)
	case qp.StatusUnbounded:
		return -floats.Dot(s.ray, s.tilt), largest(s.ray)
	}
	return 0, 0
}

// bends reports whether rᵀGr is clearly negative.
func (s *plan) bends() bool {
	var bend total
	for j, r := range s.ray {
		if r != 0 {
			along := rowTimes(s.g, j, s.ray)
			bend = total{bend.value + r*along.value, bend.terms + math.Abs(r)*along.terms}
		}
	}
	return bend.value < -1e-4*bend.terms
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
func (t total) without(entry, weight float64) float64 {
	t.add(-entry, weight)
	return t.negated().clean() / weight
}

// mendFarkas brings about Bᵀy = 0.
func (s *plan) mendFarkas(pivot int) {
	row := map[int32]float64{}
	for j, sum := range columnsTimes(s.b, s.y) {
		if sum.clean() != 0 {
			row[int32(j)] = sum.without(s.b.At(pivot, j), s.y[pivot])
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
		if rate := rowTimes(s.b, i, s.ray); rate.clean() < 0 || rate.clean() > 0 && i < s.eq {
			entries[i] = map[int32]float64{p: rate.without(s.b.At(i, pivot), weight)}
		}
	}
	if s.b = changed(s.b, entries); s.bent {
		return
	}
	entries = map[int]map[int32]float64{pivot: {}}
	for j := range s.g.Rows {
		if bend := rowTimes(s.g, j, s.ray); j != pivot && bend.clean() != 0 {
			v := bend.without(s.g.At(j, pivot), weight)
			entries[j], entries[pivot][int32(j)] = map[int32]float64{p: v}, v
		}
	}
	s.g = changed(s.g, entries)
	if bend := rowTimes(s.g, pivot, s.ray); bend.clean() != 0 {
		s.g = changed(s.g, map[int]map[int32]float64{pivot: {p: bend.without(s.g.At(pivot, pivot), weight)}})
	}
}
