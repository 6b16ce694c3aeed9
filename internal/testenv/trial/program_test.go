package trial

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"sync"
	"testing"
	"time"

	"github.com/qpkit/qpkit/internal/format/export"
	"github.com/qpkit/qpkit/internal/solver/program"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

const adapters = "../../../examples/adapters/"

// A process answers each line of its input with a line that begins with "{".
// It starts when it is first asked, and again after a crash or a time-out.
type process struct {
	command []string

	mu     sync.Mutex // qptest.Run does not wait for a solver that is late
	cmd    *exec.Cmd
	in     io.Writer
	out    *bufio.Reader
	stderr bytes.Buffer
}

func newProgram(t *testing.T, command ...string) *process {
	g := &process{command: command}
	t.Cleanup(func() {
		g.mu.Lock()
		defer g.mu.Unlock()
		g.stop()
	})
	return g
}

func (g *process) start() error {
	cmd := exec.Command(g.command[0], g.command[1:]...)
	cmd.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
	cmd.Stderr = &g.stderr
	in, errIn := cmd.StdinPipe()
	out, errOut := cmd.StdoutPipe()
	if err := errors.Join(errIn, errOut); err != nil {
		return err
	}
	g.stderr.Reset()
	if err := cmd.Start(); err != nil {
		return err
	}
	g.cmd, g.in, g.out = cmd, in, bufio.NewReader(out)
	return nil
}

func (g *process) stop() {
	if g.cmd != nil {
		_ = g.cmd.Process.Kill()
		_ = g.cmd.Wait()
		g.cmd = nil
	}
}

func (g *process) ask(ctx context.Context, question []byte) (line []byte, err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.cmd == nil {
		if err := g.start(); err != nil {
			return nil, err
		}
	}
	process := g.cmd.Process
	spare := context.AfterFunc(ctx, func() { _ = process.Kill() })
	_, err = fmt.Fprintf(g.in, "%s\n", question)
	for err == nil && !bytes.HasPrefix(line, []byte("{")) {
		line, err = g.out.ReadBytes('\n')
	}
	if !spare() {
		g.stop()
		return nil, ctx.Err()
	}
	if err != nil {
		g.stop()
		return nil, fmt.Errorf("the program ended: %w: %s", err, bytes.TrimSpace(g.stderr.Bytes()))
	}
	return line, nil
}

// adapter drives a program of examples/adapters. An answer that cannot be read
// fails the test, since it would otherwise go unjudged.
func adapter(t *testing.T, command ...string) qptest.Solver {
	g := newProgram(t, command...)
	return func(ctx context.Context, p *qp.Problem, _ []float64) (qp.Solution, error) {
		var question bytes.Buffer
		if err := export.JSON(&question, p); err != nil {
			t.Fatal(err)
		}
		line, err := g.ask(ctx, bytes.ReplaceAll(question.Bytes(), []byte("\n"), nil))
		if err != nil {
			return qp.Solution{}, err
		}
		a, err := program.ReadAnswer(p, line)
		if err != nil {
			t.Errorf("cannot read the answer %s: %v", line, err)
		} else if a.Solution.Status == qp.StatusGaveUp {
			err = errors.New(a.Message)
		}
		return a.Solution, err
	}
}

func cvxopt(t *testing.T) qptest.Solver {
	testenv.Need(t, "Debian's python3-cvxopt", "/usr/bin/python3", "-c", "import cvxopt")
	return adapter(t, "/usr/bin/python3", adapters+"cvxopt_qp.py")
}

func node(script, module string) func(*testing.T) qptest.Solver {
	return func(t *testing.T) qptest.Solver {
		probe := fmt.Sprintf("require.resolve(%q, {paths: [%q]})", module, adapters)
		testenv.Need(t, "Node.js, and npm ci in examples/adapters", "node", "-e", probe)
		return adapter(t, "node", adapters+script)
	}
}

func TestAProgramStartsAgain(t *testing.T) {
	testenv.Need(t, "a POSIX shell", "sh", "-c", "true")
	g := newProgram(t, "sh", "-c", `while read -r w; do echo log; case $w in crash) exit 1;; hang) ;; *) echo "{$w}";; esac; done`)
	for word, wait := range map[string]time.Duration{"crash": time.Minute, "hang": 50 * time.Millisecond} {
		ctx, cancel := context.WithTimeout(t.Context(), wait)
		if line, err := g.ask(ctx, []byte(word)); err == nil {
			t.Errorf("%s: got %q, want an error", word, line)
		}
		cancel()
		if line, err := g.ask(t.Context(), []byte("next")); err != nil || string(line) != "{next}\n" {
			t.Errorf("after a %s: got %q, %v", word, line, err)
		}
	}
}
