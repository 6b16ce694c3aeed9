package program

import (
	"context"
	"io"
	"os"
	"os/exec"
	"slices"
	"sync"
	"time"
)

// A tail keeps the last bytes written to it.
type tail struct {
	mu      sync.Mutex
	most    int
	data    []byte
	written int64
}

func (t *tail) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.written += int64(len(p))
	t.data = append(t.data, p...)
	if len(t.data) > 2*t.most {
		t.data = append(t.data[:0], t.data[len(t.data)-t.most:]...)
	}
	return len(p), nil
}

func (t *tail) bytes() []byte {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Clone(t.data[max(0, len(t.data)-t.most):])
}

func (t *tail) reset() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.data, t.written = t.data[:0], 0
}

// capture returns a file whose content goes to w, and a function to call once
// the writers are dead. With a pipe of exec's own, Wait would not return while
// a child of the solver held it open.
func capture(w io.Writer) (file *os.File, finish func(), err error) {
	r, file, err := os.Pipe()
	if err != nil {
		return nil, nil, err
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		_, _ = io.Copy(w, r) // a failed read only shortens the log
	}()
	return file, func() {
		_ = file.Close()
		select {
		case <-done:
		case <-time.After(time.Second): // a process has left the group and kept the pipe
		}
		_ = r.Close()
		<-done
	}, nil
}

// An exit is how a program ended.
type exit struct {
	elapsed  time.Duration
	timedOut bool
	failure  error
}

// execute runs cmd until it exits, its time is up or ctx is done, and then
// ends every process that it started. An error is no fault of the program's.
func execute(ctx context.Context, cmd *exec.Cmd, timeout time.Duration, stdout, stderr io.Writer) (exit, error) {
	out, finishOut, err := capture(stdout)
	if err != nil {
		return exit{}, err
	}
	defer finishOut()
	log, finishLog, err := capture(stderr)
	if err != nil {
		return exit{}, err
	}
	defer finishLog()
	cmd.Stdout, cmd.Stderr = out, log

	begin := time.Now()
	endGroup, err := startGroup(cmd)
	if err != nil {
		return exit{}, err
	}
	exited := make(chan error, 1)
	go func() { exited <- cmd.Wait() }()
	var e exit
	select {
	case e.failure = <-exited:
		e.elapsed = time.Since(begin)
		endGroup()
		return e, ctx.Err()
	case <-time.After(timeout):
		e.elapsed, e.timedOut = timeout, true
	case <-ctx.Done():
	}
	endGroup()
	_ = cmd.Process.Kill() // in case it has left its own group
	<-exited
	return e, ctx.Err()
}
