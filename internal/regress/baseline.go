package regress

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/text/parse"
	"github.com/qpkit/qpkit/internal/verify"
)

const (
	// BaselineFormat is the newest version of the file. It adds the column of iterations to the first, which serves if there are none.
	BaselineFormat = 2
)

// A Baseline holds the results that later runs are held against.
type Baseline struct {
	Tolerance verify.Tolerance
	Entries   []Entry
	// FarStarts is set if it was recorded from the starts of feasible.Point.
	FarStarts bool
}

// A reader is a Baseline with the columns of its file.
type reader struct {
	*Baseline
	columns []string
}

// farStarts follows the format in the first line, where every reader of format 1 passes over it.
const farStarts = "far-starts"

// FirstStarts reports whether a run against b, which may be nil, must take the
// starts of feasible.First. A solver's errors depend on its start, so only a run
// that records every problem anew may change them.
func (b *Baseline) FirstStarts(update bool, rules Rules) bool {
	return b != nil && !b.FarStarts && (!update || rules.Partial)
}

var (
	columns = slices.Concat([]string{"problem", "digest", "outcome", "status"}, Measures[:], []string{"iterations"})
	step    = regexp.MustCompile(`/\d{1,9}$`)
)

// inOrder pads the number of a sequence's step, so that 2 sorts before 10.
func inOrder(name string) string {
	if !strings.Contains(name, "/") {
		return name
	}
	return step.ReplaceAllStringFunc(name, func(s string) string { return fmt.Sprintf("/%9s", s[1:]) })
}

// encode writes a line a problem, by name. The widths are fixed, so that no
// line changes on account of another.
func (b *Baseline) encode() []byte {
	var w bytes.Buffer
	format := 1
	if slices.ContainsFunc(b.Entries, func(e Entry) bool { return e.Iterations != nil }) {
		format = 2
	}
	fmt.Fprintf(&w, "qpkit baseline %d", format)
	if b.FarStarts {
		fmt.Fprint(&w, " ", farStarts)
	}
	fmt.Fprintln(&w, "\n# Written by qptest.Regress or qpfixture run -update. Keep it under version control.")
	fmt.Fprintf(&w, "tolerance %g %g", b.Tolerance.Feasibility, b.Tolerance.Optimality)
	if b.Tolerance != Implied(b.Tolerance) {
		fmt.Fprintf(&w, " %g", b.Tolerance.Absolute)
	}
	fmt.Fprint(&w, "\n\n")
	row := func(cells []string) {
		line := fmt.Sprintf("%-31s %-12s %-9s %-10s", cells[0], cells[1], cells[2], cells[3])
		for i, name := range Measures {
			line += fmt.Sprintf(" %-*s", max(8, len(name)), cells[4+i])
		}
		if format > 1 {
			line += " " + cells[len(cells)-1]
		}
		fmt.Fprintln(&w, strings.TrimRight(line, " "))
	}
	row(columns)
	for _, e := range slices.SortedFunc(slices.Values(b.Entries), func(a, b Entry) int { return strings.Compare(inOrder(a.Name), inOrder(b.Name)) }) {
		cells := []string{quoted(e.Name), shortDigest(e.Digest), string(e.Outcome), string(e.Status)}
		if e.Status == "" {
			cells[3] = "n/a"
		}
		for _, v := range e.Errors {
			cells = append(cells, FormatError(v))
		}
		if cells = append(cells, "n/a"); e.Iterations != nil {
			cells[len(cells)-1] = strconv.Itoa(*e.Iterations)
		}
		row(cells)
	}
	return w.Bytes()
}

// Save writes b atomically, and leaves alone a file that says the same already.
func (b *Baseline) Save(path string) error { return save(path, b, parseBaseline) }

// OpenBaseline reads a baseline. One that does not exist is nil if the run is
// to record it, and otherwise an error that says how to: a mistyped path must
// not pass for a first run. So is one that is to be recorded and cannot be written.
func OpenBaseline(path string, update bool, how string) (*Baseline, error) {
	return open(path, update, how, parseBaseline)
}

func parseBaseline(data []byte) (*Baseline, error) {
	r := &reader{Baseline: new(Baseline)}
	// The first lines come in this order, so a problem may have any name.
	head := []func([]string) error{r.parseFormat, r.parseTolerance, func(words []string) error { return checkColumns(words, r.columns) }}
	lines := map[string]int{}
	err := readTable(data, head, func(words []string, number int) error {
		if lines[words[0]] != 0 {
			return fmt.Errorf("the problem %q is on line %d already", words[0], lines[words[0]])
		}
		lines[words[0]] = number
		return r.parseEntry(words)
	})
	if err != nil {
		return nil, err
	}
	return r.Baseline, nil
}

func (r *reader) parseFormat(words []string) error {
	format, rest, err := readFormat(words, "baseline", BaselineFormat)
	if err == nil {
		_, unknown := parse.Choose("word", strings.Join(rest, " "), []string{farStarts})
		r.FarStarts, r.columns = unknown == nil, columns[:len(columns)+format-BaselineFormat]
	}
	return err
}

func (b *Baseline) parseTolerance(words []string) error {
	if _, err := parse.Choose("key", words[0], []string{"tolerance"}); err != nil {
		return err
	}
	var err error
	if b.Tolerance, err = parseParts(words[1:]); len(words) == 3 {
		b.Tolerance = Implied(b.Tolerance)
	}
	return err
}

// judgedBy reports whether the baseline was recorded at tol. Two numbers that
// are a preset's may have been given as the preset, or as numbers.
func (b *Baseline) judgedBy(tol verify.Tolerance) bool {
	return tol == b.Tolerance || tol.Absolute == 0 && Implied(tol) == b.Tolerance
}

func (r *reader) parseEntry(words []string) error {
	if err := checkRow(words, r.columns); err != nil {
		return err
	}
	e := Entry{Name: words[0], Digest: strings.ToLower(words[1]), Errors: NoErrors()}
	err := e.Outcome.UnmarshalText([]byte(words[2]))
	if err == nil && !strings.EqualFold(words[3], "n/a") {
		e.Status, err = solver.ParseStatus(words[3])
	}
	if err != nil {
		return err
	}
	for i, word := range words[4:] {
		if strings.EqualFold(word, "n/a") {
			continue
		}
		if i == len(Measures) {
			count, err := readCount("iterations", word)
			if e.Iterations = &count; err != nil {
				return err
			}
			break
		}
		if e.Errors[i], err = parse.Float(word); err != nil {
			return fmt.Errorf("%s: %w", Measures[i], err)
		}
		if e.Errors[i] < 0 || math.IsInf(e.Errors[i], 0) {
			return fmt.Errorf("%s is %v; want a finite number from 0 up, or n/a", Measures[i], e.Errors[i])
		}
	}
	r.Entries = append(r.Entries, e)
	return nil
}
