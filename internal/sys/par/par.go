// Package par spreads work over the cores. How work is cut up never depends on
// their number, so neither do the results.
package par

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Grain is the number of rows or elements in one piece of work.
const Grain = 1 << 12

// Workers returns how many workers Each uses for count pieces.
func Workers(count int) int {
	if count <= 1 {
		return 1
	}
	return min(count, runtime.GOMAXPROCS(0))
}

// WorkersFor is Workers for pieces that touch so many numbers in all. A few
// are done sooner on the core that has them in its cache.
func WorkersFor(numbers, count int) int {
	if numbers <= 16*Grain {
		return 1
	}
	return Workers(count)
}

// Each calls do for every piece below count, on the given number of workers.
// No two calls with the same worker overlap.
func Each(count, workers int, do func(worker, piece int)) {
	if workers <= 1 {
		for piece := range count {
			do(0, piece)
		}
		return
	}
	var next atomic.Int64
	var wg sync.WaitGroup
	for worker := range workers {
		wg.Add(1)
		go func() {
			defer wg.Done()
			for piece := int(next.Add(1)) - 1; piece < count; piece = int(next.Add(1)) - 1 {
				do(worker, piece)
			}
		}()
	}
	wg.Wait()
}

// Pieces returns the number of ranges into which Ranges cuts n elements.
func Pieces(n int) int { return (n + Grain - 1) / Grain }

// Ranges calls do on consecutive ranges that together cover 0 to n.
func Ranges(n int, do func(lo, hi int)) {
	if n <= Grain {
		do(0, n)
		return
	}
	Each(Pieces(n), Workers(Pieces(n)), func(_, piece int) { do(piece*Grain, min(n, (piece+1)*Grain)) })
}

// RangesFor is Ranges for work on so many numbers in all, as in [WorkersFor].
// How it cuts the elements must not matter to do.
func RangesFor(numbers, n int, do func(lo, hi int)) {
	if WorkersFor(numbers, Pieces(n)) == 1 {
		do(0, n)
		return
	}
	Ranges(n, do)
}

// Do runs independent tasks, side by side if a problem of this size repays it.
func Do(size int, tasks ...func()) {
	if size <= 4*Grain {
		for _, task := range tasks {
			task()
		}
		return
	}
	Each(len(tasks), Workers(len(tasks)), func(_, i int) { tasks[i]() })
}
