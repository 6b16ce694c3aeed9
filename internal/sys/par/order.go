package par

import "sync"

// InOrder calls do for each piece below count, on so many workers, and hands the results to use in
// their order until that returns false. The caller's goroutine is worker 0, and alone calls use.
// No more than ahead results wait to be used, and no call of do outlives InOrder.
func InOrder[T any](count, workers, ahead int, do func(worker, piece int) T, use func(T) bool) {
	var mu sync.Mutex
	room, ready := sync.NewCond(&mu), sync.NewCond(&mu)
	results, begun, used := make([]*T, ahead), 0, 0
	free := func() bool { return begun < count && begun < used+ahead }
	// unlocked is safe for a function that panics, or ends its goroutine.
	unlocked := func(f func()) {
		mu.Unlock()
		defer mu.Lock()
		f()
	}
	work := func(worker int) {
		piece := begun
		begun++
		var result T
		unlocked(func() { result = do(worker, piece) })
		if results[piece%ahead] = &result; piece == used {
			ready.Signal()
		}
	}
	var others sync.WaitGroup
	defer others.Wait()
	for worker := 1; worker < min(workers, count); worker++ {
		others.Add(1)
		go func() {
			defer others.Done()
			mu.Lock()
			defer mu.Unlock()
			for begun < count {
				if free() {
					work(worker)
				} else {
					room.Wait()
				}
			}
		}()
	}
	mu.Lock()
	defer func() {
		count = 0
		room.Broadcast()
		mu.Unlock()
	}()
	for more := true; more && used < count; {
		switch next := results[used%ahead]; {
		case next != nil:
			// To wake a worker for each piece would cost more than a small piece does.
			if results[used%ahead], used = nil, used+1; begun-used <= ahead/2 {
				room.Broadcast()
			}
			unlocked(func() { more = use(*next) })
		case free():
			work(0)
		default:
			ready.Wait()
		}
	}
}
