package qptest

import (
	"errors"

	"github.com/qpkit/qpkit/internal/solver"
)

// A Kind is a way in which a solver fails. Its text is that of a report, and of
// the flag -known of qpfixture test.
type Kind string

// The kinds.
const (
	SaysInfeasible   Kind = "says-infeasible"   // of a problem that is feasible
	SaysUnbounded    Kind = "says-unbounded"    // of a problem that is not
	SaysOptimal      Kind = "says-optimal"      // of a problem that has no optimum
	WrongX           Kind = "wrong-x"           // x is infeasible, or no minimum
	WrongMultipliers Kind = "wrong-multipliers" // x is right, and would pass alone
	WrongObjective   Kind = "wrong-objective"   // the answer would pass without its Objective
	WrongCertificate Kind = "wrong-certificate" // the Farkas vector or the ray proves nothing
	Malformed        Kind = "malformed"         // a NaN, an infinity, a wrong length or an unknown status
	Garbled          Kind = "garbled"           // a program's answer cannot be read
	Crashed          Kind = "crashed"           // a panic, a changed input, or the end of a program
	TimedOut         Kind = "timed-out"         // no answer in time
	GaveUp           Kind = "gave-up"           // an error, or a claim that cannot be confirmed
	LessAccurate     Kind = "less-accurate"     // it passes, with errors far above those of Options.Against
	MoreIterations   Kind = "more-iterations"   // it passes, after many more than Options.Against takes
)

// KindOf returns the kind of the failure that a [KnownFailure]'s Match is given,
// and "" for any other error.
func KindOf(err error) Kind {
	var fault *solver.Fault
	if !errors.As(err, &fault) {
		return ""
	}
	return Kind(fault.Kind)
}
