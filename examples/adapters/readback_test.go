package adapters

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/format/export"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/qp"
)

type compressed struct {
	Starts, Indices []int32
	Values          []float64
}

func (c compressed) row(i int) ([]int32, []float64) {
	return c.Indices[c.Starts[i]:c.Starts[i+1]], c.Values[c.Starts[i]:c.Starts[i+1]]
}

// A highsModel is what testdata/read_back.js prints. An absent side is nil.
type highsModel struct {
	ColCost                                []float64
	ColLower, ColUpper, RowLower, RowUpper []*float64
	Matrix, Hessian                        compressed
}

// halfSpace spells out sign·vals·x ≥ sign·rhs with every digit. A row with one
// entry is divided by its size, as a bound is.
func halfSpace(cols []int32, vals []float64, rhs, sign float64) string {
	size := 1.0
	if len(vals) == 1 {
		size = max(vals[0], -vals[0])
	}
	text := ""
	for k, j := range cols {
		text += fmt.Sprintf("%v·x%d ", sign*vals[k]/size, j)
	}
	return fmt.Sprint(text, "≥ ", sign*rhs/size+0)
}

func (m highsModel) halfSpaces() (all []string) {
	add := func(cols []int32, vals []float64, lower, upper *float64) {
		for sign, side := range map[float64]*float64{1: lower, -1: upper} {
			if side != nil {
				all = append(all, halfSpace(cols, vals, *side, sign))
			}
		}
	}
	for j := range m.ColCost {
		add([]int32{int32(j)}, []float64{1}, m.ColLower[j], m.ColUpper[j])
	}
	for i := range m.RowLower {
		cols, vals := m.Matrix.row(i)
		add(cols, vals, m.RowLower[i], m.RowUpper[i])
	}
	slices.Sort(all)
	return all
}

func halfSpaces(p *qp.Problem) (all []string) {
	b, rhs := p.Stacked()
	for i := range rhs {
		cols, vals := b.Row(i)
		all = append(all, halfSpace(cols, vals, rhs[i], 1))
		if i < len(p.D) {
			all = append(all, halfSpace(cols, vals, rhs[i], -1))
		}
	}
	slices.Sort(all)
	return all
}

// Clp sees a QPS file as free-format only if the name leaves the word FREE alone.
func TestClpReadsAnyName(t *testing.T) {
	needClp(t)
	p := qp.MustGenerate(qp.Spec{N: 3, Eq: 1, Ineq: 2, Active: 1})
	for _, p.Name = range []string{"", "-", "+", "a b", "IEEE", "x\nENDATA", "Größe", strings.Repeat("long", 50)} {
		files, err := export.Write("qps", t.TempDir(), p)
		if err != nil {
			t.Fatal(err)
		}
		log := string(testenv.Output(t, "clp", "-import", files[0], "-quit"))
		if !strings.Contains(log, "has 3 rows, 3 columns and 9 elements") || strings.Contains(log, "errors") {
			t.Errorf("with the name %q:\n%s", p.Name, log)
		}
	}
}

func TestHiGHSReadsEveryBit(t *testing.T) {
	needHiGHS(t)
	problems := []*qp.Problem{qp.MustGenerate(qp.Spec{N: 20, Ineq: 40, Active: 5, Bounds: qp.BoundsSpec{Ranges: 40, Upper: 5, Box: 5}})}
	for _, name := range []string{"default", "edge"} {
		suite, err := corpus.Suite(name)
		if err != nil {
			t.Fatal(err)
		}
		problems = append(problems, suite...)
	}
	dropped := func(v float64) bool { return -1e-12 <= v && v <= 1e-12 }
	problems = slices.DeleteFunc(problems, func(p *qp.Problem) bool {
		return slices.ContainsFunc(slices.Concat(p.G.Data, p.C.Data, p.A.Data), dropped)
	})
	if len(problems) < 40 {
		t.Fatalf("only %d problems have no entry that HiGHS drops", len(problems))
	}
	command := []string{"node", "testdata/read_back.js"}
	for _, p := range problems {
		files, err := export.Write("qps", t.TempDir(), p)
		if err != nil {
			t.Fatal(err)
		}
		command = append(command, files[0])
	}
	var models []highsModel
	if err := json.Unmarshal(testenv.Output(t, command...), &models); err != nil {
		t.Fatal(err)
	}
	for i, p := range problems {
		m, n := models[i], len(p.Q)
		g := qp.FromRows(n, slices.Repeat([][]float64{make([]float64, n)}, n)...).DenseRows()
		for j := range max(0, len(m.Hessian.Starts)-1) {
			rows, vals := m.Hessian.row(j)
			for k, i := range rows {
				g[i][j], g[j][i] = vals[k], vals[k]
			}
		}
		if diff := cmp.Diff([]any{p.G.DenseRows(), p.Q, halfSpaces(p)}, []any{g, m.ColCost, m.halfSpaces()}); diff != "" {
			t.Errorf("%s (-written +read):\n%s", p.Name, diff)
		}
	}
}

// SCIP guesses the format from each line until one cannot be fixed, and reads a short one amiss.
func TestSCIPReadsEveryRow(t *testing.T) {
	scip := os.Getenv("QPKIT_TEST_SCIP")
	if scip == "" {
		t.Skip("this test needs the path of SCIP 9.2.1 or older in QPKIT_TEST_SCIP")
	}
	for _, suite := range []string{"default", "edge", "practice"} {
		problems, err := corpus.Suite(suite)
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range problems {
			dir := t.TempDir()
			files, err := export.Write("qps", dir, p)
			if err != nil {
				t.Fatal(err)
			}
			want, err := corpus.Import(files[0])
			if err != nil {
				t.Fatal(err)
			}
			// A quadratic objective becomes one more variable and one more row.
			more := min(1, p.G.NNZ())
			log := string(testenv.Output(t, scip, "-c", "read "+files[0]+" mps quit"))
			size := regexp.MustCompile(fmt.Sprintf(`has %d variables .* and %d constraints`, len(p.Q)+more, len(want.Source.Rows)+more))
			if !size.MatchString(log) || strings.Contains(log, "ignored") {
				t.Errorf("%s, want %v:\n%s", p.Name, size, log)
			}
		}
	}
}
