package program

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"os"
	"os/exec"
	"time"

	"github.com/qpkit/qpkit/internal/format/export"
	"github.com/qpkit/qpkit/internal/solver"
)

// A stream is a process that answers each line of its input with a line that begins with "{".
type stream struct {
	process
	stdin    *os.File
	output   lines
	stderr   tail
	answered bool
	// writer fills question, which one problem leaves for the next.
	question bytes.Buffer
	writer   *bufio.Writer
}

func startStream(c Command) (s *stream, err error) {
	s = &stream{process: process{cmd: exec.Command(c[0], c[1:]...)}, stderr: tail{most: logLimit}}
	s.output.log.most, s.output.ready = logLimit, make(chan struct{}, 1)
	s.writer = bufio.NewWriterSize(&s.question, 1<<16)
	in, stdin, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer func() { _ = in.Close() }()
	s.cmd.Stdin, s.stdin = in, stdin
	s.finish = []func(){func() { _ = stdin.Close() }}
	if err := s.start(&s.output, &s.stderr); err != nil {
		return nil, err
	}
	return s, nil
}

// close lets the process end by itself, as one must that writes its coverage on
// exit. It says how the process failed, if it did.
func (s *stream) close() (failure string) {
	_ = s.stdin.Close()
	if timedOut := s.wait(context.Background(), 2*time.Second); !timedOut && s.failure != nil {
		return "the program failed when its input ended: " + crashed(s.failure, 0, &s.stderr, &s.output.log).Message
	}
	return ""
}

// solve asks one question. Unless dir is "", it leaves there what passed between the two.
func (s *stream) solve(ctx context.Context, q solver.Question, dir string) (solver.Attempt, error) {
	question := &s.question
	question.Reset()
	if err := export.JSONLine(s.writer, q.Problem, q.Start); err != nil {
		return solver.Attempt{}, err
	}
	s.output.expect(answerLimit(q.Problem))
	a, answer, err := s.exchange(ctx, q, question.Bytes())
	if dir != "" {
		err = errors.Join(err, writeFiles(dir, map[string][]byte{
			"problem.json": question.Bytes(), "answer.json": answer, "stdout.txt": s.output.log.bytes(), "stderr.txt": s.stderr.bytes(),
		}))
	}
	s.output.log.reset()
	s.stderr.reset()
	return a, err
}

func (s *stream) exchange(ctx context.Context, q solver.Question, question []byte) (a solver.Attempt, answer []byte, err error) {
	began, written := time.Now(), make(chan struct{})
	go func() {
		defer close(written)
		_, _ = s.stdin.Write(question) // a program that does not read ends or runs out of time
	}()
	late := time.NewTimer(q.Timeout)
	defer late.Stop()
	// An answer counts only once the whole question has gone over.
	for ready := chan struct{}(nil); answer == nil; {
		select {
		case <-written:
			written, ready = nil, s.output.ready
		case <-ready:
			answer = s.output.take()
		case <-s.exited:
			s.kill()
			if s.failure == nil {
				_, _ = s.output.Write([]byte("\n")) // the last line may lack its end
			}
			if answer = s.output.take(); answer == nil {
				return s.ended(time.Since(began)), nil, nil
			}
		case <-late.C:
			a = solver.Late(q.Timeout)
			a.Note = s.logEnd()
			return a, nil, nil
		case <-ctx.Done():
			return solver.Attempt{Note: s.logEnd()}, nil, ctx.Err()
		}
	}
	a.Seconds = time.Since(began).Seconds()
	if s.answered = true; s.output.surplus() {
		a.Failure, a.Message = solver.Garbled, `more lines began with "{" than there were problems; a line of the log must not`
	} else if err := fill(&a, q.Problem, answer, int64(len(answer))); err != nil {
		a.Failure, a.Message = solver.Garbled, "answer line: "+err.Error()
	}
	return a, answer, nil
}

func (s *stream) ended(took time.Duration) solver.Attempt {
	if s.failure != nil {
		return crashed(s.failure, took, &s.stderr, &s.output.log)
	}
	a := crashed(errors.New("the program ended without an answer"), took, &s.stderr, &s.output.log)
	if s.answered {
		a.Note = "a stream must go on reading until its input ends"
	}
	return a
}

// logEnd tells of the last that a silent process wrote, if anything.
func (s *stream) logEnd() string {
	if words := lastWords(&s.stderr, &s.output.log); words != "" {
		return "its log ends" + words
	}
	return ""
}
