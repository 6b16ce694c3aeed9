package qp_test

import (
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/testenv/randspec"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

// mustHold generates a problem and has the verifier confirm all it claims.
func mustHold(t *testing.T, spec qp.Spec) *qp.Problem {
	t.Helper()
	p, err := qp.Generate(spec)
	if err == nil {
		err = claims.Problem(p)
	}
	if err != nil {
		t.Fatalf("%#v: %v", spec, err)
	}
	return p
}

func bindingRows(p *qp.Problem) *qp.Matrix {
	rows, a := p.C.DenseRows(), p.A.DenseRows()
	for _, i := range p.Active {
		rows = append(rows, a[i])
	}
	return qp.FromRows(len(p.Q), rows...)
}

func singular(m *qp.Matrix) (ascending []float64, svd *mat.SVD) {
	if m.Rows == 0 {
		return nil, nil
	}
	svd = new(mat.SVD)
	svd.Factorize(m.Dense(), mat.SVDFull)
	return slices.Sorted(slices.Values(svd.Values(nil))), svd
}

func eigenvalues(a *mat.Dense) []float64 {
	var e mat.EigenSym
	e.Factorize(mat.NewSymDense(a.RawMatrix().Rows, a.RawMatrix().Data), false)
	return e.Values(nil)
}

// reducedHessian returns Z and ZᵀGZ, for fewer binding rows than variables.
func reducedHessian(p *qp.Problem) (z mat.Matrix, reduced *mat.Dense) {
	n, b := len(p.Q), bindingRows(p)
	z, reduced = mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)), new(mat.Dense)
	if _, svd := singular(b); svd != nil {
		var v mat.Dense
		svd.VTo(&v)
		z = v.Slice(0, n, b.Rows, n)
	}
	reduced.Product(z.T(), p.G.Dense(), z)
	return z, reduced
}

// This leaves the verifier out, so that it and the generator cannot share a fault.
func TestSpectraAndKKTByDenseRoutines(t *testing.T) {
	r := randspec.New(1, 16)
	for i := range 4000 {
		// Every other Spec has a singular G; the rest of the families add rows.
		spec := r.Valid(randspec.Families[:i%2]...)
		p := qp.MustGenerate(spec)
		b, rhs := p.Stacked()
		ofG := eigenvalues(p.G.Dense())
		ofB, _ := singular(b)
		ofBinding, _ := singular(bindingRows(p))
		var ofReduced []float64
		if len(ofBinding) < spec.N {
			_, reduced := reducedHessian(p)
			ofReduced = eigenvalues(reduced)
		}
		normG, normB := floats.Max(ofG), floats.Max(append(ofB, 0))
		for name, c := range map[string]struct {
			got, want []float64
			norm      float64
		}{
			"G": {ofG, p.Spectra.G, normG}, "Reduced": {ofReduced, p.Spectra.Reduced, normG},
			"B": {ofB, p.Spectra.B, normB}, "Binding": {ofBinding, p.Spectra.Binding, normB},
		} {
			if c.want == nil || !slices.EqualFunc(c.got, c.want, func(u, v float64) bool { return math.Abs(u-v) <= 1e-12*c.norm }) {
				t.Fatalf("%#v: %s has %v, want %v", spec, name, c.got, c.want)
			}
		}

		const few = 4 * 0x1p-52
		x, y := p.Optimum.X, slices.Concat(p.Optimum.Mu, p.Optimum.Lambda)
		residual := p.G.MulVec(x)
		floats.Add(residual, p.Q)
		floats.Sub(residual, b.MulTransVec(y))
		if miss := floats.Norm(residual, 2); !(miss <= few*(normG*floats.Norm(x, 2)+normB*floats.Norm(y, 2))) {
			t.Fatalf("%#v: stationarity %v", spec, miss)
		}
		for i, bx := range b.MulVec(x) {
			slack, binding := bx-rhs[i], i < spec.Eq || slices.Contains(p.Active, i-spec.Eq)
			if binding && !(math.Abs(slack) <= few*normB*floats.Norm(x, 2) && (y[i] > 0 || i < spec.Eq)) || !binding && !(slack > 0 && y[i] == 0) {
				t.Fatalf("%#v: row %d has slack %v and multiplier %v", spec, i, slack, y[i])
			}
		}
	}
}

func TestFamilies(t *testing.T) {
	reach := map[string]func(p *qp.Problem) bool{
		"singular":      func(p *qp.Problem) bool { return p.Traits.Has(qp.TraitLinear) && !p.UniqueX },
		"absent-linear": func(p *qp.Problem) bool { return p.Traits.Has(qp.TraitSingular) && p.UniqueX },
		"many-rows":     func(p *qp.Problem) bool { return len(p.B) > 5*len(p.Q) },
		"infeasible":    func(p *qp.Problem) bool { return p.Status == qp.StatusInfeasible },
		"unbounded":     func(p *qp.Problem) bool { return p.Status == qp.StatusUnbounded },
		"weak":          func(p *qp.Problem) bool { return p.Traits.Has(qp.TraitWeaklyActive) },
		"redundant":     func(p *qp.Problem) bool { return p.Traits.Has(qp.TraitOverdetermined | qp.TraitDependent) },
		"split":         func(p *qp.Problem) bool { return !p.UniqueMultipliers },
		"single-point":  func(p *qp.Problem) bool { return p.Traits.Has(qp.TraitSinglePoint | qp.TraitDependent) },
		"tight":         func(p *qp.Problem) bool { return p.Traits.Has(qp.TraitTight) },
		"scaled":        func(p *qp.Problem) bool { return p.Traits.Has(qp.TraitBadlyScaled) },
		"bounds":        func(p *qp.Problem) bool { return p.Traits.Has(qp.TraitBounds) },
		"zero":          func(p *qp.Problem) bool { return p.Traits.Has(qp.TraitZeroQ | qp.TraitZeroObjective | qp.TraitZeroRow) },
		"nonconvex":     func(p *qp.Problem) bool { return p.Status == qp.StatusLocal },
		"nonconvex-unbounded": func(p *qp.Problem) bool {
			r := p.Certificate.Ray
			return floats.Dot(r, p.G.MulVec(r)) < 0 && p.Traits.Has(qp.TraitNonconvex)
		},
		"parallel":       func(p *qp.Problem) bool { return p.Traits.Has(qp.TraitTight) },
		"pinned-penalty": func(p *qp.Problem) bool { return p.Traits.Has(qp.TraitDependent | qp.TraitBadlyScaled) },
		"far-tiny": func(p *qp.Problem) bool {
			least, _ := linalg.Extent(p.A.Data)
			return least < 1e-100 && floats.Min(p.B) < -1e19
		},
		"values": func(p *qp.Problem) bool { return p.Spec.Hessian.Values != nil && p.Spec.Binding.Values != nil },
	}
	for i, family := range randspec.Families {
		t.Run(family.Name, func(t *testing.T) {
			t.Parallel()
			small, reached := randspec.New(uint64(i), 12), 0
			for range 300 {
				if reach[family.Name](mustHold(t, small.Valid(family))) {
					reached++
				}
			}
			if reached == 0 {
				t.Error("no problem was of the kind")
			}
			// Past 200 variables the verifier goes by the witness.
			for large, done := randspec.New(uint64(i), 600), 0; done < 8; {
				if spec := large.Valid(family); spec.N > 200 {
					mustHold(t, spec)
					done++
				}
			}
		})
	}
}

func TestFamiliesCombine(t *testing.T) {
	r, valid := randspec.New(2, 10), 0
	for range 10000 {
		spec := r.Any(r.Some()...)
		if _, err := spec.Resolve(); err != nil {
			continue
		}
		valid++
		p := mustHold(t, spec)
		if again := qp.MustGenerate(*p.Spec); !sameData(p, again) || !reflect.DeepEqual(p.Spec, again.Spec) {
			t.Fatalf("%#v: the Spec with its defaults filled in gives another problem", spec)
		}
	}
	if valid < 3000 {
		t.Errorf("only %d Specs were valid", valid)
	}
}

func sameData(p, q *qp.Problem) bool {
	data := func(p *qp.Problem) []any { return []any{p.G, p.C, p.A, p.Q, p.D, p.B, p.Optimum, p.Spectra} }
	return reflect.DeepEqual(data(p), data(q))
}

// nullSpaceError solves with the true binding rows, with or without the cross
// term ZᵀG·x₀, and returns er_x.
func nullSpaceError(t *testing.T, p *qp.Problem, cross bool) float64 {
	n, b := len(p.Q), bindingRows(p)
	var x, reducedGradient, step, move mat.VecDense
	if err := x.SolveVec(b.Dense(), mat.NewVecDense(b.Rows, b.MulVec(p.Optimum.X))); err != nil {
		t.Fatal(err)
	}
	gradient := slices.Clone(p.Q)
	if cross {
		floats.Add(gradient, p.G.MulVec(x.RawVector().Data))
	}
	z, reduced := reducedHessian(p)
	reducedGradient.MulVec(z.T(), mat.NewVecDense(n, gradient))
	if err := step.SolveVec(reduced, &reducedGradient); err != nil {
		t.Fatal(err)
	}
	move.MulVec(z, &step)
	x.SubVec(&x, &move)
	return floats.Distance(x.RawVector().Data, p.Optimum.X, 2) / floats.Norm(p.Optimum.X, 2)
}

func TestCouplingExposesAMissingCrossTerm(t *testing.T) {
	wrong := map[qp.Construction]int{}
	for seed := range uint64(1000) {
		for _, construction := range []qp.Construction{"", qp.Paper} {
			p := qp.MustGenerate(qp.Spec{N: 12, Eq: 3, Ineq: 10, Active: 3, Seed: seed, Construction: construction})
			if er := nullSpaceError(t, p, true); er > 1e-12 {
				t.Fatalf("%#v: the correct solve has er_x = %v", p, er)
			}
			if nullSpaceError(t, p, false) > 1e-2 {
				wrong[construction]++
			}
		}
	}
	t.Logf("wrong by over 1%% in 1000: %d coupled, %d paper", wrong[""], wrong[qp.Paper])
	if wrong[""] < 950 || wrong[qp.Paper] > 0 {
		t.Error("want at least 950 and 0")
	}
}

func TestCoupledSignsAndOrder(t *testing.T) {
	spec := qp.Spec{N: 100, Eq: 20, Ineq: 50, Active: 10, Seed: 7}
	if p := qp.MustGenerate(spec); floats.Min(p.Optimum.Mu) > 0 || floats.Max(p.Optimum.Mu) < 0 || p.Active[9] == 9 {
		t.Errorf("coupled: μ = %v, active rows %v", p.Optimum.Mu, p.Active)
	}
	spec.Construction = qp.Paper
	if p := qp.MustGenerate(spec); floats.Min(p.Optimum.Mu) < 0.1 || p.Active[9] != 9 {
		t.Errorf("paper: μ = %v, active rows %v", p.Optimum.Mu, p.Active)
	}
}

func TestEqualMultipliersDoNotCancel(t *testing.T) {
	for seed := range uint64(20) {
		for _, copies := range []qp.DegenerateSpec{{Split: 1}, {DuplicateEq: 1}} {
			p := mustHold(t, qp.Spec{N: 2, Eq: 1, Seed: seed, NDeg: qp.Int(0), Degenerate: copies, Zero: qp.ZeroSpec{X: true}})
			if size := floats.Norm(p.Q, 2); size < 0.01 {
				t.Fatalf("%#v: ‖q‖ = %v", p, size)
			}
		}
	}
}

func TestDefaultsLeaveNothingEmpty(t *testing.T) {
	for _, spec := range []qp.Spec{
		{N: 1, Ineq: 3, Active: 1}, {N: 2, Ineq: 40, Active: 2}, {N: 500}, {N: 500, Eq: 500},
		{N: 500, Eq: 100, Ineq: 5000, Active: 50}, {N: 10000, Eq: 2000, Ineq: 20000, Active: 8000},
		{N: 500, Eq: 100, Ineq: 200, Active: 50, Hessian: qp.HessianSpec{Rank: qp.Int(2)}},
	} {
		p := mustHold(t, spec)
		b, _ := p.Stacked()
		columns := b.CSC()
		for j := range spec.N {
			if cols, _ := p.G.Row(j); spec.N > 1 && len(cols) < 2 && columns.Ptr[j] == columns.Ptr[j+1] {
				t.Fatalf("%#v: variable %d is isolated", spec, j)
			}
		}
		if p.Traits.Has(qp.TraitZeroRow) {
			t.Errorf("%#v: a row is empty", spec)
		}
	}
}

func TestDensities(t *testing.T) {
	const n = 2000
	for _, perRow := range [][2]float64{{2, 2}, {5, 3}, {3, 10}, {10, 1.5}, {40, 40}} {
		for _, band := range []*int{nil, qp.Int(60)} {
			spec := qp.Spec{N: n, Eq: 500, Ineq: 500, Active: 200}
			spec.Hessian, spec.Constraints = qp.HessianSpec{Density: perRow[0] / n, Band: band}, qp.ConstraintsSpec{Density: perRow[1] / n, Band: band}
			p := mustHold(t, spec)
			g, b := float64(p.G.NNZ())/n, float64(p.C.NNZ()+p.A.NNZ())/1000
			if math.Abs(g/perRow[0]-1) > 0.02 || math.Abs(b/perRow[1]-1) > 0.02 || p.Notes != nil {
				t.Errorf("%#v: %v and %v nonzeros a row, notes %q", spec, g, b, p.Notes)
			}
		}
	}
	p := mustHold(t, qp.Spec{N: n, Hessian: qp.HessianSpec{Density: 1e-9}})
	if p.G.NNZ() != n || len(p.Notes) != 1 || !strings.Contains(p.Notes[0], "hessian.density is 0.0005") {
		t.Errorf("a density below the diagonal's gives %d nonzeros, notes %q", p.G.NNZ(), p.Notes)
	}
}

func TestSettingsLeaveOtherDrawsAlone(t *testing.T) {
	spec := qp.Spec{N: 50, Eq: 5, Ineq: 20, Active: 5}
	p := qp.MustGenerate(spec)
	spec.NDeg = qp.Int(4)
	q := qp.MustGenerate(spec)
	if !reflect.DeepEqual([]any{p.G, p.A, p.B, p.Optimum.X}, []any{q.G, q.A, q.B, q.Optimum.X}) || slices.Equal(p.Q, q.Q) {
		t.Error("ndeg should change the multipliers and q, and nothing else")
	}
}

func TestConcurrentUseAndThreadCount(t *testing.T) {
	spec := reference(20000)
	threads := runtime.GOMAXPROCS(1)
	defer runtime.GOMAXPROCS(threads)
	alone := qp.MustGenerate(spec)
	runtime.GOMAXPROCS(5)
	var wg sync.WaitGroup
	for range 3 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			if !sameData(alone, qp.MustGenerate(spec)) {
				t.Error("five threads give other bits than one")
			}
			if err := claims.Problem(alone); err != nil {
				t.Error(err)
			}
		}()
	}
	wg.Wait()
}

// Rounded up to one a row, the held variables' entries exceed all that B may have.
func TestHeldVariablesInAVerySparseB(t *testing.T) {
	spec := qp.Spec{N: 7, Ineq: 11, Active: 1, Seed: 719}
	spec.Constraints.Density = 0.125
	spec.Bounds = qp.BoundsSpec{Lower: 2, Box: 2, Active: 4, Fixed: 1}
	if err := claims.Problem(qp.MustGenerate(spec)); err != nil {
		t.Error(err)
	}
}

func TestParallelRowsWhereNoRowHasAMultiplier(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 3, Eq: 2, Seed: 76, Degenerate: qp.DegenerateSpec{Split: 2, Parallel: 2}, Zero: qp.ZeroSpec{Q: true, X: true}})
	if err := claims.Problem(p); err != nil || len(p.B) != 6 {
		t.Errorf("got %d rows: %v", len(p.B), err)
	}
}
