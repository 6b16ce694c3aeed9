package verify

import (
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/qp"
)

// A partition groups variables. Each points to a lesser one of its group, or to itself.
type partition []int32

func apart(n int) partition {
	p := make(partition, n)
	for j := range p {
		p[j] = int32(j)
	}
	return p
}

// tiedByG groups the variables that G ties to each other.
func tiedByG(g *qp.Matrix) partition {
	p := apart(g.Rows)
	for j := range p {
		cols, _ := g.Row(j)
		for _, k := range cols {
			if k >= int32(j) {
				break
			}
			p.join(int32(j), k)
		}
	}
	return p
}

func (p partition) root(j int32) int32 {
	for p[j] != j {
		p[j] = p[p[j]]
		j = p[j]
	}
	return j
}

func (p partition) join(j, k int32) {
	u, v := p.root(j), p.root(k)
	p[max(u, v)] = min(u, v)
}

// tie joins the variables of a row.
func (p partition) tie(cols []int32) {
	for k := 1; k < len(cols); k++ {
		p.join(cols[0], cols[k])
	}
}

// number uses p up, and returns the number of each variable's group.
func (p partition) number() (group []int32, count int) {
	for j, parent := range p {
		if parent == int32(j) {
			p[j], count = int32(count), count+1
		} else {
			p[j] = p[parent]
		}
	}
	return p, count
}

// A part is a group of variables, ascending, with the rows that tie them.
type part struct{ vars, rows []int }

// split uses p up, and returns its groups once these rows have tied them too.
// Variable j is vars[place[j]] of its part. Empty rows are in none.
func (m *model) split(p partition, rows []int) (parts []part, place []int32) {
	for _, i := range rows {
		cols, _ := m.row(i)
		p.tie(cols)
	}
	group, count := p.number()
	parts, place = make([]part, count), make([]int32, m.n)
	for j, g := range group {
		place[j], parts[g].vars = int32(len(parts[g].vars)), append(parts[g].vars, j)
	}
	for _, i := range rows {
		if cols, _ := m.row(i); len(cols) > 0 {
			parts[group[cols[0]]].rows = append(parts[group[cols[0]]].rows, i)
		}
	}
	return parts, place
}

// cut returns some rows of a matrix, with the columns of their part alone.
func cut(row func(int) ([]int32, []float64), rows []int, place []int32, width int) *qp.Matrix {
	return (*qp.Matrix)(sparse.Select(row, rows, place, width))
}

// Blocks counts the independent problems that the valid p falls into: the
// groups of variables that neither G nor a row ties to each other.
func Blocks(p *qp.Problem) int {
	groups := tiedByG(p.G)
	for _, a := range [...]*qp.Matrix{p.C, p.A} {
		for i := 0; a != nil && i < a.Rows; i++ {
			cols, _ := a.Row(i)
			groups.tie(cols)
		}
	}
	_, count := groups.number()
	return count
}
