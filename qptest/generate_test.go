package qptest_test

import (
	"fmt"
	"math"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

var everything = qptest.Class{Families: qptest.AllConvex | qptest.Nonconvex}

// classAt returns the i-th of a long cycle of classes.
func classAt(i int) qptest.Class {
	c := qptest.Class{Families: qptest.Family(i % 128), Rows: qptest.Rows(i % 5), Linear: i%7 == 6}
	switch i % 11 {
	case 1:
		c.MinN, c.MaxN = 3, 3
	case 2:
		c.MaxN, c.MaxRows = 2, 1
	case 3:
		c.MaxCond = 1
	case 4:
		c.MaxCond, c.MaxScale = 30, 2
	case 5:
		c.MinN, c.MaxN = 9, 40
	case 6, 7, 8:
		c = everything
	case 9:
		c.ExactStatus = true
	}
	return c
}

// loudly reports a generator's panic, which Example would hide by drawing again.
func loudly(t *testing.T, g *rapid.Generator[*qp.Problem]) *rapid.Generator[*qp.Problem] {
	return rapid.Custom(func(source *rapid.T) *qp.Problem {
		defer func() {
			if r := recover(); r != nil {
				t.Fatalf("the generator panics: %v\n%s", r, debug.Stack())
			}
		}()
		return g.Draw(source, "p")
	})
}

func TestDrawnProblemsAreInTheirClassAndTrue(t *testing.T) {
	for i := range draws(3000) {
		c := classAt(i)
		p := loudly(t, qptest.Problems(c)).Example(*first + i)
		if !c.Contains(p) {
			t.Errorf("draw %d is not in %+v (traits %v): %#v", i, c, p.Traits, p)
		}
		if err := claims.Strictly(p); err != nil {
			t.Errorf("draw %d: %v\n%#v", i, err, p)
		}
	}
}

// The default binding spectrum of a vertex has a condition number of up to 20.
func TestSpecsKeepToAMaxCondNearTheDefaults(t *testing.T) {
	for _, most := range []float64{2, 9, 10, 12, 15, 20} {
		c := qptest.Class{MaxCond: most}
		specs := qptest.Specs(c)
		for i := range 200 {
			if spec := specs.Example(i); !c.Contains(qp.MustGenerate(spec)) {
				t.Fatalf("draw %d is not in %+v: %#v", i, c, spec)
			}
		}
	}
}

// The columns of variables on a bound are no part of a Spec's spectrum.
func TestRowsKeepToMaxCondBesideActiveBounds(t *testing.T) {
	specs, held := qptest.Specs(qptest.Class{MaxCond: 10}), 0
	for i := range draws(600) {
		s := specs.Example(i)
		if s.Bounds.Active == 0 || s.Bounds.Ranges > 0 {
			continue
		}
		general := slices.DeleteFunc(dataOf(qp.MustGenerate(s)).rows, isAxis)
		if len(general) == 0 || len(general) != s.Eq+s.Ineq {
			continue
		}
		held++
		var svd mat.SVD
		svd.Factorize(qp.FromRows(s.N, general...), mat.SVDNone)
		if v := svd.Values(nil); v[0] > 10.001*v[svd.Rank(1e-12)-1] {
			t.Errorf("draw %d has the singular values %v: %#v", i, v, s)
		}
	}
	if held < 10 {
		t.Errorf("only %d draws have active bounds beside general rows", held)
	}
}

func TestExactProblemsKeepToMaxCond(t *testing.T) {
	worst := func(c qptest.Class) (cond float64) {
		for i := range 200 {
			p := qptest.ExactProblems(c).Example(i)
			cond = max(cond, mat.Cond(p.G, 2))
			if len(p.D) > 0 {
				cond = max(cond, mat.Cond(p.C, 2))
			}
		}
		return cond
	}
	if free, held := worst(qptest.Class{}), worst(qptest.Class{MaxCond: 8}); free < 20 || held > 8.001 || held < 6 {
		t.Errorf("the worst condition number is %v with no limit, and %v with a limit of 8", free, held)
	}
}

func TestExactProblemsReachEveryTraitAndStatus(t *testing.T) {
	var traits qp.Traits
	seen, problems := map[string]bool{}, qptest.ExactProblems(everything)
	for i := range 1000 {
		p := problems.Example(i)
		traits |= p.Traits
		seen[fmt.Sprint(p.Status, " ", p.UniqueX, p.UniqueMultipliers)] = true
	}
	if missing := (2*qp.TraitBadlyScaled - 1) &^ traits; missing != qp.TraitSinglePoint {
		t.Errorf("traits never named: %v", missing)
	}
	if len(seen) != 8 {
		t.Errorf("got %v, want four kinds of optimal, two of local, infeasible and unbounded", seen)
	}
}

// leaves calls visit with the path and value of each field that is set.
func leaves(path string, v reflect.Value, visit func(path string, v reflect.Value)) {
	if v.Kind() != reflect.Struct {
		visit(path[1:], v)
		return
	}
	for i := range v.NumField() {
		leaves(path+"."+v.Type().Field(i).Name, v.Field(i), visit)
	}
}

func TestSpecsReachEveryFieldAndItsBoundaries(t *testing.T) {
	c := everything
	c.MaxCond, c.MaxScale = 1e15, 1e30
	seen, specs := map[string]bool{}, qptest.Specs(c)
	for i := range 8000 {
		s := specs.Example(i)
		leaves("", reflect.ValueOf(s), func(path string, v reflect.Value) {
			if !v.IsZero() {
				seen[path], seen[fmt.Sprint(path, "=", reflect.Indirect(v))] = true, true
			}
		})
		for name, holds := range map[string]bool{
			"no-rows": s.Eq+s.Ineq == 0, "eq=n": s.Eq == s.N, "vertex": s.Active == s.N, "tall": s.Ineq > s.N,
			"all-weak": s.Active > 1 && s.Degenerate.Weak == s.Active, "all-negative": s.Hessian.Negative == s.N,
		} {
			seen[name] = seen[name] || holds
		}
	}
	want := strings.Fields(`no-rows eq=n vertex tall all-weak all-negative N=1 N=12 NDeg=0 NDeg=16
		Hessian.Rank=0 Reduced.Rank=0 Hessian.Cond=1 Hessian.Cond=1e+15 Constraints.Cond=1 Constraints.Cond=1e+15
		Hessian.Density=1 Constraints.Density=1 Hessian.Band=0 Constraints.Band=0 Construction=paper Construction=coupled
		Degenerate.Slack=1e-12 Degenerate.Slack=0.01 Infeasible.Margin=1e-09 Infeasible.Margin=1e+06
		Infeasible.Kind=rows Infeasible.Kind=equalities Infeasible.Kind=zero-row
		Scale.Rows=1e+30 Scale.Cols=1e+30 Scale.Objective=1e+30 Scale.Objective=1e-30 Scale.X=1e+30 Scale.X=1e-30
		Hessian.Dist=log-uniform Hessian.Dist=one-small Seed=18446744073709551615`)
	leaves("", reflect.ValueOf(qp.Spec{}), func(path string, _ reflect.Value) { want = append(want, path) })
	for _, w := range want {
		// A property test expects single problems.
		if seen[w] == strings.HasPrefix(w, "Sequence.") {
			t.Errorf("that %s is drawn is %v", w, seen[w])
		}
	}
}

func TestLargeSizesAreReached(t *testing.T) {
	largest := 0
	for i := range 200 {
		largest = max(largest, qptest.Specs(qptest.Class{MaxN: 500}).Example(i).N)
	}
	if n := len(qptest.Problems(qptest.Class{MinN: 200}).Example(1).Q); largest < 250 || n < 200 {
		t.Errorf("got up to %d variables with MaxN 500, and %d with MinN 200", largest, n)
	}
}

func TestContains(t *testing.T) {
	for _, c := range []struct {
		spec    qp.Spec
		out, in qptest.Class
	}{
		{qp.Spec{N: 5}, qptest.Class{MaxN: 4}, qptest.Class{MaxN: 5}},
		{qp.Spec{N: 5}, qptest.Class{MinN: 6}, qptest.Class{Rows: qptest.NoRows}},
		{qp.Spec{N: 2, Ineq: 3}, qptest.Class{MaxRows: 2}, qptest.Class{MaxRows: 3}},
		{qp.Spec{N: 2, Eq: 1}, qptest.Class{Rows: qptest.InequalitiesOnly}, qptest.Class{Rows: qptest.EqualitiesOnly}},
		{qp.Spec{N: 2, Ineq: 1}, qptest.Class{Rows: qptest.BoundsOnly}, qptest.Class{Rows: qptest.InequalitiesOnly}},
		{qp.Spec{N: 2, Bounds: qp.BoundsSpec{Box: 2}}, qptest.Class{Rows: qptest.EqualitiesOnly}, qptest.Class{Rows: qptest.BoundsOnly}},
		{qp.Spec{N: 2}, qptest.Class{Linear: true}, qptest.Class{}},
		{qp.Spec{N: 2, Hessian: qp.HessianSpec{Rank: qp.Int(0)}}, qptest.Class{}, qptest.Class{Linear: true}},
		{qp.Spec{N: 2, Hessian: qp.HessianSpec{Cond: 1e9}}, qptest.Class{MaxCond: 1e8}, qptest.Class{}},
		{qp.Spec{N: 2, Unbounded: true}, qptest.Class{Families: qptest.Singular}, qptest.Class{Families: qptest.Unbounded}},
		{qp.Spec{N: 2, Eq: 1, Hessian: qp.HessianSpec{Negative: 1}}, qptest.Class{Families: qptest.AllConvex}, everything},
		{qp.Spec{N: 2, Scale: qp.ScaleSpec{X: 1e3}}, qptest.Class{}, qptest.Class{Families: qptest.BadlyScaled}},
		{qp.Spec{N: 2, Ineq: 1, Active: 1, Degenerate: qp.DegenerateSpec{Weak: 1}}, qptest.Class{}, qptest.Class{Families: qptest.Degenerate}},
		{
			qp.Spec{N: 2, Eq: 1, Degenerate: qp.DegenerateSpec{DuplicateEq: 1}, Infeasible: qp.InfeasibleSpec{Margin: 1}},
			qptest.Class{Families: qptest.Infeasible}, qptest.Class{Families: qptest.Infeasible | qptest.Dependent},
		},
	} {
		if p := qp.MustGenerate(c.spec); c.out.Contains(p) || !c.in.Contains(p) {
			t.Errorf("%#v should be in %+v and not in %+v", c.spec, c.in, c.out)
		}
	}
}

func TestABadClassPanicsAtOnce(t *testing.T) {
	for want, build := range map[string]func(){
		"Class.MaxN is 2":       func() { qptest.Problems(qptest.Class{MinN: 3, MaxN: 2}) },
		"Class.MinN is -1":      func() { qptest.Specs(qptest.Class{MinN: -1}) },
		"Class.MaxRows is -1":   func() { qptest.Specs(qptest.Class{MaxRows: -1}) },
		"Class.MaxCond is NaN":  func() { qptest.Specs(qptest.Class{MaxCond: math.NaN()}) },
		"Class.MaxScale is 1":   func() { qptest.Specs(qptest.Class{MaxScale: 1}) },
		"Class.Rows is 9":       func() { qptest.Specs(qptest.Class{Rows: 9}) },
		"Class.Families is 128": func() { qptest.Specs(qptest.Class{Families: 128}) },
		"at most 30":            func() { qptest.ExactProblems(qptest.Class{MinN: 31}) },
		"at most one":           func() { qptest.Problems(everything, everything) },
	} {
		if got := panicOf(build); !strings.Contains(got, want) {
			t.Errorf("got the panic %q, want %q in it", got, want)
		}
	}
}

func panicOf(f func()) (text string) {
	defer func() { text = fmt.Sprint(recover()) }()
	f()
	return ""
}
