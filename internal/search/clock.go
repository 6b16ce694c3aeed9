package search

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/qpkit/qpkit/internal/solver"
)

// A clock ends a search that would otherwise end too late for its report to be read.
type clock struct {
	// The shares of the time up to the deadline are counted from began.
	began, deadline time.Time
	// budget, unless zero, is the time that the user allows, and spent is set once that has stopped the search.
	budget time.Duration
	spent  bool
	// slowest is the longest that an answer has taken.
	slowest                    time.Duration
	calls, timeouts, abandoned int
	// lost is the time spent on time-outs, and lostExcused that on those that are excused.
	lost, lostExcused time.Duration
	// mute counts the calls that crashed or were garbled, with no excuse, and lostMute is their time.
	mute     int
	lostMute time.Duration
	// patient is set for a comparison, which must not pass on a part of its problems for the sake of old time-outs.
	patient bool
	stopped string
}

// By these shares of the time, the last problem is begun, it is answered, and all work ends.
const (
	lastBegun = 0.7
	lastEnded = 0.8
	allEnded  = 0.9
)

// mostLost is the time that a search may spend on excused time-outs.
const mostLost = 2 * time.Minute

func newClock(deadline time.Time, budget time.Duration) clock {
	return clock{began: time.Now(), deadline: deadline, budget: budget}
}

// until returns the time left before a share of it is used.
func (c *clock) until(share float64) time.Duration {
	if c.deadline.IsZero() {
		return math.MaxInt64
	}
	return time.Duration(share*float64(c.deadline.Sub(c.began))) - time.Since(c.began)
}

// limit returns the time that the next problem of the search may take.
func (c *clock) limit(timeout time.Duration) time.Duration {
	return min(timeout, max(time.Millisecond, c.until(lastEnded).Round(time.Millisecond)))
}

func (c *clock) bounded(ctx context.Context) (context.Context, context.CancelFunc) {
	if c.deadline.IsZero() {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, c.until(allEnded))
}

func (c *clock) observe(tried Case) {
	if tried.Attempt.Failure != solver.TimedOut {
		c.slowest = max(c.slowest, tried.took)
	}
	if tried.Attempt.Abandoned {
		c.abandoned++
	}
}

// countOld takes note of a call of the old build, whose time-outs are excused.
func (c *clock) countOld(tried Case) {
	if c.observe(tried); tried.Attempt.Failure == solver.TimedOut {
		c.lostExcused += tried.took
	}
}

// count takes note of a problem of the search.
func (c *clock) count(tried Case, excused bool) {
	c.observe(tried)
	c.calls++
	took := time.Duration(tried.Attempt.Seconds * float64(time.Second))
	switch failure := tried.Attempt.Failure; {
	case failure == solver.TimedOut && excused:
		c.lostExcused += took
	case failure == solver.TimedOut:
		c.timeouts, c.lost = c.timeouts+1, c.lost+took
	case (failure == solver.Crashed || failure == solver.Garbled) && !excused:
		c.mute, c.lostMute = c.mute+1, c.lostMute+took
	}
}

// hung reports whether the time-outs that are not excused are too many to go on.
func (c *clock) hung() bool {
	return c.timeouts >= 3 && (c.lost >= 15*time.Second || c.abandoned >= 3) || c.timeouts >= 5 && 2*c.timeouts > c.calls
}

// stop says why the search is over, or returns "". Time-outs that are rare and
// short do not end it, since other faults may be waiting.
func (c *clock) stop() string {
	switch {
	case c.stopped != "":
	case c.hung():
		c.stopped = fmt.Sprintf("the search stopped after %d time-outs", c.timeouts)
	case c.mute == c.calls && c.calls >= 100 && c.lostMute >= 10*time.Second:
		c.stopped = "the search stopped, since the solver has answered no problem"
	case c.lostExcused >= mostLost && !(c.patient && c.abandoned < mostAbandoned):
		c.stopped = "the search stopped after two minutes of time-outs"
	case c.until(lastBegun) <= 0:
		c.stopped = "the search stopped to report before the test's deadline"
	case c.budget > 0 && time.Since(c.began) > c.budget:
		c.stopped, c.spent = fmt.Sprintf("the search stopped after its %v", c.budget), true
	}
	return c.stopped
}
