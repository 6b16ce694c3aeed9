package corpus_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/testenv"
)

// Debian's own python3 sees python3-scipy; another on the PATH may not.
const python = "/usr/bin/python3"

func TestTheManualsPythonRebuildsAProblem(t *testing.T) {
	testenv.Need(t, "Debian's python3-scipy", python, "-c", "import scipy")
	_, snippet, _ := strings.Cut(string(must(os.ReadFile("../docs/file-formats.md"))), "```python\n")
	snippet, _, _ = strings.Cut(snippet, "```")
	for _, name := range []string{"default/sparse", "edge/no-rows", "edge/lp"} {
		path := "frozen/" + name + ".npz"
		out := testenv.Output(t, python, "-c", snippet, path)
		var objective, residual float64
		_, err := fmt.Sscanf(string(out), "objective %g\nstationarity %g\n", &objective, &residual)
		if want := must(corpus.Load(path)).Objective; err != nil || !(math.Abs(objective-want) < 1e-13 && residual < 1e-14) {
			t.Errorf("%s has the objective %v, but Python prints\n%s", name, want, out)
		}
	}
}

func TestTheManualsRuleGivesTheDigest(t *testing.T) {
	testenv.Need(t, "python3", python, "-c", "")
	for _, path := range []string{"frozen/edge/given-spectra.npz", "testdata/format1/scaled.npz", "testdata/format1/own.npz", "frozen/sequences/new-data.npz", "testdata/format3/imported.npz"} {
		got := strings.TrimSpace(string(testenv.Output(t, python, "testdata/digest.py", path)))
		if want := corpus.Digest(must(corpus.Load(path))); got != want {
			t.Errorf("%s: Python finds %s, want %s", path, got, want)
		}
	}
}

func TestAFileSavedAgainByNumPyOpens(t *testing.T) {
	testenv.Need(t, "Debian's python3-scipy", python, "-c", "import scipy")
	paths := []string{"frozen/edge/given-spectra.npz", "frozen/edge/no-rows.npz", "testdata/format1/scaled.npz", "frozen/sequences/new-data.npz", "testdata/format3/imported.npz"}
	dir := t.TempDir()
	testenv.Output(t, append([]string{python, "testdata/save_again.py", dir}, paths...)...)
	for _, path := range paths {
		want := must(corpus.Load(path))
		for way, refusal := range map[string]string{
			"plain": "", "compressed": "", "int64": "", "big-endian": "", "columns": "", "dumped": "",
			"edited": "altered", "wrapped": "which the type <i4 cannot", "pickled": "want one text",
		} {
			got, err := corpus.Load(filepath.Join(dir, way+"-"+filepath.Base(path)))
			if refusal != "" {
				wantError(t, err, refusal)
			} else if err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s, saved %s, is another problem: %v", path, way, err)
			}
		}
	}
}
