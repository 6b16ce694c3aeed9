package report

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/sys/limit"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/internal/text/parse"
	"github.com/qpkit/qpkit/internal/text/textfile"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

// JSONFormat is the version of a saved report.
const JSONFormat = 1

// These types are the saved form, which is kept for good.
type (
	savedReport struct {
		Format int        `json:"qpkit_report"`
		Shift  float64    `json:"shift"`
		Runs   []savedRun `json:"runs"`
	}
	savedRun struct {
		Solver      string            `json:"solver"`
		Feasibility float64           `json:"feasibility_tolerance"`
		Optimality  float64           `json:"optimality_tolerance"`
		Absolute    *float64          `json:"absolute_tolerance"`
		Timeout     float64           `json:"timeout"`
		FarStarts   bool              `json:"far_starts,omitempty"`
		SuccessRate float64           `json:"success_rate"`
		Mean        float64           `json:"shifted_geometric_mean"`
		Results     []savedResult     `json:"results"`
		Findings    []regress.Finding `json:"findings,omitempty"`
	}
	savedResult struct {
		Name            string          `json:"problem"`
		Digest          string          `json:"digest"`
		N               int             `json:"n"`
		Eq              int             `json:"eq"`
		Ineq            int             `json:"ineq"`
		Outcome         regress.Outcome `json:"outcome"`
		Status          qp.Status       `json:"status,omitempty"`
		Kind            solver.Kind     `json:"kind,omitempty"`
		Grade           string          `json:"grade,omitempty"`
		Blatant         bool            `json:"blatant,omitempty"`
		Seconds         float64         `json:"seconds"`
		Iterations      *int            `json:"iterations,omitempty"`
		ErX             *float64        `json:"er_x"`
		ErF             *float64        `json:"er_f"`
		Feasibility     *float64        `json:"feasibility"`
		Stationarity    *float64        `json:"stationarity"`
		Sign            *float64        `json:"sign"`
		Complementarity *float64        `json:"complementarity"`
		Gap             *float64        `json:"gap"`
		NoiseX          float64         `json:"er_x_noise"`
		NoiseF          float64         `json:"er_f_noise"`
		Detail          string          `json:"detail,omitempty"`
		Spec            *qp.Spec        `json:"spec,omitempty"`
	}
)

// measures returns the fields in the order of regress.Measures.
func (s *savedResult) measures() [len(regress.Measures)]**float64 {
	return [...]**float64{&s.ErX, &s.ErF, &s.Feasibility, &s.Stationarity, &s.Sign, &s.Complementarity, &s.Gap}
}

// gradeOf is empty for a problem that was solved, and in a report from before there were grades.
func gradeOf(x regress.Result) string {
	if x.Grade == finding.Pass {
		return ""
	}
	return x.Grade.String()
}

// finite stands in for the infinity that JSON lacks.
func finite(v float64) float64 { return min(v, math.MaxFloat64) }

func (r *Report) writeJSON(w io.Writer) error {
	saved := savedReport{Format: JSONFormat, Shift: r.Shift}
	for _, run := range r.Runs {
		rate, mean := r.summarise(run)
		out := savedRun{run.Solver, run.Tolerance.Feasibility, run.Tolerance.Optimality, &run.Tolerance.Absolute, run.Timeout, run.FarStarts, rate, finite(mean), []savedResult{}, run.Findings}
		for _, x := range run.Results {
			y := savedResult{
				Name: x.Name, Digest: x.Digest, N: x.N, Eq: x.Eq, Ineq: x.Ineq, Outcome: x.Outcome, Status: x.Status,
				Seconds: x.Seconds, NoiseX: finite(x.NoiseX), NoiseF: finite(x.NoiseF), Detail: x.Detail, Spec: x.Spec,
				Kind: x.Kind, Grade: gradeOf(x), Blatant: x.Blatant, Iterations: x.Iterations,
			}
			for i, field := range y.measures() {
				if v := finite(x.Errors[i]); !math.IsNaN(v) {
					*field = &v
				}
			}
			out.Results = append(out.Results, y)
		}
		saved.Runs = append(saved.Runs, out)
	}
	e := json.NewEncoder(w)
	e.SetIndent("", " ")
	return e.Encode(saved)
}

// Load adds the runs of a saved report, and takes its shift if r has none.
func (r *Report) Load(path string) error {
	data, err := textfile.ReadFile(path, limit.Results)
	if err != nil {
		return err
	}
	if err := r.parse(data); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func (r *Report) parse(data []byte) error {
	text, err := textfile.Decode(data)
	if err != nil {
		return err
	}
	var saved savedReport
	err = textfile.Explain(data, parse.JSON(text, &saved))
	if saved.Format == 0 {
		// A tool may have sorted the keys, and the version may lie beyond the error.
		_ = json.Unmarshal([]byte(text), &struct {
			Format *int `json:"qpkit_report"`
		}{&saved.Format})
	}
	switch {
	case saved.Format > JSONFormat:
		return fmt.Errorf("report format %d is newer than this qpkit, which reads format %d; upgrade qpkit", saved.Format, JSONFormat)
	case saved.Format != JSONFormat:
		return fmt.Errorf(`not a report of qpfixture run: %w`, cmp.Or(err, errors.New(`it lacks "qpkit_report": 1`)))
	case err != nil:
		return err
	case len(saved.Runs) == 0:
		return errors.New("the report has no runs")
	}
	if err := CheckShift(saved.Shift); err != nil {
		return err
	}
	for _, s := range saved.Runs {
		run, err := s.run()
		if err != nil {
			return fmt.Errorf("solver %q: %w", s.Solver, err)
		}
		r.Add(run)
	}
	r.Shift = cmp.Or(r.Shift, saved.Shift)
	return nil
}

// CheckShift refuses a shift with which the mean is not defined.
func CheckShift(shift float64) error {
	if !(shift > 0) || math.IsInf(shift, 0) {
		return fmt.Errorf("the shift is %v; want a time above 0, in seconds", shift)
	}
	return nil
}

// Complete serves parse.JSON.
func (s savedRun) Complete() error {
	if s.Solver == "" {
		return errors.New(`want a name in "solver"`)
	}
	return nil
}

// Complete serves parse.JSON.
func (s savedResult) Complete() error {
	if s.Name == "" || s.Outcome == "" || !regress.ValidDigest(s.Digest) {
		return fmt.Errorf(`problem %q: want a "problem", an "outcome" and a hexadecimal "digest"`, escape.Short(s.Name, 200))
	}
	return nil
}

func (s savedRun) run() (regress.Run, error) {
	run := regress.Run{Solver: s.Solver, Tolerance: regress.Implied(verify.Tolerance{Feasibility: s.Feasibility, Optimality: s.Optimality}), Timeout: s.Timeout, FarStarts: s.FarStarts, Findings: s.Findings}
	if s.Absolute != nil {
		run.Tolerance.Absolute = *s.Absolute
	}
	if err := errors.Join(run.Tolerance.Check(), checkAmount("timeout", s.Timeout)); err != nil {
		return run, err
	}
	seen := map[string]bool{}
	for _, y := range s.Results {
		x, err := y.result()
		if err == nil && seen[y.Name] {
			err = errors.New("it is listed twice")
		}
		if err != nil {
			return run, fmt.Errorf("problem %q: %w", y.Name, err)
		}
		seen[y.Name] = true
		run.Results = append(run.Results, x)
	}
	return run, nil
}

func (s savedResult) result() (regress.Result, error) {
	x := regress.Result{
		Entry: regress.Entry{Name: s.Name, Digest: s.Digest, Outcome: s.Outcome, Errors: regress.NoErrors(), Iterations: s.Iterations},
		N:     s.N, Eq: s.Eq, Ineq: s.Ineq, Spec: s.Spec, Seconds: s.Seconds, NoiseX: s.NoiseX, NoiseF: s.NoiseF, Detail: s.Detail, Blatant: s.Blatant,
	}
	err := errors.Join(checkAmount("seconds", s.Seconds), checkAmount("er_x_noise", s.NoiseX), checkAmount("er_f_noise", s.NoiseF))
	if s.Status != "" && err == nil {
		x.Status, err = solver.ParseStatus(string(s.Status))
	}
	if s.Kind != "" && err == nil {
		x.Kind, err = parse.Choose("kind", string(s.Kind), solver.Kinds)
	}
	if s.Grade != "" && err == nil {
		x.Grade, err = regress.ParseGrade(s.Grade)
	}
	if _, bad := json.Marshal(s.Spec); bad != nil {
		err = errors.Join(err, errors.New("a number in its spec is not finite"))
	}
	for i, field := range s.measures() {
		if *field != nil && !math.IsNaN(**field) {
			x.Errors[i] = finite(**field)
			err = errors.Join(err, checkAmount(regress.Measures[i], x.Errors[i]))
		}
	}
	return x, err
}

func checkAmount(key string, v float64) error {
	if !(v >= 0) || math.IsInf(v, 0) {
		return fmt.Errorf("%s is %v; want a finite number from 0 up", key, v)
	}
	return nil
}
