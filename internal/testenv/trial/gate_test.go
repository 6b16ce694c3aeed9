package trial

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

var seeds = flag.Int("seeds", 1, "on how many seeds to hold one build of a real solver against another")

func searched(t *testing.T, job search.Job, o search.Options) *search.Search {
	if testing.Short() {
		t.Skip("this takes thousands of solves")
	}
	o.Timeout = time.Minute
	s := search.NewJobs([]search.Job{job}, o)
	builtIn, err := s.BuiltIn(nil)
	err = errors.Join(err, s.TryFixed(t.Context(), builtIn, func(*qp.Problem, search.Result) {}), s.TryDraws(t.Context(), search.AllDraws, o.Count, func(search.Result) {}))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func engine(solve qptest.Solver) solver.Solver { return &solver.InProcess{Func: solver.Func(solve)} }

func reportOf(s *search.Search) (text string, failed bool) {
	return s.Report(func(*search.Finding) []string { return nil })
}

// counting multiplies the iterations that a solver reports.
func counting(factor float64, open func(*testing.T) qptest.Solver) func(*testing.T) qptest.Solver {
	return func(t *testing.T) qptest.Solver {
		solve := open(t)
		return func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
			s, err := solve(ctx, p, start)
			if s.Iterations != nil {
				s.Iterations = qp.Int(int(factor * float64(*s.Iterations)))
			}
			return s, err
		}
	}
}

func TestTheGateTellsAHarmlessChangeFromABadOne(t *testing.T) {
	tolerances := map[string]verify.Tolerance{"osqp": verify.FirstOrder, "clarabel": verify.InteriorPoint}
	for _, c := range []struct {
		name, options string
		factor        float64
		red           bool
	}{
		{"osqp", "rho=0.11", 1, false}, {"osqp", "rho=10 adaptive_rho=false", 1, true}, {"osqp", "", 2, true}, {"osqp", "", 0.5, false},
		{"clarabel", "max_step_fraction=0.985", 1, false}, {"clarabel", "max_step_fraction=0.5", 1, true}, {"clarabel", "", 2, true}, {"clarabel", "", 0.5, false},
	} {
		t.Run(fmt.Sprintf("%s %s times %g", c.name, c.options, c.factor), func(t *testing.T) {
			job := search.Job{Solver: engine(counting(c.factor, inPython(strings.Fields(c.name+" "+c.options)...))(t)), Old: engine(inPython(c.name)(t))}
			red := 0
			for seed := range uint64(*seeds) {
				s := searched(t, job, search.Options{Class: draw.Class{Families: draw.AllConvex}, Tolerance: tolerances[c.name], Seed: 1 + seed, Count: 2000})
				if text, failed := reportOf(s); failed {
					if red++; !c.red {
						t.Logf("%.3000s", text)
					}
				}
			}
			if t.Logf("red on %d of %d seeds", red, *seeds); c.red && red < *seeds || !c.red && 10*red > *seeds {
				t.Fail()
			}
		})
	}
}

// OSQP 1.1.3 scales its data again at an update of A. New lower sides alone can then exceed the upper
// side of an equality by a rounding, and Python's update passes over the refusal.
func TestSequencesFindThatTheOrderOfOSQPsUpdatesMatters(t *testing.T) {
	inPython("osqp")(t)
	solve := adapter(t, python, adapters+"osqp_updates.py", "eps_abs=1e-6", "eps_rel=1e-6")
	s := searched(t, search.Job{Solver: engine(solve)}, search.Options{
		Tolerance: verify.FirstOrder, Sequences: true, MayGiveUp: true, Seed: 1, Count: 2000,
		Vary: map[string][]any{"order": {"vectors", "matrices"}, "partial": {false, true}, "rho": {0.1, 1.0}},
	})
	if err := s.Reduce(t.Context(), search.Effort{Calls: search.DefaultCalls}); err != nil {
		t.Fatal(err)
	}
	text, _ := reportOf(s)
	if t.Log(text); !strings.Contains(text, "x is no minimum, after an update") || !strings.Contains(text, "settings   order=\"matrices\"\n") {
		t.Fail()
	}
}
