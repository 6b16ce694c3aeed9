package adapters

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/solver/program"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

var quadprog = program.Command{"node", "quadprog.js", "{json}", "{answer}"}

func begin(t testing.TB, command program.Command, class draw.Class) *search.Search {
	return search.New(open(t, command), search.Options{Class: class, Tolerance: verify.InteriorPoint, Timeout: time.Minute, Seed: 1})
}

// tryDraws tries so many problems from each source.
func tryDraws(t testing.TB, s *search.Search, count int) {
	for _, source := range s.Sources() {
		if err := s.TryDraws(t.Context(), source, count, func(search.Result) {}); err != nil {
			t.Fatal(err)
		}
	}
}

func report(s *search.Search) string {
	text, _ := s.Report(func(*search.Finding) []string { return nil })
	return text
}

// reduced returns the one fault that s has found, as its saved file shows it to a new process.
func reduced(t *testing.T, s *search.Search, command program.Command, calls int) (*qp.Problem, solver.Kind) {
	t.Helper()
	if err := s.Reduce(t.Context(), search.Effort{Calls: calls}); err != nil || len(s.Findings) != 1 {
		t.Fatalf("%v: %s", err, report(s))
	}
	t.Log(report(s))
	path := filepath.Join(t.TempDir(), "least.npz")
	if err := s.Findings[0].Save(path); err != nil {
		t.Fatal(err)
	}
	p, err := corpus.Load(path)
	if err == nil {
		err = claims.Problem(p)
	}
	if err != nil {
		t.Fatal(err)
	}
	fault := solver.Judge(p, attempt(t, open(t, command), p), verify.InteriorPoint)
	if fault == nil {
		t.Fatal("the saved problem passes")
	}
	return p, fault.Kind
}

func TestQuadprogFailsOnlyOnDependentRows(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	needQuadprog(t)
	plain := begin(t, quadprog[:2], draw.Class{})
	if tryDraws(t, plain, 200); len(plain.Findings) > 0 {
		t.Error(report(plain))
	}
	s := begin(t, quadprog[:2], draw.Class{Families: draw.Dependent})
	tryDraws(t, s, 200)
	if p, kind := reduced(t, s, quadprog, search.DefaultCalls); kind != solver.SaysInfeasible || len(p.Q) > 2 {
		t.Error(report(s))
	}
}

func TestTheAdapterInC(t *testing.T) {
	t.Parallel()
	testenv.Need(t, "a C compiler", "cc", "--version")
	built := filepath.Join(t.TempDir(), "solver")
	testenv.Output(t, "cc", "-O2", "-o", built, "c/adapter.c", "c/solver.c", "-lm")
	s := begin(t, program.Command{built}, draw.Class{})
	if tryDraws(t, s, 200); len(s.Findings) > 0 {
		t.Error(report(s))
	}
}

func TestALargeFailureOfClpIsReduced(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	needClp(t)
	primal := program.Command{clp[0], clp[1], "-primalS"}
	s := search.New(open(t, primal), search.Options{Tolerance: verify.InteriorPoint, Timeout: time.Minute})
	large := qp.MustGenerate(qp.Spec{N: 500, Eq: 120, Ineq: 250, Active: 80, Hessian: qp.HessianSpec{Band: qp.Int(3)}})
	if _, err := s.Try(t.Context(), large); err != nil {
		t.Fatal(err)
	}
	if p, kind := reduced(t, s, primal, 35); kind != solver.WrongX || len(p.Q) > 6 {
		t.Error(report(s))
	}
}

// BenchmarkStream draws, solves and judges problems as qpfixture test does, the start of Node.js included.
func BenchmarkStream(b *testing.B) {
	needQuadprog(b)
	rate := func(command program.Command, count int) float64 {
		began, s := time.Now(), begin(b, command, draw.Class{})
		tryDraws(b, s, count/2)
		return float64(count) / time.Since(began).Seconds()
	}
	var stream, each float64
	for b.Loop() {
		stream, each = max(stream, rate(quadprog[:2], 2000)), max(each, rate(quadprog, 20))
	}
	b.ReportMetric(stream, "streamed/s")
	b.ReportMetric(each, "spawned/s")
	b.ReportMetric(stream/each, "ratio")
}
