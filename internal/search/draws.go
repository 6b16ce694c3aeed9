package search

import (
	"context"
	"iter"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/qp"
)

// NewSeed returns a seed that is short enough to type.
func NewSeed() uint64 { return 1 + rand.Uint64N(999_999) }

// A Source is one of the generators of random problems.
type Source struct {
	Name     string
	problems *rapid.Generator[*qp.Problem]
	stream   uint64
}

// Sources returns those that can draw for the class.
func (s *Search) Sources() (sources []Source) {
	if s.Class.MinN <= draw.MostExact {
		sources = append(sources, Source{"exact", draw.Exact(s.Class), 0})
	}
	if !s.Sequences {
		return append(sources, Source{"specs", draw.Generated(s.Class), 1})
	}
	sources = append(sources, Source{"specs", draw.WithControls(s.Class, draw.Generated(s.Class)), 1})
	for k := range sources {
		sources[k].problems = draw.Sequences(s.Class, sources[k].problems)
	}
	return sources
}

// TryDraws tries so many problems or sequences from a source, or fewer if the search stops, and
// tells of each result. The problems depend only on the class and the seed.
func (s *Search) TryDraws(ctx context.Context, from Source, count int, tried func(Result)) error {
	if s.clock.stop() != "" {
		return nil // there may be no time to draw in
	}
	began, done := time.Now(), 0
	for d := range s.drawAhead(from, count) {
		if s.clock.stop() != "" {
			break
		}
		if s.DrawTime > 0 && done >= s.LeastDraws && time.Since(began) > s.DrawTime {
			s.hurried = true
			break
		}
		done++
		s.mostDrawn = max(s.mostDrawn, done)
		r, err := s.try(ctx, d)
		if err != nil {
			return err
		}
		tried(r)
	}
	return nil
}

// drawAhead makes problems and their starts while the solver works, since they
// cost as much as a quick solve. Small ones go over in batches, to spare wake-ups.
// The drawing ends with the loop, and takes no time from what follows.
func (s *Search) drawAhead(from Source, count int) iter.Seq[task] {
	const batchVariables = 200
	return func(yield func(task) bool) {
		var quit atomic.Bool
		batches := make(chan []task, 1)
		defer func() {
			quit.Store(true)
			for range batches { // until the drawing has ended
			}
		}()
		go func() {
			defer close(batches)
			for seeds := rand.NewPCG(s.Seed, from.stream); count > 0 && !quit.Load(); {
				var batch []task
				for size := 0; count > 0 && size < batchVariables && !quit.Load(); count-- {
					p := from.problems.Example(int(seeds.Uint64() >> 33))
					batch, size = append(batch, s.prepare(p, s.Sequences)), size+len(p.Q)*(1+len(p.Updates))
				}
				batches <- batch
			}
		}()
		for batch := range batches {
			for _, d := range batch {
				if !yield(d) {
					return
				}
			}
		}
	}
}
