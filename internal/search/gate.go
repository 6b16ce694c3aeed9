package search

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify/finding"
)

// A gate holds how a solver compares with its old build, or with a Baseline.
type gate struct {
	ledger regress.Ledger
	// asBefore counts the failures that are no graver than they were, and mended those that are gone.
	asBefore, mended int
	// oldSolved counts what the old build solves. moved is set once both pass with different answers.
	oldSolved int
	moved     bool
	// byChance counts the cases of the findings that chance explains.
	byChance int
}

func (s *Search) against() bool { return s.jobs[0].Old != nil }

// gated reports whether only news counts.
func (s *Search) gated() bool { return s.against() || s.Baseline != nil }

func (s *Search) allowsChance() bool {
	return s.against() || s.Baseline != nil && s.Baseline.AllowChance
}

// grade is Pass for a nil Case too.
func (c *Case) grade() finding.Grade {
	if c == nil || c.Fault == nil {
		return finding.Pass
	}
	return c.Fault.Grade
}

// order is positive if the solver has done worse than before, and negative if better.
// A crash in place of a wrong answer is news too, and so is the reverse.
func (c Case) order() int {
	if c.grade() == finding.Wrong && c.old.grade() == finding.Wrong && broken(c.Fault) != broken(c.old.Fault) {
		return 1
	}
	return cmp.Compare(c.grade(), c.old.grade())
}

func broken(f *solver.Fault) bool { return f.Kind == solver.Crashed || f.Kind == solver.Garbled }

func (c Case) iterations() int {
	return regress.CompareIterations(c.old.Attempt.Solution.Iterations, c.Attempt.Solution.Iterations)
}

// faults returns what is held against the solver on one step.
func (s *Search) faults(c Case) (found []*solver.Fault) {
	switch {
	case s.Baseline.updating():
		return nil
	case c.failed() && c.order() > 0:
		return []*solver.Fault{c.Fault}
	case c.Fault != nil || !s.against() || c.old.Fault != nil:
		return nil
	}
	was, is := c.old.Attempt.Solution, c.Attempt.Solution
	if c.accuracy > 0 {
		found = append(found, solver.Loss(solver.LessAccurate, c.errors))
	}
	if c.iterations() > 0 {
		found = append(found, solver.Loss(solver.MoreIterations, fmt.Sprintf("iterations: %d, and the old build takes %d", *is.Iterations, *was.Iterations)))
	}
	return slices.DeleteFunc(found, func(f *solver.Fault) bool { return s.excuse(c.Problem, f) != nil })
}

// compare enters a step in the ledger, and reports whether it has failed no worse than before.
func (s *Search) compare(t *task, step int, c Case) (asBefore bool) {
	if !s.gated() {
		return false
	}
	g, order := &s.gate, c.order()
	switch {
	case order > 0 && c.excuse == nil:
		g.ledger.Add(string(c.Fault.Kind), order)
	case order < 0 && c.old.excuse == nil:
		if g.ledger.Add(string(c.old.Fault.Kind), order); c.Fault == nil {
			g.mended++
		}
	}
	if s.Baseline != nil {
		s.Baseline.note(t, step, c)
	} else if s.clock.countOld(*c.old); c.old.Fault == nil {
		if g.oldSolved++; c.Fault == nil {
			was, is := c.old.Attempt.Solution, c.Attempt.Solution
			g.moved = g.moved || !slices.Equal(was.X, is.X)
			g.ledger.Add(string(solver.LessAccurate), c.accuracy)
			g.ledger.Add(string(solver.MoreIterations), c.iterations())
		}
	}
	if asBefore = c.failed() && (order <= 0 || s.Baseline.updating()); asBefore {
		g.asBefore++
	}
	return asBefore
}

// whySure says what keeps one new fault from being chance, or returns "".
func (s *Search) whySure(c Case) string {
	switch {
	case !s.allowsChance() || c.old.grade() > finding.Pass && !broken(c.Fault):
	case c.Fault.Kind == solver.TimedOut && s.against() && 10*c.old.took < s.Timeout:
		return "the old build needs less than a tenth of the time"
	case regress.Blatant(c.Problem, c.Attempt, c.Fault, s.Tolerance):
		return "it is no near miss"
	}
	return ""
}

// Weighed ends the trying. It drops the findings that chance explains, gives each of the others its reason, and returns them.
func (s *Search) Weighed() []*Finding {
	if !s.allowsChance() {
		return s.Findings
	}
	s.Findings = slices.DeleteFunc(s.Findings, func(f *Finding) bool {
		switch {
		case f.sure != "":
		case s.gate.ledger.Lopsided(string(f.kind)):
			f.sure = "too many problems are worse in this way, and too few better"
		case f.kind == solver.TimedOut && s.clock.hung():
			f.sure = "the new time-outs have stopped the search"
		// The time of a call varies by itself.
		case s.against() && !s.gate.moved && f.grade > finding.Pass && f.kind != solver.TimedOut:
			f.sure = "wherever both builds pass, they give the very same x"
		default:
			s.gate.byChance += f.Count
		}
		return f.sure == ""
	})
	return s.Findings
}

// gateLines returns the report's lines on the comparison.
func (s *Search) gateLines() (lines []string) {
	if s.allowsChance() {
		for _, t := range s.gate.ledger.Tallies() {
			lines = append(lines, t.String())
		}
	}
	if s.gate.byChance > 0 {
		lines = append(lines, "what chance explains has passed; more problems would tell a smaller change from it")
	}
	if s.clock.patient && s.clock.lostExcused >= mostLost {
		lines = append(lines, "hint: old time-outs took over two minutes; a lower time limit for a problem would spare that")
	}
	if s.Baseline != nil {
		return append(lines, s.baselineLines()...)
	}
	if s.gate.mended > 0 {
		lines = append(lines, counted(s.gate.mended, "problem")+" that the old build fails can now be solved")
	}
	return lines
}

// gateComplaints lists what fails a comparison besides its findings.
func (s *Search) gateComplaints() (lines []string) {
	switch {
	case s.gated() && s.solved == 0:
		lines = append(lines, "nothing was solved, so the comparison shows nothing")
	case s.against() && s.gate.oldSolved == 0:
		lines = append(lines, "the old build solved nothing, so the comparison shows nothing; try it alone")
	}
	if s.gated() && s.clock.stopped != "" && !s.clock.spent {
		lines = append(lines, "a comparison needs the whole search; lower the count, or the time limit for a problem")
	}
	if s.Baseline != nil {
		lines = append(lines, s.baselineComplaints()...)
	}
	return lines
}
