package testenv

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/qpkit/qpkit/"

// layers lists the packages from the bottom up. A name covers the folders below it, unless they are listed
// themselves. A package may import those of its own name and of earlier lines, but no other of its line.
var layers = [][]string{
	{"sys", "construct/witness"},
	{"text", "sparse"},
	{"linalg", "exact", "construct"},
	{"qp"},
	{"model", "solve"},
	{"format", "verify"},
	{"solve/feasible", "verify/claims", "manifest"},
	{"corpus", "solver"},
	{"regress"},
	{"search"},
	{"qptest", "cmd"},
	{"testenv", "examples"},
}

// walls lists, for some packages, what they must not import although it is below them.
var walls = map[string][]string{
	// One mistake must not both make a wrong problem and pass it. The witness is a mere container.
	"verify": {"construct"}, "verify/claims": {"construct"}, "model": {"construct"}, "solve": {"construct"},
	// The same Spec gives the same bits, so it uses no arithmetic that is free to change.
	"qp": {"linalg"},
	// Only qp builds a problem, and what reads or calls does not solve or freeze one.
	"format": {"construct", "solve"},
	"solver": {"construct", "manifest"},
	"search": {"construct", "manifest"},
	"corpus": {"construct", "solve/feasible"},
}

// place returns the name that covers a package, and its layer.
func place(path string) (name string, layer int) {
	path, layer = strings.TrimPrefix(strings.TrimPrefix(path, module), "internal/"), -1
	for k, names := range layers {
		for _, n := range names {
			if (path == n || strings.HasPrefix(path, n+"/")) && len(n) > len(name) {
				name, layer = n, k
			}
		}
	}
	return name, layer
}

// breach says which rule an import breaks, or returns "".
func breach(from, to string) string {
	name, layer := place(from)
	target, targetLayer := place(to)
	switch ours := strings.HasPrefix(to, module); {
	case layer < 0:
		return from + " is in no layer"
	case ours && target != name && targetLayer >= layer, ours && slices.Contains(walls[name], target),
		// rapid links the package testing, and the plotting libraries are large.
		strings.HasPrefix(to, "pgregory.net/") && name != "search" && name != "qptest" && name != "testenv",
		strings.HasPrefix(to, "gonum.org/v1/plot") && !strings.HasSuffix(from, "regress/plot"),
		strings.HasSuffix(to, "regress/plot") && name != "cmd",
		strings.HasPrefix(to, "gonum.org/") && strings.HasPrefix(name, "construct"):
		return fmt.Sprintf("%s must not import %s", from, to)
	}
	return ""
}

func TestImportsRunOneWay(t *testing.T) {
	list := string(Output(t, "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"..."))
	for line := range strings.Lines(list) {
		paths := strings.Fields(line)
		for _, to := range paths[1:] {
			if text := breach(paths[0], to); text != "" {
				t.Error(text)
			}
		}
	}
	if !strings.Contains(list, "internal/verify ") {
		t.Errorf("go list gives only %s", list)
	}
	for from, to := range map[string]string{
		"internal/format/foreign": "internal/verify", "internal/solver/program": "corpus", "corpus": "internal/solver",
		"internal/verify": "internal/verify/claims", "internal/verify/fit": "internal/construct/givens", "internal/construct": "internal/linalg", "internal/new": "qp",
	} {
		if breach(module+from, module+to) == "" {
			t.Errorf("%s may import %s", from, to)
		}
	}
}
