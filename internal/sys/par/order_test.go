package par

import (
	"runtime"
	"sync/atomic"
	"testing"
)

func TestInOrder(t *testing.T) {
	for _, c := range []struct{ count, workers, ahead, stop int }{{0, 2, 4, 0}, {1, 1, 1, 1}, {500, 8, 3, 500}, {500, 3, 16, 100}, {1e9, 2, 1, 5}} {
		var begun, running atomic.Int64
		used := 0
		InOrder(c.count, c.workers, c.ahead, func(piece int) int {
			begun.Add(1)
			running.Add(1)
			defer running.Add(-1)
			runtime.Gosched()
			return piece
		}, func(piece int) bool {
			if piece != used || int(begun.Load()) > used+c.ahead {
				t.Fatalf("%+v: got piece %d in place %d, with %d begun", c, piece, used, begun.Load())
			}
			used++
			return used < c.stop
		})
		if used != c.stop || running.Load() > 0 {
			t.Errorf("%+v: %d were used, and %d are running", c, used, running.Load())
		}
	}
}
