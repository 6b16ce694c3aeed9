package search

import (
	"context"

	"github.com/qpkit/qpkit/internal/sys/par"
	"github.com/qpkit/qpkit/qp"
)

const (
	// mostDrawers bounds the cores that make problems ahead of the solvers.
	mostDrawers = 4
	// mostQueued is how many problems may wait for each of several jobs.
	mostQueued = 16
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
// A single job runs on the caller's goroutine, and so is given nothing once the search has stopped.
func (s *Search) tryAll(ctx context.Context, count int, more func() bool, prepare func(k int) *task, filed func(*task, Result)) (err error) {
	if s.clock.stop() != "" {
		return nil // there may be no time to draw in
	}
	ctx, cancel := s.clock.bounded(ctx)
	defer cancel()
	idle := make(chan Job, len(s.jobs))
	for _, job := range s.jobs {
		idle <- job
	}
	workers := max(1, par.Workers(mostDrawers+1)-1)
	if len(s.jobs) > 1 {
		// Those that wait for a job are its queue.
		workers = len(s.jobs) * min(mostQueued, s.ahead(1))
	}
	par.InOrder(count, workers, s.ahead(max(len(s.jobs), min(workers, mostDrawers))), func(k int) *task {
		t := prepare(k)
		if t != nil && len(s.jobs) > 1 {
			job := <-idle
			defer func() { idle <- job }()
			s.work(ctx, job, t)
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
