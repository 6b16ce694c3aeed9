package verify

import (
	"slices"

	"github.com/qpkit/qpkit/internal/sys/par"
	"github.com/qpkit/qpkit/qp"
)

// A model is a valid problem in the units that it had before any Scaling. Its
// rows are those of C and then of A.
type model struct {
	*qp.Problem
	given    *qp.Problem
	n, eq, m int
}

func newModel(p *qp.Problem) (*model, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	n, eq, ineq := p.Dims()
	return &model{Problem: unscaled(p), given: p, n: n, eq: eq, m: eq + ineq}, nil
}

func (m *model) row(i int) ([]int32, []float64) {
	if i < m.eq {
		return m.C.Row(i)
	}
	return m.A.Row(i - m.eq)
}

func (m *model) rhs(i int) float64 {
	if i < m.eq {
		return m.D[i]
	}
	return m.B[i-m.eq]
}

// rowNorm returns ‖Bᵢ‖₁.
func (m *model) rowNorm(i int) float64 {
	_, vals := m.row(i)
	return norm1(vals)
}

// multipliers returns y: μ and then λ.
func multipliers(s qp.Solution) []float64 { return slices.Concat(s.Mu, s.Lambda) }

func (m *model) hasOptimum() bool { return m.Status == qp.StatusOptimal || m.Status == qp.StatusLocal }

// bindingRows lists the equalities and the rows that the problem calls active.
func (m *model) bindingRows() []int {
	rows := make([]int, m.eq, m.eq+len(m.Active))
	for i := range rows {
		rows[i] = i
	}
	for _, i := range m.Active {
		rows = append(rows, m.eq+i)
	}
	return rows
}

// times returns the products of count rows with x.
func times(row func(int) ([]int32, []float64), count int, x []float64) []float64 {
	out := make([]float64, count)
	par.Ranges(count, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			cols, vals := row(i)
			sum := 0.0
			for k, j := range cols {
				sum += vals[k] * x[j]
			}
			out[i] = sum
		}
	})
	return out
}

// totals is times, without loss.
func totals(row func(int) ([]int32, []float64), count int, x []float64) []total {
	out := make([]total, count)
	par.Ranges(count, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			cols, vals := row(i)
			out[i].addRow(cols, vals, x)
		}
	})
	return out
}

// subtractForce takes Bᵀy from a total for each variable.
func (m *model) subtractForce(from []total, y []float64) {
	for i, v := range y {
		if v != 0 {
			cols, vals := m.row(i)
			for k, j := range cols {
				from[j].add(-v, vals[k])
			}
		}
	}
}
