package mps

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/qpkit/qpkit/internal/text/parse"
)

type section int

const (
	none section = iota
	name
	objSense
	objName
	rows
	columns
	rhs
	ranges
	bounds
	// triangle is QUADOBJ, and rowTriangle QSECTION, which names a row. square is QMATRIX.
	triangle
	rowTriangle
	square
	unsupported
	end
)

var sections = map[string]section{
	"NAME": name, "OBJSENSE": objSense, "OBJSENS": objSense, "OBJNAME": objName, "ROWS": rows, "COLUMNS": columns, "RHS": rhs,
	"RANGES": ranges, "BOUNDS": bounds, "QUADOBJ": triangle, "QUADS": triangle, "HESSIAN": triangle, "QUADRATIC": triangle,
	"QSECTION": rowTriangle, "QMATRIX": square, "ENDATA": end,
}

// beyondUs says what the other known sections hold.
var beyondUs = map[string]string{
	"QCMATRIX": "a quadratic constraint", "CSECTION": "a conic constraint", "SOS": "special ordered sets", "SETS": "special ordered sets",
	"INDICATORS": "indicator constraints", "GENCONS": "general constraints", "PWLOBJ": "a piecewise linear objective",
	"LAZYCONS": "the lazy constraints of an integer program", "USERCUTS": "the cuts of an integer program", "SCENARIOS": "scenarios",
}

const onlyLinear = "qpkit takes continuous variables and linear constraints"

func sectionOf(word []byte) section {
	if len(word) > len("INDICATORS") {
		return none
	}
	upper := string(bytes.ToUpper(word))
	if beyondUs[upper] != "" {
		return unsupported
	}
	return sections[upper]
}

// isHeader tells a section's first line from data that begin with such a word, as a set named RHS does.
func (r *reader) isHeader() bool {
	words := r.words
	switch s, last := sectionOf(words[0]), words[len(words)-1]; {
	case s == none:
		return false
	case s == name:
		return r.section < rows
	case len(words) == 1 || isComment(words[1]) && !r.rowNames.has(words[1]):
		return true
	case s == objSense || s == objName || s == rowTriangle || s == unsupported:
		return len(words) == 2 || !isNumber(last)
	default:
		return len(words) == 2 && !isNumber(last) && (s != r.section || s >= triangle) && !isSpace[r.text[0]]
	}
}

func (r *reader) open(words [][]byte) error {
	s, word := sectionOf(words[0]), strings.ToUpper(string(words[0]))
	if s == unsupported {
		return fmt.Errorf("the section %s holds %s; %s, so delete it to test the rest", word, beyondUs[word], onlyLinear)
	}
	if r.section == objSense && !r.sensed {
		return errors.New("OBJSENSE is not followed by MIN or MAX")
	}
	if r.section == objName && !r.named {
		return errors.New("OBJNAME is not followed by the name of a row")
	}
	r.section, r.column, r.spareQuadratic, r.hasRHS = s, -1, false, r.hasRHS || s == rhs
	switch argument := r.span(words[1:]); {
	case argument == "":
	case s == objSense || s == objName:
		return r.setting(argument)
	case s == name && (strings.HasSuffix(argument, " IEEE") || strings.HasSuffix(argument, " FREEIEEE")):
		return errors.New("IEEE after the name marks Clp's own coding of numbers; have Clp write it with -outputFormat 2")
	case s == rowTriangle || (s == triangle || s == square) && r.rowNames.has([]byte(argument)):
		if err := r.chooseQuadraticRow(word, argument); err != nil {
			return err
		}
	}
	if (s == triangle || s == square || s == rowTriangle) && !r.spareQuadratic {
		if r.quadratics++; r.quadratics > 1 {
			r.note("a further quadratic section, %s, is added to those before it, as HiGHS adds it", word)
		}
	}
	return nil
}

// setting takes the value of OBJSENSE or OBJNAME.
func (r *reader) setting(value string) error {
	if r.section == objName {
		return r.chooseObjective(value)
	}
	sense, err := parse.Choose("OBJSENSE", value, []string{"MIN", "MINIMIZE", "MINIMISE", "MAX", "MAXIMIZE", "MAXIMISE"})
	if err != nil {
		return err
	}
	if maximise := strings.HasPrefix(sense, "MAX"); !r.sensed {
		r.maximise, r.sensed = maximise, true
	} else if maximise != r.maximise {
		return errors.New("OBJSENSE says both MIN and MAX")
	}
	return nil
}
