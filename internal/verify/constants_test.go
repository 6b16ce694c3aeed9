package verify

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

func gradeOf(err error) finding.Grade {
	failure := new(finding.Failure)
	errors.As(err, &failure)
	return failure.Grade
}

var exacting = Tolerance{1e-20, 1e-20, 0}

// edges has, for each constant, an error whose grade changes at a size that was worked out from it.
var edges = map[string]struct {
	at           float64
	below, above finding.Grade
	grade        func(e float64) error
}{
	"rounding": {5.7e-14, finding.Pass, finding.Wrong, func(e float64) error {
		return Answer(own([]vec{{1}}, vec{-1}), qp.Solution{X: vec{1 + e}}, exacting)
	}},
	"farthest": {5.7e-6, finding.Pass, finding.Wrong, func(e float64) error {
		return Answer(own([]vec{{1e-12}}, vec{1}, vec{1, 0}), qp.Solution{X: vec{-e}, Lambda: vec{1}}, Direct)
	}},
	"unitless": {1e-3, finding.Inexact, finding.Wrong, func(e float64) error {
		return Answer(own([]vec{{1}}, vec{-1e4}), qp.Solution{X: vec{1e4 + e}}, Tolerance{1e-12, 1e-12, 1e-6})
	}},
	"plainly": {1e-8, finding.Pass, finding.Wrong, func(e float64) error {
		p := own([]vec{{1}}, vec{0}, vec{1, e}, vec{-1, 0}, vec{1, -1e3})
		p.Status, p.Certificate = qp.StatusInfeasible, qp.Solution{Status: qp.StatusInfeasible, Lambda: vec{1, 1, 0}}
		return Answer(p, qp.Solution{X: vec{0}, Lambda: vec{0, 0, 0}}, Direct)
	}},
	"hidden": {2.8e-3, finding.Pass, finding.Unconfirmed, func(e float64) error {
		return Answer(own([]vec{{0, 0}, {0, 0}}, vec{0, 0}, vec{1, -1, 0}), qp.Solution{X: vec{1e12, 1e12 + e}, Lambda: vec{0}}, Direct)
	}},
	"oneProduct": {0.04, finding.Pass, finding.Inexact, func(e float64) error {
		return Answer(own([]vec{{1, 0}, {0, 1}}, vec{-1e3, 0}, vec{0, 1, -1}), qp.Solution{X: vec{1e3, e}, Lambda: vec{e}}, InteriorPoint)
	}},
	"few": {4.5, finding.Inexact, finding.Pass, func(heavy float64) error {
		g, q, x, row := make([]vec, 10), make(vec, 10), make(vec, 10), make(vec, 11)
		for j := range g {
			g[j] = make(vec, 10)
			if g[j][j] = 1; j < int(heavy) {
				q[j], x[j] = -1e3, 1e3
			}
		}
		x[9], row[9], row[10] = 0.1, 1, -1
		ties := append(slices.Repeat(vec{1}, 10), -1)
		return Answer(own(g, q, row, ties), qp.Solution{X: x, Lambda: vec{0.1, 0}}, InteriorPoint)
	}},
	"inF": {6e-6, finding.Pass, finding.Inexact, func(e float64) error {
		return Answer(own([]vec{{1, 0}, {0, 1e3}}, vec{0, 0}), qp.Solution{X: vec{0, 0}, Objective: &e}, InteriorPoint)
	}},
	"near": {0.01, finding.Pass, finding.Wrong, func(e float64) error {
		p := own([]vec{{1}}, vec{-1})
		p.Status, p.UniqueX, p.Optimum.X = qp.StatusOptimal, true, vec{1}
		return map[bool]error{true: &finding.Failure{Grade: finding.Wrong}}[Elsewhere(p, vec{1 + e}, Direct)]
	}},
	"stored": {2e-8, finding.Pass, finding.Wrong, func(e float64) error {
		p, found := own([]vec{{1, 0}, {0, 0}}, vec{-1, 0}, vec{1e6, 0, 0}, vec{0, 1, 0}), new(finding.List)
		p.Status, p.Optimum, p.Objective = qp.StatusOptimal, qp.Solution{X: vec{1, -e}, Lambda: vec{0, 0}}, -0.5
		Stored(p, found)
		return found.Close(p, "")
	}},
	"leastRooted": {9.5e-5, finding.Inexact, finding.Wrong, func(e float64) error {
		return Answer(own([]vec{{1}}, vec{0}, vec{1, 1}, vec{-1, 0}), qp.Solution{Status: qp.StatusInfeasible, Lambda: vec{1, 1 + e}}, exacting)
	}},
	"faint": {2e-12, finding.Pass, finding.Wrong, func(e float64) error {
		return Answer(own([]vec{{1, 1 + e}, {1 + e, 1}}, vec{0, 0}), qp.Solution{X: vec{0, 0}}, exacting)
	}},
	"marked": {2e-6, finding.Pass, finding.Wrong, func(e float64) error {
		return Answer(own([]vec{{1, 1 + e}, {1 + e, 1}}, vec{0, 0}), qp.Solution{X: vec{0, 0}}, FirstOrder)
	}},
	"noise": {1.4e-14, finding.Pass, finding.Wrong, func(e float64) error {
		return Answer(own([]vec{{1, 1e-99}, {1e-99, -e}}, vec{0, 0}), qp.Solution{X: vec{0, 0}}, Direct)
	}},
	"grazing": {1e-10, finding.Wrong, finding.Pass, func(e float64) error {
		return Answer(own([]vec{{-1, 0}, {0, 1}}, vec{0, 0}, vec{e, 1, 0}, vec{-e, 1, 0}, vec{0, -1, 0}), qp.Solution{X: vec{0, 0}, Lambda: vec{0, 0, 0}}, Direct)
	}},
}

func TestEdges(t *testing.T) {
	for name, edge := range edges {
		t.Run(name, func(t *testing.T) {
			for e, want := range map[float64]finding.Grade{edge.at / 1.5: edge.below, edge.at * 1.5: edge.above} {
				if err := edge.grade(e); gradeOf(err) != want {
					t.Errorf("an error of %.1e is %v, want %v: %v", e, gradeOf(err), want, err)
				}
			}
		})
	}
}

var mutate = flag.Bool("mutate", false, "compile the package with each constant ten times larger and smaller")

func TestEveryConstantHasAnEdge(t *testing.T) {
	files, _ := filepath.Glob("*.go")
	seen := 0
	for _, file := range append(files, "curvature/curvature.go") {
		text, err := os.ReadFile(file)
		tree, bad := parser.ParseFile(token.NewFileSet(), file, text, 0)
		if err != nil || bad != nil {
			t.Fatal(err, bad)
		}
		ast.Inspect(tree, func(node ast.Node) bool {
			decl, ok := node.(*ast.GenDecl)
			for k := 0; ok && decl.Tok == token.CONST && k < len(decl.Specs); k++ {
				spec := decl.Specs[k].(*ast.ValueSpec)
				name, from, to := spec.Names[0].Name, spec.Values[0].Pos()-1, spec.Values[0].End()-1
				// A bound on the work turns no verdict into another, only into none.
				if strings.HasSuffix(file, "_test.go") || strings.HasPrefix(name, "most") || text[from] == '"' {
					continue
				}
				if seen++; edges[name].grade == nil {
					t.Errorf("%s has no edge", name)
				}
				for _, factor := range []string{"10.0 * ", "0.1 * "} {
					if *mutate && !fails(t, name, file, slices.Concat(text[:from], []byte(factor), text[from:to], text[to:])) {
						t.Errorf("no test fails with %s%s", factor, name)
					}
				}
			}
			return true
		})
	}
	if seen != len(edges) {
		t.Errorf("found %d constants for %d edges", seen, len(edges))
	}
}

// fails reports whether an edge's test does, when a file has this text.
func fails(t *testing.T, edge, file string, text []byte) bool {
	dir := t.TempDir()
	changed, overlay := filepath.Join(dir, "changed.go"), filepath.Join(dir, "overlay.json")
	replacement, _ := json.Marshal(map[string]any{"Replace": map[string]string{file: changed}})
	if err := errors.Join(os.WriteFile(changed, text, 0o666), os.WriteFile(overlay, replacement, 0o666)); err != nil {
		t.Fatal(err)
	}
	out, _ := exec.CommandContext(t.Context(), "go", "test", "-overlay", overlay, "-run", fmt.Sprintf("^TestEdges$/^%s$", edge)).CombinedOutput()
	return strings.Contains(string(out), "--- FAIL: TestEdges/"+edge)
}
