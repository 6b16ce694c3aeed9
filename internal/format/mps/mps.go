// Package mps reads MPS files, fixed or free, and so QPS files, which add a quadratic
// objective. docs/import.md says which reading it takes where other readers disagree.
package mps

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/qpkit/qpkit/internal/format/stated"
	"github.com/qpkit/qpkit/internal/text/textfile"
	"github.com/qpkit/qpkit/qp"
)

const longestLine = 1 << 20

// Read takes text that has been through textfile.NewReader. It holds no more of it than a line and the names.
func Read(text io.Reader) (*qp.Problem, error) {
	lines := bufio.NewScanner(text)
	lines.Buffer(make([]byte, 1<<16), longestLine)
	lines.Split(textfile.ScanLines)
	r := newReader()
	for lines.Scan() {
		r.line++
		if err := r.take(lines.Bytes()); err != nil {
			// The scanner hands over the part of a line that came before an error.
			if lines.Err() != nil {
				r.line--
				break
			}
			return nil, fmt.Errorf("line %d: %w", r.line, err)
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fmt.Errorf("line %d is longer than %d bytes", r.line+1, longestLine)
	case err != nil:
		return nil, fmt.Errorf("line %d: %w", r.line+1, err)
	case r.section != end:
		return nil, fmt.Errorf("line %d: the file ends with no ENDATA, so it may have been cut short", r.line)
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

func (r *reader) take(line []byte) error {
	if len(line) > 0 && line[0] == '*' {
		r.comment(line)
		return nil
	}
	words, err := r.split(line)
	switch {
	case r.section == end:
		r.pastTheEnd(words)
		return nil
	case err != nil || len(words) == 0 || string(words[0]) == "*":
		return err
	case !isSpace[r.text[0]] && isHeader(words, r.section):
		return r.open(words)
	}
	c, err := r.read(words)
	switch {
	case err == nil:
		return r.apply(c)
	case words[0][0] == '*' || words[0][0] == '$':
		return nil
	case isHeader(words, r.section):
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
		r.senseComment = r.line
	}
}

func (r *reader) pastTheEnd(words [][]byte) {
	if len(words) == 0 {
		return
	}
	if r.after == 0 {
		r.after = r.line
	}
	if s := sectionOf(words[0]); s != none && s != name && s != end && len(r.afterwards) < 5 {
		r.afterwards = append(r.afterwards, strings.ToUpper(string(words[0])))
	}
}

func (r *reader) finish() (*stated.Problem, error) {
	if r.line = r.after; r.afterwards != nil {
		r.note("text after ENDATA is ignored, as most readers ignore it, though it holds %s; if that belongs to the problem, move it before ENDATA", strings.Join(r.afterwards, ", "))
	} else if r.after > 0 {
		r.note("text after ENDATA is ignored")
	}
	return r.problem()
}
