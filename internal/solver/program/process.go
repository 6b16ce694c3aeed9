package program

import (
	"context"
	"errors"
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

// A process is a program with all that it starts.
type process struct {
	cmd      *exec.Cmd
	endGroup func()
	// exited is closed once the program has ended, and the next two then say how and when.
	exited  chan struct{}
	failure error
	elapsed time.Duration
	// finish closes its pipes, and waits for the last of the output.
	finish []func()
}

// start runs the command. An error is no fault of the program's.
func (p *process) start(stdout, stderr io.Writer) (err error) {
	for to, w := range map[*io.Writer]io.Writer{&p.cmd.Stdout: stdout, &p.cmd.Stderr: stderr} {
		file, finish, failed := capture(w)
		if err = errors.Join(err, failed); failed == nil {
			*to, p.finish = file, append(p.finish, finish)
		}
	}
	began := time.Now()
	if err == nil {
		p.endGroup, err = startGroup(p.cmd)
	}
	if err != nil {
		p.release()
		return err
	}
	p.exited = make(chan struct{})
	go func() {
		p.failure = p.cmd.Wait()
		p.elapsed = time.Since(began)
		close(p.exited)
	}()
	return nil
}

func (p *process) release() {
	for _, finish := range p.finish {
		finish()
	}
	p.finish = nil
}

// kill ends the program and all that it started. It may be called again.
func (p *process) kill() {
	if p.finish == nil {
		return
	}
	p.endGroup()
	_ = p.cmd.Process.Kill() // in case it has left its own group
	<-p.exited
	p.release()
}

// wait lets the program run until it exits, its time is up or ctx is done, and then kills what is left.
func (p *process) wait(ctx context.Context, timeout time.Duration) (timedOut bool) {
	select {
	case <-p.exited:
	case <-ctx.Done():
	case <-time.After(timeout):
		timedOut = true
	}
	p.kill()
	return timedOut
}
