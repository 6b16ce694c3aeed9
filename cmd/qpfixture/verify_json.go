package main

import (
	"encoding/json"
	"math"
	"os"

	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

// A savedVerdict is what verify -answer -format json prints. Its keys are kept for good.
type savedVerdict struct {
	// Verdict is pass, wrong, inexact or unconfirmed. The next three are for a failure.
	Verdict  string      `json:"verdict"`
	Kind     solver.Kind `json:"kind,omitempty"`
	Title    string      `json:"title,omitempty"`
	Evidence []string    `json:"evidence,omitempty"`
	// Errors holds those of er_x, er_f and the residuals that apply.
	Errors map[string]float64 `json:"errors"`
}

func printVerdict(p *qp.Problem, s qp.Solution, fault *solver.Fault, evidence []string) error {
	out := savedVerdict{Verdict: finding.Pass.String(), Errors: map[string]float64{}}
	if fault != nil {
		out.Verdict, out.Kind, out.Title, out.Evidence = fault.Grade.String(), fault.Kind, fault.Title, evidence
	}
	m, _ := verify.Measure(p, s) // none applies to a malformed answer
	for k, v := range regress.ErrorsOf(m) {
		if !math.IsNaN(v) {
			out.Errors[regress.Measures[k]] = min(v, math.MaxFloat64)
		}
	}
	return json.NewEncoder(os.Stdout).Encode(out)
}
