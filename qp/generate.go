package qp

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/construct"
	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/construct/witness"
)

// Generate builds the problem that spec describes. If there is none, the error
// lists each field at fault with the values that would work.
func Generate(spec Spec) (*Problem, error) {
	r := resolvers.Get().(*resolver)
	defer resolvers.Put(r)
	if err := r.resolve(spec); err != nil {
		return nil, err
	}
	built := construct.Build(&r.plan)
	p := assemble(r, built)
	asked := spec.clone()
	p.asked, p.Notes = &asked, r.notes
	p.noteDensity("hessian", spec.Hessian.Density, r.Hessian.Density, built.GNonzeros, r.N, r.N)
	p.noteDensity("constraints", spec.Constraints.Density, r.Constraints.Density, built.GeneralNonzeros, r.Eq+r.Ineq, r.N)
	if r.Scale.Tiny != 0 && built.Sprinkled == 0 {
		p.Notes = append(p.Notes, "scale.tiny: no effect, since the matrices have no zeros to fill; lower their density")
	}
	p.noteSplit("hessian", "reduced", built.GSplit)
	p.noteSplit("constraints", "binding", built.BSplit)
	p.applyScale(r.Spec)
	if r.Sequence.Steps > 0 {
		if err := p.extend(r.Sequence, r.Seed); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// MustGenerate is Generate for a Spec that is known to be valid. It panics on an error.
func MustGenerate(spec Spec) *Problem {
	p, err := Generate(spec)
	if err != nil {
		panic(err)
	}
	return p
}

// assemble states what the construction made.
func assemble(r *resolver, built *construct.Result) *Problem {
	eq, resolved := built.Eq, r.Spec
	c, a := built.B.Cut(eq)
	p := &Problem{
		G: (*Matrix)(built.G), C: (*Matrix)(c), A: (*Matrix)(a),
		Q: built.Q, D: built.RHS[:eq:eq], B: built.RHS[eq:],
		Spectra: Spectra{G: built.GValues}, Spec: &resolved, witnessed: witness.Carry(built.Witness),
	}
	if built.B.Rows == r.Eq+r.Ineq {
		p.Spectra.B = built.BValues
	}
	switch {
	case built.Farkas != nil:
		p.Status = StatusInfeasible
		p.Certificate = Solution{Status: p.Status, Mu: built.Farkas[:eq:eq], Lambda: built.Farkas[eq:]}
	case built.Ray != nil:
		p.Status = StatusUnbounded
		p.Certificate = Solution{Status: p.Status, X: built.X, Ray: built.Ray}
	default:
		p.Status = StatusOptimal
		if r.Hessian.Negative > 0 {
			p.Status = StatusLocal
		}
		p.Optimum = Solution{Status: p.Status, X: built.X, Mu: built.Y[:eq:eq], Lambda: built.Y[eq:]}
		p.Objective, p.Active = built.Objective, built.Active
		p.UniqueX, p.UniqueMultipliers = built.UniqueX, built.UniqueMultipliers
		p.Spectra.Reduced = built.ReducedValues
		if eq+len(p.Active) == r.Eq+r.Active {
			p.Spectra.Binding = built.BindingValues
		}
	}
	p.nameTraits(r)
	return p
}

func (p *Problem) nameTraits(r *resolver) {
	p.namePlainTraits()
	t := &p.Traits
	t.set(TraitSingular, *r.Hessian.Rank < r.N)
	t.set(TraitLinear, *r.Hessian.Rank == 0)
	t.set(TraitNonconvex, r.Hessian.Negative > 0)
	t.set(TraitBounds, r.Bounds != BoundsSpec{})
	t.set(TraitBadlyScaled, r.Bounds.Far != 0 || r.Scale.Penalty != 0 || r.Scale.Tiny != 0)
	if p.Optimum.X == nil {
		return
	}
	t.set(TraitDependent, len(p.D)+len(p.Active) > r.independent())
	t.set(TraitSinglePoint, r.Degenerate.SinglePoint || r.Eq+r.Bounds.Fixed == r.N)
	t.set(TraitTight, r.Degenerate.Tight+r.Degenerate.Parallel > 0)
}

// namePlainTraits adds those that can be read off the data and the answer.
func (p *Problem) namePlainTraits() {
	t := &p.Traits
	hasEmptyRow := func(m *Matrix) bool {
		for i := range m.Rows {
			if m.Ptr[i] == m.Ptr[i+1] {
				return true
			}
		}
		return false
	}
	isZero := func(v []float64) bool { return !slices.ContainsFunc(v, func(x float64) bool { return x != 0 }) }
	t.set(TraitZeroRow, hasEmptyRow(p.C) || hasEmptyRow(p.A))
	t.set(TraitZeroQ, isZero(p.Q))
	if p.Optimum.X == nil {
		return
	}
	t.set(TraitWeaklyActive, slices.ContainsFunc(p.Active, func(i int) bool { return p.Optimum.Lambda[i] == 0 }))
	t.set(TraitOverdetermined, len(p.D)+len(p.Active) > len(p.Q))
	t.set(TraitZeroX, isZero(p.Optimum.X))
	t.set(TraitZeroObjective, p.Objective == 0)
}

// noteDensity reports a density that was asked for and missed by over 2%.
func (p *Problem) noteDensity(name string, asked, resolved float64, nnz, rows, cols int) {
	cells := float64(rows) * float64(cols)
	if want := float64(asked * cells); asked != 0 && resolved != 0 && math.Abs(float64(nnz)-want) > max(0.5, 0.02*want) {
		p.Notes = append(p.Notes, fmt.Sprintf("%s.density is %.4g (%d nonzeros), the nearest to %v that the structure allows", name, float64(nnz)/cells, nnz, asked))
	}
}

func (p *Problem) noteSplit(outer, inner string, split bool) {
	if split {
		p.Notes = append(p.Notes, fmt.Sprintf("%s.dist spreads the %s values and the others apart: spread as one, they could not meet %s.min and %s.cond", outer, inner, inner, inner))
	}
}

func (p *Problem) applyScale(spec Spec) {
	if f := portable.NearestPower(cmp.Or(spec.Scale.X, 1)); f != 1 {
		for _, v := range [...][]float64{p.Q, p.D, p.B, p.Optimum.X, p.Optimum.Mu, p.Optimum.Lambda, p.Certificate.X} {
			for i := range v {
				v[i] *= f
			}
		}
		p.Objective *= f * f
		p.Traits |= TraitBadlyScaled
	}
	s := Scaling{
		Rows:      construct.Scales(spec.Seed, 0, len(p.D)+len(p.B), spec.Scale.Rows),
		Cols:      construct.Scales(spec.Seed, 1, spec.N, spec.Scale.Cols),
		Objective: portable.NearestPower(cmp.Or(spec.Scale.Objective, 1)),
	}
	if s.Rows != nil || s.Cols != nil || s.Objective != 1 {
		p.scale(s)
	}
}
