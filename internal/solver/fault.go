package solver

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/internal/verify/hint"
	"github.com/qpkit/qpkit/qp"
)

// A Kind is a way to fail. qptest.Kind documents each, and users keep their texts.
type Kind string

// The kinds.
const (
	SaysInfeasible   Kind = "says-infeasible"
	SaysUnbounded    Kind = "says-unbounded"
	SaysOptimal      Kind = "says-optimal"
	WrongX           Kind = "wrong-x"
	WrongMultipliers Kind = "wrong-multipliers"
	WrongObjective   Kind = "wrong-objective"
	WrongCertificate Kind = "wrong-certificate"
	Malformed        Kind = "malformed"
	Garbled          Kind = "garbled"
	Crashed          Kind = "crashed"
	TimedOut         Kind = "timed-out"
	GaveUp           Kind = "gave-up"
	// These two are of an answer that passes, beside that of another build.
	LessAccurate   Kind = "less-accurate"
	MoreIterations Kind = "more-iterations"
)

// Kinds lists them from worst to best.
var Kinds = []Kind{SaysInfeasible, SaysUnbounded, SaysOptimal, WrongX, WrongMultipliers, WrongObjective, WrongCertificate, Malformed, Garbled, Crashed, TimedOut, GaveUp, LessAccurate, MoreIterations}

// Unconfirmed is the Cause of giving up by a claim that cannot be checked.
const Unconfirmed = "unconfirmed"

// A Fault is what is wrong with an attempt.
type Fault struct {
	Kind  Kind
	Grade finding.Grade
	// Cause tells apart faults of one kind that one mistake is unlikely to explain.
	Cause string
	// Title says it in a few words, and Details give the evidence.
	Title   string
	Details []string
	// Notes say what else a reader should know.
	Notes []string
	// Verdict is the verifier's, if there was a claim to verify.
	Verdict *finding.Failure
	// WouldPass is set if the solver made no claim, but left an x that passes.
	WouldPass bool
	// NeedsHistory is set for a step of a sequence that does not fail so when it is solved afresh.
	// History then says so, or the opposite.
	NeedsHistory bool
	History      string

	err error
}

func (f *Fault) Error() string { return f.err.Error() }

// Unwrap leads to finding.ErrGaveUp, the verdict and the solver's own error.
func (f *Fault) Unwrap() error { return f.err }

// Loss returns the fault of an answer that passes, but is worse than another build's.
func Loss(kind Kind, detail string) *Fault {
	title := map[Kind]string{LessAccurate: "is much less accurate than the old build", MoreIterations: "takes many more iterations than the old build"}[kind]
	return &Fault{Kind: kind, Title: title, Details: []string{detail}, err: errors.New(detail)}
}

// Judge returns what is wrong with an attempt on p, or nil. p and tol must be valid.
func Judge(p *qp.Problem, a Attempt, tol verify.Tolerance) *Fault {
	f := &Fault{Kind: a.Failure, Grade: finding.Unconfirmed, Cause: a.Cause}
	if a.Note != "" {
		f.Notes = append(f.Notes, a.Note)
	}
	if a.Overlapped && a.Failure != TimedOut {
		f.Notes = append(f.Notes, "an abandoned call was still running, and is to blame if the two share a workspace")
	}
	if a.Failure == "" {
		switch f.err = verify.Answer(p, a.Solution, tol); {
		case f.err == nil:
			return nil
		case errors.As(f.err, &f.Verdict):
			f.classify(p, a.Solution, tol)
			return f
		}
		f.Kind = GaveUp
	}
	if a.Message != "" {
		f.Details = []string{a.Message}
	}
	f.Title = map[Kind]string{GaveUp: "gives up", TimedOut: "runs out of time", Crashed: "crashes", Garbled: "writes no answer that can be read"}[f.Kind]
	switch {
	case f.Kind == Crashed || f.Kind == Garbled:
		f.Grade, f.err = finding.Wrong, errors.New(a.Message)
		return f
	case a.Err != nil:
		f.err = fmt.Errorf("%w: %w", finding.ErrGaveUp, a.Err)
	case a.Message != "":
		f.err = fmt.Errorf("%w: %s", finding.ErrGaveUp, a.Message)
	}
	if f.Kind == GaveUp {
		f.Cause = "says " + gist(a.Message)
	}
	if len(a.Solution.X) == len(p.Q) && verify.Answer(p, qp.Solution{X: a.Solution.X}, tol) == nil {
		f.WouldPass, f.Notes = true, append(f.Notes, "the x that it gave up with would pass")
	}
	return f
}

// Witness adds a judged attempt to the evidence for a hint, if it made a claim.
func Witness(e *hint.Evidence, p *qp.Problem, a Attempt, tol verify.Tolerance, f *Fault) {
	if f == nil {
		e.Add(p, a.Solution, tol, nil)
	} else if f.Verdict != nil {
		e.Add(p, a.Solution, tol, f.Verdict)
	}
}

// gist cuts a message where the numbers of one problem may begin.
func gist(message string) string {
	if i := strings.IndexAny(message, "0123456789([{=\n"); i >= 0 {
		message = message[:i]
	}
	return strings.TrimRight(message, " +-.")
}

// classify names the fault of an answer that has a Verdict. An infeasible x and
// one that is not least are one kind, since most mistakes cause both.
func (f *Fault) classify(p *qp.Problem, s qp.Solution, tol verify.Tolerance) {
	v := f.Verdict
	f.Grade, f.Details = v.Grade, v.Lines
	truth := map[qp.Status]string{qp.StatusInfeasible: "the problem is infeasible", qp.StatusUnbounded: "the problem is unbounded", "": "the problem has no rows"}[p.Status]
	truth = cmp.Or(truth, "there is an optimum")
	byGrade := func(wrong, inexact string) string {
		return map[finding.Grade]string{finding.Wrong: wrong, finding.Inexact: inexact}[v.Grade]
	}
	switch wrongStatus := v.Breaks("status"); {
	case v.Grade == finding.Unconfirmed:
		f.Kind, f.Cause, f.Title = GaveUp, Unconfirmed, "makes a claim that cannot be confirmed"
	case v.Breaks("not finite"):
		f.Kind, f.Cause, f.Title = Malformed, "not finite", "returns a NaN or an infinity"
	case verify.WellFormed(p, s) != nil:
		f.Kind, f.Title = Malformed, "returns a malformed answer"
	case wrongStatus && s.Status == qp.StatusInfeasible:
		f.Kind, f.Title = SaysInfeasible, "says infeasible, but "+truth
	case wrongStatus && s.Status == qp.StatusUnbounded:
		f.Kind, f.Title = SaysUnbounded, "says unbounded, but "+truth
	case wrongStatus:
		f.Kind, f.Cause, f.Title = SaysOptimal, string(p.Status), "says optimal, but "+truth
	case v.Breaks(verify.ObjectiveRule):
		f.Kind, f.Title = WrongObjective, "reports "+byGrade("a wrong", "an inexact")+" objective value for its x"
	case !model.ClaimsOptimum(s):
		f.Kind, f.Cause, f.Title = WrongCertificate, string(s.Status), fmt.Sprintf("says %s, with %s", s.Status, byGrade("a certificate that does not prove it", "a weak certificate"))
	case len(s.Mu)+len(s.Lambda) > 0 && !v.Breaks("feasibility") && !verify.Elsewhere(p, s.X, tol) && verify.Passes(p, qp.Solution{X: s.X}, tol):
		f.Kind, f.Title = WrongMultipliers, "finds x, but with "+v.Grade.String()+" multipliers"
	default:
		f.Kind, f.Title = WrongX, "says optimal, but x is "+byGrade("no minimum", "not accurate")
	}
	if (f.Kind == SaysInfeasible || f.Kind == SaysUnbounded) && !strings.HasSuffix(v.Lines[0], verify.ToRounding) {
		f.Details = nil // the title says all
	}
}
