package search

import (
	"context"

	"github.com/qpkit/qpkit/internal/sys/par"
	"github.com/qpkit/qpkit/qp"
)

const (
	// mostDrawers is how many cores make problems for a single job.
	mostDrawers = 4
	// variablesAhead bounds the problems that each worker may have waiting, and so the memory.
	variablesAhead = 1000
)

// Try has the solver attempt p, which must be valid. An error is no fault of the solver's.
func (s *Search) Try(ctx context.Context, p *qp.Problem) (result Result, err error) {
	err = s.TryFixed(ctx, []*qp.Problem{p}, func(_ *qp.Problem, r Result) { result = r })
	return result, err
}

// TryFixed is Try for built-in and saved problems, and tells of each in turn.
func (s *Search) TryFixed(ctx context.Context, problems []*qp.Problem, tried func(*qp.Problem, Result)) error {
	var own []*qp.Problem
	for _, p := range problems {
		if s.offered++; s.Shard.Has(s.offered - 1) {
			own = append(own, p)
		} else {
			tried(p, Result{Skip: "not tried: it is another shard's"})
		}
	}
	done := 0
	err := s.tryAll(ctx, len(own), nil, func(k int) *task { return s.prepare(s.withDefaults(own[k]), fixed, s.Sequences) }, func(_ *task, r Result) {
		tried(own[done], r)
		done++
	})
	if err != nil {
		return err
	}
	for _, p := range own[done:] {
		if p.Name != "" {
			s.unseen++
		}
		tried(p, Result{Skip: "not tried: " + s.clock.stop()})
	}
	return nil
}

// tryAll makes so many tasks, or nil for one that is left out, and files them in order while more, unless nil, says so.
// Problems and their starts cost as much as a quick solve, so those of a single job are made on other cores.
func (s *Search) tryAll(ctx context.Context, count int, more func() bool, prepare func(k int) *task, filed func(*task, Result)) (err error) {
	if s.clock.stop() != "" {
		return nil // there may be no time to draw in
	}
	ctx, cancel := s.clock.bounded(ctx)
	defer cancel()
	workers := len(s.jobs)
	if workers == 1 {
		workers = par.Workers(mostDrawers)
	}
	par.InOrder(count, workers, s.ahead(workers), func(worker, k int) *task {
		t := prepare(k)
		if t != nil && len(s.jobs) > 1 {
			s.work(ctx, s.jobs[worker], t)
		}
		return t
	}, func(t *task) bool {
		if t == nil {
			return true
		}
		if s.clock.stop() != "" || more != nil && !more() {
			cancel()
			return false
		}
		if len(s.jobs) == 1 {
			s.work(ctx, s.jobs[0], t)
		}
		if err = t.err; err != nil {
			cancel()
			return false
		}
		filed(t, s.file(t))
		return true
	})
	return err
}

func (s *Search) ahead(workers int) int {
	return workers * max(1, variablesAhead/s.Class.WithDefaults().MaxN)
}
