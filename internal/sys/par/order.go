package par

import (
	"sync"
	"sync/atomic"
)

// InOrder calls do for each piece below count, on so many goroutines. It hands the results to use, in their order
// and on the caller's goroutine, until that returns false. No more than ahead pieces are begun and not yet
// used, and no call of do outlives InOrder.
func InOrder[T any](count, workers, ahead int, do func(piece int) T, use func(T) bool) {
	ahead = min(ahead, count)
	pieces, results := make(chan int, ahead), make([]chan T, ahead)
	for k := range results {
		results[k] = make(chan T, 1)
	}
	var ended atomic.Bool
	var running sync.WaitGroup
	defer func() {
		ended.Store(true)
		close(pieces)
		running.Wait()
	}()
	for range min(workers, ahead) {
		running.Add(1)
		go func() {
			defer running.Done()
			for piece := range pieces {
				if !ended.Load() {
					results[piece%ahead] <- do(piece)
				}
			}
		}()
	}
	for begun, used := 0, 0; used < count; used++ {
		// To wake a worker for each piece would cost more than a small piece does.
		if begun-used <= ahead/2 {
			for ; begun < min(count, used+ahead); begun++ {
				pieces <- begun
			}
		}
		if !use(<-results[used%ahead]) {
			return
		}
	}
}
