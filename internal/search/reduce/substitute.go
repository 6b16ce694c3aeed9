package reduce

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
)

// substituted returns the best plan with variable j tied to the others, in one of
// three ways. Each keeps something that a deletion loses: a row through j keeps the
// geometry, G's own row keeps G singular, and a tie to one variable keeps j's rows.
func (r *reducer) substituted(j int) *plan {
	s := r.best
	g, b := s.g.DenseRows(), s.b.DenseRows()
	tie := make([]float64, len(s.x))
	tie[r.random.IntN(len(tie))], tie[j] = float64(2*r.random.IntN(2)-1), 1
	ties := [][]float64{tie, g[j]}
	for i, row := range b {
		if s.binds(i) {
			ties = append(ties, row)
		}
	}
	ties = slices.DeleteFunc(ties, func(row []float64) bool { return row[j] == 0 })
	tie = ties[r.random.IntN(len(ties))]
	// xⱼ moves by Σ cₖ·xₖ, so that tieᵀx stays as it is.
	c := floats.ScaleTo(make([]float64, len(tie)), -1/tie[j], tie)
	spread := func(row []float64) []float64 {
		out := make([]float64, len(row))
		for k, v := range row {
			out[k] = clean(linalg.Dot([]float64{v, c[k]}, []float64{1, row[j]}))
		}
		return out
	}
	t := s.clone()
	t.tilt, t.b = spread(s.tilt), eachRow(s.b, spread)
	t.g = bothSides(s.g, spread)
	return t.keeping(func(k int) bool { return k != j }, nil)
}
