package qp

import (
	"maps"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/construct/witness"
	"github.com/qpkit/qpkit/internal/sparse"
)

// A Problem is a quadratic program with what is known about it. For a problem
// of your own, fill in G, C, A, Q, D and B and leave the rest, or call [FromRanges].
type Problem struct {
	// Name and About come from a manifest: the file's name without its
	// extension, and a line on what the problem tests.
	Name, About string

	// G is symmetric and holds both triangles. C and A may have no rows; the
	// checks and conversions also take nil for that.
	G, C, A *Matrix
	// Q, D and B are the vectors q, d and b.
	Q, D, B []float64
	// Constant is added to the objective.
	Constant float64
	// Source, unless nil, is how a problem from elsewhere was stated. That of a sequence is its first step's.
	Source *Source

	// Settings, unless empty, are the solver's own for this problem. A search draws them if it is asked
	// to vary them. A value is nil, a bool, an int, a float64, a string, or a []any or a map[string]any of those.
	Settings map[string]any
	// Start, unless nil, is the point that a solver is given, in place of one that a test would choose.
	Start []float64

	// Status is empty if nothing is known about the answer.
	Status Status
	// Optimum holds x*, μ* and λ*, for StatusOptimal and StatusLocal.
	Optimum Solution
	// Certificate proves StatusInfeasible or StatusUnbounded.
	Certificate Solution
	// Objective is f*, with the Constant, or 0 if there is no optimum.
	Objective float64
	// Active lists the rows of A that hold with equality at x*, ascending.
	Active []int
	// UniqueX reports that x* is the only optimum or, for StatusLocal, the only
	// one nearby. UniqueMultipliers reports the same of μ* and λ*. Without
	// a Spec, false says only that it is not known to be so.
	UniqueX, UniqueMultipliers bool
	// Traits says what is hard or special about the problem.
	Traits Traits
	// Spectra holds those spectra that are promised.
	Spectra Spectra

	// Spec, with its defaults filled in, generates this problem. It is nil for
	// a problem from elsewhere, and after Permute or Scale.
	Spec *Spec
	// Scaling, unless nil, is how the problem was scaled from a well-scaled one.
	Scaling *Scaling
	// Notes say where the Spec could be met only approximately.
	Notes []string

	// Updates, unless empty, make this problem the first of a sequence, for a solver
	// that keeps its state. Each is a whole problem of the same size, whose matrices have
	// their nonzeros in the same places. They may share storage with each other and with this one.
	// A generated one claims only the uniqueness that can be shown, and past 200
	// variables none of TraitSingular, TraitNonconvex and TraitDependent.
	Updates []*Problem
	// Step counts from 0 within a sequence, and Changed names the parts that differ
	// from the step before: all of them at step 0. Both are set by [Problem.Steps],
	// and are zero outside a sequence.
	Step    int
	Changed Parts

	asked *Spec
	witnessed
}

// witnessed lets witness.Of read a Problem, and adds no exported name.
type witnessed = witness.Carrier

// Spectra are whole spectra, ascending and with their zeros. One that is not
// promised is nil; one that is promised and has no values is empty and not nil.
//
// Scale.Cols gives up all four, Scale.Objective the first two, and Scale.Rows the last two. A Shape
// keeps only G's. Any added row gives up B's, and a binding one Binding too. Reduced and Binding need an optimum.
type Spectra struct {
	// G and Reduced are the eigenvalues of G and of ZᵀGZ.
	G, Reduced []float64
	// B and Binding are the singular values of B and of its binding rows.
	B, Binding []float64
}

// Dims returns the number of variables, of rows in C and of rows in A.
func (p *Problem) Dims() (n, eq, ineq int) { return len(p.Q), len(p.D), len(p.B) }

// Value returns ½xᵀGx + qᵀx + Constant.
func (p *Problem) Value(x []float64) float64 {
	// Unlike a sum with 0, this difference keeps the sign of a zero.
	return portable.Objective(p.G.MulVec(x), p.Q, x) - (0 - p.Constant)
}

// rows returns C and A, with an empty matrix for nil.
func (p *Problem) rows() (c, a *Matrix) {
	return sparse.OrNoRows(p.C, len(p.Q)), sparse.OrNoRows(p.A, len(p.Q))
}

func (p *Problem) matrices() [3]*Matrix {
	c, a := p.rows()
	return [3]*Matrix{p.G, c, a}
}

// Stacked returns a copy of C stacked on A, and of d followed by b.
func (p *Problem) Stacked() (b *Matrix, rhs []float64) {
	c, a := p.rows()
	return (*Matrix)(sparse.Stack(c.csr(), a.csr())), slices.Concat(p.D, p.B)
}

// Clone returns a copy that shares no data with p, but for a list or a map among its Settings.
func (p *Problem) Clone() *Problem {
	c := *p
	c.G, c.C, c.A = p.G.clone(), p.C.clone(), p.A.clone()
	c.Optimum, c.Certificate = p.Optimum.clone(), p.Certificate.clone()
	c.Active, c.Notes, c.Source = slices.Clone(p.Active), slices.Clone(p.Notes), p.Source.clone()
	c.Settings = maps.Clone(p.Settings)
	for _, v := range []*[]float64{&c.Q, &c.D, &c.B, &c.Start, &c.Spectra.G, &c.Spectra.Reduced, &c.Spectra.B, &c.Spectra.Binding} {
		*v = slices.Clone(*v)
	}
	if p.Spec != nil {
		spec := p.Spec.clone()
		c.Spec = &spec
	}
	if s := p.Scaling; s != nil {
		c.Scaling = &Scaling{slices.Clone(s.Rows), slices.Clone(s.Cols), s.Objective}
	}
	c.Updates = slices.Clone(p.Updates)
	for k, u := range c.Updates {
		if u != nil {
			c.Updates[k] = u.Clone()
		}
	}
	return &c
}

func (s Spec) clone() Spec {
	for _, n := range []**int{&s.NDeg, &s.Hessian.Rank, &s.Hessian.Band, &s.Reduced.Rank, &s.Constraints.Band} {
		if *n != nil {
			*n = Int(**n)
		}
	}
	for _, v := range []*[]float64{&s.Hessian.Values, &s.Reduced.Values, &s.Constraints.Values, &s.Binding.Values} {
		*v = slices.Clone(*v)
	}
	return s
}
