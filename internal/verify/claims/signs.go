package claims

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/internal/verify/curvature"
	"github.com/qpkit/qpkit/qp"
)

// signs is what is shown of G's eigenvalues.
type signs struct {
	singular, nonconvex bool
	// definite marks the variables whose block of G is shown to be clearly so, and open is set if a block is not settled.
	definite []bool
	open     bool
}

// The quick budget is for the reading of a file. Past its entries, only the diagonal is looked at.
const (
	quickEntries  = 5e5
	quickCubes    = 1.5e8
	thoroughCubes = 4e9
)

// signs goes through the blocks of G, and spends up to so many cubes of their sizes on eigenvalues.
func (m subject) signs(budget float64) signs {
	s, norm, thorough := signs{definite: make([]bool, m.N)}, linalg.NormInf(m.G.Data), budget > quickCubes
	zero, clear, margins := spectrumTolerance*norm, clearly*norm, make([]float64, m.N)
	for j := range margins {
		margins[j], s.nonconvex = curvature.Gershgorin(m.G, j), s.nonconvex || m.G.At(j, j) < -zero
		s.singular = s.singular || m.G.Ptr[j] == m.G.Ptr[j+1]
	}
	if floats.Min(margins) > clear {
		return signs{definite: slices.Repeat([]bool{true}, m.N)}
	} else if s.open = !thorough && m.G.NNZ() > quickEntries; s.open {
		return s
	}
	for vars, block := range blocksOf((*sparse.Matrix)(m.G)) {
		least, size := floats.Min(linalg.Pick(margins, vars)), float64(len(vars))
		// A small block costs more than its cube.
		switch cost := (size + 20) * (size + 20) * (size + 20); {
		case least > clear:
		case size == 1:
			s.singular = s.singular || math.Abs(least) <= zero
		case cost <= budget:
			values, _ := linalg.DenseOf(block()).Eigen(false)
			least, budget, zero = values[0], budget-cost, max(zero, spectrumTolerance*linalg.NormInf(values))
			s.singular = s.singular || slices.ContainsFunc(values, func(v float64) bool { return math.Abs(v) <= zero })
			s.nonconvex = s.nonconvex || least < -zero
		case thorough && isAbove(block(), 2*clear):
			least = 2 * clear
		default:
			s.open = true
		}
		for _, j := range vars {
			s.definite[j] = least > clear
		}
	}
	return s
}

func (s signs) traits() (t qp.Traits) {
	if s.singular {
		t |= qp.TraitSingular
	}
	if s.nonconvex {
		t |= qp.TraitNonconvex
	}
	return t
}

// blocksOf yields the variables of each block of g, and a function that cuts it out.
func blocksOf(g *sparse.Matrix) iter.Seq2[[]int, func() *sparse.Matrix] {
	return func(yield func([]int, func() *sparse.Matrix) bool) {
		blocks, place := linalg.Blocks(g.Rows, g.Row, nil, nil)
		for _, b := range blocks {
			if !yield(b.Vars, func() *sparse.Matrix { return sparse.Select(g.Row, b.Vars, place, len(b.Vars)) }) {
				return
			}
		}
	}
}

// isAbove reports whether all eigenvalues of g are shown to be above a floor.
func isAbove(g *sparse.Matrix, floor float64) bool {
	unit, size := *g, 0.0
	unit.Data, size = linalg.Direction(g.Data)
	definite, _ := linalg.Definite(&unit, nil, -floor/size, 0)
	return definite
}

// convexInAnyUnits asks that of G with ones on its diagonal, where no large variable hides the curvature of a small one.
func (m subject) convexInAnyUnits() bool {
	g := (*sparse.Matrix)(qp.FromMatrix(m.G))
	units := linalg.UnitDiagonal(g)
	g.Scale(units, units)
	for vars, block := range blocksOf(g) {
		b, norm := block(), 0.0
		for j := range vars {
			_, vals := b.Row(j)
			if norm = max(norm, floats.Norm(vals, 1)); len(vals) > 0 && !(b.At(j, j) > 0) {
				return false
			}
		}
		if len(vars) > 1 && !isAbove(b, -64*linalg.Epsilon*norm) {
			return false
		}
	}
	return true
}
