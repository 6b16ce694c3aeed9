package search

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/internal/verify/finding"
)

// mostDetails is how many of a fault's violations a report lists.
const mostDetails = 3

// Report returns the text that ends a search, and whether the solver has failed.
// repeat gives the lines that say how to get a finding again.
func (s *Search) Report(repeat func(*Finding) []string) (text string, failed bool) {
	s.Weighed()
	parts := []string{s.headline() + "\n"}
	for k, f := range s.Findings {
		parts = append(parts, fmt.Sprintf("\n%d. %s", k+1, f.section(repeat)))
	}
	if len(s.Findings) > 0 {
		parts = append(parts, "\n")
	}
	for _, line := range slices.Concat(s.tally(), s.complaints()) {
		parts = append(parts, escape.Line(line)+"\n")
	}
	return strings.TrimSpace(strings.Join(parts, "")), s.failed()
}

func (s *Search) failed() bool { return len(s.Findings)+len(s.complaints()) > 0 }

func (s *Search) headline() string {
	found := counted(len(s.Findings), "fault")
	switch {
	case s.Baseline.updating():
		found = counted(len(s.Baseline.failures), "failure")
	case s.gated():
		found = counted(len(s.Findings), "new fault")
	}
	line := found + " in " + counted(s.tried, "problem")
	if s.sequences > 0 {
		line += ", in " + counted(s.sequences, "sequence")
	}
	if s.drawn > 0 || len(s.Vary) > 0 {
		line += fmt.Sprintf(" (seed %d)", s.Seed)
	}
	if s.Untested() {
		line += ", but " + NothingSolved
	}
	return line
}

// NothingSolved is what to tell the user of a search that is Untested.
const NothingSolved = "NOTHING WAS SOLVED, so no right answer has been seen"

// Untested reports whether the search has found no fault only because every problem was excused or left out.
func (s *Search) Untested() bool {
	return s.solved == 0 && len(s.Findings) == 0 && (s.tried > 0 || s.gated())
}

func (f *Finding) summary() string {
	return fmt.Sprintf("%s (%s): %s", f.Heading(), f.kind, counted(f.Count, "problem"))
}

// section is all that a report says of a finding.
func (f *Finding) section(repeat func(*Finding) []string) string {
	text := f.summary()
	if f.Count > 1 {
		text += ", the simplest of them"
	}
	text += "\n" + f.Describe()
	for _, line := range slices.Concat(f.context(), repeat(f)) {
		text += "   " + escape.Line(line) + "\n"
	}
	return text
}

// Describe writes out the least case, on indented lines.
func (f *Finding) Describe() string {
	var b strings.Builder
	c := f.Least
	for _, line := range written(c, f.vary) {
		fmt.Fprintf(&b, "     %s\n", line)
	}
	// One of each rule says more than three of one.
	details := slices.CompactFunc(slices.Clone(c.Fault.Details), func(a, b string) bool {
		rule, _, _ := strings.Cut(a, ":")
		return strings.HasPrefix(b, rule+":")
	})
	for i := len(details) - 1; i >= mostDetails; i-- {
		if !strings.HasPrefix(details[i], "note: ") {
			details = slices.Delete(details, i, i+1)
		}
	}
	for _, note := range slices.Concat([]string{f.history()}, c.Fault.Notes, []string{f.remark}) {
		if note != "" {
			details = append(details, "note: "+note)
		}
	}
	if c.old != nil && c.Fault.Grade > finding.Pass {
		details = append(details, "before: "+c.old.inBrief())
	}
	for _, line := range details {
		fmt.Fprintf(&b, "   %s\n", escape.Short(line, 400))
	}
	return b.String()
}

func (c *Case) inBrief() string {
	if c.Fault == nil {
		return "the old build passes"
	}
	return fmt.Sprintf("it failed otherwise, as %s (%s)", c.Fault.Grade, c.Fault.Kind)
}

// history says what the steps before the least case have to do with it, if it was given as a step.
func (f *Finding) history() string {
	switch c := f.Least; {
	case !c.inSequence():
		return ""
	case f.remark == noRepeat:
		// One fresh solve then shows nothing.
		return "see that nothing of one sequence outlives step 0 of the next"
	case len(c.Whole.Updates) == 0:
		return solver.NoHistory
	default:
		return c.Fault.History
	}
}

// context says what the least case does not show of the others.
func (f *Finding) context() (lines []string) {
	var families []string
	for _, name := range slices.Concat(draw.Family(0).Names(), draw.FamilyNames) {
		if count := f.families[name]; count > 0 {
			families = append(families, thousands(count)+" "+name)
		}
	}
	lines = append(lines, "by family: "+strings.Join(families, ", "))
	if f.sure != "" {
		lines = append(lines, "no chance: "+f.sure)
	}
	if f.couldPass > 0 && (f.Count > 1 || !f.Least.Fault.WouldPass) {
		lines = append(lines, fmt.Sprintf("note: on %s it gave up with an x that would pass", counted(f.couldPass, "problem")))
	}
	if names := f.names; len(names) > 3 {
		lines = append(lines, fmt.Sprintf("seen on: %s and %d more of the corpus", strings.Join(names[:3], ", "), len(names)-3))
	} else if len(names) > 0 {
		lines = append(lines, "seen on: "+strings.Join(names, ", "))
	}
	return lines
}

// tally says how much was solved, and how much excused.
func (s *Search) tally() []string {
	excused := s.gaveUp
	var lines []string
	for _, k := range s.Known {
		line := fmt.Sprintf("known failure %q: seen on %d of %d problems", k.Name, s.matched[k.Name], s.tried)
		if !slices.Contains(lines, line) {
			lines, excused = append(lines, line), excused+s.matched[k.Name]
		}
	}
	if s.gaveUp > 0 {
		line := fmt.Sprintf("the solver gave up on %d of %d problems, as it may", s.gaveUp, s.tried)
		if s.couldPass > 0 {
			line += fmt.Sprintf(", on %d of them with an x that would pass", s.couldPass)
		}
		lines = append(lines, line)
	}
	failed := s.share(s.tried-s.solved-excused) + " failed"
	if s.gated() && !s.Baseline.updating() {
		failed = fmt.Sprintf("%s failed as before, %s failed anew", s.share(s.gate.asBefore), s.share(s.tried-s.solved-excused-s.gate.asBefore))
	}
	lines = slices.Insert(lines, 0, fmt.Sprintf("%s solved, %s excused, %s", s.share(s.solved), s.share(excused), failed))
	lines = slices.Concat(lines, s.gateLines())
	// These are about the failures that are shown.
	remarked := !s.gated() || len(s.Findings) > 0
	if remarked {
		lines = append(lines, s.remarks.lines()...)
	}
	if s.clock.abandoned > 0 {
		lines = append(lines, counted(s.clock.abandoned, "late call")+" had to be abandoned, and may still be running")
	}
	if s.hurried {
		lines = append(lines, fmt.Sprintf("the draws were cut short after %v of a kind; -rapid.seed=%d -rapid.checks=%d tries them all again, and more checks look further", s.DrawTime, s.Seed, (s.reached-1)/len(s.generators())+1))
	}
	if s.clock.stopped != "" {
		lines = append(lines, s.clock.stopped)
	}
	if s.clock.spent && s.unseen > 0 {
		lines = append(lines, counted(s.unseen, "problem")+" of the corpus went untried")
	}
	if line := s.evidence.Line(); line != "" && remarked {
		lines = append(lines, line)
	}
	return lines
}

// complaints lists what fails a search besides its findings.
func (s *Search) complaints() (lines []string) {
	if s.aborted {
		lines = append(lines, "the search did not come to its end")
	}
	for _, name := range s.stale {
		lines = append(lines, fmt.Sprintf("%q passes; take it out of the known failures", name))
	}
	if s.gaveUp > 0 && s.gaveUp == s.tried {
		lines = append(lines, "the solver gave up on every problem, so nothing was tested")
	}
	lines = append(lines, s.gateComplaints()...)
	if s.tried > 0 && float64(s.solved)/float64(s.tried) < s.MinSolved {
		lines = append(lines, fmt.Sprintf("too few are solved: %s, where %.6g%% are demanded", s.share(s.solved), 100*s.MinSolved))
	}
	if s.unseen > 0 && !s.clock.spent {
		lines = append(lines, counted(s.unseen, "problem")+" of the corpus had to go untried")
	}
	return lines
}

// share rounds down, so that 100% is all.
func (s *Search) share(n int) string {
	if n == 0 {
		return "0"
	}
	return fmt.Sprintf("%s (%g%%)", thousands(n), float64(1000*n/s.tried)/10)
}

func counted(n int, noun string) string {
	switch n {
	case 0:
		return "no " + noun + "s"
	case 1:
		return "1 " + noun
	}
	return thousands(n) + " " + noun + "s"
}

func thousands(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", thousands(n/1000), n%1000)
}
