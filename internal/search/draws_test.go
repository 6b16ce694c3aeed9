package search

import (
	"sync/atomic"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/qp"
)

func TestNoDrawIsMadeForASearchThatHasEnded(t *testing.T) {
	var begun, ended atomic.Int32
	slow := Source{problems: rapid.Custom(func(t *rapid.T) *qp.Problem {
		begun.Add(1)
		defer ended.Add(1)
		time.Sleep(time.Millisecond)
		return qp.MustGenerate(qp.Spec{N: 20, Seed: rapid.Uint64().Draw(t, "seed")})
	})}
	try := func(o Options) {
		o.Timeout = time.Minute
		if err := New(&solver.InProcess{Func: correct}, o).TryDraws(t.Context(), slow, 1000, func(Result) {}); err != nil {
			t.Fatal(err)
		}
	}
	if try(Options{Deadline: time.Now()}); begun.Load() > 0 {
		t.Errorf("%d draws were begun after the deadline", begun.Load())
	}
	try(Options{DrawTime: 1, LeastDraws: 1})
	made := ended.Load()
	if time.Sleep(20 * time.Millisecond); made == 0 || begun.Load() != made {
		t.Errorf("%d draws had ended with the search, and %d were begun in all", made, begun.Load())
	}
}
