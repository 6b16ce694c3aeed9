//go:build unix

package program

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/qp"
)

func shell(script string, args ...string) Command {
	return append(Command{"sh", "-c", script, "sh"}, args...)
}

func call(t *testing.T, g *Program, p *qp.Problem) (solver.Attempt, error) {
	caller := solver.Caller{Solver: g, Timeout: time.Minute}
	return caller.Call(t.Context(), p, caller.Start(p))
}

func TestWhatProgramsDo(t *testing.T) {
	for name, c := range map[string]struct {
		command Command
		failure solver.Kind
		says    string
	}{
		"answer file":       {shell(`echo log; echo "$2" >"$1"`, "{answer}", cleanAnswer), "", "né"},
		"standard streams":  {shell(`grep -q 1001 && echo "$1"`, cleanAnswer), "", "né"},
		"crash":             {shell(`echo "$2" >"$1"; echo oops >&2; exit 3`, "{answer}", cleanAnswer), solver.Crashed, "exit status 3: oops"},
		"signal":            {shell(`kill -9 $$`), solver.Crashed, "killed"},
		"no answer":         {shell(`echo usage`, "{answer}"), solver.Garbled, "no answer file: usage"},
		"folder for answer": {shell(`mkdir "$1"`, "{answer}"), solver.Garbled, "not a plain file"},
		"flood":             {shell(`yes | head -c 5000000`), solver.Garbled, "longer than"},
		"tidy":              {shell(`rm "$1"; echo "$2"`, "{qps}", cleanAnswer), "", "né"},
	} {
		a, err := c.command.solve(t.Context(), small, t.TempDir(), time.Minute)
		if err != nil || a.Failure != c.failure || !strings.Contains(a.Message, c.says) {
			t.Errorf("%s: got %q (%s), %v; want %q (%s)", name, a.Failure, a.Message, err, c.failure, c.says)
		}
	}
}

// The solver's child holds a named pipe open, so the pipe ends when the child does.
func TestChildrenAreEnded(t *testing.T) {
	for name, last := range map[string]string{"time-out": "wait", "interrupt": "wait", "exit": "exit"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			pipe := filepath.Join(t.TempDir(), "pipe")
			if err := syscall.Mkfifo(pipe, 0o600); err != nil {
				t.Fatal(err)
			}
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			heard := make(chan string)
			go func() {
				f, _ := os.Open(pipe)
				if name == "interrupt" {
					cancel()
				}
				text, _ := io.ReadAll(f)
				_ = f.Close()
				heard <- string(text)
			}()
			timeout := time.Minute
			if name == "time-out" {
				timeout = 300 * time.Millisecond
			}
			a, err := shell(`exec 3>"$1"; (sleep 30; echo alive >&3) & `+last, pipe).solve(ctx, small, t.TempDir(), timeout)
			if errors.Is(err, context.Canceled) != (name == "interrupt") || (a.Failure == solver.TimedOut) != (name == "time-out") {
				t.Fatalf("got %+v, %v", a, err)
			}
			// On a busy machine the time may be up before the solver has opened the pipe.
			if f, err := os.OpenFile(pipe, os.O_WRONLY|syscall.O_NONBLOCK, 0); err == nil {
				_ = f.Close()
			}
			if <-heard != "" {
				t.Error("the child outlived the solver")
			}
		})
	}
}

func TestTheSolverGetsNoAnswer(t *testing.T) {
	w, err := NewWorkspace(filepath.Join(t.TempDir(), "a b"))
	if err != nil {
		t.Fatal(err)
	}
	c := shell(`test -s "$1" && test -s "$2" && ! grep -e secret -e 999 "$1" "$2"`, "{qps}", "{json}", "{npz}")
	if a, err := call(t, &Program{Command: c, Name: "../x", Work: w}, small); err != nil || a.Failure == solver.Crashed {
		t.Fatal(a.Message, err)
	}
	w.Close()
	p, err := corpus.Load(filepath.Join(w.Dir, "1-.._x-secret", "problem.npz"))
	if err != nil || p.Status != "" || len(p.Optimum.X) > 0 || p.D[0] != 1001 {
		t.Errorf("got %#v, %v", p, err)
	}
}

func TestWorkspaceLeavesNothing(t *testing.T) {
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	w, err := NewWorkspace("")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := call(t, &Program{Command: shell("exit 1", "{qps}"), Work: w}, small); err != nil {
		t.Fatal(err)
	}
	w.Close()
	if left, _ := os.ReadDir(temp); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}

func TestAScriptsFirstLineIsExplained(t *testing.T) {
	for first, want := range map[string]string{
		"#!/bin/sh\n": "", "#! /usr/bin/env sh\n": "", "#!/bin/sh\r\n": "CRLF", "#!/usr/bin/env sh\r\n": "CRLF", "#!/bin/sh\r": "CRLF",
		"\ufeff#!/bin/sh\n": "byte-order mark", "#!/no/python\n": `"/no/python", which does not exist`, "": "no first line such as #!",
	} {
		c := Command{filepath.Join(t.TempDir(), "solver")}
		if err := os.WriteFile(c[0], []byte(first+"echo '"+cleanAnswer+"'\n"), 0o777); err != nil {
			t.Fatal(err)
		}
		err := c.Find()
		if err == nil {
			_, err = c.solve(t.Context(), small, t.TempDir(), time.Minute)
		}
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", first, err, want)
		}
	}
}
