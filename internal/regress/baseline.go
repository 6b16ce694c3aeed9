package regress

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/sys/atomicfile"
	"github.com/qpkit/qpkit/internal/sys/limit"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/internal/text/parse"
	"github.com/qpkit/qpkit/internal/text/textfile"
	"github.com/qpkit/qpkit/internal/verify"
)

const (
	// BaselineFormat is the version of the file.
	BaselineFormat = 1
	// digestLength is how many hexadecimal digits of a digest a baseline keeps.
	digestLength = 12
)

// A Baseline holds the results that later runs are held against.
type Baseline struct {
	Tolerance verify.Tolerance
	Entries   []Entry
	// FarStarts is set if it was recorded from the starts of feasible.Point.
	FarStarts bool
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
	columns  = append([]string{"problem", "digest", "outcome", "status"}, Measures[:]...)
	bareName = regexp.MustCompile(`^[\w][\w.+=-]*(/\d+)?$`)
	step     = regexp.MustCompile(`/\d{1,9}$`)
	digest   = regexp.MustCompile(fmt.Sprintf(`^[0-9a-f]{%d}$`, digestLength))
)

func shortDigest(d string) string {
	d = strings.ToLower(d[strings.IndexByte(d, ':')+1:])
	return d[:min(len(d), digestLength)]
}

// ValidDigest reports whether a baseline can hold d.
func ValidDigest(d string) bool { return digest.MatchString(shortDigest(d)) }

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
	fmt.Fprintf(&w, "qpkit baseline %d", BaselineFormat)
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
		fmt.Fprintln(&w, strings.TrimRight(line, " "))
	}
	row(columns)
	for _, e := range slices.SortedFunc(slices.Values(b.Entries), func(a, b Entry) int { return strings.Compare(inOrder(a.Name), inOrder(b.Name)) }) {
		cells := []string{e.Name, shortDigest(e.Digest), string(e.Outcome), string(e.Status)}
		if !bareName.MatchString(e.Name) {
			// ASCII survives whatever code page an editor saves in.
			cells[0] = strconv.QuoteToASCII(e.Name)
		}
		if e.Status == "" {
			cells[3] = "n/a"
		}
		for _, v := range e.Errors {
			cells = append(cells, FormatError(v))
		}
		row(cells)
	}
	return w.Bytes()
}

// Save writes b atomically, and leaves alone a file that says the same already.
func (b *Baseline) Save(path string) error {
	data := b.encode()
	if old, err := loadBaseline(path); err == nil && bytes.Equal(old.encode(), data) {
		return nil
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// OpenBaseline reads a baseline. One that does not exist is nil if the run is
// to record it, and otherwise an error that says how to: a mistyped path must
// not pass for a first run. So is one that is to be recorded and cannot be written.
func OpenBaseline(path string, update bool, how string) (*Baseline, error) {
	if update {
		if err := atomicfile.Check(path); err != nil {
			return nil, err
		}
	}
	b, err := loadBaseline(path)
	switch {
	case !errors.Is(err, fs.ErrNotExist):
		return b, err
	case update:
		return nil, nil
	}
	return nil, fmt.Errorf("there is no baseline %s; record it with %s", path, how)
}

func loadBaseline(path string) (*Baseline, error) {
	data, err := textfile.ReadFile(path, limit.Results)
	if err != nil {
		return nil, err
	}
	b, err := parseBaseline(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return b, nil
}

func parseBaseline(data []byte) (*Baseline, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	b := new(Baseline)
	// The first lines come in this order, so a problem may have any name.
	head := []func([]string) error{b.parseFormat, b.parseTolerance, checkColumns}
	lines := map[string]int{}
	number := 0
	for line := range strings.Lines(text) {
		number++
		words, err := splitLine(line)
		switch {
		case err != nil || len(words) == 0:
		case len(head) > 0:
			err, head = head[0](words), head[1:]
		case lines[words[0]] != 0:
			err = fmt.Errorf("the problem %q is on line %d already", words[0], lines[words[0]])
		default:
			lines[words[0]] = number
			err = b.parseEntry(words)
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
	}
	if len(head) > 0 {
		return nil, errors.New("not a whole baseline: it ends before its table begins; delete it to record a new one")
	}
	return b, nil
}

var conflictMark = regexp.MustCompile(`^(?:<{7}|={7}|>{7})`)

// mostWords keeps a damaged line from taking many times its size in memory.
const mostWords = 1000

// splitLine returns the words before any comment. The first may be a quoted name.
func splitLine(line string) ([]string, error) {
	line = strings.TrimSpace(line)
	if conflictMark.MatchString(line) {
		return nil, errors.New("a merge conflict has not been resolved")
	}
	var words []string
	if strings.HasPrefix(line, `"`) {
		quoted, err := strconv.QuotedPrefix(line)
		if err != nil {
			return nil, errors.New("the quoted name is not closed, or has a bad escape")
		}
		name, _ := strconv.Unquote(quoted) // QuotedPrefix has checked it
		words, line = []string{name}, line[len(quoted):]
	}
	line, _, _ = strings.Cut(line, "#")
	for word := range strings.FieldsSeq(line) {
		if words = append(words, word); len(words) > mostWords {
			return nil, fmt.Errorf("there are over %d columns; want %d", mostWords, len(columns))
		}
	}
	return words, nil
}

func (b *Baseline) parseFormat(words []string) error {
	if len(words) >= 3 && strings.EqualFold(words[0]+" "+words[1], "qpkit baseline") {
		format, err := parse.Float(words[2])
		if format > BaselineFormat {
			return fmt.Errorf("baseline format %v is newer than this qpkit, which reads format %d; upgrade qpkit", format, BaselineFormat)
		}
		if err == nil && format == BaselineFormat {
			_, err = parse.Choose("word", strings.Join(words[3:], " "), []string{farStarts})
			b.FarStarts = err == nil
			return nil
		}
	}
	return fmt.Errorf(`not a baseline: want "qpkit baseline %d", not: %s`, BaselineFormat, escape.Short(strings.Join(words, " "), 60))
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

func checkColumns(words []string) error {
	for i, word := range words {
		var err error
		if words[i], err = parse.Choose("column", word, columns); err != nil {
			return err
		}
	}
	if !slices.Equal(words, columns) {
		return fmt.Errorf("want the columns %s, in that order", strings.Join(columns, " "))
	}
	return nil
}

func (b *Baseline) parseEntry(words []string) error {
	if len(words) != len(columns) {
		return fmt.Errorf("there are %d columns; want %d (a name with a space needs double quotes)", len(words), len(columns))
	}
	e := Entry{Name: words[0], Digest: strings.ToLower(words[1]), Errors: NoErrors()}
	if !digest.MatchString(e.Digest) {
		return fmt.Errorf("the digest %q is not %d hexadecimal digits", escape.Short(words[1], 40), digestLength)
	}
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
		if e.Errors[i], err = parse.Float(word); err != nil {
			return fmt.Errorf("%s: %w", Measures[i], err)
		}
		if e.Errors[i] < 0 || math.IsInf(e.Errors[i], 0) {
			return fmt.Errorf("%s is %v; want a finite number from 0 up, or n/a", Measures[i], e.Errors[i])
		}
	}
	b.Entries = append(b.Entries, e)
	return nil
}
