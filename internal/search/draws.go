package search

import (
	"context"
	"math/rand/v2"
	"time"

	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/qp"
)

// NewSeed returns a seed that is short enough to type.
func NewSeed() uint64 { return 1 + rand.Uint64N(999_999) }

// Endless is the Count of a search that only its Time ends.
const Endless = 1_000_000_000

// A Source is some of the draws, which are numbered from 0: first, and each stride-th after it.
type Source struct {
	Name          string
	first, stride int
}

// AllDraws takes the Sources in turn.
var AllDraws = Source{"draws", 0, 1}

// Sources returns one for each generator that can draw for the class.
func (s *Search) Sources() []Source {
	if len(s.generators()) == 1 {
		return []Source{{"specs", 0, 1}}
	}
	return []Source{{"exact", 0, 2}, {"specs", 1, 2}}
}

func (s *Search) newGenerators() (all []*rapid.Generator[*qp.Problem]) {
	if s.Class.MinN <= draw.MostExact {
		all = append(all, draw.Exact(s.Class))
	}
	if !s.Sequences {
		return append(all, draw.Generated(s.Class))
	}
	all = append(all, draw.WithControls(s.Class, draw.Generated(s.Class)))
	for k, firsts := range all {
		all[k] = draw.Sequences(s.Class, firsts)
	}
	return all
}

// draw returns the problem or sequence with a number. It depends only on that and on the class, the seed and Vary.
func (s *Search) draw(number int) *qp.Problem {
	from := s.generators()
	p := from[number%len(from)].Example(int(rand.NewPCG(s.Seed, uint64(number)).Uint64() >> 33))
	s.DrawSettings(p, number)
	return p
}

// TryDraws tries so many problems or sequences from a source, less those of other shards
// and fewer if the search stops, and tells of each result.
func (s *Search) TryDraws(ctx context.Context, from Source, count int, tried func(Result)) error {
	began, done := time.Now(), 0
	more := func() bool {
		late := s.DrawTime > 0 && done >= s.LeastDraws && time.Since(began) > s.DrawTime
		s.hurried = s.hurried || late
		return !late
	}
	return s.tryAll(ctx, count, more, func(k int) *task {
		// Two draws go together, so that each shard has both kinds.
		if number := from.first + k*from.stride; s.Shard.Has(number / 2) {
			return s.prepare(s.draw(number), number, s.Sequences)
		}
		return nil
	}, func(t *task, r Result) {
		done, s.drawn, s.reached = done+1, s.drawn+1, max(s.reached, t.number+1)
		tried(r)
	})
}
