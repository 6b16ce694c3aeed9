package corpus_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/format/export"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

func ExampleImport() {
	p, err := corpus.Import("testdata/report.qps")
	if err != nil {
		panic(err)
	}
	fmt.Println(p.Source.Variables, p.Constant)

	known, err := corpus.Refine(context.Background(), p, qp.Solution{X: []float64{1.499, 0.002}})
	if err != nil {
		panic(err)
	}
	fmt.Println(known.Status, known.Optimum.X, known.Objective, known.UniqueX)
	// Output:
	// [OIL GAS] 10
	// optimal [1.5 0] 5.125 true
}

func imported() *qp.Problem { return must(corpus.LoadFS(pinned, "testdata/format3/imported.npz")) }

func TestFormat3Opens(t *testing.T) {
	p := imported()
	check(t, claims.Problem(p))
	if got := fmt.Sprint(p.Constant, p.Objective, *p.Source); got != "-10.625 -15.5 {[OIL GAS] [CAPACITY UNUSED] [2 0 1 1] [true false false true] true}" {
		t.Error(got)
	}
}

func TestAConstantAndASourceAreKept(t *testing.T) {
	sequence := must(qp.Extend(imported(), qp.SequenceSpec{Steps: 3}, 1))
	for _, p := range []*qp.Problem{imported(), sequence} {
		file := fileBytes(t, p)
		if d := diff(p, must(loadBytes(file))); d != "" {
			t.Error(d)
		}
		for want, damaged := range map[string][]byte{
			"altered: source.txt":        replace(file, "source.txt", "OIL", "OIK"),
			"it has no source.txt":       edit(file, func(m members) { delete(m, "source.txt") }),
			"what it holds is format 3":  replace(file, "meta.json", `"format": 3`, `"format": 1`),
			"its content has the digest": replace(file, "meta.json", "10.625", "10.5"),
		} {
			_, err := loadBytes(damaged)
			wantError(t, err, want)
		}
	}
	// A name is a label, but a file that has another is written again.
	path, p := filepath.Join(t.TempDir(), "p.npz"), imported()
	check(t, corpus.Save(path, p))
	p.Source.Rows[0] = "ROOM"
	check(t, corpus.Save(path, p))
	if got := must(corpus.Load(path)); got.Source.Rows[0] != "ROOM" || corpus.Digest(got) != corpus.Digest(imported()) {
		t.Errorf("the rows are %q", got.Source.Rows)
	}
}

// BenchmarkImport reads a QPS file and writes its golden file. The ratio is to the time in which Clp reads it.
func BenchmarkImport(b *testing.B) {
	testenv.Need(b, "Clp", "clp", "-quit")
	for _, n := range []int{50_000, 100_000, 200_000, 400_000} {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			spec := qp.Spec{N: n, Eq: n / 5, Ineq: n / 2, Active: n / 10}
			spec.Hessian.Density, spec.Constraints.Density = 5/float64(n), 3/float64(n)
			path := must(export.Write("qps", b.TempDir(), qp.MustGenerate(spec)))[0]
			out, size := strings.TrimSuffix(path, ".qps")+".npz", float64(must(os.Stat(path)).Size())
			var ours, theirs time.Duration
			var before, after runtime.MemStats
			for b.Loop() {
				check(b, os.RemoveAll(out))
				runtime.GC()
				runtime.ReadMemStats(&before)
				began := time.Now()
				check(b, corpus.Save(out, must(corpus.Import(path))))
				ours += time.Since(began)
				runtime.ReadMemStats(&after)
				began = time.Now()
				if log := must(exec.Command("clp", "-import", path, "-quit").Output()); !strings.Contains(string(log), "Model was imported") {
					b.Fatalf("%s", log)
				}
				theirs += time.Since(began)
			}
			b.ReportMetric(size/1e6, "MB")
			b.ReportMetric(ours.Seconds()/theirs.Seconds(), "×Clp")
			b.ReportMetric(float64(ours.Nanoseconds())/float64(b.N)/size, "ns/byte")
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/size, "allocated/byte")
		})
	}
}
