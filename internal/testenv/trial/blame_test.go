package trial

import (
	"context"
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

func TestMain(m *testing.M) { testenv.Main(m) }

var (
	draws    = flag.Int("draws", 300, "how many problems to draw for each solver")
	first    = flag.Int("first", 0, "the seed of the first draw")
	series   = flag.Int("sequences", 25, "how many sequences to draw for each solver")
	families = flag.Uint("families", 0, "the families to add to the plain class, as a qptest.Family bit mask")
)

// shown is how many outcomes of a kind are printed for a solver.
const shown = 10

// A trial is a problem, and how long a solver may take for it.
type trial struct {
	name    string
	problem *qp.Problem
	timeout time.Duration
}

func trials(t *testing.T) (all []trial) {
	class := qptest.Class{Families: qptest.Family(*families)}
	for _, name := range []string{"default", "edge", "practice"} {
		suite, err := corpus.Suite(name)
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range suite {
			if class.Contains(p) {
				all = append(all, trial{name + "/" + p.Name, p, 10 * time.Second})
			}
		}
	}
	problems := qptest.Problems(class)
	for i := *first; i < *first+*draws; i++ {
		all = append(all, trial{fmt.Sprint("draw ", i), problems.Example(i), 2 * time.Second})
	}
	return all
}

// steps returns those of the built-in sequences and of drawn ones, in order.
func steps(t *testing.T) (all []trial) {
	class := draw.Class{Families: draw.Family(*families)}
	sequences, err := corpus.Suite("sequences")
	if err != nil {
		t.Fatal(err)
	}
	sequences = slices.DeleteFunc(sequences, func(p *qp.Problem) bool { return !class.Contains(p) })
	drawn := draw.AnySequences(class)
	for i := *first; i < *first+*series; i++ {
		p := drawn.Example(i)
		p.Name, sequences = fmt.Sprint("draw ", i), append(sequences, p)
	}
	for _, p := range sequences {
		for _, step := range p.Steps() {
			all = append(all, trial{fmt.Sprintf("%s, step %d (%.10s)", p.Name, step.Step, step.About), step, 2 * time.Second})
		}
	}
	return all
}

// ask gives solve the data of the problem and its place in any sequence, and nothing else.
func (tr trial) ask(ctx context.Context, solve qptest.Solver) (qp.Solution, error) {
	ctx, cancel := context.WithTimeout(ctx, tr.timeout)
	defer cancel()
	p := tr.problem.Clone()
	return solve(ctx, &qp.Problem{G: p.G, C: p.C, A: p.A, Q: p.Q, D: p.D, B: p.B, Step: p.Step, Changed: p.Changed}, nil)
}

// blame checks s whole, and an optimum again without its multipliers.
func blame(p *qp.Problem, s qp.Solution, tol qptest.Tolerance) error {
	if err := qptest.CheckSolution(p, s, tol); err != nil {
		return err
	}
	if s.Status != qp.StatusOptimal {
		return nil
	}
	if err := qptest.CheckSolution(p, qp.Solution{Status: s.Status, X: s.X}, tol); err != nil {
		return fmt.Errorf("with x alone: %w", err)
	}
	return nil
}

// A contender is a solver, with the tolerance that it should meet and the rule by which it stops.
type contender struct {
	name      string
	start     func(*testing.T) qptest.Solver
	tolerance qptest.Tolerance
	rule      rule
}

var (
	highs = contender{"highs", node("highs.js", "highs"), qptest.InteriorPoint, highsRule}
	scs   = contender{"scs", node("scs.js", "scs-solver"), qptest.FirstOrder, scsRule}
)

func TestRealSolversAreNotBlamed(t *testing.T) {
	testenv.Slow(t)
	all := trials(t)
	for _, c := range []contender{
		{"cvxopt", cvxopt, qptest.InteriorPoint, cvxoptRule}, highs, scs,
		{"admm", func(*testing.T) qptest.Solver { return admm }, qptest.FirstOrder, osqpRule},
	} {
		t.Run(c.name, func(t *testing.T) { c.try(t, all) })
	}
}

// Along a sequence HiGHS changes one model in place, and SCS starts from its last optimum.
func TestWarmSolversAreNotBlamed(t *testing.T) {
	testenv.Slow(t)
	all := steps(t)
	for _, c := range []contender{highs, scs} {
		t.Run(c.name, func(t *testing.T) { c.try(t, all) })
	}
}

// farOff reports whether f, worked out apart from the checks, is off by ten tolerances. A rule with no gap allows that.
func (c contender) farOff(p *qp.Problem, s qp.Solution) bool {
	return p.Status == s.Status && len(s.X) > 0 && math.Abs(p.Value(s.X)-p.Objective) > 10*c.tolerance.Optimality*(1+math.Abs(p.Objective))
}

// try lets an answer be blamed only if it breaks its solver's own stopping rule, or is called inexact and is far off.
func (c contender) try(t *testing.T, all []trial) {
	solve := c.start(t)
	var passed, lucky, gaveUp, broke, inexact int
	var wronged []string
	for _, tr := range all {
		s, err := tr.ask(t.Context(), solve)
		if err != nil {
			if gaveUp++; gaveUp <= shown {
				t.Logf("%s: gave up: %v", tr.name, err)
			}
			continue
		}
		err = blame(tr.problem, s, c.tolerance)
		switch breach := c.rule.breach(tr.problem, s); {
		case err == nil:
			if passed++; breach != "" {
				lucky++
			}
		case breach != "":
			if broke++; broke <= shown {
				t.Logf("%s: blamed, and its answer %q breaks its own rule: %s", tr.name, s.Status, breach)
			}
		case qptest.GradeOf(err) == qptest.Inexact && c.farOff(tr.problem, s):
			inexact++
		default:
			if wronged = append(wronged, tr.name); len(wronged) <= shown {
				t.Errorf("%s: the answer keeps the solver's own rule, and is blamed: %v\n%#v\n%#v", tr.name, err, tr.problem, s)
			}
		}
	}
	// If many answers that pass break the rule, it excuses too much.
	t.Logf("of %d: %d passed (%d of them break its own rule), %d gave up, %d blamed and breaking its own rule, %d inexact and far off, %d blamed wrongly",
		len(all), passed, lucky, gaveUp, broke, inexact, len(wronged))
	if len(wronged) > shown {
		t.Errorf("also blamed wrongly: %q", wronged[shown:min(len(wronged), 10*shown)])
	}
	if 5*passed < 4*len(all) {
		t.Errorf("only %d of %d answers pass; want 80%%", passed, len(all))
	}
}
