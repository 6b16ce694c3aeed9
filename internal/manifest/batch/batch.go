// Package batch works through problems on all cores, within bounded memory.
package batch

import (
	"context"
	"runtime"

	"golang.org/x/sync/semaphore"
)

// Budget is the bytes that jobs running side by side may need together. A job
// that needs more runs alone.
const Budget = 1 << 30

// Map returns work(job) for each job. need estimates a job's bytes.
//
// When ctx ends, Map starts nothing more and returns its error at once, without
// waiting for the jobs that are running.
func Map[J, R any](ctx context.Context, jobs []J, need func(J) float64, work func(J) R) ([]R, error) {
	room := semaphore.NewWeighted(Budget)
	// No job counts for less than a core's share, which also bounds their number.
	share := Budget / int64(runtime.GOMAXPROCS(0))
	results := make([]R, len(jobs))
	for i, job := range jobs {
		weight := max(share, int64(min(Budget, need(job))))
		if err := room.Acquire(ctx, weight); err != nil {
			return nil, err
		}
		go func() {
			defer room.Release(weight)
			results[i] = work(job)
			if weight > Budget/4 && weight > share {
				// Otherwise its garbage would lie beside the next job's data.
				runtime.GC()
			}
		}()
	}
	if err := room.Acquire(ctx, Budget); err != nil {
		return nil, err
	}
	return results, nil
}
