package adapters

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/format/export"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/qp"
)

// Each range, each bound and the constant moves the optimum.
const ranged = `NAME          RANGED
ROWS
 N  COST
 G  G
 L  L
 E  EUP
 E  EDOWN
COLUMNS
    A         COST               -20   G                    1
    B         COST                20   L                    1
    C         COST               -20   EUP                  1
    D         COST                20   EDOWN                1
    E         COST                20
    F         COST               -20
RHS
    RHS       COST                 7   G                    1
    RHS       L                    5   EUP                  2
    RHS       EDOWN                9
RANGES
    RNG       G                   -2   L                   -3
    RNG       EUP                  4   EDOWN               -5
BOUNDS
 MI BND       E
 UP BND       F                   -1
QUADOBJ
    A         A                    1
    B         A                  0.5
    B         B                    1
    E         E                    2
    F         F                    2
ENDATA
`

func TestClpFindsOurOptimumInAFileAndInItsExport(t *testing.T) {
	needClp(t)
	dir := t.TempDir()
	path := filepath.Join(dir, "ranged.mps")
	if err := os.WriteFile(path, []byte(ranged), 0o666); err != nil {
		t.Fatal(err)
	}
	p, err := corpus.Import(path)
	if err == nil {
		p, err = corpus.Refine(t.Context(), p, qp.Solution{X: make([]float64, len(p.Q))})
	}
	if err != nil {
		t.Fatal(err)
	}
	exported, err := export.Write("qps", dir, p)
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range []string{path, exported[0]} {
		log := testenv.Output(t, "clp", file, "-primalS")
		found := regexp.MustCompile(`Optimal objective (\S+)`).FindSubmatch(log)
		if found == nil {
			t.Fatalf("%s", log)
		}
		if value, _ := strconv.ParseFloat(string(found[1]), 64); !(math.Abs(value-p.Objective) < 1e-6) {
			t.Errorf("in %s Clp finds %v, and we find %v", file, value, p.Objective)
		}
	}
}
