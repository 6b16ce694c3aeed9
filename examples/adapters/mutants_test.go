package adapters

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/qpkit/qpkit/internal/format/export"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

var mutate = flag.Bool("mutate", false, "run the mutation experiment of docs/faults.md")

// A lab is testdata/mutants.js, which runs quadprog and its mutants on sets of problems.
type lab struct {
	*testing.T
	mutants []string
	in      *json.Encoder
	out     *json.Decoder
}

// A problemSet is problems that quadprog solves, with the file that holds them.
type problemSet struct {
	problems []*qp.Problem
	file     string
}

type labAnswer struct {
	qp.Solution
	Index, Drops int
}

func (l *lab) must(err error) {
	if l.Helper(); err != nil {
		l.Fatal(err)
	}
}

func openLab(t *testing.T) *lab {
	needQuadprog(t)
	l, cmd := &lab{T: t}, exec.Command("node", "--max-old-space-size=4000", "testdata/mutants.js")
	cmd.Stderr = os.Stderr
	in, err := cmd.StdinPipe()
	l.must(err)
	out, err := cmd.StdoutPipe()
	l.must(err)
	l.must(cmd.Start())
	t.Cleanup(func() {
		l.must(in.Close())
		l.must(cmd.Wait())
	})
	l.in, l.out = json.NewEncoder(in), json.NewDecoder(out)
	l.must(l.out.Decode(&l.mutants))
	return l
}

func (l *lab) save(problems []*qp.Problem) problemSet {
	var lines bytes.Buffer
	for _, p := range problems {
		l.must(export.JSONLine(&lines, p, nil))
	}
	set := problemSet{problems, filepath.Join(l.TempDir(), "problems.jsonl")}
	l.must(os.WriteFile(set.file, lines.Bytes(), 0o666))
	return set
}

const original = -1

// next returns the mutant's first answer, from a problem on, that is not the original's. Index is −1 if there is none.
func (l *lab) next(mutant int, set problemSet, from int) (a labAnswer) {
	l.must(l.in.Encode(map[string]any{"mutant": mutant, "file": set.file, "from": from}))
	l.must(l.out.Decode(&a))
	return a
}

// solvable leaves out the problems that show a fault of quadprog itself.
func (l *lab) solvable(name string, problems []*qp.Problem) problemSet {
	all := l.save(problems)
	var kept []*qp.Problem
	for i, p := range problems {
		if verify.Answer(p, l.next(original, all, i).Solution, verify.Direct) == nil {
			kept = append(kept, p)
		}
	}
	l.Logf("%s: quadprog solves %d of %d", name, len(kept), len(problems))
	// A mutant that runs away is stopped sooner on a small problem.
	slices.SortStableFunc(kept, func(a, b *qp.Problem) int { return len(a.Q) - len(b.Q) })
	return l.save(kept)
}

func (l *lab) exposes(set problemSet, mutant int) bool {
	for a := l.next(mutant, set, 0); a.Index >= 0; a = l.next(mutant, set, a.Index+1) {
		if verify.Answer(set.problems[a.Index], a.Solution, verify.Direct) != nil {
			return true
		}
	}
	return false
}

// problemsOfRun returns those that Run tries with a seed and no other flag.
func problemsOfRun(t *testing.T, class qptest.Class, seed int) (problems []*qp.Problem) {
	f := flag.Lookup("rapid.seed").Value
	defer func(old string) { _ = f.Set(old) }(f.String())
	if err := f.Set(fmt.Sprint(seed)); err != nil {
		t.Fatal(err)
	}
	keep := qptest.KnownFailure{Name: "all", Match: func(p *qp.Problem, _ error) bool {
		problems = append(problems, p)
		return true
	}}
	qptest.Run(t, func(context.Context, *qp.Problem, []float64) (qp.Solution, error) {
		return qp.Solution{}, qptest.ErrGaveUp
	}, qptest.Options{Class: class, Known: []qptest.KnownFailure{keep}})
	return problems
}

func drawn(class qptest.Class, count int) (problems []*qp.Problem) {
	for generator := qptest.Problems(class); len(problems) < count; {
		problems = append(problems, generator.Example(len(problems)))
	}
	return problems
}

// gaussian returns feasible problems of 2 to 20 variables with a large q, as an author might draw them.
func gaussian(seed uint64, count int) (problems []*qp.Problem) {
	r := rand.New(rand.NewPCG(seed, 0))
	vector := func(n int, size float64) (v []float64) {
		for range n {
			v = append(v, size*r.NormFloat64())
		}
		return v
	}
	for range count {
		n := 2 + r.IntN(19)
		rows := func(count int) *qp.Matrix {
			return qp.FromRows(n, slices.Collect(slices.Chunk(vector(count*n, 1), n))...)
		}
		var g mat.SymDense
		g.SymOuterK(1, mat.NewDense(n, n+2, vector(n*(n+2), 1)))
		p, x := &qp.Problem{G: qp.FromMatrix(&g), Q: vector(n, 30), C: rows(r.IntN(1 + n/3)), A: rows(n + r.IntN(2*n+1))}, vector(n, 1)
		p.D, p.B = p.C.MulVec(x), p.A.MulVec(x)
		for i := range p.B {
			p.B[i] -= r.Float64()
		}
		problems = append(problems, p)
	}
	return problems
}

func TestDrawsMakeQuadprogDropRows(t *testing.T) {
	l := openLab(t)
	set := l.save(drawn(qptest.Class{}, 1000))
	var dropping, trivial, most int
	for i, p := range set.problems {
		drops := l.next(original, set, i).Drops
		if most = max(most, drops); drops > 0 {
			dropping++
		}
		if len(p.Q) <= 2 || len(p.Active) == 0 {
			trivial++
		}
	}
	all := len(set.problems)
	t.Logf("of %d draws, %d make it drop a row (%d rows at most), and %d have n ≤ 2 or no active inequality", all, dropping, most, trivial)
	if 100*dropping < 40*all || 100*trivial >= 20*all || most < 20 {
		t.Error("want at least 40% of the first kind, a draw with 20 drops, and under 20% of the second kind")
	}
}

func TestRunExposesMutantsOfQuadprog(t *testing.T) {
	if !*mutate {
		t.Skip("it takes minutes; use -mutate")
	}
	l := openLab(t)
	const seeds, further = 3, 10_000
	// quadprog needs a definite G, and has faults of its own on the other families.
	own := qptest.Class{Families: qptest.Degenerate | qptest.Infeasible}
	sets := map[string][]problemSet{}
	for seed := 1; seed <= seeds; seed++ {
		plain := problemsOfRun(t, qptest.Class{}, seed)
		sets["plain Run"] = append(sets["plain Run"], l.solvable("a plain Run", plain))
		sets["own Run"] = append(sets["own Run"], l.solvable("a Run for its class", problemsOfRun(t, own, seed)))
		sets["Gaussian"] = append(sets["Gaussian"], l.solvable("as many Gaussian problems", gaussian(uint64(seed), len(plain))))
	}
	plainPool := l.solvable("more plain problems", append(drawn(qptest.Class{}, further), gaussian(0, further/2)...))
	ownPool := l.solvable("more problems of its class", drawn(own, further))

	exposed, byPlain, byAny := map[string]*[seeds]int{"plain Run": {}, "own Run": {}, "Gaussian": {}}, 0, 0
	for mutant, name := range l.mutants {
		if mutant%100 == 0 {
			t.Logf("mutant %d of %d", mutant, len(l.mutants))
		}
		hits := map[string]int{}
		for kind, list := range sets {
			for k, set := range list {
				if l.exposes(set, mutant) {
					hits[kind]++
					exposed[kind][k]++
				}
			}
		}
		plain := hits["plain Run"]+hits["Gaussian"] > 0 || l.exposes(plainPool, mutant)
		if plain {
			byPlain++
		}
		if plain || hits["own Run"] > 0 || l.exposes(ownPool, mutant) {
			if byAny++; min(hits["plain Run"], hits["own Run"]) < seeds {
				t.Logf("%v, plain problems %v: %s", hits, plain, name)
			}
		}
	}
	t.Logf("%d mutants; some problem exposes %d, and some plain one %d", len(l.mutants), byAny, byPlain)
	for kind, counts := range exposed {
		t.Logf("%s, by seed: %v", kind, *counts)
	}
	if least := slices.Min(exposed["plain Run"][:]); 100*least < 99*byAny || least < slices.Max(exposed["Gaussian"][:]) {
		t.Error("want a plain Run to expose 99%, and no fewer than Gaussian problems do")
	}
}
