package model

import (
	"cmp"
	"fmt"

	"github.com/qpkit/qpkit/internal/text/escape"
)

// Variable names element j of a vector, with what the problem's source calls that variable.
func (m *Model) Variable(vector string, j int) string {
	if m.Source == nil {
		return named(vector, j, "")
	}
	return named(vector, j, m.Source.Variables[j])
}

// RowName names row i of B as one of C or of A.
func (m *Model) RowName(i int) string { return m.ofRow("C", "A", i) }

// Multiplier names yᵢ as an element of Mu or of Lambda.
func (m *Model) Multiplier(i int) string { return m.ofRow("Mu", "Lambda", i) }

func (m *Model) ofRow(equalities, inequalities string, i int) string {
	if i < m.Eq {
		return named(equalities, i, m.statedRow(i))
	}
	return named(inequalities, i-m.Eq, m.statedRow(i))
}

func named(vector string, index int, stated string) string {
	if stated == "" {
		return fmt.Sprintf("%s[%d]", vector, index)
	}
	return fmt.Sprintf("%s[%d] (%s)", vector, index, escape.Short(stated, 120))
}

func (m *Model) statedRow(i int) string {
	s := m.Source
	if s == nil {
		return ""
	}
	at, side := s.Index[i], "lower"
	if s.Upper[i] {
		side = "upper"
	}
	if at < m.N {
		name := cmp.Or(s.Variables[at], fmt.Sprintf("x[%d]", at))
		if i < m.Eq {
			return "fixed value of " + name
		}
		return side + " bound of " + name
	}
	name := "row " + cmp.Or(s.Rows[at-m.N], fmt.Sprint(at-m.N))
	if i >= m.Eq && s.Upper[i] {
		return "upper side of " + name
	}
	return name
}
