package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/solver/program"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/hint"
	"github.com/qpkit/qpkit/qp"
)

// verifyAnswer prints the verdict on one answer, with all that it rests on.
func verifyAnswer(answer, path string, tol verify.Tolerance, inJSON bool) error {
	p, file, err := loadOne(path)
	if err != nil {
		return err
	}
	if len(p.Updates) > 0 {
		return fmt.Errorf("%s is a sequence, and an answer is to one problem; qpfixture export writes each step to a file", file)
	}
	s, err := readAnswer(answer, p, tol)
	if err != nil {
		return err
	}
	attempt := solver.Attempt{Solution: s}
	fault := solver.Judge(p, attempt, tol)
	lines := []string{fmt.Sprintf("ok %s (%s) for %s", answer, s.Status, file)}
	if fault != nil {
		heading := fmt.Sprintf("%s: %s %s (%s)", strings.ToUpper(fault.Grade.String()), answer, fault.Title, fault.Kind)
		lines = slices.Concat([]string{heading}, strings.Split(fault.Error(), "\n  "), fault.Notes)
		var evidence hint.Evidence
		if solver.Witness(&evidence, p, attempt, tol, fault); evidence.Line() != "" {
			lines = append(lines, evidence.Line())
		}
		if looser := verify.Looser(p, s, tol); looser != nil {
			lines = append(lines, "note: it would pass at the tolerance "+looser[0])
		}
		err = errors.New("the answer does not pass")
	}
	if inJSON {
		return cmp.Or(printVerdict(p, s, fault, lines[1:]), err)
	}
	for k, line := range append(lines, measures(p, s)...) {
		fmt.Println(strings.Repeat("  ", min(k, 1)) + escape.Line(line))
	}
	return err
}

// measures gives f and the relative errors, as a report has them.
func measures(p *qp.Problem, s qp.Solution) []string {
	m, err := verify.Measure(p, s)
	if err != nil || math.IsNaN(m.Objective) {
		return nil
	}
	values := objectiveText("f", m.Objective, maximises(p))
	if p.Optimum.X != nil {
		values += fmt.Sprint(", f* = ", p.Objective)
	} else if p.Status == "" {
		values += "; f* is not known, so the answer is judged by its residuals alone"
	}
	var errs []string
	for k, v := range regress.ErrorsOf(m) {
		errs = append(errs, regress.Measures[k]+" "+regress.FormatError(v))
	}
	return []string{values, strings.Join(errs, ", ")}
}

// readAnswer reads an answer file. If p's source maximises, the solver may have read that
// or our export, so its objective and duals are taken in whichever sense fits.
func readAnswer(path string, p *qp.Problem, tol verify.Tolerance) (qp.Solution, error) {
	file, err := os.Open(path)
	if err != nil {
		return qp.Solution{}, err
	}
	defer func() { _ = file.Close() }()
	readings, err := program.ReadAnswer(file, p)
	if err != nil {
		return qp.Solution{}, fmt.Errorf("%s: %w", path, err)
	}
	if len(readings) > 1 {
		if at := slices.IndexFunc(readings, func(s qp.Solution) bool { return verify.Answer(p, s, tol) == nil }); at > 0 {
			warnf("%s: note: its objective or its duals are taken to be those of the maximisation", path)
			return readings[at], nil
		}
	}
	return readings[0], nil
}
