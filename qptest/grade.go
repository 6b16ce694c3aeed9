package qptest

import (
	"errors"

	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify/finding"
)

// A Grade says how grave a failure is. Its text is that of a report, and of the
// flag -known of qpfixture test.
type Grade string

// The grades.
const (
	// Wrong is a false status, a crash, a malformed answer, or one that breaks the norm-wise
	// rule of docs/rule.md. That rule uses only the numbers of the problem and of the answer.
	Wrong Grade = "wrong"
	// Inexact meets that rule, but there is evidence against it, which the error names: the known
	// objective, a row's or a variable's own size, better units, or a weak certificate.
	Inexact Grade = "inexact"
	// Unconfirmed is neither shown nor refuted: no answer, or one that cannot be checked.
	Unconfirmed Grade = "unconfirmed"
)

// GradeOf returns the grade of an error from [CheckSolution] or [CheckKKT], or of the failure
// that a [KnownFailure]'s Match is given. It is "" for nil, for bad arguments, and for an answer that passes.
func GradeOf(err error) Grade {
	var fault *solver.Fault
	var failure *finding.Failure
	switch {
	case errors.As(err, &fault) && fault.Grade == finding.Pass:
		return ""
	case errors.As(err, &fault):
		return Grade(fault.Grade.String())
	case errors.As(err, &failure):
		return Grade(failure.Grade.String())
	case errors.Is(err, ErrGaveUp):
		return Unconfirmed
	}
	return ""
}
