package verify

import (
	"cmp"
	"fmt"

	"github.com/qpkit/qpkit/internal/text/escape"
)

// An element is a place in a vector, or a row of a matrix, with what the problem's source calls it.
type element struct {
	name   string
	index  int
	stated string
}

func (e element) String() string {
	if e.stated == "" {
		return fmt.Sprintf("%s[%d]", e.name, e.index)
	}
	return fmt.Sprintf("%s[%d] (%s)", e.name, e.index, escape.Short(e.stated, 120))
}

func (m *model) variable(vector string, j int) element {
	return element{vector, j, m.statedVariable(j)}
}

func (m *model) rowName(i int) element {
	if i < m.eq {
		return element{"C", i, m.statedRow(i)}
	}
	return element{"A", i - m.eq, m.statedRow(i)}
}

// multiplier names that of the inequality which is row i.
func (m *model) multiplier(i int) element { return element{"Lambda", i - m.eq, m.statedRow(i)} }

func (m *model) statedVariable(j int) string {
	if m.Source == nil {
		return ""
	}
	return m.Source.Variables[j]
}

func (m *model) statedRow(i int) string {
	s := m.Source
	if s == nil {
		return ""
	}
	at, side := s.Index[i], "lower"
	if s.Upper[i] {
		side = "upper"
	}
	if at < m.n {
		name := cmp.Or(s.Variables[at], fmt.Sprintf("x[%d]", at))
		if i < m.eq {
			return "fixed value of " + name
		}
		return side + " bound of " + name
	}
	name := "row " + cmp.Or(s.Rows[at-m.n], fmt.Sprint(at-m.n))
	if i >= m.eq && s.Upper[i] {
		return "upper side of " + name
	}
	return name
}
