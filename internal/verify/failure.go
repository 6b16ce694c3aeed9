package verify

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/qp"
)

// A Failure lists what is wrong with an answer or a problem.
type Failure struct {
	// Headline sums it up, and each of Lines is one violation or note.
	Headline string
	Lines    []string
	// Unconfirmed is set if nothing was found wrong, but not all could be checked.
	Unconfirmed bool
	// Malformed is set for an answer that could not be judged, and Gross for one that even a norm-wise rule fails.
	Malformed, Gross bool

	rules []string
}

// Breaks reports whether any violation is of this rule, which begins its line.
func (f *Failure) Breaks(rule string) bool { return slices.Contains(f.rules, rule) }

// Is makes an unconfirmed answer count as none.
func (f *Failure) Is(target error) bool { return f.Unconfirmed && target == ErrGaveUp }

func (f *Failure) Error() string {
	return strings.Join(append([]string{f.Headline}, f.Lines...), "\n  ")
}

const malformed = "malformed answer"

// UnitsNote begins each note which says that a failure's values are not in the problem's own units.
const UnitsNote = "values are in the units "

// listed is how many violations of one rule are spelt out: the worst.
const listed = 10

// findings collects violations by rule.
type findings struct {
	rules []*rule
	notes []string
	// gross is set by any violation but those that a norm-wise rule would pass.
	gross bool
	// doubts holds what could be neither confirmed nor refuted.
	doubts *findings
}

type rule struct {
	name  string
	count int
	worst []violation
}

type violation struct {
	excess float64
	text   func() string
}

func (f *findings) record(name string, v violation) {
	at := slices.IndexFunc(f.rules, func(r *rule) bool { return r.name == name })
	if at < 0 {
		at, f.rules = len(f.rules), append(f.rules, &rule{name: name})
	}
	r := f.rules[at]
	r.count++
	place := len(r.worst)
	for place > 0 && v.excess > r.worst[place-1].excess {
		place--
	}
	if place < listed {
		r.worst = slices.Insert(r.worst, place, v)[:min(listed, r.count)]
	}
}

// add records a violation of a rule.
func (f *findings) add(rule, format string, args ...any) {
	f.gross = true
	f.record(rule, violation{0, func() string { return fmt.Sprintf(format, args...) }})
}

// exceeds records that a quantity is past its limit, at a place that may be nil.
func (f *findings) exceeds(rule, quantity string, value, limit float64, at fmt.Stringer) {
	f.gross = true
	f.record(rule, excess(quantity, value, limit, at))
}

// breaks records a residual that is past its bound. It is only a doubt if the
// answer's own rounding may be to blame.
func (f *findings) breaks(rule, quantity string, value float64, b bound, at fmt.Stringer) {
	v := excess(quantity, value, b.limit, at)
	if value <= b.limit+b.noise && b.noise <= math.MaxFloat64 {
		f.doubt().record(rule, v)
		f.doubt().note("the answer is so large that its own rounding could explain this, or hide an error")
		return
	}
	f.gross = f.gross || !(value <= b.normwise)
	f.record(rule, v)
}

func (f *findings) doubt() *findings {
	if f.doubts == nil {
		f.doubts = new(findings)
	}
	return f.doubts
}

func (f *findings) note(text string) {
	if !slices.Contains(f.notes, text) {
		f.notes = append(f.notes, text)
	}
}

func excess(quantity string, value, limit float64, at fmt.Stringer) violation {
	return violation{value / limit, func() string {
		digits, where := 1, ""
		for digits < 16 && fmt.Sprintf("%.*e", digits, value) == fmt.Sprintf("%.*e", digits, limit) {
			digits++
		}
		if at != nil {
			where = " at " + at.String()
		}
		return fmt.Sprintf("%s = %.*e%s, limit %.*e", quantity, digits, value, where, digits, limit)
	}}
}

func (f *findings) any() bool { return len(f.rules) > 0 }

func (f *findings) has(name string) bool {
	return slices.ContainsFunc(f.rules, func(r *rule) bool { return r.name == name })
}

// clean reports whether there is neither a violation nor a doubt.
func (f *findings) clean() bool { return !f.any() && f.doubts == nil }

func (f *findings) take(other *findings) { f.rules = append(f.rules, other.rules...) }

// close returns a *Failure under this verdict, or one for the doubts if nothing
// is wrong, or nil if there are none either.
func (f *findings) close(p *qp.Problem, verdict string) error {
	if f.clean() {
		return nil
	}
	unconfirmed := !f.any()
	if unconfirmed {
		f, verdict = f.doubts, "the answer cannot be confirmed, which counts as giving up"
	}
	n, eq, ineq := p.Dims()
	out := &Failure{Headline: fmt.Sprintf("%s (n=%d, eq=%d, ineq=%d)", verdict, n, eq, ineq), Unconfirmed: unconfirmed, Malformed: verdict == malformed, Gross: f.gross}
	for _, r := range f.rules {
		out.rules = append(out.rules, r.name)
		for _, v := range r.worst {
			out.Lines = append(out.Lines, r.name+": "+v.text())
		}
		if r.count > listed {
			out.Lines = append(out.Lines, fmt.Sprintf("%s: %d more such violations", r.name, r.count-listed))
		}
	}
	if p.Scaling != nil {
		f.note(UnitsNote + "that the problem had before p.Scaling")
	}
	for _, note := range f.notes {
		out.Lines = append(out.Lines, "note: "+note)
	}
	return out
}

// graded is close for an answer, and says how wrong it is.
func (f *findings) graded(p *qp.Problem, verdict string) error {
	err := f.close(p, verdict)
	if out, ok := err.(*Failure); ok && f.any() { //nolint:errorlint // close wraps nothing
		if f.gross {
			out.Headline += ": wrong outright"
		} else {
			out.Headline += ": it meets a norm-wise rule, and is wrong only in a small row or variable"
		}
	}
	return err
}

// A remark is a place given in words.
type remark string

func (r remark) String() string { return string(r) }
