package claims

import (
	"strings"
	"testing"

	"github.com/qpkit/qpkit/qp"
)

type vec = []float64

// own returns a problem with no known answer: G, q, and rows of A followed by b.
func own(g []vec, q vec, rows ...vec) *qp.Problem {
	p := &qp.Problem{G: qp.FromRows(len(q), g...), Q: q}
	var a []vec
	for _, row := range rows {
		a, p.B = append(a, row[:len(q)]), append(p.B, row[len(q)])
	}
	p.A = qp.FromRows(len(q), a...)
	return p
}

// expect fails unless err has each of the phrases, or is nil if there are none.
func expect(t *testing.T, err error, phrases ...string) {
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
