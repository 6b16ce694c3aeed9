package main

import (
	"context"
	"fmt"
	"os"

	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/manifest/batch"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

func init() {
	commands["verify"] = command{"verify PATH...", "check golden files: digest, optimum or certificate, traits and spectra", runVerify}
}

func runVerify(ctx context.Context, args []string) error {
	paths, err := parseFlags(newFlags("verify"), args)
	if err != nil {
		return err
	}
	lines, err := inspectFiles(ctx, "verifying", paths, func(path string, p *qp.Problem, _ golden.Header) (string, error) {
		claim := string(p.Status)
		if claim == "" {
			claim = "it claims no answer"
		}
		if len(p.Updates) > 0 {
			claim = fmt.Sprintf("a sequence of %d steps", 1+len(p.Updates))
		}
		return fmt.Sprintf("ok %s (%s)", escape.Line(path), claim), verify.Problem(p)
	})
	for _, line := range lines {
		fmt.Println(line)
	}
	return err
}

// inspectFiles loads golden files on all cores and returns what inspect makes
// of the good ones. It reports each bad file and goes on.
func inspectFiles[R any](ctx context.Context, label string, paths []string, inspect func(string, *qp.Problem, golden.Header) (R, error)) ([]R, error) {
	paths, err := goldenPaths(paths)
	if err != nil {
		return nil, err
	}
	type outcome struct {
		value R
		err   error
	}
	step, finish := startProgress(label, len(paths))
	outcomes, err := batch.Map(ctx, paths, loadedBytes, func(path string) outcome {
		defer step()
		p, h, err := golden.LoadWithHeader(golden.OS, path)
		if err != nil {
			return outcome{err: err}
		}
		value, err := inspect(path, p, h)
		if err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
		return outcome{value, err}
	})
	finish()
	if err != nil {
		return nil, err
	}
	good := []R{}
	for _, o := range outcomes {
		if o.err != nil {
			warnf("%v", o.err)
		} else {
			good = append(good, o.value)
		}
	}
	if bad := len(paths) - len(good); bad > 0 {
		return good, fmt.Errorf("%d of %s failed", bad, countFiles(len(paths)))
	}
	return good, nil
}

// loadedBytes estimates the memory for loading and verifying a file, which may
// mean generating its problem again.
func loadedBytes(path string) float64 {
	if h := peek(path); h.Format != 0 {
		return 8 * h.Bytes
	}
	return batch.Budget
}

// peek returns the header of a file, or none if it is a pipe, which can be read only once.
func peek(path string) (h golden.Header) {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		h, _ = golden.Peek(path) // Loading reports the error.
	}
	return h
}
