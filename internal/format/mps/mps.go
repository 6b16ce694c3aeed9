// Package mps reads MPS files, fixed or free, and so QPS files, which add a quadratic
// objective. docs/import.md says which reading it takes where other readers disagree.
package mps

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/qpkit/qpkit/internal/format/stated"
	"github.com/qpkit/qpkit/qp"
)

// Read takes text that has been through textfile.NewReader. It holds no more of it than the names and a few lines.
func Read(text io.Reader) (*qp.Problem, error) {
	r := newReader()
	for few := range lines(text) {
		r.lookAhead(few)
		for k := range few {
			r.lineNumber, r.line = r.lineNumber+1, &few[k]
			if err := r.take(); err != nil {
				return nil, fmt.Errorf("line %d: %w", r.lineNumber, err)
			}
		}
	}
	if r.section != end {
		return nil, fmt.Errorf("line %d: the file ends with no ENDATA, so it may have been cut short", r.lineNumber)
	}
	s, err := r.finish()
	if err != nil {
		return nil, err
	}
	return s.Convert()
}

// A reader follows the sections of a file, and gives its model what their lines say.
type reader struct {
	model
	splitter
	section section
	// after is the first line of any text after ENDATA, and afterwards the sections in it.
	after      int
	afterwards []string
}

func newReader() *reader { return &reader{model: newModel(), splitter: splitter{aligned: true}} }

// lookAhead brings the names that these lines are likely to ask for into the cache.
func (r *reader) lookAhead(few []line) {
	switch r.section {
	case columns:
		r.columnNames.fetch(few, 0)
		r.rowNames.fetch(few, 1)
	case rows, rhs, ranges:
		r.rowNames.fetch(few, 1)
	case bounds:
		r.columnNames.fetch(few, 2)
	default:
		r.columnNames.fetch(few, 1)
	}
}

func (r *reader) take() error {
	words := r.words
	switch {
	case r.err != nil && (r.section != end || !errors.Is(r.err, errNoText)):
		return r.err
	case len(words) == 0:
		return nil
	case r.text[0] == '*' || string(words[0]) == "*":
		r.comment(r.text)
		return nil
	case r.section == end:
		r.pastTheEnd(words)
		return nil
	case !isSpace[r.text[0]] && r.isHeader():
		return r.open(words)
	}
	var c card
	if r.usual(&c) {
		return r.apply(&c)
	}
	c, err := r.read(words)
	switch {
	case err == nil:
		return r.apply(&c)
	case words[0][0] == '*' || words[0][0] == '$':
		return nil
	case r.isHeader():
		return r.open(words)
	case !isSpace[r.text[0]] && len(words) <= 2 && r.section != none:
		return fmt.Errorf("%.40q is no section of an MPS or QPS file that is known here; as data, %w", words[0], err)
	}
	return err
}

// comment notes the one that PuLP writes in place of OBJSENSE.
func (r *reader) comment(line []byte) {
	const sense = "*SENSE:MAX"
	if len(line) >= len(sense) && bytes.EqualFold(line[:len(sense)], []byte(sense)) {
		r.senseComment = r.lineNumber
	}
}

func (r *reader) pastTheEnd(words [][]byte) {
	if r.after == 0 {
		r.after = r.lineNumber
	}
	if s := sectionOf(words[0]); s != none && s != name && s != end && len(r.afterwards) < 5 {
		r.afterwards = append(r.afterwards, strings.ToUpper(string(words[0])))
	}
}

func (r *reader) finish() (*stated.Problem, error) {
	if r.lineNumber = r.after; r.afterwards != nil {
		r.note("text after ENDATA is ignored, as most readers ignore it, though it holds %s; if that belongs to the problem, move it before ENDATA", strings.Join(r.afterwards, ", "))
	} else if r.after > 0 {
		r.note("text after ENDATA is ignored")
	}
	return r.problem()
}
