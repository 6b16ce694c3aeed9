package regress

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/qp"
)

// The defaults of Rules.
const (
	DefaultFactor = 10
	DefaultFloor  = 1e-13
)

// Rules say what counts as worse. An error has regressed if it is above
// Factor·max(recorded, Floor, the problem's own noise).
type Rules struct {
	Factor, Floor float64
	// Strict also fails on a problem that is new, missing or changed.
	Strict bool
	// Partial says that the run is of chosen problems, so that the baseline's
	// others are not missing, and stay in it.
	Partial bool
	// AllowChance fails only on what a harmless change would not have made worse.
	AllowChance bool
}

// Check refuses rules that could not tell better from worse.
func (r Rules) Check() error {
	if !(r.Factor >= 1.1) || math.IsInf(r.Factor, 0) {
		return fmt.Errorf("the factor is %v; want a finite number from 1.1 up, since a baseline keeps two digits", r.Factor)
	}
	if !(r.Floor > 0 && r.Floor < 1) {
		return fmt.Errorf("the floor is %v; want more than 0 and less than 1", r.Floor)
	}
	return nil
}

// A Finding is one thing that differs between a baseline and a run. Its saved form is kept for good.
type Finding struct {
	What    string `json:"finding"`
	Problem string `json:"problem,omitempty"`
	Detail  string `json:"detail"`
	Fails   bool   `json:"fails"`
	// way names the tally that may put it down to chance, if any may.
	way string
}

func (f Finding) String() string {
	if f.Problem == "" {
		return f.What + ": " + f.Detail
	}
	return fmt.Sprintf("%s: %s: %s", f.What, escape.Line(f.Problem), f.Detail)
}

// A Comparison is what differs between a baseline and a run.
type Comparison struct {
	Findings []Finding
	ledger   Ledger
	// Compared counts the problems that are the same in both.
	Compared int
	// Updated is the baseline that accepts the run. Where a difference is too
	// small to report it keeps the recorded number: so a diff shows only what
	// matters, and an error cannot creep up from one update to the next.
	Updated *Baseline
}

// Record saves the updated baseline, unless it shows a solver that never
// answered: every later run of that broken setup would pass.
func (c *Comparison) Record(path string) error {
	if !slices.ContainsFunc(c.Updated.Entries, func(e Entry) bool { return e.Outcome != Crashed && e.Outcome != Garbled }) {
		return fmt.Errorf("%s is not written: the solver crashed or left no readable answer on every problem, so it would test nothing", path)
	}
	return c.Updated.Save(path)
}

// Lines returns the findings that fail, or the others.
func (c Comparison) Lines(failing bool) (lines []string) {
	for _, f := range c.Findings {
		if f.Fails == failing {
			lines = append(lines, f.String())
		}
	}
	return lines
}

// Fails reports whether any finding does.
func (c Comparison) Fails() bool { return c.Lines(true) != nil }

func (c *Comparison) add(fails bool, what, name, format string, args ...any) {
	c.Findings = append(c.Findings, Finding{What: what, Problem: name, Detail: fmt.Sprintf(format, args...), Fails: fails})
}

// move adds a finding that chance could explain. A positive order is for the worse.
func (c *Comparison) move(way string, order int, name, detail string) {
	c.ledger.Add(way, order)
	c.Findings = append(c.Findings, Finding{[...]string{"better", "different", "worse"}[order+1], name, detail, order > 0, way})
}

// allowChance excuses the moves that chance explains, and says how sure that is.
func (c *Comparison) allowChance() {
	for k, f := range c.Findings {
		c.Findings[k].Fails = f.Fails && (f.way == "" || c.ledger.Lopsided(f.way))
	}
	for _, t := range c.ledger.Tallies() {
		c.add(false, "weighed", "", "%v", t)
	}
}

// Compare holds run against b, which is nil if there is no baseline yet.
func Compare(b *Baseline, run Run, rules Rules) Comparison {
	c := Comparison{Updated: &Baseline{Tolerance: run.Tolerance, FarStarts: run.FarStarts || rules.Partial && b != nil && b.FarStarts}}
	if b == nil {
		for _, r := range run.Results {
			c.Updated.Entries = append(c.Updated.Entries, r.Entry)
		}
		return c
	}
	if !b.judgedBy(run.Tolerance) {
		c.add(rules.Strict, "changed", "tolerance", "was %s, is %s", FormatTolerance(b.Tolerance), FormatTolerance(run.Tolerance))
	}
	recorded := b.byName()
	for k, r := range run.Results {
		if k > 0 && r.Digest != run.Results[k-1].Digest {
			c.ledger.Next()
		}
		old, known := recorded[r.Name]
		delete(recorded, r.Name)
		switch {
		case !known:
			// Nobody has accepted this failure yet.
			c.add(rules.Strict || r.Outcome != Solved, "new", r.Name, "%s", r.Summary())
		case shortDigest(old.Digest) != shortDigest(r.Digest):
			// The errors on another problem say nothing, but a lost solve does.
			c.add(rules.Strict || severity[r.Outcome] > severity[old.Outcome], "changed", r.Name,
				"digest %s is now %s; was %s, is %s", old.Digest, escape.Line(shortDigest(r.Digest)), old.Outcome, r.Summary())
		default:
			c.Compared++
			r.Entry = c.compare(old, r, rules)
		}
		c.Updated.Entries = append(c.Updated.Entries, r.Entry)
	}
	for _, e := range b.Entries {
		if _, left := recorded[e.Name]; left && rules.Partial {
			c.Updated.Entries = append(c.Updated.Entries, e)
		} else if left {
			c.add(rules.Strict, "missing", e.Name, "in the baseline, but not in this run")
		}
	}
	if c.Compared == 0 {
		c.add(true, "nothing was compared", "", "no problem of this run is in the baseline with the same digest")
	}
	if rules.AllowChance {
		if c.allowChance(); run.Count(Solved) == 0 {
			c.add(true, "nothing was solved", "", "that is no chance")
		}
	}
	return c
}

// LessAccurate returns a test of whether a result fails against b by its errors alone, or nil if b is.
func (b *Baseline) LessAccurate(rules Rules) func(Result) bool {
	if b == nil {
		return nil
	}
	recorded := b.byName()
	return func(r Result) bool {
		var c Comparison
		if old := recorded[r.Name]; old.Outcome == r.Outcome && shortDigest(old.Digest) == shortDigest(r.Digest) {
			r.Iterations = old.Iterations
			c.compare(old, r, rules)
		}
		return c.Fails()
	}
}

func (b *Baseline) byName() map[string]Entry {
	recorded := map[string]Entry{}
	for _, e := range b.Entries {
		recorded[e.Name] = e
	}
	return recorded
}

// compare reports on one unchanged problem, and returns the entry to record.
func (c *Comparison) compare(old Entry, r Result, rules Rules) Entry {
	if old.Outcome != r.Outcome {
		order, graver := cmp.Compare(severity[r.Outcome], severity[old.Outcome]), r.Outcome
		if order < 0 {
			graver = old.Outcome
		}
		c.move(string(graver), order, r.Name, fmt.Sprintf("was %s, is %s", old.Outcome, r.Summary()))
		if r.Blatant && old.Outcome == Solved {
			c.Findings[len(c.Findings)-1].way = ""
		}
		return r.Entry
	}
	if old.Status != r.Status {
		c.add(false, "different", r.Name, "the status was %s, is %s", claim(old.Status), claim(r.Status))
	}
	kept := r.Entry
	var grown, shrunk, lost, gained []string
	for i, name := range Measures {
		floor := max(rules.Floor, Errors{ErX: r.NoiseX, ErF: r.NoiseF}[i])
		was, is := old.Errors[i], r.Errors[i]
		change := fmt.Sprintf("%s %s → %s", name, FormatError(was), FormatError(is))
		switch limit := rules.Factor * max(was, floor); {
		case math.IsNaN(was) && math.IsNaN(is):
		case math.IsNaN(is):
			lost = append(lost, name)
		case math.IsNaN(was):
			gained = append(gained, name)
		case is > limit:
			grown = append(grown, fmt.Sprintf("%s (limit %s)", change, FormatError(limit)))
		case was > rules.Factor*max(is, floor):
			shrunk = append(shrunk, change)
		default:
			kept.Errors[i] = was
		}
	}
	if grown != nil {
		c.move(string(solver.LessAccurate), 1, r.Name, strings.Join(grown, ", "))
	}
	if lost != nil {
		// Dropping the multipliers would otherwise hide any fault in them.
		c.add(r.Outcome == Solved, "worse", r.Name, "no longer measured: %s", strings.Join(lost, ", "))
	}
	if shrunk != nil {
		c.move(string(solver.LessAccurate), -1, r.Name, strings.Join(shrunk, ", "))
	}
	if gained != nil {
		c.add(false, "better", r.Name, "now measured: %s", strings.Join(gained, ", "))
	}
	switch order := CompareIterations(old.Iterations, r.Iterations); {
	case order != 0 && r.Outcome == Solved:
		c.move(string(solver.MoreIterations), order, r.Name, fmt.Sprintf("iterations %d → %d", *old.Iterations, *r.Iterations))
	case old.Iterations != nil && r.Iterations == nil:
		c.add(false, "different", r.Name, "no longer given: iterations")
	case old.Iterations != nil:
		kept.Iterations = old.Iterations
	}
	return kept
}

func claim(s qp.Status) qp.Status { return cmp.Or(s, "none") }
