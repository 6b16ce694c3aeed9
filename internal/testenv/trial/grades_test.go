package trial

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/format/export"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

var graded = flag.Int("graded", 40, "how many problems of each family to draw for each solver whose grades are tried")

// python has the four solvers below.
var python = os.Getenv("QPKIT_TEST_PYTHON")

func inPython(args ...string) func(*testing.T) qptest.Solver {
	return func(t *testing.T) qptest.Solver {
		if python == "" {
			t.Skip("this test needs the path of a Python with OSQP, Clarabel, DAQP and ProxSuite in QPKIT_TEST_PYTHON")
		}
		return adapter(t, python, append([]string{adapters + "solvers.py"}, args...)...)
	}
}

// Each stops at what its preset asks for. ProxQP tests complementarity only when it is told to.
var gradedSolvers = []contender{
	{"osqp", inPython("osqp"), qptest.FirstOrder, osqpRule},
	{"clarabel", inPython("clarabel"), qptest.InteriorPoint, clarabelRule},
	{"daqp", inPython("daqp", "primal_tol=1e-7"), qptest.InteriorPoint, absoluteRule},
	{"proxqp", inPython("proxqp", "eps_abs=1e-7", "check_duality_gap=true", "eps_duality_gap_abs=1e-7", "max_iter=200"), qptest.InteriorPoint, absoluteRule},
}

// clarabelRule is that of check_convergence in Clarabel's info.rs. Its test of a certificate gets
// looser as the vector grows, until any vector would pass, so here the vector has the length 1.
func clarabelRule(t terms) []limit {
	const tol = 1e-8
	norm := func(v []float64) float64 { return floats.Norm(v, 2) }
	switch t.status {
	case qp.StatusInfeasible:
		return []limit{{"‖Bᵀy‖", norm(t.by), tol * t.sides}}
	case qp.StatusUnbounded:
		return []limit{{"the ray's residual", max(norm(t.gx), norm(t.missed)), tol * -t.qx}}
	}
	cost, dualCost := t.xgx/2+t.qx, t.sides-t.xgx/2
	return []limit{
		{"the primal residual", norm(t.missed), tol * max(1, normInf(t.d, t.b)+norm(t.x)+norm(t.slack))},
		{"the dual residual", norm(t.dual), tol * max(1, normInf(t.q)+norm(t.x)+norm(t.y))},
		{"the gap", math.Abs(cost - dualCost), tol * max(1, min(math.Abs(cost), math.Abs(dualCost)))},
	}
}

// absoluteRule is ProxQP's, with the sign of λ that its gap presumes. DAQP tests only the rows and that sign, and takes the rest to be exact.
func absoluteRule(t terms) []limit {
	const tol = 1e-7
	return []limit{
		{"the primal residual", normInf(t.missed), tol},
		{"the dual residual", normInf(t.dual), tol},
		{"−λ", normInf(missed(t.lambda, 0)), tol},
		{"the gap", math.Abs(t.xgx + t.qx - t.sides), tol},
	}
}

// A gradedAnswer is a solver's, with the verdict on it.
type gradedAnswer struct {
	trial
	answer  qp.Solution
	verdict error
}

func (a gradedAnswer) wrong() bool { return qptest.GradeOf(a.verdict) == qptest.Wrong }

func (a gradedAnswer) String() string {
	return fmt.Sprintf("%s: %v\n%.3000s\n%.3000s", a.name, a.verdict, fmt.Sprintf("%#v", a.problem), fmt.Sprintf("%#v", a.answer))
}

// answers returns those that have multipliers or claim that there is no optimum, on every family of convex problems.
func (c contender) answers(t *testing.T) (all []gradedAnswer) {
	solve := c.start(t)
	for _, family := range []qptest.Family{0, qptest.Singular, qptest.Degenerate, qptest.Dependent, qptest.Infeasible, qptest.Unbounded, qptest.BadlyScaled, qptest.AllConvex} {
		problems := qptest.Problems(qptest.Class{Families: family})
		for i := *first; i < *first+*graded; i++ {
			tr := trial{fmt.Sprintf("draw %d of the families %v", i, family), problems.Example(i), time.Minute}
			if s, err := tr.ask(t.Context(), solve); err == nil {
				all = append(all, gradedAnswer{tr, s, qptest.CheckSolution(tr.problem, s, c.tolerance)})
			}
		}
	}
	return all
}

// byTheManual returns the verdicts of the script that was written from docs/rule.md.
func byTheManual(t *testing.T, all []gradedAnswer, tol qptest.Tolerance) []string {
	var input bytes.Buffer
	for _, a := range all {
		var problem bytes.Buffer
		if err := export.JSON(&problem, a.problem); err != nil {
			t.Fatal(err)
		}
		s := a.answer
		answer := map[string]any{"status": s.Status}
		for key, v := range map[string][]float64{"x": s.X, "mu": s.Mu, "lambda": s.Lambda, "ray": s.Ray} {
			if answer[key] = v; !(normInf(v) <= math.MaxFloat64) {
				answer[key] = make([]*float64, len(v)) // JSON has no NaN
			}
		}
		line := map[string]any{"problem": json.RawMessage(problem.Bytes()), "status": a.problem.Status, "answer": answer, "tolerance": []float64{tol.Feasibility, tol.Optimality, tol.Absolute}}
		if err := json.NewEncoder(&input).Encode(line); err != nil {
			t.Fatal(err)
		}
	}
	script := exec.CommandContext(t.Context(), python, "../../../examples/rule/rule.py")
	script.Stdin, script.Stderr = &input, os.Stderr
	out, err := script.Output()
	verdicts := strings.Split(strings.TrimSpace(string(out)), "\n")
	if err != nil || len(verdicts) != len(all) {
		t.Fatalf("the script gives %d verdicts on %d answers: %v", len(verdicts), len(all), err)
	}
	return verdicts
}

func TestGradesOfRealSolvers(t *testing.T) {
	for _, c := range gradedSolvers {
		t.Run(c.name, func(t *testing.T) {
			all := c.answers(t)
			grades, withMultipliers, falseStatus := map[qptest.Grade]int{}, 0, 0
			for _, a := range all {
				grades[qptest.GradeOf(a.verdict)]++
				withMultipliers += min(1, len(a.answer.Mu)+len(a.answer.Lambda))
				switch breach := c.rule.breach(a.problem, a.answer); {
				case !a.wrong():
				case a.answer.Status != a.problem.Status:
					falseStatus++
				case breach == "":
					t.Errorf("the answer keeps the solver's own rule, and is wrong: %v", a)
				default:
					t.Logf("%s: %.300v\nby its own rule, %s", a.name, a.verdict, breach)
				}
			}
			t.Logf("of %d answers, %d with multipliers: %d pass, %d inexact, %d unconfirmed, %d wrong (%d by a false status)",
				len(all), withMultipliers, grades[""], grades[qptest.Inexact], grades[qptest.Unconfirmed], grades[qptest.Wrong], falseStatus)

			// At Direct many answers are near the limits, and on both sides of them.
			for _, tol := range []qptest.Tolerance{qptest.Direct, qptest.InteriorPoint, qptest.FirstOrder} {
				wrong := 0
				for k, verdict := range byTheManual(t, all, tol) {
					a := all[k]
					if a.verdict = qptest.CheckKKT(a.problem, a.answer, tol); a.wrong() != (verdict != "not wrong") {
						t.Errorf("at %v the script says %q of %v", tol, verdict, a)
					} else if a.wrong() {
						wrong++
					}
				}
				t.Logf("at %v the script agrees that %d are wrong", tol, wrong)
			}
		})
	}
}
