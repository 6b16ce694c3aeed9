// Package regress judges a solver's answers, keeps the results in a baseline
// file and tells when they have got worse.
package regress

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/internal/text/parse"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/internal/verify/measure"
	"github.com/qpkit/qpkit/qp"
)

// An Outcome is what became of one problem.
type Outcome string

// The outcomes. Solved means that verify.Answer accepts the answer.
const (
	Solved   Outcome = "solved"
	GaveUp   Outcome = "gave-up"
	TimedOut Outcome = "timed-out"
	Crashed  Outcome = "crashed"
	Garbled  Outcome = "garbled"
	Wrong    Outcome = "wrong"
)

// Outcomes lists them from best to worst.
var Outcomes = []Outcome{Solved, GaveUp, TimedOut, Crashed, Garbled, Wrong}

// severity puts an honest failure before a broken one, and that before a false claim.
var severity = map[Outcome]int{Solved: 0, GaveUp: 1, TimedOut: 1, Crashed: 2, Garbled: 2, Wrong: 3}

// UnmarshalText reads an outcome in any letter case.
func (o *Outcome) UnmarshalText(text []byte) (err error) {
	*o, err = parse.Choose("outcome", string(text), Outcomes)
	return err
}

// Measures names the elements of Errors.
var Measures = [...]string{"er_x", "er_f", "feasibility", "stationarity", "sign", "complementarity", "gap"}

// The places of er_x and er_f in Errors.
const (
	ErX = iota
	ErF
)

// Errors holds the relative errors of an answer, with NaN where one does not apply.
type Errors [len(Measures)]float64

// ErrorsOf returns those of a measured answer.
func ErrorsOf(m measure.Residuals) Errors {
	return Errors{m.ErX, m.ErF, m.Feasibility, m.Stationarity, m.Sign, m.Complementarity, m.Gap}
}

// NoErrors returns Errors of which none applies.
func NoErrors() (e Errors) {
	for i := range e {
		e[i] = math.NaN()
	}
	return e
}

// FormatError shows an element of Errors with two digits, or as "n/a".
func FormatError(v float64) string {
	switch {
	case math.IsNaN(v):
		return "n/a"
	case v == 0:
		return "0"
	}
	return fmt.Sprintf("%.1e", min(v, 1e308))
}

// An Entry is the part of a result that a baseline keeps.
type Entry struct {
	Name, Digest string
	Outcome      Outcome
	// Status is the solver's claim, or empty if it made none.
	Status qp.Status
	Errors Errors
	// Iterations is nil if the solver gave none.
	Iterations *int
}

// A Result is how a solver did on one problem.
type Result struct {
	Entry
	N, Eq, Ineq int
	Spec        *qp.Spec
	Seconds     float64
	// NoiseX and NoiseF are the er_x and er_f that rounding alone explains.
	NoiseX, NoiseF float64
	// Detail says why the problem was not solved.
	Detail string
	// Kind and Grade are those of a failure, and Blatant says that it is no chance.
	Kind    solver.Kind
	Grade   finding.Grade
	Blatant bool
}

// Reason is Detail on one line, fit to print.
func (r Result) Reason() string {
	var lines []string
	for line := range strings.Lines(r.Detail) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return escape.Short(strings.Join(lines, "; "), 400)
}

// Summary is the outcome with its reason.
func (r Result) Summary() string {
	if r.Detail == "" {
		return string(r.Outcome)
	}
	return fmt.Sprintf("%s (%s)", r.Outcome, r.Reason())
}

// A Run is one solver's results.
type Run struct {
	Solver    string
	Tolerance verify.Tolerance
	// Timeout is the time limit for each problem, in seconds.
	Timeout float64
	Results []Result
	// FarStarts is set if the solver was given the starts of feasible.Point.
	FarStarts bool
	// Findings are those of a Comparison with a baseline or another build.
	Findings []Finding
}

// Count returns how many results have the outcome o.
func (r Run) Count(o Outcome) (n int) {
	for _, x := range r.Results {
		if x.Outcome == o {
			n++
		}
	}
	return n
}

// Tally returns a text such as "7 solved, 1 wrong".
func (r Run) Tally() string {
	var parts []string
	for _, o := range Outcomes {
		if n := r.Count(o); n > 0 || o == Solved {
			parts = append(parts, fmt.Sprintf("%d %s", n, o))
		}
	}
	return strings.Join(parts, ", ")
}

// Judge holds an attempt against what is known about p.
func Judge(p *qp.Problem, a solver.Attempt, tol verify.Tolerance) Result {
	return newResult(p, corpus.Digest(p), p, a, solver.Judge(p, a, tol), tol)
}

// outcomes holds those that are not Wrong.
var outcomes = map[solver.Kind]Outcome{solver.GaveUp: GaveUp, solver.TimedOut: TimedOut, solver.Crashed: Crashed, solver.Garbled: Garbled}

// newResult returns that of a step p of the whole, which has this digest.
func newResult(whole *qp.Problem, digest string, p *qp.Problem, a solver.Attempt, fault *solver.Fault, tol verify.Tolerance) Result {
	r := Result{
		Entry: Entry{Name: p.Name, Digest: digest, Outcome: Solved, Errors: NoErrors(), Iterations: a.Solution.Iterations},
		Spec:  whole.Spec, Seconds: a.Seconds,
	}
	r.N, r.Eq, r.Ineq = p.Dims()
	if fault != nil {
		r.Kind, r.Grade, r.Blatant = fault.Kind, fault.Grade, Blatant(p, a, fault, tol)
		r.Outcome, r.Detail = cmp.Or(outcomes[fault.Kind], Wrong), a.Message
		if fault.Verdict != nil {
			r.Detail = fault.Error()
		}
		r.Detail = strings.TrimSpace(strings.Join(append([]string{r.Detail}, fault.Notes...), "\n"))
		if fault.History != "" {
			// Before the violations, which a report may cut short.
			r.Detail = strings.TrimSpace(fault.History + "\n" + r.Detail)
		}
	}
	if r.Outcome != Solved && r.Outcome != Wrong {
		return r
	}
	// A status that does not exist is wrong, and stays out of the baseline.
	r.Status, _ = solver.ParseStatus(string(cmp.Or(a.Solution.Status, qp.StatusOptimal)))
	if m, err := verify.Measure(p, a.Solution); err == nil && model.ClaimsOptimum(a.Solution) {
		r.Errors = ErrorsOf(m)
		r.NoiseX, r.NoiseF = noise(p, whole)
	}
	return r
}
