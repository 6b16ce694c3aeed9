package qp_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/internal/testenv/randspec"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

func TestImpossibleSpecs(t *testing.T) {
	for _, c := range []struct {
		spec qp.Spec
		want []string
	}{
		{qp.Spec{}, []string{"n = 0: want at least 1"}},
		{qp.Spec{N: 5, Eq: 6, Ineq: -1, Construction: "mine", Hessian: qp.HessianSpec{Cond: 0.5, Density: 99.9}}, []string{
			"eq = 6: want 0 to 5", "ineq = -1: want at least 0", `construction = "mine"`, "hessian.cond = 0.5: want 1 to 1e+15", "a sparsity of 99.9% is a density of 0.001",
		}},
		{qp.Spec{N: 5, Eq: 3, Ineq: 9, Active: 3}, []string{"active = 3: want 0 to 2"}},
		{qp.Spec{N: 10, Eq: 2, Hessian: qp.HessianSpec{Rank: qp.Int(6)}, Reduced: qp.ReducedSpec{Rank: qp.Int(3)}}, []string{"reduced.rank = 3: want 4 to 6"}},
		{qp.Spec{N: 10, Eq: 2, Hessian: qp.HessianSpec{Min: 1, Cond: 10}, Reduced: qp.ReducedSpec{Min: 0.5, Cond: 2}}, []string{"range 1 to 10", "interlacing"}},
		{qp.Spec{N: 1, Hessian: qp.HessianSpec{Cond: 10}}, []string{"hessian.cond = 10: want 1"}},
		{qp.Spec{N: 1, Hessian: qp.HessianSpec{Values: []float64{-8}}}, []string{"hessian.negative = 1: want 0"}},
		{qp.Spec{N: 2, Hessian: qp.HessianSpec{Min: math.NaN()}}, []string{"hessian.min = NaN"}},
		{qp.Spec{N: 2, Generator: 2}, []string{"a later release"}},
		{qp.Spec{N: 2, Eq: 2, Unbounded: true}, []string{"a ray needs a free direction"}},
		{qp.Spec{N: 5, Unbounded: true, Bounds: qp.BoundsSpec{Box: 5}}, []string{"the ray needs one with none"}},
		{qp.Spec{N: 5, Infeasible: qp.InfeasibleSpec{Kind: "side"}}, []string{`"sides"`}},
		{qp.Spec{N: math.MaxInt}, []string{"QPKIT_MAX_SIZE"}},
		{qp.Spec{N: 1e6, Hessian: qp.HessianSpec{Density: 1}}, []string{"QPKIT_MAX_NONZEROS"}},
	} {
		_, err := qp.Generate(c.spec)
		if err == nil || strings.Count(err.Error(), "\n") > len(c.want) {
			t.Errorf("%#v: got %v, want no more than %q", c.spec, err, c.want)
			continue
		}
		for _, want := range c.want {
			if !strings.Contains(err.Error(), want) {
				t.Errorf("%#v: got %v\nwant %q in it", c.spec, err, want)
			}
		}
	}
}

func TestLimitsCanBeChanged(t *testing.T) {
	for value, want := range map[string]string{"10": "at most 10 ", "ten": `not "ten"`} {
		t.Setenv("QPKIT_MAX_SIZE", value)
		if _, err := qp.Generate(qp.Spec{N: 11}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q in it", err, want)
		}
	}
	t.Setenv("QPKIT_MAX_SIZE", "1e8")
	if _, err := (qp.Spec{N: 3e7}).Resolve(); err != nil {
		t.Error(err)
	}
}

// FuzzSpec holds that any Spec is refused or gives a problem that verifies.
func FuzzSpec(f *testing.F) {
	r := randspec.New(4, 6)
	for _, family := range randspec.Families {
		text, _ := json.Marshal(r.Valid(family))
		f.Add(text)
	}
	f.Add([]byte(`{"n":-9223372036854775808,"eq":9223372036854775807,"active":9223372036854775807}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		t.Setenv("QPKIT_MAX_SIZE", "300")
		var spec qp.Spec
		if json.Unmarshal(text, &spec) != nil {
			return
		}
		if p, err := qp.Generate(spec); err == nil {
			if err := claims.Problem(p); err != nil {
				t.Fatalf("%#v: %v", spec, err)
			}
		}
	})
}
