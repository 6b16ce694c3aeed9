package reduce

import "slices"

// patience is how many batches in a row may fail to go before a large problem
// is tried with smaller ones. A fault that needs sheer size would fail them all.
const patience = 12

// delete takes out rows and variables in batches that halve, until none can go.
// Rows and variables take turns, so that both shrink while calls are dear.
func (r *reducer) delete() {
	rows := func(s *plan) []int { return s.rowIDs }
	vars := func(s *plan) []int { return s.varIDs }
	for again := true; again && r.err == nil; {
		again = false
		for parts := 1; parts < 2*max(len(r.best.x), len(r.best.y)); {
			fewerRows := r.deleteBatches(parts, rows, func(s *plan, keep func(int) bool) *plan { return s.keeping(nil, keep) })
			fewerVars := r.deleteBatches(parts, vars, func(s *plan, keep func(int) bool) *plan { return r.fence.prune(s.keeping(keep, nil), s) })
			if fewerRows || fewerVars {
				again = true
			} else {
				parts *= 2
			}
		}
	}
}

// deleteBatches cuts the ids into so many parts, and tries to do without each.
func (r *reducer) deleteBatches(parts int, ids func(*plan) []int, keeping func(*plan, func(int) bool) *plan) (found bool) {
	all := ids(r.best)
	if len(all) == 0 || parts >= 2*len(all) {
		return false
	}
	batches := slices.Collect(slices.Chunk(all, (len(all)+parts-1)/parts))
	r.random.Shuffle(len(batches), func(i, k int) { batches[i], batches[k] = batches[k], batches[i] })
	missed := 0
	for _, batch := range batches {
		if r.err != nil || missed >= patience && !r.best.small() {
			break
		}
		now := ids(r.best)
		if missed++; r.try(keeping(r.best, func(k int) bool { return now[k] < batch[0] || now[k] > batch[len(batch)-1] })) {
			found, missed = true, 0
		}
	}
	return found
}
