package mps

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/format/stated"
	"github.com/qpkit/qpkit/internal/sys/par"
	"github.com/qpkit/qpkit/qp"
)

// problem puts together what a whole file has said.
func (m *model) problem() (*stated.Problem, error) {
	if m.lineNumber = m.senseComment; m.lineNumber > 0 && !m.sensed {
		m.note("a comment says to maximise, but readers go by OBJSENSE, and without it they minimise")
	}
	m.lineNumber = 0
	switch {
	case len(m.variables) == 0:
		return nil, errors.New("COLUMNS names no variable")
	case m.objective != "" && !m.hasObjective:
		return nil, fmt.Errorf("OBJNAME names %.80q, which is no row of type N", m.objective)
	case !m.hasObjective:
		m.note("no row is of type N, so the objective has no linear part")
	}
	if !m.hasRHS && m.columnNames.has([]byte("RHS")) {
		m.note("a column is named RHS, and there is no such section; see that its first line is not lost")
	}
	n := len(m.variables)
	s := &stated.Problem{Maximise: m.maximise, Variables: m.columnNames.all(), Q: make([]float64, n), Rows: make([]string, 0, m.constraints)}
	s.Lower, s.Upper = make([]float64, n, n+int(m.constraints)), make([]float64, n, n+int(m.constraints))
	for j, v := range m.variables {
		if v.upper < 0 && !v.hasLower {
			v.lower = math.Inf(-1)
			m.note("%.80q has a negative upper bound and no lower one, which is taken as minus infinity; some readers leave it at 0", s.Variables[j])
		}
		s.Q[j], s.Lower[j], s.Upper[j] = v.cost, v.lower, v.upper
	}
	for i, name := range m.rowNames.all() {
		switch r := m.rows[i]; m.places[i] {
		case objectiveRow:
			if s.Constant = -r.values[0]; m.byLPSolve && s.Constant != 0 {
				m.note("the objective's constant is taken as %v, minus its RHS; lp_solve, which wrote this file, may mean the opposite sign", s.Constant)
			}
		case spareRow:
			m.note("the N row %.80q is not the objective, and is left out", name)
		default:
			lower, upper := r.sides()
			s.Rows, s.Lower, s.Upper = append(s.Rows, name), append(s.Lower, lower), append(s.Upper, upper)
		}
	}
	var err error
	var ofRows notes
	par.Do(m.linear.Len(), func() { err = m.hessian(s) }, func() {
		s.F = m.linear.Matrix(len(s.Rows), n, func(i, j int32) { ofRows.note(repeated, s.Variables[j], s.Rows[i]) })
	})
	s.Notes = append(m.list(), ofRows.list()...)
	return s, err
}

func (r row) sides() (lower, upper float64) {
	side, width := r.values[0], r.values[1]
	if !r.given[1] && r.kind != 'E' || math.Abs(width) >= stated.Infinite {
		width = math.Copysign(math.Inf(1), width)
	}
	far := math.Abs(width)
	switch {
	case r.kind == 'L' || r.kind == 'E' && width < 0:
		if lower, upper = side-far, side; math.IsInf(far, 0) {
			lower = -far
		}
	case math.IsInf(far, 0):
		lower, upper = side, far
	default:
		lower, upper = side, side+far
	}
	return lower, upper
}

func (m *model) hessian(s *stated.Problem) error {
	n, names := len(s.Q), s.Variables
	s.Triangle = m.halves.Matrix(n, n, func(i, j int32) {
		if i != j && m.above && m.below {
			m.note("the quadratic entries for %.80q and %.80q are added up, in whichever order they name the two, as Clp and HiGHS add them; "+
				"if the section holds both triangles of G, call it QMATRIX", names[i], names[j])
		} else {
			m.note(repeated, names[i], names[j])
		}
	})
	if m.wholes.Len() == 0 {
		return nil
	}
	whole := (*qp.Matrix)(m.wholes.Matrix(n, n, func(i, j int32) { m.note(repeated, names[i], names[j]) }))
	switch i, j, share := stated.Asymmetry(whole); {
	case share > stated.Rounded || share > 0 && whole.At(j, i) == 0:
		return fmt.Errorf("QMATRIX is not symmetric: it has %v for %.80q and %.80q, but %v the other way round; if it holds one triangle of G, call it QUADOBJ",
			whole.At(i, j), names[i], names[j], whole.At(j, i))
	case share > 0:
		m.note("QMATRIX is symmetric only to rounding, as for %.80q and %.80q, and the mean of its two triangles is taken", names[i], names[j])
	}
	stated.AddSymmetricPart(&m.halves, whole)
	s.Triangle = m.halves.Matrix(n, n, func(_, _ int32) {})
	return nil
}

// notes keeps the first of each kind, and counts the rest.
type notes struct {
	// lineNumber is that of the one that is being read, or 0.
	lineNumber int
	kinds      []noted
}

type noted struct {
	format, text string
	count        int
}

func (n *notes) note(format string, args ...any) {
	if at := slices.IndexFunc(n.kinds, func(k noted) bool { return k.format == format }); at >= 0 {
		n.kinds[at].count++
		return
	}
	text := fmt.Sprintf(format, args...)
	if n.lineNumber > 0 {
		text = fmt.Sprintf("line %d: %s", n.lineNumber, text)
	}
	n.kinds = append(n.kinds, noted{format, text, 1})
}

func (n *notes) list() (texts []string) {
	for _, k := range n.kinds {
		texts = append(texts, k.text+stated.AndMore(k.count))
	}
	return texts
}
