package program

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/qpkit/qpkit/internal/format/export"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/qp"
)

// Serve is the solver's side of a stream. It returns when in ends.
func Serve(ctx context.Context, in io.Reader, out io.Writer, solve solver.Func) error {
	for r := bufio.NewReader(in); ; {
		line, err := r.ReadBytes('\n')
		if len(bytes.TrimSpace(line)) == 0 && err == nil {
			continue
		} else if len(line) == 0 && errors.Is(err, io.EOF) {
			return nil
		} else if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		p, start, err := export.ParseJSON(line)
		if err != nil {
			return err
		}
		s, err := solve(ctx, p, start)
		message := ""
		if err != nil {
			s.Status, message = qp.StatusGaveUp, err.Error()
		}
		// The solver's log may have left a line open.
		if _, err := fmt.Fprintf(out, "\n%s\n", answerLine(s, message)); err != nil {
			return err
		}
	}
}

// answerLine keeps a NaN or an infinity, which encoding/json refuses.
func answerLine(s qp.Solution, message string) []byte {
	status, _ := json.Marshal(cmp.Or(s.Status, qp.StatusOptimal)) // a string cannot fail
	text, _ := json.Marshal(message)
	line := fmt.Appendf(nil, `{"status": %s, "message": %s`, status, text)
	for i, v := range [...][]float64{s.X, s.Mu, s.Lambda, s.Ray} {
		line = fmt.Appendf(line, `, %q: %s`, [...]string{"x", "mu", "lambda", "ray"}[i], strings.ReplaceAll(fmt.Sprint(v), " ", ", "))
	}
	if s.Objective != nil {
		line = fmt.Appendf(line, `, "objective": %v`, *s.Objective)
	}
	if s.Iterations != nil {
		line = fmt.Appendf(line, `, "iterations": %d`, *s.Iterations)
	}
	return append(line, '}')
}
