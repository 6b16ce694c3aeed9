package search

import (
	"cmp"
	"fmt"

	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify/finding"
)

// A Result is what became of one problem or sequence. It is zero if that was solved.
type Result struct {
	// Fails is set for a failure that is news: a stale known failure, or the first of its fault.
	Fails bool
	// Skip says why any other failure is not, or why the problem was not tried.
	Skip string
	// Fault is what was wrong, unless it is excused or has yet to be weighed against chance.
	Fault *solver.Fault
}

// file counts a task that has been worked on, and groups its faults.
func (s *Search) file(t *task) (result Result) {
	if t.steps[0].Changed != 0 {
		s.sequences++
	}
	s.gate.ledger.Next()
	for k, c := range t.cases {
		s.tried++
		asBefore := s.compare(t, k, c)
		s.clock.count(c, c.excuse != nil || asBefore && s.solved > 0)
		switch {
		case c.excuse != nil:
			result.Skip = cmp.Or(result.Skip, s.pardon(c))
		case asBefore:
			result.Skip = cmp.Or(result.Skip, "fails as before: "+c.Fault.Title)
		case c.Fault == nil:
			s.solved, s.clock.patient = s.solved+1, s.gated()
			s.remarks.add(c)
			solver.Witness(&s.evidence, c.Problem, c.Attempt, s.Tolerance, nil)
		}
	}
	for _, c := range t.faults {
		result = s.fail(c)
	}
	if result == (Result{}) && len(t.cases) == len(t.steps) && s.knownByName(t.whole.Name) {
		s.stale, result.Fails = append(s.stale, t.whole.Name), true
	}
	return result
}

// pardon counts an excuse, and returns its text.
func (s *Search) pardon(c Case) string {
	if c.excuse.Name != "" {
		s.matched[c.excuse.Name]++
		return fmt.Sprintf("known failure %q: %v", c.excuse.Name, c.Fault)
	}
	if s.gaveUp++; c.Fault.WouldPass {
		s.couldPass++
	}
	return fmt.Sprintf("the solver may give up: %v", c.Fault)
}

func (s *Search) fail(c Case) Result {
	if c.Fault.Grade > finding.Pass {
		if s.remarks.add(c); !c.Fault.NeedsHistory {
			solver.Witness(&s.evidence, c.Problem, c.Attempt, s.Tolerance, c.Fault)
		}
	}
	switch f := s.group(c); {
	case s.allowsChance() && c.sure == "":
		return Result{Skip: "is worse than before, which may be chance: " + c.Fault.Title}
	case f.Count > 1:
		return Result{Fault: c.Fault, Skip: "fails as others do: " + c.Fault.Title}
	}
	return Result{Fault: c.Fault, Fails: true}
}
