package adapters

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/solver/program"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

func TestMain(m *testing.M) { testenv.Main(m) }

var (
	clp    = program.Command{"/usr/bin/python3", "clp.py", "{qps}", "{answer}"}
	highs  = program.Command{"node", "highs.js", "{qps}", "{answer}"}
	cvxopt = program.Command{"/usr/bin/python3", "cvxopt_qp.py", "{json}", "{answer}"}
	scs    = program.Command{"node", "scs.js", "{json}", "{answer}"}
)

func needClp(t *testing.T) {
	testenv.Need(t, "Debian's python3", "/usr/bin/python3", "--version")
	testenv.Need(t, "Clp (Debian's coinor-clp)", "clp", "-quit")
}

func needHiGHS(t *testing.T) {
	testenv.Need(t, "Node.js, and npm ci in this folder", "node", "-e", `require.resolve("highs")`)
}

func needSCS(t *testing.T) {
	testenv.Need(t, "Node.js, and npm ci in this folder", "node", "-e", `require.resolve("scs-solver")`)
}

func needCVXOPT(t *testing.T) {
	testenv.Need(t, "Debian's python3-cvxopt", "/usr/bin/python3", "-c", "import cvxopt")
}

func needQuadprog(t testing.TB) {
	testenv.Need(t, "Node.js, and npm ci in this folder", "node", "-e", `require.resolve("quadprog")`)
}

// open returns the command as a solver, which is a stream unless it names files.
func open(t testing.TB, command program.Command) *program.Program {
	work, err := program.NewWorkspace("")
	if err != nil {
		t.Fatal(err)
	}
	g := &program.Program{Command: command, Stream: !command.HasPlaceholder(), Work: work}
	t.Cleanup(work.Close)
	t.Cleanup(g.Close)
	return g
}

func attempt(t *testing.T, g *program.Program, p *qp.Problem) solver.Attempt {
	t.Helper()
	caller := solver.Caller{Solver: g, Timeout: time.Minute}
	a, err := caller.Call(t.Context(), p, caller.Start(p))
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// Each adapter's answer must pass with its multipliers, which tests their signs
// and their order for every kind of row and bound.
func TestAdapters(t *testing.T) {
	linear := qp.HessianSpec{Rank: qp.Int(0)}
	bounds := qp.BoundsSpec{Lower: 2, Upper: 2, Box: 2, Active: 4, Fixed: 1, Ranges: 4}
	specs := map[string]qp.Spec{
		"rows":       {N: 8, Eq: 2, Ineq: 6, Active: 3},
		"bounds":     {N: 14, Eq: 2, Ineq: 6, Active: 2, Bounds: bounds},
		"no rows":    {N: 3},
		"linear":     {N: 4, Eq: 1, Ineq: 6, Active: 3, Hessian: linear},
		"infeasible": {N: 4, Eq: 1, Ineq: 6, Active: 3, Hessian: linear, Infeasible: qp.InfeasibleSpec{Margin: 1}},
		"unbounded":  {N: 4, Eq: 1, Ineq: 6, Active: 2, Hessian: linear, Unbounded: true},
	}
	for _, adapter := range []struct {
		name         string
		command      program.Command
		need         func(*testing.T)
		certificates bool
		tolerance    verify.Tolerance
	}{
		{"clp", clp, needClp, false, verify.InteriorPoint},
		{"highs", highs, needHiGHS, true, verify.InteriorPoint},
		{"cvxopt", cvxopt, needCVXOPT, true, verify.InteriorPoint},
		{"scs", scs, needSCS, false, verify.FirstOrder},
		{"clp stream", clp[:2], needClp, false, verify.InteriorPoint},
		{"highs stream", highs[:2], needHiGHS, true, verify.InteriorPoint},
		{"cvxopt stream", cvxopt[:2], needCVXOPT, true, verify.InteriorPoint},
		{"scs stream", scs[:2], needSCS, false, verify.FirstOrder},
	} {
		t.Run(adapter.name, func(t *testing.T) {
			t.Parallel()
			adapter.need(t)
			g := open(t, adapter.command)
			for name, spec := range specs {
				p := qp.MustGenerate(spec)
				a := attempt(t, g, p)
				if r := regress.Judge(p, a, adapter.tolerance); r.Outcome != regress.Solved {
					t.Errorf("%s: %s", name, r.Summary())
				}
				proved := len(a.Solution.Lambda)+len(a.Solution.Ray) > 0
				if !proved && len(p.B) > 0 && (p.Status == qp.StatusOptimal || adapter.certificates) {
					t.Errorf("%s: the answer has no multipliers or certificate", name)
				}
			}
		})
	}
}

// Clp's reader and its barrier method confirm the optima of a whole suite.
func TestClpSolvesTheDefaultSuite(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	needClp(t)
	suite, err := corpus.Suite("default")
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range suite {
		if r := regress.Judge(p, attempt(t, open(t, clp), p), verify.InteriorPoint); r.Outcome != regress.Solved {
			t.Errorf("%s: %s", p.Name, r.Summary())
		}
	}
}

// An option that stops the solver early must arrive, and a misspelt one must not pass unseen.
func TestOptions(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 20, Eq: 2, Ineq: 20, Active: 8})
	for name, adapter := range map[string]struct {
		stopped, misspelt program.Command
		need              func(*testing.T)
	}{
		"clp":    {append(clp, "-maxIterations", "1", "-primalS"), append(clp, "-typo", "-barrier"), needClp},
		"highs":  {append(highs, "qp_iteration_limit=1"), append(highs, "typo=1"), needHiGHS},
		"cvxopt": {append(cvxopt, "maxiters=1"), append(cvxopt, "typo=1"), needCVXOPT},
		"scs":    {append(scs, "maxIters=1"), append(scs, "typo=1"), needSCS},
	} {
		t.Run(name, func(t *testing.T) {
			adapter.need(t)
			if r := regress.Judge(p, attempt(t, open(t, adapter.stopped), p), verify.InteriorPoint); r.Outcome != regress.GaveUp {
				t.Errorf("got %s, want gave-up", r.Summary())
			}
			if a := attempt(t, open(t, adapter.misspelt), p); a.Failure != solver.Crashed || !strings.Contains(a.Message, "typo") {
				t.Errorf("got %q (%s), want a failure that names the option", a.Failure, a.Message)
			}
		})
	}
}

// An adapter must not put a fault of its own in the place of the solver's.
func TestAnInfinityIsHandedOnAsItIs(t *testing.T) {
	t.Parallel()
	needHiGHS(t)
	p := qp.MustGenerate(qp.Spec{N: 2, Unbounded: true})
	a := attempt(t, open(t, program.Command{"node", "highs.js", "qp_regularization_value=0"}), p)
	if x := a.Solution.X; slices.ContainsFunc(x, math.IsNaN) || !slices.Contains(x, math.Inf(-1)) {
		t.Errorf("got x = %v (%s), want HiGHS's own −Inf", x, a.Message)
	}
}

// The first release wrote this baseline. Never rewrite it.
func TestAnOldBaselineStillPasses(t *testing.T) {
	t.Parallel()
	needSCS(t)
	baseline, err := regress.OpenBaseline("testdata/scs-baseline.txt", false, "")
	if err != nil {
		t.Fatal(err)
	}
	suite, err := corpus.Suite("default")
	if err != nil {
		t.Fatal(err)
	}
	scorer := regress.Scorer{Run: regress.Run{Tolerance: verify.FirstOrder}}
	// One process serves, since SCS keeps nothing between single problems.
	caller := solver.Caller{Solver: open(t, scs[:2]), Timeout: time.Minute}
	for _, p := range suite {
		if err := scorer.Solve(t.Context(), caller, p); err != nil {
			t.Fatal(err)
		}
	}
	rules := regress.Rules{Factor: regress.DefaultFactor, Floor: regress.DefaultFloor, Strict: true}
	if c := regress.Compare(baseline, scorer.Finish(), rules); c.Lines(true) != nil {
		t.Error(strings.Join(c.Lines(true), "\n"))
	}
}
