//go:build unix

package program

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qpkit/qpkit/internal/format/export"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/qp"
)

const answerOfSmall = `{"status": "optimal", "x": [1000, 1]}`

// streaming returns a program that does something else for the second problem it is ever given.
func streaming(t *testing.T, second string) *Program {
	t.Chdir(t.TempDir())
	g := &Program{Stream: true, Work: new(Workspace), Command: shell(`echo >>starts
		while read -r line; do
			echo "$line" >>problems; echo log; echo more >&2
			if [ "$(wc -l <problems)" -eq 2 ]; then `+second+`; else echo "$1"; fi
		done; echo >ended`, answerOfSmall)}
	t.Cleanup(g.Close)
	return g
}

func TestAFailureInAStreamCostsOneProblem(t *testing.T) {
	for name, c := range map[string]struct {
		script  string
		failure solver.Kind
		says    string
	}{
		"nothing amiss":   {`echo "$1"`, "", ""},
		"BOM and CRLF":    {`printf '\357\273\277%s\r\n' "$1"`, "", ""},
		"in pieces":       {`printf '{"status": "optimal",'; sleep 0.1; echo '"x": [1000, 1]}'`, "", ""},
		"long log":        {`head -c 3000000 /dev/zero; echo; echo ' {}'; echo "$1"`, "", ""},
		"crash":           {`echo oops >&2; exit 3`, solver.Crashed, "oops"},
		"crash in a line": {`printf '{"sta'; kill -SEGV $$`, solver.Crashed, "signal"},
		"quiet exit":      {`exit 0`, solver.Crashed, "must go on reading"},
		"hang":            {`echo cycling >&2; sleep 60`, solver.TimedOut, "cycling"},
		"garbage":         {`echo '{nonsense'`, solver.Garbled, "answer line"},
		"several lines":   {`printf '{\n"status": "optimal"}\n'`, solver.Garbled, "answer line"},
		"two answers":     {`printf '%s\n%s\n' "$1" "$1"`, solver.Garbled, "more lines"},
		"endless line":    {`printf '{'; cat /dev/zero`, solver.Garbled, "longer than"},
	} {
		t.Run(name, func(t *testing.T) {
			limit := 100 * time.Millisecond
		again:
			g := streaming(t, c.script)
			for k, want := range []solver.Kind{"", c.failure, "", ""} {
				caller := solver.Caller{Solver: g, Timeout: time.Minute}
				if want == solver.TimedOut {
					caller.Timeout = limit
				}
				a, err := caller.Call(t.Context(), small, caller.Start(small))
				if want == solver.TimedOut && !strings.Contains(a.Note, c.says) && limit < time.Minute {
					limit *= 4 // the machine is so busy that the program had not come to its hang
					goto again
				}
				if err != nil || a.Failure != want || want != "" && !strings.Contains(a.Message+a.Note, c.says) {
					t.Fatalf("problem %d: got %+v, %v; want %q (%s)", k, a, err, want, c.says)
				}
			}
			g.Close()
			starts, _ := os.ReadFile("starts")
			if _, err := os.Stat("ended"); err != nil || (len(starts) == 1) != (c.failure == "") || len(starts) > 2 {
				t.Errorf("it was started %d times, and at its end: %v", len(starts), err)
			}
		})
	}
}

func TestAStreamGetsTheStartAndNoAnswer(t *testing.T) {
	a, err := call(t, streaming(t, ":"), small)
	line, _ := os.ReadFile("problems")
	p, start, bad := export.ParseJSON(line)
	if err != nil || bad != nil || p.Name != "problem" || p.D[0] != 1001 || len(start) != 2 || !slices.Equal(start, a.Start) || bytes.Contains(line, []byte("999")) {
		t.Errorf("got %s (%v, %v)", line, err, bad)
	}
}

func TestAStreamThatDoesNotReadRunsOutOfTime(t *testing.T) {
	g := &Program{Stream: true, Work: new(Workspace), Command: shell("sleep 60")}
	caller, large := solver.Caller{Solver: g, Timeout: 100 * time.Millisecond}, qp.MustGenerate(qp.Spec{N: 5000})
	a, err := caller.Call(t.Context(), large, caller.Start(large))
	if err != nil || a.Failure != solver.TimedOut || !strings.Contains(a.Note, "must flush") {
		t.Errorf("got %q (%s), %v", a.Failure, a.Note, err)
	}
}

func TestAProgramThatHasAnsweredIsNotToldToFlush(t *testing.T) {
	g := streaming(t, "sleep 60")
	if _, err := call(t, g, small); err != nil {
		t.Fatal(err)
	}
	g.Close()
	caller := solver.Caller{Solver: g, Timeout: 200 * time.Millisecond}
	a, err := caller.Call(t.Context(), small, caller.Start(small))
	if err != nil || a.Failure != solver.TimedOut || strings.Contains(a.Note, "flush") || g.BadEnd != "" {
		t.Errorf("got %q (%s), %v, and at the end %q", a.Failure, a.Note, err, g.BadEnd)
	}
}

func TestAFailureAtTheEndOfAStreamIsTold(t *testing.T) {
	g := &Program{Stream: true, Work: new(Workspace), Command: shell(`while read -r line; do echo "$1"; done; echo leak >&2; exit 23`, answerOfSmall)}
	a, err := call(t, g, small)
	if g.Close(); err != nil || a.Failure != "" || !strings.HasSuffix(g.BadEnd, "exit status 23: leak") {
		t.Errorf("got %q, %v, and at the end %q", a.Failure, err, g.BadEnd)
	}
}

func TestServeKeepsWhatJSONCannotSay(t *testing.T) {
	var in, out bytes.Buffer
	if err := export.JSONLine(&in, small, nil); err != nil {
		t.Fatal(err)
	}
	err := Serve(t.Context(), &in, &out, func(context.Context, *qp.Problem, []float64) (qp.Solution, error) {
		return qp.Solution{X: []float64{math.NaN(), math.Inf(1)}, Mu: []float64{0.1}}, errors.New("a \"b\"")
	})
	a, bad := read(out.String())
	if err != nil || bad != nil || fmt.Sprint(a.Solution.Status, a.Solution.X, a.Message) != `gave-up[NaN +Inf]a "b"` {
		t.Errorf("got %+v from %s (%v, %v)", a, &out, err, bad)
	}
}
