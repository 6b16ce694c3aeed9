package batch

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

func TestJobsStayWithinTheBudget(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	jobs := slices.Repeat([]int64{1, Budget / 2, Budget / 3, 5 * Budget, Budget / 2, Budget / 2, Budget / 2}, 5)
	var inUse atomic.Int64
	got, err := Map(t.Context(), jobs, func(j int64) float64 { return float64(j) }, func(j int64) int64 {
		if total := inUse.Add(j); total > max(j, Budget) {
			t.Errorf("a job of %d bytes brings the total to %d", j, total)
		}
		for range 100 {
			runtime.Gosched()
		}
		inUse.Add(-j)
		return j
	})
	if err != nil || !slices.Equal(got, jobs) {
		t.Errorf("got %v, %v, want the jobs in order", got, err)
	}
}

// Each job waits for all the others, so this ends only if they run side by side.
func TestSmallJobsUseEveryCore(t *testing.T) {
	const cores = 6
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	var started sync.WaitGroup
	started.Add(cores)
	if _, err := Map(t.Context(), make([]int, cores), func(int) float64 { return 1 }, func(int) bool {
		started.Done()
		started.Wait()
		return true
	}); err != nil {
		t.Error(err)
	}
}

func TestCancellingDoesNotWait(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var started atomic.Int64
	_, err := Map(ctx, make([]int, 3), func(int) float64 { return Budget }, func(int) bool {
		started.Add(1)
		cancel()
		<-t.Context().Done()
		return true
	})
	if !errors.Is(err, context.Canceled) || started.Load() != 1 {
		t.Errorf("got %v after starting %d jobs", err, started.Load())
	}
}
