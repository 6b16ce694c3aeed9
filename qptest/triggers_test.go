package qptest_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

// A trigger is told from the data alone.
type data struct {
	*qp.Problem
	rows [][]float64
	rhs  []float64
}

func (d data) some(first, end int, holds func(i int, a []float64) bool) bool {
	for i := first; i < end; i++ {
		if holds(i, d.rows[i]) {
			return true
		}
	}
	return false
}

func (d data) equality(holds func(int, []float64) bool) bool { return d.some(0, len(d.D), holds) }
func (d data) inequality(holds func(int, []float64) bool) bool {
	return d.some(len(d.D), len(d.rows), holds)
}

func size(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }
func isAxis(a []float64) bool  { return size(a) == 1 && floats.Norm(a, 1) == 1 }
func ordinary(v float64) bool  { return math.Abs(v) >= 0.01 && math.Abs(v) <= 100 }

func (d data) nonnegative() bool {
	for j := range d.Q {
		if !d.inequality(func(i int, a []float64) bool { return isAxis(a) && a[j] == 1 && d.rhs[i] == 0 }) {
			return false
		}
	}
	return len(d.Q) > 1
}

// nearlyParallel reports whether a row is at an angle of 1e-10 to 1e-3 to one of these.
func (d data) nearlyParallel(first, end int) bool {
	unit := func(a []float64) []float64 { return floats.ScaleTo(make([]float64, len(a)), 1/floats.Norm(a, 2), a) }
	return !d.Traits.Has(qp.TraitBadlyScaled) && d.some(first, end, func(i int, a []float64) bool {
		a = unit(a)
		return d.some(i+1, len(d.rows), func(_ int, b []float64) bool {
			angle := floats.Distance(a, unit(b), 2)
			return angle > 1e-10 && angle < 1e-3
		})
	})
}

// mixes reports whether v has an ordinary element, and one of a size in this range.
func mixes(v []float64, least, most float64) bool {
	return slices.ContainsFunc(v, ordinary) && slices.ContainsFunc(v, func(x float64) bool { return math.Abs(x) >= least && math.Abs(x) <= most })
}

func (d data) idleSide(least, most float64) bool {
	return d.Scaling == nil && d.inequality(func(i int, a []float64) bool { return ordinary(size(a)) && -d.rhs[i] >= least && -d.rhs[i] <= most })
}

var triggers = []struct {
	name   string
	family qptest.Family
	shows  func(d data) bool
}{
	{"x ≥ 0", 0, data.nonnegative},
	{"the simplex", 0, func(d data) bool {
		return d.equality(func(i int, a []float64) bool { return floats.Min(a) == 1 && size(a) == 1 && d.rhs[i] == 1 }) && d.nonnegative()
	}},
	{"idle sides of 1e6 to 1e15", qptest.BadlyScaled, func(d data) bool { return d.idleSide(1e6, 1e15) }},
	{"idle sides of 1e20 to 1e30", qptest.BadlyScaled, func(d data) bool { return d.idleSide(1e20, 1e30) }},
	{"a heavy weight", qptest.BadlyScaled, func(d data) bool { return d.Scaling == nil && mixes(d.G.Data, 1e7, 1e8) }},
	{"a heavy penalty", qptest.BadlyScaled, func(d data) bool { return d.Scaling == nil && size(d.G.Data) < 1e3 && mixes(d.Q, 9e6, 2e7) }},
	{"tiny entries", qptest.BadlyScaled, func(d data) bool {
		return mixes(slices.Concat(d.G.Data, d.C.Data, d.A.Data), 1e-175, 1e-19) && d.Scaling == nil
	}},
	{"nearly parallel rows", qptest.Degenerate, func(d data) bool { return d.nearlyParallel(0, len(d.rows)) }},
	{"nearly parallel inequalities", qptest.Degenerate | qptest.Dependent, func(d data) bool { return d.nearlyParallel(len(d.D), len(d.rows)) }},
	{"a row nearly parallel to an equality", qptest.Dependent, func(d data) bool { return d.nearlyParallel(0, len(d.D)) }},
	{"a pinned variable", qptest.Dependent, func(d data) bool {
		return d.equality(func(i int, a []float64) bool {
			return isAxis(a) && d.inequality(func(k int, b []float64) bool { return slices.Equal(a, b) && d.rhs[i] == d.rhs[k] })
		})
	}},
	{"an integer equality twice", qptest.Dependent, func(d data) bool {
		return d.equality(func(i int, a []float64) bool {
			whole := size(a) > 0 && !slices.ContainsFunc(append(slices.Clone(a), d.rhs[i]), func(v float64) bool { return v != math.Round(v) })
			return whole && d.some(0, i, func(k int, b []float64) bool { return slices.Equal(a, b) && d.rhs[i] == d.rhs[k] })
		})
	}},
	{"0·x = 1", qptest.Infeasible | qptest.Dependent, func(d data) bool {
		return d.equality(func(i int, a []float64) bool { return size(a) == 0 && d.rhs[i] == 1 })
	}},
	{"crossed sides", qptest.Infeasible, func(d data) bool {
		f := qp.Handover{Crossed: true}.RangeForm(d.Problem)
		return floats.Max(append(floats.SubTo(f.Lower, f.Lower, f.Upper), 0)) > 0
	}},
	{"an LP with an unused variable", qptest.Singular, func(d data) bool {
		used := slices.Concat(d.C.Index, d.A.Index)
		for j, q := range d.Q {
			if d.G.NNZ() == 0 && len(used) > 0 && q == 0 && !slices.Contains(used, int32(j)) {
				return true
			}
		}
		return false
	}},
	{"a ray of negative curvature", qptest.Unbounded | qptest.Nonconvex, func(d data) bool {
		r := d.Certificate.Ray
		return r != nil && floats.Dot(r, d.G.MulVec(r)) < -1e-6*size(d.G.Data)*size(r)*size(r)
	}},
}

func dataOf(p *qp.Problem) data {
	b, rhs := p.Stacked()
	return data{p, b.DenseRows(), rhs}
}

func TestEachTriggerIsDrawnAndHasANamedExample(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	const count = 1500
	practice, err := corpus.Suite("practice")
	if err != nil {
		t.Fatal(err)
	}
	drawn := map[qptest.Family][]data{}
	for _, trigger := range triggers {
		class := qptest.Class{Families: trigger.family}
		for problems := qptest.Problems(class); len(drawn[class.Families]) < count; {
			drawn[class.Families] = append(drawn[class.Families], dataOf(problems.Example(*first+len(drawn[class.Families]))))
		}
		seen := len(slices.DeleteFunc(slices.Clone(drawn[class.Families]), func(d data) bool { return !trigger.shows(d) }))
		if t.Logf("%s: %.1f%%", trigger.name, 100*float64(seen)/count); 100*seen < count {
			t.Errorf("%s is in %d of %d draws, want 1%%", trigger.name, seen, count)
		}
		if !slices.ContainsFunc(practice, func(p *qp.Problem) bool { return trigger.shows(dataOf(p)) }) {
			t.Errorf("the suite has no example of %s", trigger.name)
		}
	}
	// No plain draw has what belongs to a family. Rows may be nearly parallel by chance.
	for _, trigger := range triggers {
		if k := slices.IndexFunc(drawn[0], trigger.shows); k >= 0 && trigger.family != 0 && !strings.Contains(trigger.name, "parallel") {
			t.Errorf("a plain draw has %s: %#v", trigger.name, drawn[0][k].Problem)
		}
	}
}

func TestPathsAndTriggersKeepToTheLimitsThatAreGiven(t *testing.T) {
	for _, c := range []qptest.Class{
		{Families: everything.Families, MaxN: 6, MaxRows: 3, MaxScale: 100},
		{Families: qptest.Singular | qptest.Degenerate | qptest.Dependent, MaxCond: 1e3},
	} {
		problems := qptest.Problems(c)
		for i := range draws(1000) {
			p := problems.Example(*first + i)
			d := dataOf(p)
			least, most := linalg.Extent(slices.Concat(p.G.Data, p.C.Data, p.A.Data))
			if !c.Contains(p) || p.Scaling == nil && (d.idleSide(1e6, 1e30) && size(p.Optimum.X) < 1e3 || most > 1e6 || least < 1e-20) {
				t.Fatalf("draw %d is not in %+v: %#v", i, c, p)
			}
			general := slices.DeleteFunc(d.rows, isAxis)
			if c.MaxRows > 0 && p.Spec == nil && p.Scaling == nil && p.Status != qp.StatusInfeasible && len(general) > c.MaxRows {
				t.Fatalf("draw %d has %d general rows: %#v", i, len(general), p)
			}
			if c.MaxCond > 0 && p.Spec != nil && p.Spec.Shape != "" && !p.Traits.Has(qp.TraitDependent) && len(general) > 0 &&
				mat.Cond(qp.FromRows(len(p.Q), general...).Dense(), 2) > c.MaxCond {
				t.Fatalf("the rows of draw %d are ill-conditioned: %#v", i, p)
			}
		}
	}
}
