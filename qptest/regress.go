package qptest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/regress/report"
	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

// A Baseline names the file that [Regress] holds a solver against, and says
// what counts as worse. Only Path is required.
type Baseline struct {
	// Path is a text file to keep under version control. qpfixture run reads
	// and writes the same format.
	Path string
	// Update records the results instead of failing. Tie it to a flag of your tests.
	Update bool

	// Tolerance says what counts as solved. By default it is the one in the
	// file, and [Direct] for a new file.
	Tolerance Tolerance
	// Timeout bounds each solve. The default is ten seconds.
	Timeout time.Duration

	// An error has grown if it is above Factor·max(recorded, Floor). The
	// defaults are 10 and 1e-13. For er_x and er_f the floor rises to what
	// rounding alone explains on that problem.
	Factor, Floor float64
	// Strict also fails on a problem that is new, missing or changed.
	Strict bool
	// Partial says that only some of the file's problems are run, as under
	// go test -short. The others are not missing, and an update keeps them.
	Partial bool
	// AllowChance passes what a harmless change would make worse, as [Options].Against does.
	AllowChance bool
}

// Regress runs solve on each problem and fails t if the results are worse than
// those in the baseline: if a solve is lost, or if er_x, er_f, a KKT residual or
// the iterations have grown. It logs a table with the times, which it never judges, and names
// improvements and the problems that are new, missing or changed.
//
// A sequence has a result for each step, and [Stateful] makes a Solver that
// keeps its state along one. The problems need distinct names, as those of package corpus have. t is
// usually a *testing.T. docs/regression.md has the rules in full.
func Regress(t interface {
	Helper()
	Logf(format string, args ...any)
	Errorf(format string, args ...any)
}, solve Solver, problems []*qp.Problem, baseline Baseline) {
	t.Helper()
	rules := regress.Rules{
		Factor: cmp.Or(baseline.Factor, regress.DefaultFactor), Floor: cmp.Or(baseline.Floor, regress.DefaultFloor),
		Strict: baseline.Strict, Partial: baseline.Partial, AllowChance: baseline.AllowChance,
	}
	recorded, err := baseline.open(solve, problems)
	run := regress.Run{
		Solver:    "solver",
		Tolerance: regress.ChooseTolerance(verify.Tolerance(baseline.Tolerance), recorded, verify.Direct),
		Timeout:   cmp.Or(baseline.Timeout, defaultTimeout).Seconds(),
	}
	if err = errors.Join(err, rules.Check(), run.Tolerance.Check()); err != nil {
		t.Errorf("qptest: %v", err)
		return
	}
	ctx, cancel := beforeDeadline(t)
	defer cancel()
	caller := solver.Caller{
		Solver: &solver.InProcess{Func: solver.Func(solve)}, Timeout: cmp.Or(baseline.Timeout, defaultTimeout),
		FirstStarts: recorded.FirstStarts(baseline.Update, rules),
	}
	caller.Deadline, _ = ctx.Deadline()
	run.FarStarts = !caller.FirstStarts
	scorer := regress.Scorer{Run: run, LessAccurate: recorded.LessAccurate(rules), Review: func(a *solver.Attempt) error {
		if a.Failure == solver.TimedOut && !caller.Deadline.IsZero() && time.Now().After(caller.Deadline) {
			return context.DeadlineExceeded
		}
		return nil
	}}
	for k, p := range problems {
		if err := scorer.Solve(ctx, caller, p); err != nil {
			t.Errorf("qptest: the test's deadline came at %q, problem %d of %d, after %s; raise go test's -timeout, or lower Baseline.Timeout",
				p.Name, k+1, len(problems), scorer.Tally())
			return
		}
	}
	run = scorer.Finish()
	var table strings.Builder
	_ = (&report.Report{Runs: []regress.Run{run}, Shift: report.DefaultShift}).Write(&table, "text") // a Builder does not fail
	t.Logf("\n%s", &table)

	if run.Count(regress.Solved) == 0 {
		warn(search.NothingSolved)
	}
	c := regress.Compare(recorded, run, rules)
	list := func(lines ...[]string) string {
		return strings.Join(slices.Concat(append([][]string{{""}}, lines...)...), "\n  ")
	}
	switch {
	case baseline.Update:
		if err := c.Record(baseline.Path); err != nil {
			t.Errorf("qptest: %v", err)
			return
		}
		t.Logf("qptest: recorded %s in %s%s", run.Tally(), baseline.Path, list(c.Lines(true), c.Lines(false)))
	case c.Fails():
		t.Errorf("qptest: the run fails against %s%s\n  hint: if that is intended, accept it with Baseline.Update", baseline.Path, list(c.Lines(true), c.Lines(false)))
	default:
		t.Logf("qptest: no regression against %s, %d compared%s", baseline.Path, c.Compared, list(c.Lines(false)))
	}
}

// beforeDeadline returns a context that ends while a test that has a deadline can still report.
func beforeDeadline(t any) (context.Context, context.CancelFunc) {
	if timed, ok := t.(interface{ Deadline() (time.Time, bool) }); ok {
		if deadline, ok := timed.Deadline(); ok {
			left := time.Until(deadline)
			return context.WithTimeout(context.Background(), left-min(left/10, 5*time.Second))
		}
	}
	return context.WithCancel(context.Background())
}

// open reads the file, after refusing a call that could not be judged.
func (b Baseline) open(solve Solver, problems []*qp.Problem) (*regress.Baseline, error) {
	switch {
	case solve == nil:
		return nil, errors.New("the solver is nil")
	case len(problems) == 0:
		return nil, errors.New("there are no problems to run")
	case b.Path == "":
		return nil, errors.New("Baseline.Path is empty")
	case b.Timeout < 0:
		return nil, fmt.Errorf("Baseline.Timeout is %v; want a time above 0", b.Timeout)
	}
	roster := regress.Roster{}
	for i, p := range problems {
		if err := roster.Admit(p); err != nil {
			return nil, fmt.Errorf("problems[%d]: %w", i, err)
		}
	}
	return regress.OpenBaseline(b.Path, b.Update, "Baseline.Update")
}
