package reduce

import (
	"slices"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/qp"
)

// stated returns what is left of the first problem's Source, or nil. A solver then gets
// the rows in the order and with the signs that brought out its fault.
func (s *plan) stated() *qp.Source {
	from := s.source
	if from == nil {
		return nil
	}
	n := len(from.Variables)
	to := &qp.Source{Variables: linalg.Pick(from.Variables, s.varIDs), Index: linalg.Pick(from.Index, s.rowIDs), Upper: linalg.Pick(from.Upper, s.rowIDs), Maximise: from.Maximise}
	// A bound whose variable has gone is a row with no name.
	places := slices.Concat(s.varIDs, slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(to.Index))), func(at int) bool {
		_, isBound := slices.BinarySearch(s.varIDs, at)
		return isBound
	}))
	renumbered := map[int]int{}
	for k, at := range places {
		if renumbered[at] = k; at >= n {
			to.Rows = append(to.Rows, from.Rows[at-n])
		} else if k >= len(s.varIDs) {
			to.Rows = append(to.Rows, "")
		}
	}
	for i, at := range to.Index {
		to.Index[i] = renumbered[at]
	}
	return to
}

// dropConstant tries to do without the objective's, or else with a plain one.
func (r *reducer) dropConstant() {
	if r.best.constant == 0 {
		return
	}
	for _, round := range []rounding{toZero, toOne} {
		s := r.best.clone()
		for _, step := range s.steps() {
			step.constant = round(step.constant)
		}
		if r.try(s) {
			return
		}
	}
}
