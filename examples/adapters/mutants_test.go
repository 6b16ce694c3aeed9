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
	// With the number of draws set, no time limit cuts them short.
	for name, value := range map[string]int{"rapid.seed": seed, "rapid.checks": 1000} {
		f := flag.Lookup(name).Value
		defer func(old string) { _ = f.Set(old) }(f.String())
		if err := f.Set(fmt.Sprint(value)); err != nil {
			t.Fatal(err)
		}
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
		t.Skip("it takes 20 minutes; use -mutate")
	}
	l := openLab(t)
	const seeds, further = 3, 10_000
	// Each class holds those before it. quadprog needs a definite G, so the last is all that it can take.
	classes := []struct {
		name      string
		families  qptest.Family
		runs      [seeds]problemSet
		pool      problemSet
		byRun     [seeds]int
		byProblem int
		// least is the fewest that a Run has exposed so far. A share of byProblem would fall whenever a rare draw finds one more.
		least int
	}{
		{name: "plain", least: 690},
		{name: "degenerate and infeasible", families: qptest.Degenerate | qptest.Infeasible, least: 700},
		{name: "every definite G", families: qptest.AllConvex &^ (qptest.Singular | qptest.Unbounded), least: 717},
	}
	for k := range classes {
		c, class := &classes[k], qptest.Class{Families: classes[k].families}
		for seed := range seeds {
			c.runs[seed] = l.solvable("a Run, "+c.name, problemsOfRun(t, class, seed+1))
		}
		c.pool = l.solvable("more draws, "+c.name, drawn(class, further))
	}
	var rivals [seeds]problemSet
	for seed := range seeds {
		rivals[seed] = l.solvable("Gaussian", gaussian(uint64(seed+1), len(classes[0].runs[seed].problems)))
	}
	rivalPool := l.solvable("more Gaussian", gaussian(0, further/2))

	var byRival [seeds]int
	for mutant, name := range l.mutants {
		count := func(sets [seeds]problemSet, exposed *[seeds]int) (hits int) {
			for seed, set := range sets {
				if l.exposes(set, mutant) {
					exposed[seed]++
					hits++
				}
			}
			return hits
		}
		exposed := count(rivals, &byRival) > 0 || l.exposes(rivalPool, mutant)
		for k := range classes {
			c := &classes[k]
			hits := count(c.runs, &c.byRun)
			if exposed = exposed || hits > 0 || l.exposes(c.pool, mutant); exposed {
				if c.byProblem++; hits < seeds {
					t.Logf("mutant %d, %s, %d of %d Runs: %s", mutant, c.name, hits, seeds, name)
				}
			}
		}
	}
	t.Logf("%d mutants; Gaussian problems expose %v", len(l.mutants), byRival)
	for _, c := range classes {
		t.Logf("%s: some problem exposes %d, and a Run %v", c.name, c.byProblem, c.byRun)
		if least := slices.Min(c.byRun[:]); least < c.least || least < slices.Max(byRival[:]) {
			t.Errorf("want a Run to expose %d, and no fewer than Gaussian problems do", c.least)
		}
	}
}
