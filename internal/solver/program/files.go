package program

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/qpkit/qpkit/internal/format/export"
	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/internal/text/textfile"
	"github.com/qpkit/qpkit/qp"
)

// logLimit is how many bytes of a program's output are kept.
const logLimit = 64 << 10

// solve runs the command on p. It leaves the problem, the answer and the end
// of the program's output in dir, which must be empty. Whatever the program
// does is a result; an error means that it could not be tried, or that ctx is done.
func (c Command) solve(ctx context.Context, p *qp.Problem, dir string, timeout time.Duration) (solver.Attempt, error) {
	paths, input, err := c.handOver(p, dir)
	if err != nil {
		return solver.Attempt{}, err
	}
	cmd := exec.Command(c[0], c.arguments(paths)...)
	if input != "" {
		f, err := os.Open(input)
		if err != nil {
			return solver.Attempt{}, err
		}
		defer func() { _ = f.Close() }()
		cmd.Stdin = f
	}
	stdout, stderr := &tail{most: logLimit}, &tail{most: logLimit}
	if !c.uses("{answer}") {
		stdout.most = answerLimit(p)
	}
	run := process{cmd: cmd}
	if err := run.start(stdout, stderr); err != nil {
		return solver.Attempt{}, err
	}
	timedOut := run.wait(ctx, timeout)
	if err := ctx.Err(); err != nil {
		return solver.Attempt{}, err
	}
	if err := writeFiles(dir, map[string][]byte{"stdout.txt": stdout.bytes(), "stderr.txt": stderr.bytes()}); err != nil {
		return solver.Attempt{}, err
	}

	a := solver.Attempt{Seconds: run.elapsed.Seconds()}
	switch {
	case timedOut:
		a = solver.Late(timeout)
	case run.failure != nil:
		a = crashed(run.failure, run.elapsed, stderr, stdout)
	case c.uses("{answer}"):
		data, err := readAtMost(paths["{answer}"], answerLimit(p)+1)
		if errors.Is(err, fs.ErrNotExist) {
			a.Failure, a.Message = solver.Garbled, "the program wrote no answer file"+lastWords(stderr, stdout)
		} else if err = errors.Join(err, fill(&a, p, data, int64(len(data)))); err != nil {
			a.Failure, a.Message = solver.Garbled, "answer file: "+err.Error()
		}
	default:
		if err := fill(&a, p, stdout.bytes(), stdout.written); err != nil {
			a.Failure, a.Message = solver.Garbled, "standard output (the command has no {answer}): "+err.Error()
		}
	}
	return a, nil
}

func writeFiles(dir string, files map[string][]byte) error {
	for name, data := range files {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o666); err != nil {
			return err
		}
	}
	return nil
}

// handOver writes the files that c names. If it names none, input is the file
// for its standard input.
func (c Command) handOver(p *qp.Problem, dir string) (paths map[string]string, input string, err error) {
	paths = map[string]string{"{answer}": filepath.Join(dir, "answer.json")}
	for _, format := range []string{"qps", "npz", "json"} {
		paths["{"+format+"}"] = filepath.Join(dir, "problem."+format)
	}
	if !c.uses("{qps}") && !c.uses("{npz}") && !c.uses("{json}") {
		input = paths["{json}"]
	}
	if c.uses("{qps}") {
		err = writeFile(paths["{qps}"], p, export.QPS)
	}
	if c.uses("{npz}") && err == nil {
		err = golden.Save(paths["{npz}"], p)
	}
	if (c.uses("{json}") || input != "") && err == nil {
		err = writeFile(paths["{json}"], p, export.JSON)
	}
	return paths, input, err
}

func writeFile(path string, p *qp.Problem, write func(io.Writer, *qp.Problem) error) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(write(f, p), f.Close())
}

func readAtMost(path string, most int) ([]byte, error) {
	// Opening a named pipe would wait for ever.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is not a plain file")
	}
	return textfile.ReadStart(path, most)
}

// fill reads into a an answer that had size bytes before it was cut.
func fill(a *solver.Attempt, p *qp.Problem, data []byte, size int64) error {
	file, err := parseAnswer(p, data, size)
	if err != nil {
		return err
	}
	s, err := file.solution(p)
	if err != nil {
		return err
	}
	a.Solution, a.Message = s, escape.Short(file.Message, 300)
	if file.Seconds != nil {
		a.Seconds = *file.Seconds
	}
	return nil
}
