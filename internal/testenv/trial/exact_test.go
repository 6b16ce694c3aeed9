package trial

import (
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/qp"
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

// rounded is a list of exact quotients, each read as the nearest float64.
type rounded []float64

func (r *rounded) UnmarshalJSON(data []byte) error {
	var quotients []string
	if err := json.Unmarshal(data, &quotients); err != nil {
		return err
	}
	for _, text := range quotients {
		above, below, _ := strings.Cut(text, " ")
		u, okU := new(big.Rat).SetString(above)
		v, okV := new(big.Rat).SetString(below)
		if !okU || !okV || v.Sign() == 0 {
			return fmt.Errorf("%q is not a quotient", text)
		}
		nearest, _ := u.Quo(u, v).Float64()
		*r = append(*r, nearest)
	}
	return nil
}

// cgal solves the stored numbers exactly, and rounds only its answer.
func cgal(t *testing.T) qptest.Solver {
	g := newProgram(t, buildCGAL(t))
	return func(ctx context.Context, p *qp.Problem, _ []float64) (qp.Solution, error) {
		n, eq, ineq := p.Dims()
		b, rhs := p.Stacked()
		rows := append(p.G.DenseRows(), p.Q)
		for i, row := range b.DenseRows() {
			rows = append(rows, row, rhs[i:i+1])
		}
		question := fmt.Append(nil, n, eq, ineq)
		for _, row := range rows {
			for _, v := range row {
				question = fmt.Appendf(question, " %x", v)
			}
		}
		line, err := g.ask(ctx, question)
		if err != nil {
			return qp.Solution{}, err
		}
		var a struct {
			Status    qp.Status
			X, Y, Ray rounded
		}
		if err := json.Unmarshal(line, &a); err != nil {
			return qp.Solution{}, err
		}
		switch a.Status {
		case "indefinite":
			return qp.Solution{}, errors.New("G as stored is not positive semidefinite")
		case "invalid":
			return qp.Solution{}, errors.New("CGAL's answer fails CGAL's own check")
		case qp.StatusUnbounded:
			return qp.Solution{Status: a.Status, X: a.X, Ray: a.Ray}, nil
		}
		return qp.Solution{Status: a.Status, X: a.X, Mu: a.Y[:eq], Lambda: a.Y[eq:]}, nil
	}
}

// No answer can be better than the exact one, so any failure here is qpkit's.
func TestAnExactSolverPassesRun(t *testing.T) {
	solve := cgal(t)
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	qptest.Run(t, solve, qptest.Options{Class: qptest.Class{Families: qptest.AllConvex, ExactStatus: true}})
}
