package mps

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
)

// A card is what a line of data says. Making one changes nothing, so a line can be tried in several ways.
type card struct {
	// kind is the type of a row, a bound or a marker. name is that of a new row, a column or a set, and may be empty.
	kind string
	name []byte
	// The pairs are rows or columns with their values. column is the first of a quadratic entry.
	pairs  [2]pair
	count  int
	column int32
}

type pair struct {
	index int32
	value float64
}

// read makes sense of a line. The two formats differ only where a name is blank or has a space, and
// the fixed one is believed only in a file that has kept to its columns.
func (r *reader) read(words [][]byte) (card, error) {
	if r.section == objSense || r.section == objName {
		if r.isHeader() {
			return card{}, errors.New("a section begins")
		}
		return card{name: []byte(r.span(words))}, nil
	}
	var fields [][]byte
	var blankName bool
	if (r.aligned || r.spaced) && r.section >= rows {
		fields, blankName = r.fixed(r.section == rows || r.section == bounds)
	}
	if fields != nil && len(fields) == len(words) {
		return r.card(words, blankName)
	}
	c, err := r.card(words, false)
	if fields == nil && !r.plain && (err != nil || r.spaced) {
		fields = r.tabbed()
	}
	hasComment := err == nil && !r.spaced && slices.ContainsFunc(words[1:], isComment)
	if err == nil && (fields == nil || hasComment) {
		r.aligned = r.aligned && (hasComment || c.kind == marker)
		return c, nil
	}
	if len(fields) == 0 {
		return c, err
	}
	other, otherErr := r.card(fields, blankName)
	switch {
	case otherErr == nil && !r.spaced:
		r.spaced = true
		r.note("names have spaces in them, so the fields are taken by their columns, as in fixed format")
		return other, nil
	case otherErr == nil || r.spaced && err != nil:
		return other, otherErr
	}
	r.aligned = r.aligned && err != nil
	return c, err
}

// usual is read for the lines that make up most of a file: a column and one or two
// pairs, which no other way of cutting them could make anything else of.
func (r *reader) usual(c *card) bool {
	words, names := r.words, &r.rowNames
	if len(words) != 3 && len(words) != 5 || r.spaced || !isSpace[r.text[0]] || math.IsNaN(r.values[0]) {
		return false
	}
	if r.aligned {
		if second := cap(r.text) - cap(words[1]); second < 14 || second >= 22 || !r.plain {
			return false
		}
	}
	switch c.name = words[0]; r.section {
	case columns:
	case triangle, rowTriangle, square:
		if names = &r.columnNames; r.column < 0 || string(words[0]) != string(names.name(r.column)) {
			r.column = names.index(words[0])
		}
		c.column = r.column
	default:
		return false
	}
	c.count, c.pairs[0] = len(words)/2, pair{names.index(words[1]), r.values[len(words)/2-1]}
	if c.count == 2 {
		c.pairs[1] = pair{names.index(words[3]), r.values[0]}
	}
	return c.column >= 0 && c.pairs[0].index >= 0 && c.pairs[1].index >= 0 && !math.IsNaN(c.pairs[0].value)
}

func (r *reader) card(fields [][]byte, blankName bool) (card, error) {
	names := &r.rowNames
	if r.section >= bounds {
		names = &r.columnNames
	}
	for k := 1; k < len(fields); k++ {
		// Anywhere but in the place of a new name or a known one, this begins a comment.
		if isComment(fields[k]) && (k > 1 || r.section != rows && r.section != bounds) && !names.has(fields[k]) {
			fields = fields[:k]
		}
	}
	switch r.section {
	case rows:
		return rowCard(fields)
	case bounds:
		return r.boundCard(fields)
	case columns:
		if len(fields) == 3 && len(fields[1]) >= len(marker) && bytes.EqualFold(unquoted(fields[1]), []byte(marker)) && !isNumber(fields[2]) {
			return card{kind: marker, name: bytes.ToUpper(unquoted(fields[2]))}, nil
		}
		if blankName && r.column >= 0 {
			return r.pairs(names, nil, fields)
		}
		return r.pairs(names, fields[0], fields[1:])
	case rhs, ranges:
		if len(fields)%2 == 0 && (blankName || names.has(fields[0]) || isNumber(fields[1]) && !names.has(fields[1])) {
			return r.pairs(names, nil, fields)
		}
		return r.pairs(names, fields[0], fields[1:])
	case triangle, rowTriangle, square:
		first, err := names.find(fields[0])
		if err != nil {
			return card{}, err
		}
		c, err := r.pairs(names, nil, fields[1:])
		c.column = first
		return c, err
	}
	return card{}, fmt.Errorf("want a section of an MPS or QPS file, such as NAME or ROWS, not %.60q", bytes.TrimSpace(r.text))
}

const marker = "MARKER"

func unquoted(word []byte) []byte { return bytes.Trim(word, `'"`) }

func rowCard(fields [][]byte) (card, error) {
	kind := kindOf(fields[0], "N", "E", "L", "G")
	switch {
	case kind == "":
		return card{}, fmt.Errorf("%.40q is no type of row; want N, E, L or G", fields[0])
	case len(fields) != 2:
		return card{}, fmt.Errorf("want the type of a row and its name, not %d fields", len(fields))
	}
	return card{kind: kind, name: fields[1]}, nil
}

func kindOf(word []byte, known ...string) string {
	for _, kind := range known {
		if len(word) == len(kind) && bytes.EqualFold(word, []byte(kind)) {
			return kind
		}
	}
	return ""
}

func (r *reader) boundCard(fields [][]byte) (c card, err error) {
	c.kind = kindOf(fields[0], "UP", "LO", "FX", "FR", "MI", "PL", "BV", "LI", "UI", "SC", "SI")
	if c.kind == "" {
		return c, fmt.Errorf("%.40q is no type of bound; want UP, LO, FX, FR, MI or PL", fields[0])
	}
	rest, needsValue := fields[1:], c.kind == "UP" || c.kind == "LO" || c.kind == "FX"
	// Two fields are a set and a column, or a column and a value.
	if len(rest) == 3 || len(rest) == 2 && !needsValue && (r.columnNames.has(rest[1]) || !isNumber(rest[1])) {
		c.name, rest = rest[0], rest[1:]
	}
	if len(rest) == 0 || len(rest) > 2 || needsValue && (len(rest) == 1 || !r.columnNames.has(rest[0]) && r.columnNames.has(rest[1]) && c.name == nil) {
		return c, fmt.Errorf("want the type of a bound, its set, a column and, for UP, LO and FX, a value; there are %d fields", len(fields))
	}
	if c.pairs[0].index, err = r.columnNames.find(rest[0]); err == nil && len(rest) == 2 {
		c.pairs[0].value, err = r.number(rest[1])
	}
	return c, err
}

// pairs reads one or two names, each with its value.
func (l *line) pairs(t *table, name []byte, fields [][]byte) (c card, err error) {
	if len(fields) != 2 && len(fields) != 4 {
		return c, fmt.Errorf("want a name and then one or two pairs of a %s and a number; after the name there are %d fields", t.what, len(fields))
	}
	c.name, c.count = name, len(fields)/2
	for k := 0; k < c.count && err == nil; k++ {
		if c.pairs[k].index, err = t.find(fields[2*k]); err == nil {
			c.pairs[k].value, err = l.number(fields[2*k+1])
		}
	}
	return c, err
}
