package trial

import (
	"crypto/sha256"
	_ "embed"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/qptest"
)

//go:embed testdata/cgal.cpp
var cgalSource []byte

// buildCGAL returns the path of the driver. It compiles slowly, so it is kept
// in the user's cache.
func buildCGAL(t *testing.T) string {
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = t.TempDir()
	}
	path := filepath.Join(cache, "qpkit", fmt.Sprintf("cgal-%.8x", sha256.Sum256(cgalSource)))
	if _, err := os.Stat(path); err == nil {
		return path
	}
	testenv.Need(t, "g++ and CGAL (Debian's libcgal-dev)", "g++", "-E", "-xc++", "-include", "CGAL/version.h", os.DevNull)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	fresh := fmt.Sprint(path, ".", os.Getpid())
	testenv.Output(t, "g++", "-std=c++17", "-O1", "-DNDEBUG", "-o", fresh, "testdata/cgal.cpp", "-lmpfr", "-lgmp")
	if err := os.Rename(fresh, path); err != nil {
		t.Fatal(err)
	}
	return path
}

// No answer can be better than the exact one, so any failure here is qpkit's.
func TestAnExactSolverPassesRun(t *testing.T) {
	testenv.Slow(t)
	solve := qptest.Program(t, buildCGAL(t))
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "100"} {
		if f := flag.Lookup(name); f.Value.String() == f.DefValue {
			if err := flag.Set(name, value); err != nil {
				t.Fatal(err)
			}
		}
	}
	qptest.Run(t, solve, qptest.Options{Class: qptest.Class{Families: qptest.AllConvex, ExactStatus: true}})
}
