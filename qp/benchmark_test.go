package qp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

// reference is the work that docs/performance.md measures.
func reference(n int) qp.Spec {
	s := qp.Spec{N: n, Eq: n / 4, Ineq: n / 4, Active: n / 10, Seed: 1}
	s.Hessian.Density, s.Constraints.Density = 5/float64(n), 3/float64(n)
	return s
}

// unstructured is the baseline: draw positions, counting-sort them into rows,
// draw values, sort each row.
func unstructured(rows, cols, nnz int) {
	rng := rand.New(rand.NewPCG(1, 2))
	m := &qp.Matrix{Rows: rows, Cols: cols, Ptr: make([]int32, rows+1), Index: make([]int32, nnz), Data: make([]float64, nnz)}
	at := make([][2]int32, nnz)
	for k := range at {
		at[k] = [2]int32{int32(rng.IntN(rows)), int32(rng.IntN(cols))}
		m.Ptr[at[k][0]+1]++
	}
	for i := range rows {
		m.Ptr[i+1] += m.Ptr[i]
	}
	next := slices.Clone(m.Ptr)
	for _, a := range at {
		m.Index[next[a[0]]] = a[1]
		next[a[0]]++
	}
	for k := range m.Data {
		m.Data[k] = rng.Float64()
	}
	for i := range rows {
		slices.Sort(m.Index[m.Ptr[i]:m.Ptr[i+1]])
	}
}

// baseline builds unstructured matrices with the sizes and the nonzeros of p's.
func baseline(p *qp.Problem) {
	n, eq, ineq := p.Dims()
	unstructured(n, n, p.G.NNZ())
	unstructured(eq+ineq, n, p.C.NNZ()+p.A.NNZ())
}

// race runs the tasks in turn, each after a collection, and returns the least
// seconds of each: the run that the machine disturbed least.
func race(b *testing.B, tasks ...func()) []float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, len(tasks))
	for b.Loop() {
		for i, task := range tasks {
			runtime.GC()
			start := time.Now()
			task()
			least[i] = min(least[i], time.Since(start).Seconds())
		}
	}
	b.ReportMetric(0, "ns/op")
	return least
}

// peak returns the most heap that Generate held, garbage included, and the
// bytes of the problem's exported arrays.
func peak(spec qp.Spec) (most, finished float64) {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	heap := func() float64 {
		metrics.Read(sample)
		return float64(sample[0].Value.Uint64())
	}
	debug.FreeOSMemory()
	before, done := heap(), make(chan *qp.Problem)
	go func() { done <- qp.MustGenerate(spec) }()
	for {
		select {
		case p := <-done:
			return max(most, heap()) - before, exportedBytes(p)
		case <-time.After(200 * time.Microsecond):
			most = max(most, heap())
		}
	}
}

func exportedBytes(p *qp.Problem) float64 {
	bytes := 8 * len(p.Active)
	for _, m := range []*qp.Matrix{p.G, p.C, p.A} {
		bytes += 4*len(m.Ptr) + 12*m.NNZ()
	}
	s, x := p.Spectra, p.Optimum
	for _, v := range [][]float64{p.Q, p.D, p.B, x.X, x.Mu, x.Lambda, s.G, s.Reduced, s.B, s.Binding} {
		bytes += 8 * len(v)
	}
	return float64(bytes)
}

func BenchmarkMillion(b *testing.B) {
	const n = 1e6
	most, finished := peak(reference(n))
	var p *qp.Problem
	t := race(b, func() { p = qp.MustGenerate(reference(n)) }, func() { baseline(p) }, func() {
		if err := claims.Problem(p); err != nil {
			b.Fatal(err)
		}
		p = nil
	})
	b.ReportMetric(t[0], "generate-s")
	b.ReportMetric(t[0]/t[1], "generate/baseline")
	b.ReportMetric(t[2]/t[0], "verify/generate")
	b.ReportMetric(most/finished, "peak/problem")
}

func BenchmarkShapes(b *testing.B) {
	const n = 1e6
	for _, shape := range shapes {
		b.Run(string(shape), func(b *testing.B) {
			var p *qp.Problem
			t := race(b, func() { p = qp.MustGenerate(qp.Spec{N: n, Shape: shape}) }, func() { baseline(p) }, func() {
				if err := claims.Problem(p); err != nil {
					b.Fatal(err)
				}
				p = nil
			})
			b.ReportMetric(t[0], "generate-s")
			b.ReportMetric(t[0]/t[1], "generate/baseline")
			b.ReportMetric(t[2]/t[1], "verify/baseline")
		})
	}
}

func BenchmarkTenTimes(b *testing.B) {
	for _, c := range []struct {
		name   string
		change func(s *qp.Spec, n int)
	}{
		{"reference", func(*qp.Spec, int) {}},
		{"banded", func(s *qp.Spec, _ int) { s.Hessian.Band, s.Constraints.Band = qp.Int(10), qp.Int(10) }},
		{"50-a-row", func(s *qp.Spec, n int) { s.Hessian.Density, s.Constraints.Density = 50/float64(n), 50/float64(n) }},
		{"singular", func(s *qp.Spec, n int) { s.Hessian.Rank, s.Hessian.Absent = qp.Int(n/2), n/10 }},
		{"many-rows", func(s *qp.Spec, n int) { s.Ineq = 3 * n }},
		{"infeasible", func(s *qp.Spec, _ int) { s.Infeasible.Margin = 1e-6 }},
		{"unbounded", func(s *qp.Spec, _ int) { s.Unbounded = true }},
		{"degenerate", func(s *qp.Spec, n int) {
			s.Degenerate = qp.DegenerateSpec{Weak: n / 20, Duplicate: n / 20, Dependent: n / 20, Split: n / 20, Tight: n / 20}
		}},
		{"scaled", func(s *qp.Spec, _ int) { s.Scale = qp.ScaleSpec{Rows: 1e6, Cols: 1e6} }},
		{"bounds", func(s *qp.Spec, n int) { s.Bounds = qp.BoundsSpec{Box: n / 2, Active: n / 5, Ranges: n / 10} }},
		{"nonconvex-zero-q", func(s *qp.Spec, n int) { s.Hessian.Negative, s.Zero.Q = n/10, true }},
	} {
		b.Run(c.name, func(b *testing.B) {
			var tasks []func()
			var memory []float64
			for n := int(1e4); n <= 1e6; n *= 10 {
				spec := reference(n)
				c.change(&spec, n)
				// The peak depends on when the collector runs, so take the worst of a few.
				most := 0.0
				for range 3 {
					held, _ := peak(spec)
					most = max(most, held)
				}
				tasks, memory = append(tasks, func() { qp.MustGenerate(spec) }), append(memory, most)
			}
			t := race(b, tasks...)
			for i := 1; i < len(t); i++ {
				b.ReportMetric(t[i]/t[i-1], fmt.Sprintf("time-1e%d/1e%d", i+4, i+3))
				b.ReportMetric(memory[i]/memory[i-1], fmt.Sprintf("mem-1e%d/1e%d", i+4, i+3))
			}
			b.ReportMetric(t[2], "1e6-s")
		})
	}
}

// BenchmarkCheck judges the right answer at two sizes, with nothing known of the problem.
func BenchmarkCheck(b *testing.B) {
	for _, name := range []string{"multipliers", "x-alone"} {
		b.Run(name, func(b *testing.B) {
			check := func(n int) func() {
				p := qp.MustGenerate(reference(n))
				s, bare := p.Optimum, &qp.Problem{G: p.G, C: p.C, A: p.A, Q: p.Q, D: p.D, B: p.B}
				if name == "x-alone" {
					s = qp.Solution{X: s.X}
				}
				return func() {
					if err := verify.Answer(bare, s, verify.InteriorPoint); err != nil {
						b.Fatal(err)
					}
				}
			}
			t := race(b, check(1e5), check(1e6))
			b.ReportMetric(t[1], "1e6-s")
			b.ReportMetric(t[1]/t[0], "1e6/1e5")
		})
	}
}

func BenchmarkTenMillion(b *testing.B) {
	var p *qp.Problem
	t := race(b, func() { p = qp.MustGenerate(reference(1e7)) }, func() {
		if err := claims.Problem(p); err != nil {
			b.Fatal(err)
		}
		p = nil
	}, func() { qp.MustGenerate(reference(1e6)) })
	b.ReportMetric(t[0], "generate-s")
	b.ReportMetric(t[0]/t[2], "time-1e7/1e6")
	b.ReportMetric(t[1]/t[0], "verify/generate")
}

func BenchmarkDense(b *testing.B) {
	spec := reference(1000)
	spec.Hessian.Density, spec.Constraints.Density = 1, 1
	g, product := qp.MustGenerate(spec).G.Dense(), new(mat.Dense)
	t := race(b, func() { qp.MustGenerate(spec) }, func() { product.Mul(g, g) })
	b.ReportMetric(t[0], "generate-s")
	b.ReportMetric(t[0]/t[1], "generate/product")
}

// BenchmarkBanded is qpkit's side of scripts/dlatms/compare.sh.
func BenchmarkBanded(b *testing.B) {
	spec := reference(5000)
	spec.Hessian.Band, spec.Constraints.Band = qp.Int(2), qp.Int(2)
	b.ReportMetric(race(b, func() { qp.MustGenerate(spec) })[0], "generate-s")
}
