package regress

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/internal/text/parse"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/finding"
)

// SearchFormat is the version of a search's baseline.
const SearchFormat = 1

// A SearchBaseline holds what it takes to make a search again, and the failures that it met.
type SearchBaseline struct {
	Seed      uint64
	Count     int
	Tolerance verify.Tolerance
	// Class says for a reader what was drawn, and Draws is the digest of it all.
	Class, Draws string
	// Iterations is the geometric mean on the solved problems, or 0 if the solver gave none.
	Iterations float64
	Failures   []Failure
}

// A Failure is one problem, or one step of a sequence, that was not solved.
type Failure struct {
	// Name is a label. It is the Digest that tells the problem.
	Name, Digest string
	Grade        finding.Grade
	Kind         solver.Kind
}

var failureColumns = []string{"problem", "digest", "grade", "kind"}

func (b *SearchBaseline) encode() []byte {
	iterations := "n/a"
	if b.Iterations > 0 {
		iterations = strconv.FormatFloat(b.Iterations, 'g', 3, 64)
	}
	text := fmt.Appendf(nil, `qpkit search-baseline %d
# Written by qpfixture test -update or qptest.Run. Keep it under version control.
seed       %d
count      %d
tolerance  %g %g %g
class      %s
draws      %s
iterations %s

`, SearchFormat, b.Seed, b.Count, b.Tolerance.Feasibility, b.Tolerance.Optimality, b.Tolerance.Absolute, b.Class, b.Draws, iterations)
	const row = "%-12s %-12s %-11s %s\n"
	text = fmt.Appendf(text, row, "problem", "digest", "grade", "kind")
	for _, f := range b.Failures {
		text = fmt.Appendf(text, row, quoted(f.Name), f.Digest, f.Grade, f.Kind)
	}
	return text
}

// Save writes b atomically, and leaves alone a file that says the same already.
func (b *SearchBaseline) Save(path string) error { return save(path, b, parseSearchBaseline) }

// OpenSearchBaseline is OpenBaseline for a search.
func OpenSearchBaseline(path string, update bool, how string) (*SearchBaseline, error) {
	return open(path, update, how, parseSearchBaseline)
}

// ManyMoreIterations reports whether a mean has grown since b, and by more than a sample's error explains. That is of its logarithm.
func (b *SearchBaseline) ManyMoreIterations(mean, logError float64) bool {
	return b.Iterations > 0 && apart(b.Iterations, mean, max(manyMore, math.Exp(3*logError))) > 0
}

// KeptIterations returns the mean to record after b: its own if the change is too small to report, so that it cannot creep up.
func (b *SearchBaseline) KeptIterations(mean float64) float64 {
	if apart(b.Iterations, mean, manyMore) == 0 {
		return b.Iterations
	}
	return mean
}

func parseSearchBaseline(data []byte) (*SearchBaseline, error) {
	b := new(SearchBaseline)
	key := func(name string, read func(value string) error) func([]string) error {
		return func(words []string) error {
			if _, err := parse.Choose("key", words[0], []string{name}); err != nil {
				return fmt.Errorf("want the line %q here, not: %s", name, escape.Short(strings.Join(words, " "), 60))
			}
			return read(strings.Join(words[1:], " "))
		}
	}
	head := []func([]string) error{
		func(words []string) error {
			_, _, err := readFormat(words, "search-baseline", SearchFormat)
			return err
		},
		key("seed", func(value string) (err error) { b.Seed, err = parse.Seed(value); return err }),
		key("count", func(value string) (err error) { b.Count, err = readCount("count", value); return err }),
		key("tolerance", func(value string) (err error) { b.Tolerance, err = parseParts(strings.Fields(value)); return err }),
		key("class", func(value string) error { b.Class = value; return nil }),
		key("draws", func(value string) error { b.Draws = strings.ToLower(value); return checkDigest(value) }),
		key("iterations", b.parseIterations),
		func(words []string) error { return checkColumns(words, failureColumns) },
	}
	if err := readTable(data, head, b.parseFailure); err != nil {
		return nil, err
	}
	return b, nil
}

func (b *SearchBaseline) parseIterations(value string) (err error) {
	if strings.EqualFold(value, "n/a") {
		return nil
	}
	if b.Iterations, err = parse.Float(value); err != nil || !(b.Iterations >= 1) || math.IsInf(b.Iterations, 0) {
		return fmt.Errorf("iterations is %s; want a finite number from 1 up, or n/a", escape.Short(value, 40))
	}
	return nil
}

func (b *SearchBaseline) parseFailure(words []string, _ int) error {
	if err := checkRow(words, failureColumns); err != nil {
		return err
	}
	grade, err := ParseGrade(words[2])
	kind, unknown := parse.Choose("kind", words[3], solver.Kinds)
	b.Failures = append(b.Failures, Failure{words[0], strings.ToLower(words[1]), grade, kind})
	return cmp.Or(err, unknown)
}

// ParseGrade reads that of a failure.
func ParseGrade(word string) (finding.Grade, error) {
	names := []string{finding.Unconfirmed.String(), finding.Inexact.String(), finding.Wrong.String()}
	name, err := parse.Choose("grade", word, names)
	return finding.Unconfirmed + finding.Grade(slices.Index(names, name)), err
}
