package qp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/sys/par"
	"github.com/qpkit/qpkit/internal/text/setting"
)

// Validate checks the structure of p: sizes that agree, indices in range,
// finite values, a symmetric G, and one pattern in all Updates. It does not check that the optimum is one.
func (p *Problem) Validate() error {
	if err := p.validateOwn(); err != nil {
		return err
	}
	for k, u := range p.Updates {
		if err := p.validateUpdate(u); err != nil {
			return fmt.Errorf("step %d: %w", k+1, err)
		}
	}
	return nil
}

func (p *Problem) validateUpdate(u *Problem) error {
	if err := u.validateOwn(); err != nil {
		return err
	}
	if len(u.Updates) > 0 {
		return errors.New("qp: malformed sequence: an update has Updates of its own")
	}
	for k, first := range p.matrices() {
		switch m := u.matrices()[k]; {
		case m.Rows != first.Rows || m.Cols != first.Cols:
			return fmt.Errorf("qp: malformed sequence: %c is %d×%d, but %d×%d at step 0", "GCA"[k], m.Rows, m.Cols, first.Rows, first.Cols)
		case !slices.Equal(m.Ptr, first.Ptr) || !slices.Equal(m.Index, first.Index):
			return fmt.Errorf("qp: malformed sequence: %c has its nonzeros in other places than at step 0", "GCA"[k])
		}
	}
	return nil
}

func (p *Problem) validateOwn() error {
	if p == nil || p.G == nil {
		return errors.New("qp: malformed problem: G is nil (for a linear program, give it rows of zeros)")
	}
	n, eq, ineq := p.Dims()
	if n == 0 {
		return errors.New("qp: malformed problem: Q is empty, so there are no variables")
	}
	c, a := p.rows()
	var faults [4]error
	par.Do(n, func() {
		if faults[0] = shaped("G", p.G, n, n, "Q"); faults[0] == nil {
			faults[0] = symmetric(p.G)
		}
	}, func() {
		faults[1], faults[2], faults[3] = shaped("C", c, eq, n, "D and Q"), shaped("A", a, ineq, n, "B and Q"), p.validateKnown()
	})
	if err := errors.Join(faults[:]...); err != nil {
		return fmt.Errorf("qp: malformed problem: %w", err)
	}
	return nil
}

func shaped(name string, m *Matrix, rows, cols int, source string) error {
	if m.Rows != rows || m.Cols != cols {
		return fmt.Errorf("%s is %d×%d, but by the length of %s it should be %d×%d", name, m.Rows, m.Cols, source, rows, cols)
	}
	if err := m.validate(); err != nil {
		return fmt.Errorf("%s %w", name, err)
	}
	return nil
}

// symmetric compares hashes of the two triangles, which needs no random
// access, and looks for the place only if they differ.
func symmetric(g *Matrix) error {
	var balance uint64
	for i := range g.Rows {
		cols, vals := g.Row(i)
		for k, j := range cols {
			if row := int32(i); j != row {
				balance ^= portable.Mix(portable.Mix(uint64(min(row, j))<<32|uint64(max(row, j))) + math.Float64bits(vals[k]))
			}
		}
	}
	if balance == 0 {
		return nil
	}
	var err error
	g.DoNonZero(func(i, j int, v float64) {
		if err == nil && g.At(j, i) != v {
			err = fmt.Errorf("G is not symmetric: G[%d,%d] = %v but G[%d,%d] = %v (it must hold both triangles; FromTriangle adds the other)", i, j, v, j, i, g.At(j, i))
		}
	})
	return err
}

// validateKnown checks the vectors, and what p claims to know.
func (p *Problem) validateKnown() error {
	n, eq, ineq := p.Dims()
	var faults []error
	vector := func(name string, v []float64, want int) {
		if len(v) != want {
			faults = append(faults, fmt.Errorf("%s has %d elements, want %d", name, len(v), want))
		}
		for i, x := range v {
			if !(math.Abs(x) <= math.MaxFloat64) {
				faults = append(faults, fmt.Errorf("%s[%d] is %v", name, i, x))
				return
			}
		}
	}
	optional := func(name string, v []float64, want int) {
		if v != nil {
			vector(name, v, want)
		}
	}
	vector("Q", p.Q, n)
	vector("D", p.D, eq)
	vector("B", p.B, ineq)
	vector("Constant", []float64{p.Constant}, 1)
	if optional("Start", p.Start, n); len(p.Settings) > 0 {
		if _, err := setting.Map(p.Settings).MarshalJSON(); err != nil {
			faults = append(faults, fmt.Errorf("Settings: %w", err))
		}
	}
	if p.Source != nil {
		faults = append(faults, p.Source.validate(n, eq+ineq))
	}
	switch p.Status {
	case "":
	case StatusOptimal, StatusLocal:
		vector("Optimum.X", p.Optimum.X, n)
		vector("Optimum.Mu", p.Optimum.Mu, eq)
		vector("Optimum.Lambda", p.Optimum.Lambda, ineq)
		vector("Objective", []float64{p.Objective}, 1)
	case StatusInfeasible:
		vector("Certificate.Mu", p.Certificate.Mu, eq)
		vector("Certificate.Lambda", p.Certificate.Lambda, ineq)
	case StatusUnbounded:
		vector("Certificate.X", p.Certificate.X, n)
		vector("Certificate.Ray", p.Certificate.Ray, n)
	default:
		faults = append(faults, fmt.Errorf("Status is %q, want optimal, local, infeasible, unbounded or none", p.Status))
	}
	for k, i := range p.Active {
		if i < 0 || i >= ineq || k > 0 && i <= p.Active[k-1] {
			faults = append(faults, fmt.Errorf("Active[%d] is %d, want ascending rows below %d", k, i, ineq))
			break
		}
	}
	optional("Spectra.G", p.Spectra.G, n)
	optional("Spectra.Reduced", p.Spectra.Reduced, min(n, len(p.Spectra.Reduced)))
	optional("Spectra.B", p.Spectra.B, min(n, eq+ineq))
	optional("Spectra.Binding", p.Spectra.Binding, min(n, eq+len(p.Active)))
	for _, v := range [...][]float64{p.Spectra.G, p.Spectra.Reduced, p.Spectra.B, p.Spectra.Binding} {
		if !slices.IsSorted(v) {
			faults = append(faults, errors.New("a spectrum does not ascend"))
		}
	}
	if p.Scaling != nil {
		faults = append(faults, p.Scaling.validate(n, eq+ineq))
	}
	return errors.Join(faults...)
}
