package corpus_test

import (
	"encoding/csv"
	"io/fs"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/manifest"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

// generate builds a suite from its manifest, whether or not it is embedded.
func generate(t testing.TB, suite string) (problems []*qp.Problem) {
	for _, e := range must(manifest.Suite(suite)) {
		p, err := e.Generate()
		check(t, err)
		problems = append(problems, p)
	}
	return problems
}

func TestEmbeddedSuitesAreCurrentAndTrue(t *testing.T) {
	for _, suite := range []string{"default", "edge", "practice", "sequences"} {
		want, got := generate(t, suite), must(corpus.Suite(suite))
		if files := must(os.ReadDir("frozen/" + suite)); len(files) != len(want) || len(got) != len(want) {
			t.Fatalf("%s has %d files for %d problems; run go generate ./corpus", suite, len(files), len(want))
		}
		for i, p := range got {
			if diff(want[i], p) != "" {
				t.Errorf("%s/%s is stale; run go generate ./corpus", suite, p.Name)
			}
			if err := claims.Problem(p); err != nil || p.About == "" {
				t.Errorf("%s/%s, about %q: %v", suite, p.Name, p.About, err)
			}
		}
	}
}

func TestSuiteReturnsFreshData(t *testing.T) {
	must(corpus.Suite("default"))[0].Q[0] = 77
	if must(corpus.Suite("Default"))[0].Q[0] == 77 {
		t.Error("two calls share their data")
	}
	for _, name := range []string{"egde", "", "../suites/edge"} {
		_, err := corpus.Suite(name)
		wantError(t, err, "default, edge, practice, sequences, paper, large")
	}
}

func TestDefaultSuiteIsSmallAndBenign(t *testing.T) {
	var size int64
	for _, p := range must(corpus.Suite("default")) {
		size += must(fs.Stat(os.DirFS("frozen/default"), p.Name+".npz")).Size()
		if p.Status != qp.StatusOptimal || !p.UniqueX || !p.UniqueMultipliers || p.Traits&^qp.TraitBounds != 0 {
			t.Errorf("%s is %s with traits %q", p.Name, p.Status, p.Traits)
		}
	}
	if size >= 300e3 {
		t.Errorf("the suite takes %d bytes, want under 300 KB", size)
	}
}

func TestEdgeSuiteHasEveryStatusAndTrait(t *testing.T) {
	var traits qp.Traits
	kinds := map[string]bool{}
	for _, p := range must(corpus.Suite("edge")) {
		traits |= p.Traits
		kinds[string(p.Status)+string(p.Spec.Infeasible.Kind)] = true
		if p.Status == qp.StatusOptimal && p.UniqueX == strings.HasSuffix(p.Name, "-face") && p.Name != "absent-variables" {
			t.Errorf("%s: UniqueX is %v", p.Name, p.UniqueX)
		}
	}
	if want := qp.TraitBadlyScaled<<1 - 1; traits != want {
		t.Errorf("no problem is %s", want&^traits)
	}
	if len(kinds) != 6 {
		t.Errorf("got %v, want optimal, local, unbounded and three kinds of infeasible", kinds)
	}
}

func TestPaperSuiteMatchesTheTables(t *testing.T) {
	r := csv.NewReader(strings.NewReader(string(must(os.ReadFile("testdata/paper-tables.csv")))))
	r.Comment = '#'
	rows, problems := must(r.ReadAll()), must(corpus.Suite("paper"))
	if len(problems) != 33 || len(rows) != 34 {
		t.Fatalf("%d problems for %d rows, want 33", len(problems), len(rows)-1)
	}
	for i, p := range problems {
		text := func(column string) string { return rows[1+i][slices.Index(rows[0], column)] }
		cell := func(column string) float64 { return must(strconv.ParseFloat(text(column), 64)) }
		near := func(what string, got, want, tolerance float64) {
			if !(math.Abs(got-want) <= tolerance*want) {
				t.Errorf("%s: %s is %v, want %v", p.Name, what, got, want)
			}
		}
		spectrum := func(what string, v []float64, rank, cond float64) {
			v = v[slices.IndexFunc(v, func(x float64) bool { return x > 0 }):]
			near("the rank of "+what, float64(len(v)), rank, 0)
			near("the norm of "+what, v[len(v)-1], 1, 1e-12)
			near("the condition of "+what, 1/v[0], cond, 1e-12)
		}
		n, m, k := cell("n"), cell("eq")+cell("ineq"), cell("eq")+cell("active")
		near("n", float64(len(p.Q)), n, 0)
		near("eq", float64(len(p.D)), cell("eq"), 0)
		near("ineq", float64(len(p.B)), cell("ineq"), 0)
		near("active", float64(len(p.Active)), cell("active"), 0)
		b, _ := p.Stacked()
		near("nnz(G)", float64(p.G.NNZ()), n*n*(1-cell("sparsity_G_percent")/100), 0.02)
		near("nnz(B)", float64(b.NNZ()), m*n*(1-cell("sparsity_B_percent")/100), 0.02)
		free := n - k
		if text("rank_reduced") != "" {
			free = cell("rank_reduced")
		}
		spectrum("G", p.Spectra.G, k+free, cell("cond_G"))
		spectrum("ZᵀGZ", p.Spectra.Reduced, free, cell("cond_G"))
		spectrum("B", p.Spectra.B, min(m, n), cell("cond_B"))
		spectrum("the binding rows", p.Spectra.Binding, k, cell("cond_B"))
		for _, a := range []*qp.Matrix{p.G, b} {
			band := 0
			a.DoNonZero(func(i, j int, _ float64) { band = max(band, i-j, j-i) })
			if (band <= 50) != (text("banded") == "yes") {
				t.Errorf("%s: a matrix has band %d, but banded is %q", p.Name, band, text("banded"))
			}
		}
		if p.Name != text("name") || p.Spec.Construction != qp.Paper || p.Spec.Hessian.Dist != qp.Uniform || p.Spec.Constraints.Dist != qp.Uniform {
			t.Errorf("row %s is %s, %#v", text("name"), p.Name, p.Spec)
		}
	}
}

func TestLargeSuiteHasThreeSizes(t *testing.T) {
	var sizes []int
	for _, e := range must(manifest.Suite("large")) {
		sizes = append(sizes, must(e.Spec.Resolve()).N)
	}
	if !slices.Equal(sizes, []int{1e4, 1e5, 1e6}) {
		t.Errorf("n is %v", sizes)
	}
}
