// Package mps reads MPS files, fixed or free, and so QPS files, which add a quadratic
// objective. It follows the manuals of lp_solve, CPLEX, Gurobi and MOSEK:
//
//   - QUADOBJ and QSECTION hold one triangle of G in ½xᵀGx. QMATRIX has both, and is
//     refused unless it is symmetric to six digits.
//   - A range r lies |r| above a G row's side, |r| below an L row's, and for an E row on the side of r's sign.
//   - The bounds are LO, UP, FX, FR, MI and PL, from 0 ≤ x. MI leaves the upper bound as it is.
//   - OBJSENSE and OBJNAME take one line or two. By default the first N row is minimised.
//   - A comment is a line that begins with *, or begins at a later field that has $ or *
//     first and is no name. Card numbers in columns 73 to 80 are dropped.
//   - A name may be digits, and in fixed columns may have spaces. That of a set may be blank.
//
// Where readers disagree, it takes these readings and leaves a note:
//
//	a negative UP and no lower bound            the lower bound is −∞
//	a second RHS, RANGES or BOUNDS set          only the first counts
//	two entries in one place, or two sections   they are added up, also (i, j) and (j, i) in QUADOBJ
//	a column that comes again later             it is one variable
//	a blank column name                         the column before goes on
//	a column whose name begins with $ or *      it is a variable
//	a bound twice                               the later counts; two sides or ranges that differ are refused
//	further N rows, and text after ENDATA       left out
//	PuLP's comment *SENSE:Maximize              left out
//	an RHS on the objective, from lp_solve      minus the constant, though lp_solve and GLPK mean plus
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
	// serials is set if the lines end in card numbers.
	serials bool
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
	r.dropSerial()
	words := r.words
	switch {
	case r.err != nil && (r.section != end || !errors.Is(r.err, errNoText)):
		return r.err
	case len(words) == 0:
		return nil
	case r.text[0] == '*' || len(words[0]) == 1 && isComment(words[0]) && !r.columnNames.has(words[0]):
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
	case isComment(words[0]) && !r.columnNames.has(words[0]):
		if len(words) >= 3 && r.rowNames.has(words[1]) || isNumber(words[len(words)-1]) {
			r.note("this line is taken for a comment, since as data %v", err)
		}
		return nil
	case r.isHeader():
		return r.open(words)
	case !isSpace[r.text[0]] && len(words) <= 2 && r.section != none && sectionOf(words[0]) == none:
		return fmt.Errorf("%.40q is no section of an MPS or QPS file that is known here; as data, %w", words[0], err)
	}
	return err
}

// comment looks for those in which a writer says that it means something else than others do.
func (r *reader) comment(text []byte) {
	if r.section > rows {
		return
	}
	if text = bytes.ToLower(text); bytes.HasPrefix(text, []byte("*sense:max")) {
		r.senseComment = r.lineNumber
	} else if bytes.Contains(text, []byte("creator='lp_solve")) {
		r.byLPSolve = true
	}
}

// dropSerial cuts off the numbers of punched cards, in columns 73 to 80, if the first line has one.
func (r *reader) dropSerial() {
	if r.section == none && len(r.text) > 72 && r.text[0] != '*' {
		r.serials = len(r.text) <= 80 && r.plain && len(bytes.TrimSpace(r.text[61:72])) == 0 && len(bytes.TrimSpace(r.text[72:])) > 0
	}
	if r.serials && len(r.text) > 72 && r.plain {
		r.text = r.text[:72]
		r.words, r.values = appendWords(nil, r.text), unread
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
