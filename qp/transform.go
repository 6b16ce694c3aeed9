package qp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/witness"
	"github.com/qpkit/qpkit/internal/sparse"
)

// Permute returns p with its variables, equalities and inequalities reordered,
// and the answer with them: new variable j is old variable vars[j], and
// likewise for the rows. A nil order changes nothing.
func Permute(p *Problem, vars, eqs, ineqs []int) (*Problem, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	n, eq, ineq := p.Dims()
	varTo, errVars := destinations("vars", vars, n)
	eqTo, errEqs := destinations("eqs", eqs, eq)
	ineqTo, errIneqs := destinations("ineqs", ineqs, ineq)
	if err := errors.Join(errVars, errEqs, errIneqs); err != nil {
		return nil, fmt.Errorf("qp: Permute: %w", err)
	}
	rowTo := slices.Clone(eqTo)
	for _, i := range ineqTo {
		rowTo = append(rowTo, int32(eq)+i)
	}

	out := p.Clone()
	c, a := p.rows()
	out.G = (*Matrix)(sparse.Scatter(p.G.Row, varTo, varTo))
	out.C, out.A = (*Matrix)(sparse.Scatter(c.Row, eqTo, varTo)), (*Matrix)(sparse.Scatter(a.Row, ineqTo, varTo))
	out.Q, out.Start, out.D, out.B = moved(p.Q, varTo), moved(p.Start, varTo), moved(p.D, eqTo), moved(p.B, ineqTo)
	for _, s := range [...]*Solution{&out.Optimum, &out.Certificate} {
		s.X, s.Ray, s.Mu, s.Lambda = moved(s.X, varTo), moved(s.Ray, varTo), moved(s.Mu, eqTo), moved(s.Lambda, ineqTo)
	}
	for k, i := range out.Active {
		out.Active[k] = int(ineqTo[i])
	}
	slices.Sort(out.Active)
	if s := out.Scaling; s != nil {
		s.Rows, s.Cols = moved(s.Rows, rowTo), moved(s.Cols, varTo)
	}
	if out.Source != nil {
		out.Source.permute(varTo, rowTo)
	}
	out.Spec, out.asked = nil, nil
	if own := witness.Of(p); own != nil {
		w := *own
		w.Variable, w.Row = renamed(w.Variable, varTo), renamed(w.Row, rowTo)
		out.witnessed = witness.Carry(&w)
	}
	for k, u := range p.Updates {
		out.Updates[k], _ = Permute(u, vars, eqs, ineqs) // it is valid, and of p's size
	}
	return out, nil
}

// destinations inverts an order of count things.
func destinations(name string, order []int, count int) ([]int32, error) {
	if order != nil && len(order) != count {
		return nil, fmt.Errorf("%s has %d elements, want %d", name, len(order), count)
	}
	to := slices.Repeat([]int32{-1}, count)
	for i := range to {
		from := i
		if order != nil {
			from = order[i]
		}
		if from < 0 || from >= count || to[from] >= 0 {
			return nil, fmt.Errorf("%s[%d] is %d, want each of 0 to %d once", name, i, from, count-1)
		}
		to[from] = int32(i)
	}
	return to, nil
}

func moved[T any](v []T, to []int32) []T {
	out := slices.Clone(v)
	if len(v) == len(to) {
		for i, x := range v {
			out[to[i]] = x
		}
	}
	return out
}

func renamed(v, to []int32) []int32 {
	out := make([]int32, len(v))
	for i, x := range v {
		out[i] = to[x]
	}
	return out
}

// A Scaling is a change of units by positive factors. With R = diag(Rows),
// S = diag(Cols) and σ = Objective, a problem becomes
//
//	G′ = σSGS   q′ = σSq   B′ = RBS   (d′, b′) = R(d, b)
//
// with x′ = S⁻¹x and (μ′, λ′) = σR⁻¹(μ, λ). Powers of two keep that exact.
// A nil slice and a zero Objective stand for factors of 1.
type Scaling struct {
	// Rows has a factor for each row of C and then of A, Cols for each variable.
	Rows, Cols []float64
	Objective  float64
}

func (s *Scaling) validate(n, m int) error {
	if s.Rows != nil && len(s.Rows) != m || s.Cols != nil && len(s.Cols) != n {
		return fmt.Errorf("the scaling has %d row and %d column factors, want %d and %d", len(s.Rows), len(s.Cols), m, n)
	}
	for _, factors := range [...][]float64{s.Rows, s.Cols, {s.objective()}} {
		for _, f := range factors {
			if !(f >= 1e-100 && f <= 1e100) {
				return fmt.Errorf("the scaling has a factor %v, want 1e-100 to 1e100", f)
			}
		}
	}
	return nil
}

func (s *Scaling) objective() float64 { return cmp.Or(s.Objective, 1) }

// inverse returns the scaling that undoes s.
func (s *Scaling) inverse() Scaling {
	out := Scaling{slices.Clone(s.Rows), slices.Clone(s.Cols), 1 / s.objective()}
	for _, factors := range [...][]float64{out.Rows, out.Cols} {
		for i, f := range factors {
			factors[i] = 1 / f
		}
	}
	return out
}

func factor(factors []float64, i int) float64 {
	if factors == nil {
		return 1
	}
	return factors[i]
}

// Scale returns p in other units, and the answer with it. Spectra that the
// scaling changes are no longer promised.
func Scale(p *Problem, s Scaling) (*Problem, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	n, eq, ineq := p.Dims()
	if err := s.validate(n, eq+ineq); err != nil {
		return nil, fmt.Errorf("qp: Scale: %w", err)
	}
	out := p.Clone()
	for _, step := range append([]*Problem{out}, out.Updates...) {
		step.C, step.A = step.rows()
		step.Spec, step.asked = nil, nil
		step.scale(s)
	}
	if err := out.Validate(); err != nil {
		return nil, fmt.Errorf("qp: Scale: the factors take the data out of the range of float64: %w", err)
	}
	return out, nil
}

// scale applies s in place.
func (p *Problem) scale(s Scaling) {
	sigma, eq := s.objective(), len(p.D)
	entries := func(m *Matrix, by func(i, j int) float64) {
		for i := range m.Rows {
			cols, vals := m.Row(i)
			for k, j := range cols {
				vals[k] *= by(i, int(j))
			}
		}
	}
	elements := func(v []float64, by func(i int) float64) {
		for i := range v {
			v[i] *= by(i)
		}
	}
	col := func(j int) float64 { return factor(s.Cols, j) }
	eqRow := func(i int) float64 { return factor(s.Rows, i) }
	ineqRow := func(i int) float64 { return factor(s.Rows, eq+i) }
	entries(p.G, func(i, j int) float64 { return sigma * (col(i) * col(j)) })
	entries(p.C, func(i, j int) float64 { return eqRow(i) * col(j) })
	entries(p.A, func(i, j int) float64 { return ineqRow(i) * col(j) })
	elements(p.Q, func(j int) float64 { return sigma * col(j) })
	elements(p.Start, func(j int) float64 { return 1 / col(j) })
	elements(p.D, eqRow)
	elements(p.B, ineqRow)
	for _, answer := range [...]*Solution{&p.Optimum, &p.Certificate} {
		elements(answer.X, func(j int) float64 { return 1 / col(j) })
		elements(answer.Ray, func(j int) float64 { return 1 / col(j) })
		elements(answer.Mu, func(i int) float64 { return sigma / eqRow(i) })
		elements(answer.Lambda, func(i int) float64 { return sigma / ineqRow(i) })
	}
	p.Objective, p.Constant = p.Objective*sigma, p.Constant*sigma

	if s.Cols != nil || sigma != 1 {
		p.Spectra.G, p.Spectra.Reduced = nil, nil
	}
	if s.Cols != nil || s.Rows != nil {
		p.Spectra.B, p.Spectra.Binding = nil, nil
	}
	if p.Scaling == nil {
		p.Scaling = new(Scaling)
	}
	total := p.Scaling
	total.Rows, total.Cols, total.Objective = product(total.Rows, s.Rows), product(total.Cols, s.Cols), total.objective()*sigma
	p.Traits.set(TraitBadlyScaled, math.Abs(sigma-1) > 0 || s.Rows != nil || s.Cols != nil)
}

func product(u, v []float64) []float64 {
	if v == nil {
		return u
	}
	out := make([]float64, len(v))
	for i := range v {
		out[i] = factor(u, i) * v[i]
	}
	return out
}
