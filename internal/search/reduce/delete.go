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

// deletePairs takes out a variable with a row, for a fault that rests on how
// their numbers compare. It tries once at each size.
func (r *reducer) deletePairs() bool {
	s := r.best
	n, m := len(s.x), len(s.y)
	if n == r.pairedAt || n <= max(1, r.fence.class.MinN) || m == 0 {
		return false
	}
	r.pairedAt = n
	// The rows that a variable is in are the likeliest to go with it.
	var pairs [][2]int
	s.b.DoNonZero(func(i, j int, _ float64) { pairs = append(pairs, [2]int{i, j}) })
	r.random.Shuffle(len(pairs), func(i, k int) { pairs[i], pairs[k] = pairs[k], pairs[i] })
	pairs = pairs[:min(len(pairs), patience)]
	for range patience {
		pairs = append(pairs, [2]int{r.random.IntN(m), r.random.IntN(n)})
	}
	return slices.ContainsFunc(pairs, func(pair [2]int) bool {
		fewer := s.keeping(nil, func(i int) bool { return i != pair[0] })
		return r.try(r.fence.prune(fewer.keeping(func(j int) bool { return j != pair[1] }, nil), fewer))
	})
}
