package main

import (
	"testing"
	"time"

	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify/finding"
)

// run allows a problem more time than test does.
func TestTheRepeatOfATimeOutHasItsLimit(t *testing.T) {
	o := solverFlags{lines: []string{"s"}, timeout: 10 * time.Second}
	f := &search.Finding{File: "f.npz", Least: search.Case{Fault: &solver.Fault{Kind: solver.TimedOut, Grade: finding.Unconfirmed}}}
	if got := o.repeat(f); got != "repeat: qpfixture run -solver s -timeout 10s f.npz" {
		t.Error(got)
	}
}
