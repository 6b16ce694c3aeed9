// Package byhand serves tests whose problems and expected messages are written out.
package byhand

import (
	"strings"
	"testing"

	"github.com/qpkit/qpkit/qp"
)

// Problem returns one with no known answer: G, q, and rows of A followed by b.
func Problem(g [][]float64, q []float64, rows ...[]float64) *qp.Problem {
	p := &qp.Problem{G: qp.FromRows(len(q), g...), Q: q}
	var a [][]float64
	for _, row := range rows {
		a, p.B = append(a, row[:len(q)]), append(p.B, row[len(q)])
	}
	p.A = qp.FromRows(len(q), a...)
	return p
}

// Expect fails unless err has each of the phrases, or is nil if there are none.
func Expect(t *testing.T, err error, phrases ...string) {
	t.Helper()
	if (err == nil) != (len(phrases) == 0) {
		t.Errorf("got %v, want an error with %q", err, phrases)
		return
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v\nwant it to have %q", err, phrase)
		}
	}
}
