package mps

import (
	"errors"
	"fmt"
	"math"

	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/internal/sys/limit"
)

// A model is what the lines so far have said.
type model struct {
	notes
	rowNames, columnNames table
	rows                  []row
	variables             []variable
	// places has the number of each row among the constraints, or one of the constants.
	places []int32
	// constraints counts the rows that are not of type N.
	constraints int32
	// linear has the entries of those rows. The others are G's, by the sections that give one triangle and both.
	linear, halves, wholes sparse.Triplets
	mostEntries            float64

	// objective is the name of its row. named is set if OBJNAME has given it, and hasObjective once the row has come.
	objective           string
	named, hasObjective bool
	maximise, sensed    bool
	// senseComment is the line of PuLP's comment on the sense, and byLPSolve says that lp_solve wrote the file.
	senseComment int
	byLPSolve    bool
	// hasRHS is set once that section has begun.
	hasRHS bool
	// column is the one whose entries are coming, or −1, and integer is set between markers.
	column  int32
	integer bool
	// sets are those of RHS, RANGES and BOUNDS.
	sets [3]set
	// quadratics counts the objective's quadratic sections. spareQuadratic is set in that of another N row.
	quadratics     int
	spareQuadratic bool
	// above and below say where halves has had entries, which are all kept above the diagonal.
	above, below bool
}

type row struct {
	kind byte
	// The values are its RHS and its range.
	given  [2]bool
	values [2]float64
}

const (
	objectiveRow = -1
	spareRow     = -2
)

type variable struct {
	cost, lower, upper          float64
	hasCost, hasLower, hasUpper bool
}

// A set is the first of a section, which alone counts.
type set struct {
	name string
	// chosen is set once there is one, and skipping within another.
	chosen, skipping bool
}

func newModel() model {
	return model{rowNames: newTable("row"), columnNames: newTable("column"), column: -1, mostEntries: limit.Nonzeros.Most()}
}

func (r *reader) apply(c *card) error {
	switch r.section {
	case objSense, objName:
		return r.setting(string(c.name))
	case rows:
		return r.addRow(c)
	case columns:
		return r.addEntries(c)
	case rhs, ranges:
		if which := int(r.section - rhs); r.inFirstSet(which, c.name) {
			return r.addSides(which, c)
		}
		return nil
	case bounds:
		return r.addBound(c)
	}
	return r.addQuadratic(c, r.section == square)
}

func (m *model) chooseObjective(name string) error {
	switch {
	case name == m.objective:
	case m.columnNames.len() > 0 || m.named:
		return fmt.Errorf("OBJNAME must come once, and before COLUMNS; the objective is %.80q already", m.objective)
	default:
		if m.hasObjective {
			m.places[m.rowNames.index([]byte(m.objective))] = spareRow
		}
		at := m.rowNames.index([]byte(name))
		if m.objective, m.hasObjective = name, at >= 0 && m.rows[at].kind == 'N'; m.hasObjective {
			m.places[at] = objectiveRow
		}
	}
	m.named = true
	return nil
}

func (m *model) addRow(c *card) error {
	if m.rowNames.has(c.name) {
		return fmt.Errorf("a second row is named %.80q", c.name)
	}
	if _, err := m.rowNames.add(c.name); err != nil {
		return err
	}
	place := m.constraints
	switch {
	case c.kind != "N":
		m.constraints++
	case m.objective == "" || m.objective == string(c.name):
		m.objective, m.hasObjective, place = string(c.name), true, objectiveRow
	default:
		place = spareRow
	}
	m.rows, m.places = push(m.rows, row{kind: c.kind[0]}), push(m.places, place)
	return nil
}

func (m *model) addEntries(c *card) error {
	if c.kind == marker {
		return m.mark(string(c.name))
	}
	if c.name != nil && (m.column < 0 || string(c.name) != string(m.columnNames.name(m.column))) {
		if err := m.openColumn(c.name); err != nil {
			return err
		}
	}
	if c.name == nil {
		m.note("a line with no column name is taken to go on with the column before it")
	}
	if m.integer {
		return notContinuous(m.columnNames.name(m.column), "an integer", "the MARKER lines")
	}
	for _, p := range c.pairs[:c.count] {
		switch v, place := &m.variables[m.column], m.places[p.index]; {
		case math.IsInf(p.value, 0):
			return errInfinite
		case place >= 0:
			m.linear.Add(place, m.column, p.value)
		case place == objectiveRow:
			if v.hasCost {
				m.note(repeated, m.columnNames.name(m.column), m.objective)
			}
			if v.cost, v.hasCost = v.cost+p.value, true; math.IsInf(v.cost, 0) {
				return errInfinite
			}
		}
	}
	return m.checkEntries(m.linear.Len())
}

const repeated = "entries in one place are added up, as for %.80q and %.80q; some readers keep only the first"

var errInfinite = errors.New("a coefficient is infinite")

func (m *model) checkEntries(count int) error {
	if float64(count) > m.mostEntries {
		return fmt.Errorf("a matrix has too many entries; want %w", limit.Nonzeros.Check(float64(count)))
	}
	return nil
}

func (m *model) openColumn(name []byte) (err error) {
	if m.column = m.columnNames.index(name); m.column >= 0 {
		m.note("the column %.80q comes again after others, and is taken as one variable; some readers make two", name)
		return nil
	}
	if isComment(name) {
		m.note("%.80q is taken as a column; a comment needs a * at the very start of its line", name)
	}
	m.column, err = m.columnNames.add(name)
	m.variables = push(m.variables, variable{upper: math.Inf(1)})
	return err
}

func (m *model) mark(word string) error {
	if m.integer = word == "INTORG"; !m.integer && word != "INTEND" {
		return fmt.Errorf("the marker %.40q begins a special ordered set or the like; %s, so delete the MARKER lines to test the rest", word, onlyLinear)
	}
	return nil
}

func notContinuous(column []byte, what, cause string) error {
	return fmt.Errorf("%.80q is %s variable; %s, so delete %s to test the relaxation", column, what, onlyLinear, cause)
}

// inFirstSet follows the sets of a section. A blank name goes on with the set before it.
func (m *model) inFirstSet(which int, name []byte) bool {
	switch s := &m.sets[which]; {
	case !s.chosen:
		s.name, s.chosen = string(name), true
	case name != nil:
		s.skipping = string(name) != s.name
	case s.name != "":
		m.note("a line with no set name is taken to go on with the set before it")
	default:
		s.skipping = false
	}
	if m.sets[which].skipping {
		m.note([...]string{"only the first RHS set counts, and %.80q is ignored; some readers mix them",
			"only the first RANGES set counts, and %.80q is ignored; some readers mix them",
			"only the first BOUNDS set counts, and %.80q is ignored; some readers mix them"}[which], name)
	}
	return !m.sets[which].skipping
}

func (m *model) addSides(which int, c *card) error {
	for _, p := range c.pairs[:c.count] {
		r := &m.rows[p.index]
		switch {
		case r.given[which] && r.values[which] != p.value:
			return fmt.Errorf("the row %.80q has %s of %v already; readers disagree on which counts, so delete one",
				m.rowNames.name(p.index), [...]string{"a right-hand side", "a range"}[which], r.values[which])
		case r.given[which]:
			m.note("the row %.80q is given the same value twice, which counts once", m.rowNames.name(p.index))
		case m.places[p.index] == objectiveRow && which == 0 && math.IsInf(p.value, 0):
			return errors.New("the objective's constant is infinite")
		case m.places[p.index] == objectiveRow && which == 1:
			m.note("a range on the objective is ignored")
		}
		r.given[which], r.values[which] = true, p.value
	}
	return nil
}

func (m *model) addBound(c *card) error {
	j, value := c.pairs[0].index, c.pairs[0].value
	switch c.kind {
	case "BV", "LI", "UI":
		return notContinuous(m.columnNames.name(j), "an integer", "the bounds of types BV, LI and UI, or make them LO and UP,")
	case "SC", "SI":
		return notContinuous(m.columnNames.name(j), "a semi-continuous", "the bounds of types SC and SI, or make them UP,")
	}
	if !m.inFirstSet(2, c.name) {
		return nil
	}
	v, lower, upper := &m.variables[j], value, value
	if c.kind == "FR" || c.kind == "MI" || c.kind == "PL" {
		lower, upper = math.Inf(-1), math.Inf(1)
	}
	setsLower, setsUpper := c.kind != "UP" && c.kind != "PL", c.kind != "LO" && c.kind != "MI"
	if setsLower && v.hasLower && v.lower != lower || setsUpper && v.hasUpper && v.upper != upper {
		m.note("a bound of %.80q is given twice, and the later counts; some readers keep the first", m.columnNames.name(j))
	}
	if setsLower {
		v.lower, v.hasLower = lower, true
	}
	if setsUpper {
		v.upper, v.hasUpper = upper, true
	}
	return nil
}

func (m *model) chooseQuadraticRow(section, name string) error {
	i, err := m.rowNames.find([]byte(name))
	if err == nil && m.places[i] >= 0 {
		err = fmt.Errorf("this %s makes the row %.80q a quadratic constraint; %s, so delete it to test the rest", section, name, onlyLinear)
	}
	m.spareQuadratic = err == nil && m.places[i] == spareRow
	return err
}

func (m *model) addQuadratic(c *card, whole bool) error {
	for _, p := range c.pairs[:c.count] {
		switch i, j := c.column, p.index; {
		case math.IsInf(p.value, 0):
			return errInfinite
		case m.spareQuadratic:
		case whole:
			m.wholes.Add(i, j, p.value)
		default:
			m.halves.Add(min(i, j), max(i, j), p.value)
			m.above, m.below = m.above || i < j, m.below || i > j
		}
	}
	return m.checkEntries(m.halves.Len() + m.wholes.Len())
}
