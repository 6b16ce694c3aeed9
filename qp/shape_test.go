package qp_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/testenv/randspec"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

var shapes = []qp.Shape{qp.ShapeControl, qp.ShapePortfolio, qp.ShapeLasso, qp.ShapeSVM, qp.ShapeStandard}

// eachShaped tries every size up to 60 and some beyond the dense routines, with random settings.
func eachShaped(t *testing.T, do func(t *testing.T, p *qp.Problem)) {
	for k, shape := range shapes {
		r, made := randspec.New(uint64(k), 0), 0
		for n := 1; n < 3000; n += 1 + n/60*n/2 {
			for variant := range 5 {
				s := qp.Spec{N: n, Shape: shape, Seed: r.Uint64N(1000)}
				usual, err := s.Resolve()
				if err != nil && n >= 3 {
					t.Fatal(err)
				}
				switch weighted := shape != qp.ShapeLasso && shape != qp.ShapeSVM; {
				case variant == 1 && weighted:
					s.Bounds.Active, s.Hessian.Cond, s.NDeg = r.IntN(n), math.Pow10(r.IntN(7)), qp.Int(r.IntN(4))
				case variant == 1:
					s.Active = usual.Active/2 + r.IntN(usual.Active+1)
				case variant == 2:
					s.Eq = 1 + r.IntN(n)
				case variant == 3:
					s.Degenerate = qp.DegenerateSpec{DuplicateEq: r.IntN(3) * min(1, usual.Eq), Pinned: r.IntN(2), Parallel: r.IntN(3)}
					s.Bounds.Far, s.Scale.Cols = 1e20, 1e3
				case variant == 4:
					s.Hessian.Rank = qp.Int(0)
				}
				if p, err := qp.Generate(s); err == nil {
					made++
					if do(t, p); t.Failed() {
						t.Fatalf("%#v", s)
					}
				}
			}
		}
		if made < 130 {
			t.Errorf("only %d Specs of %s are valid", made, shape)
		}
	}
}

func TestShapesAreWhatTheyClaim(t *testing.T) {
	eachShaped(t, func(t *testing.T, p *qp.Problem) {
		if err := claims.Problem(p); err != nil {
			t.Error(err)
		}
		s, d := p.Spec, p.Spec.Degenerate
		if len(p.Q) != s.N || len(p.D) != s.Eq+d.DuplicateEq+d.Pinned || len(p.Active) != s.Active+s.Bounds.Active ||
			s.Bounds.Far == 0 && len(p.B) != s.Ineq+s.Bounds.Lower+2*s.Bounds.Box {
			t.Errorf("the sizes %d, %d and %d are not those of %#v", len(p.D), len(p.B), len(p.Active), s)
		}
		if !p.UniqueX || !p.ExactStatus() {
			t.Errorf("UniqueX is %v and ExactStatus %v", p.UniqueX, p.ExactStatus())
		}
		if again := qp.MustGenerate(*s); !reflect.DeepEqual(again.Q, p.Q) || !reflect.DeepEqual(again.Spec, s) {
			t.Error("the resolved Spec gives another problem")
		}
	})
}

func all(v []float64, holds func(float64) bool) bool {
	return !slices.ContainsFunc(v, func(x float64) bool { return !holds(x) })
}

func equal(want float64) func(float64) bool { return func(v float64) bool { return v == want } }
func whole(v float64) bool                  { return v == math.Round(v) }

// nonnegative reports whether the last rows of A are xⱼ ≥ 0 for the variables from first to end.
func nonnegative(p *qp.Problem, first, end int) bool {
	for j := first; j < end; j++ {
		i := len(p.B) - end + j
		if cols, vals := p.A.Row(i); len(cols) != 1 || int(cols[0]) != j || vals[0] != 1 || p.B[i] != 0 {
			return false
		}
	}
	return true
}

func TestShapesHaveTheSignsOfTheirModels(t *testing.T) {
	eachShaped(t, func(t *testing.T, p *qp.Problem) {
		s, n, ok := p.Spec, len(p.Q), true
		switch {
		case p.Scaling != nil:
		case s.Shape == qp.ShapeControl:
			states := n - s.Bounds.Box
			ok = all(p.D[states:], equal(0)) && all(p.B, equal(-1)) && p.G.NNZ() == n && claims.Blocks(p) == 1
		case s.Shape == qp.ShapePortfolio:
			assets := s.Bounds.Lower
			_, budget := p.C.Row(0)
			ok = len(budget) == assets && all(budget, equal(1)) && p.D[0] == 1 && all(p.D[1:], equal(0)) && nonnegative(p, 0, assets) &&
				floats.Max(p.Q[:assets]) < 0 && all(p.Q[assets:], equal(0))
		case s.Shape == qp.ShapeLasso:
			k := s.Ineq / 2
			ok = all(p.Q[:k], equal(0)) && all(p.Q[k:2*k], equal(1)) && all(p.Q[2*k:], equal(0)) && all(p.B, equal(0)) &&
				p.G.NNZ() == n-2*k && all(p.G.Data, equal(1)) && p.G.At(n-1, n-1) == 1
		case s.Shape == qp.ShapeSVM:
			k := n - s.Ineq
			ok = all(p.Q[:k], equal(0)) && all(p.Q[k:], equal(1)) && all(p.B[:s.Ineq], equal(1)) && nonnegative(p, k, n) &&
				p.G.NNZ() == k && all(p.G.Data, equal(1)) && p.G.At(0, 0) == 1
		default:
			ok = len(p.B) == n && nonnegative(p, 0, n) && all(p.C.Data, whole) && all(p.D, whole) && claims.Blocks(p) == 1
		}
		if !ok {
			t.Error("the data are not those of the model")
		}
	})
}

// factorNonzeros counts those of the Cholesky factor of G + BᵀB, with the variables as they come.
func factorNonzeros(p *qp.Problem) (count int) {
	b, _ := p.Stacked()
	below := make([][]int32, len(p.Q))
	join := func(cols []int32) {
		if len(cols) > 0 {
			below[cols[0]] = append(below[cols[0]], cols[1:]...)
		}
	}
	for i := range b.Rows {
		cols, _ := b.Row(i)
		join(cols)
	}
	p.G.DoNonZero(func(i, j int, _ float64) {
		if i < j {
			join([]int32{int32(i), int32(j)})
		}
	})
	for j := range below {
		slices.Sort(below[j])
		column := slices.Compact(below[j])
		count += 1 + len(column)
		join(column)
	}
	return count
}

func TestTheFactorOfAControlProblemStaysSparse(t *testing.T) {
	fill := func(s qp.Spec) float64 {
		p := qp.MustGenerate(s)
		return float64(factorNonzeros(p)) / float64(p.G.NNZ()+p.C.NNZ()+p.A.NNZ())
	}
	for _, n := range []int{7, 23, 99, 1000, 40_000} {
		if got := fill(qp.Spec{N: n, Shape: qp.ShapeControl}); got > 2 {
			t.Errorf("at n = %d the factor has %.2f times the nonzeros", n, got)
		}
	}
	if got := fill(reference(2000)); got < 10 {
		t.Errorf("the factor of a random pattern has only %.2f times its nonzeros", got)
	}
}

// Past the dense routines, the claims of a shape rest on its pattern.
func TestAFalseClaimOfALargeShapeIsFound(t *testing.T) {
	for _, shape := range shapes {
		for want, spoil := range map[string]func(p *qp.Problem){
			"stationarity":      func(p *qp.Problem) { p.Q[400] += 1e-11 },
			"feasibility":       func(p *qp.Problem) { p.B[p.Active[5]] += 1e-11 },
			"er_f":              func(p *qp.Problem) { p.Objective *= 1 + 1e-10 },
			"active set":        func(p *qp.Problem) { p.Active = p.Active[1:] },
			"dependent":         func(p *qp.Problem) { p.Traits |= qp.TraitDependent },
			"singular":          func(p *qp.Problem) { p.Traits ^= qp.TraitSingular },
			"UniqueX":           func(p *qp.Problem) { p.UniqueX = false },
			"UniqueMultipliers": func(p *qp.Problem) { p.UniqueMultipliers = false },
			"Spectra.G":         func(p *qp.Problem) { p.G.Data[3] *= 2 },
			"pattern":           func(p *qp.Problem) { p.G = qp.MustGenerate(qp.Spec{N: 500}).G },
		} {
			p := qp.MustGenerate(qp.Spec{N: 500, Shape: shape})
			spoil(p)
			if err := claims.Problem(p); !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("%s: want a fault with %q, got %v", shape, want, err)
			}
		}
	}
}

func TestAShapeSaysWhichSettingsApply(t *testing.T) {
	for want, s := range map[string]qp.Spec{
		`shape = "mpc": want one of ["control"`:          {N: 9, Shape: "mpc"},
		"n = 2: want at least 3":                         {N: 2, Shape: qp.ShapeLasso},
		"eq = 3: want none, or 7 (the shape decides it)": {N: 9, Eq: 3, Shape: qp.ShapeControl},
		"unbounded = true: want none":                    {N: 9, Unbounded: true, Shape: qp.ShapeStandard},
		"shape = svm takes only active, ":                {N: 9, Hessian: qp.HessianSpec{Cond: 100}, Shape: "SVM"},
		"hessian.band = 0: want none":                    {N: 9, Hessian: qp.HessianSpec{Band: qp.Int(0)}, Shape: qp.ShapeControl},
		"bounds.active = 9: want 1 to 6":                 {N: 9, Bounds: qp.BoundsSpec{Active: 9}, Shape: qp.ShapeStandard},
		"with n = 33 and eq = 31)":                       {N: 33, Eq: 31, Bounds: qp.BoundsSpec{Active: 3}, Shape: qp.ShapeStandard},
		"hessian.rank = 4: want 0 or 9":                  {N: 9, Hessian: qp.HessianSpec{Rank: qp.Int(4)}, Shape: qp.ShapeStandard},
		"QPKIT_MAX_NONZEROS":                             {N: 1e6, Degenerate: qp.DegenerateSpec{DuplicateEq: 1000}, Shape: qp.ShapePortfolio},
	} {
		if _, err := qp.Generate(s); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q in it", err, want)
		}
	}
}
