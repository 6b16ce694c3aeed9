package search

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

const (
	// mostCauses bounds the findings of one kind, in case a solver's messages all differ.
	mostCauses = 5
	// mostKept is how many of a finding's cases may each be reduced.
	mostKept = 6
)

// A Finding is the failures that look like one fault.
type Finding struct {
	// Least is the smallest case of the plainest family, and File is where it was saved, if it was.
	Least Case
	File  string
	Count int

	grade finding.Grade
	kind  solver.Kind
	cause string
	// families counts the cases of each.
	families map[string]int
	// cases holds the plainest, in order, and names those of the corpus.
	cases     []Case
	names     []string
	couldPass int
	// remark says what went amiss in reducing it.
	remark string
	// sure says why it is no chance, where that could be asked.
	sure string
	vary map[string][]any
}

func (s *Search) group(c Case) *Finding {
	var f *Finding
	causes := 0
	for _, other := range s.Findings {
		if other.grade == c.Fault.Grade && other.kind == c.Fault.Kind && other.Least.Fault.NeedsHistory == c.Fault.NeedsHistory && (f == nil || f.cause != c.Fault.Cause) {
			f, causes = other, causes+1
		}
	}
	if f == nil || f.cause != c.Fault.Cause && causes < mostCauses {
		f = &Finding{grade: c.Fault.Grade, kind: c.Fault.Kind, cause: c.Fault.Cause, families: map[string]int{}, vary: s.Vary}
		s.Findings = append(s.Findings, f)
	}
	if f.Count++; c.Fault.WouldPass {
		f.couldPass++
	}
	if c.Problem.Name != "" {
		f.names = append(f.names, c.Problem.Name)
	}
	f.sure = cmp.Or(f.sure, c.sure)
	for _, name := range c.families.Names() {
		f.families[name]++
	}
	f.cases = append(f.cases, c)
	slices.SortStableFunc(f.cases, func(a, b Case) int { return cmp.Or(byPlainness(a, b), bySize(a, b)) })
	f.cases = slices.DeleteFunc(f.cases[:min(len(f.cases), mostKept)], func(c Case) bool { return byPlainness(c, f.cases[0]) > 0 })
	f.Least = f.cases[0]
	return f
}

// byPlainness puts first the case that shows a fault most clearly.
func byPlainness(a, b Case) int {
	doubt := func(c Case) (points int) {
		if c.troubled {
			points = 2
		}
		if c.sure == "" {
			points++
		}
		return points
	}
	return cmp.Or(cmp.Compare(doubt(a), doubt(b)), a.families.Compare(b.families))
}

func bySize(a, b Case) int {
	p, q := a.Whole, b.Whole
	return cmp.Or(cmp.Compare(len(p.Q), len(q.Q)), cmp.Compare(len(p.Updates), len(q.Updates)), cmp.Compare(len(p.D)+len(p.B), len(q.D)+len(q.B)))
}

// Heading gives the grade, and then what the solver does.
func (f *Finding) Heading() string { return strings.ToUpper(f.verdict()) + ": " + f.Title() }

func (f *Finding) verdict() string {
	if f.grade == finding.Pass {
		return "worse"
	}
	return f.grade.String()
}

// Title says in a few words what the solver does.
func (f *Finding) Title() string {
	if f.Least.Fault.NeedsHistory {
		return f.Least.Fault.Title + ", after an update"
	}
	return f.Least.Fault.Title
}

// ShownBy reports whether p is among the finding's cases, and as small as the least.
func (f *Finding) ShownBy(p *qp.Problem) bool {
	return slices.ContainsFunc(f.cases, func(c Case) bool { return c.Whole == p && bySize(c, f.Least) <= 0 })
}

// Started returns the least problem or sequence with the Start that each step is given.
func (f *Finding) Started() *qp.Problem {
	p := f.Least.Whole.Clone()
	for k, step := range append([]*qp.Problem{p}, p.Updates...) {
		step.Start = f.Least.starts[k]
	}
	return p
}

// Save writes the least problem or sequence as a golden file, which takes the name of its path.
func (f *Finding) Save(path string) error {
	p := *f.Least.Whole
	p.Name = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	if golden.CheckName(p.Name) != nil {
		p.Name = "counterexample"
	}
	p.About = "A solver " + f.Title() + "."
	if err := corpus.Save(path, &p); err != nil {
		return err
	}
	f.File = path
	return nil
}
