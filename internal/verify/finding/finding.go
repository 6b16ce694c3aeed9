// Package finding collects what is wrong with an answer or a problem, and words it.
package finding

import (
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/qpkit/qpkit/qp"
)

// A Grade says how grave a failure is. A greater one is graver.
type Grade int

// The grades. qptest.Grade documents them, and users keep their texts.
const (
	Pass Grade = iota
	Unconfirmed
	Inexact
	Wrong
)

func (g Grade) String() string { return [...]string{"pass", "unconfirmed", "inexact", "wrong"}[g] }

// ErrGaveUp marks an answer that makes no claim, or none that can be confirmed.
var ErrGaveUp = errors.New("the solver gave up")

// A Failure lists what is wrong with an answer or a problem.
type Failure struct {
	Grade Grade
	// Headline sums it up, and each of Lines is one violation or note.
	Headline string
	Lines    []string
}

// Breaks reports whether any violation is of this rule, which begins its line.
func (f *Failure) Breaks(rule string) bool {
	return slices.ContainsFunc(f.Lines, func(line string) bool { return strings.HasPrefix(line, rule+": ") })
}

// Is makes an unconfirmed answer count as none.
func (f *Failure) Is(target error) bool { return f.Grade == Unconfirmed && target == ErrGaveUp }

func (f *Failure) Error() string {
	return strings.Join(append([]string{f.Headline}, f.Lines...), "\n  ")
}

// listed is how many violations of one rule are spelt out: the worst.
const listed = 10

// A List keeps the violations of the gravest grade that it is given. The zero value is ready.
type List struct {
	Grade Grade
	rules []*rule
	notes []string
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

// Record adds a violation that is so many times its limit. Its text is asked for only if it is shown.
func (l *List) Record(grade Grade, name string, excess float64, text func() string) {
	if grade < l.Grade {
		return
	} else if grade > l.Grade {
		*l = List{Grade: grade}
	}
	at := slices.IndexFunc(l.rules, func(r *rule) bool { return r.name == name })
	if at < 0 {
		at, l.rules = len(l.rules), append(l.rules, &rule{name: name})
	}
	r := l.rules[at]
	r.count++
	if place := sort.Search(len(r.worst), func(k int) bool { return excess > r.worst[k].excess }); place < listed {
		r.worst = slices.Insert(r.worst, place, violation{excess, text})[:min(listed, r.count)]
	}
}

// Add adds a violation in words.
func (l *List) Add(grade Grade, rule, format string, args ...any) {
	l.Record(grade, rule, 0, func() string { return fmt.Sprintf(format, args...) })
}

// Note adds a remark on the violations so far, if they are of this grade.
func (l *List) Note(grade Grade, text string) {
	if grade == l.Grade && !slices.Contains(l.notes, text) {
		l.notes = append(l.notes, text)
	}
}

// Take adds the violations of another list, under this grade.
func (l *List) Take(grade Grade, other *List) {
	for _, r := range other.rules {
		for _, v := range r.worst {
			l.Record(grade, r.name, v.excess, v.text)
		}
	}
	for _, note := range other.notes {
		l.Note(grade, note)
	}
}

// Past words a quantity that is past its limit at a place, with enough digits to tell the two apart.
func Past(quantity string, value, limit float64, place string) string {
	digits := 1
	for digits < 16 && fmt.Sprintf("%.*e", digits, value) == fmt.Sprintf("%.*e", digits, limit) {
		digits++
	}
	if place != "" {
		place = " at " + place
	}
	return fmt.Sprintf("%s = %.*e%s, limit %.*e", quantity, digits, value, place, digits, limit)
}

// Close returns a *Failure of p under this title, or nil if the list is empty.
func (l *List) Close(p *qp.Problem, title string) error {
	if l.Grade == Pass {
		return nil
	}
	if l.Grade == Unconfirmed {
		title = "the answer cannot be confirmed, which counts as giving up"
	}
	n, eq, ineq := p.Dims()
	out := &Failure{Grade: l.Grade, Headline: fmt.Sprintf("%s (n=%d, eq=%d, ineq=%d)", title, n, eq, ineq)}
	for _, r := range l.rules {
		for _, v := range r.worst {
			out.Lines = append(out.Lines, r.name+": "+v.text())
		}
		if r.count > listed {
			out.Lines = append(out.Lines, fmt.Sprintf("%s: %d more such violations", r.name, r.count-listed))
		}
	}
	for _, note := range l.notes {
		out.Lines = append(out.Lines, "note: "+note)
	}
	return out
}
