package main

import (
	"context"
	"fmt"

	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/manifest/batch"
	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/internal/text/parse"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

func init() {
	commands["verify"] = command{
		usage:   "verify [-answer FILE [-format json]] PATH...",
		summary: "check golden files: digest, optimum or certificate, traits and spectra; or judge one answer",
		run:     runVerify,
	}
}

func runVerify(ctx context.Context, args []string) error {
	flags := newFlags("verify")
	var answers []string
	flags.Func("answer", "judge the answer in this `file`, to the one problem", func(path string) error {
		answers = append(answers, path)
		return nil
	})
	format := ""
	flags.Func("format", "the `form` of the verdict on an answer: text or json (default text)", func(text string) (err error) {
		format, err = parse.Choose("format", text, []string{"text", "json"})
		return err
	})
	var o solverFlags
	o.defineTolerance(flags, "interior-point")
	paths, err := parseFlags(flags, args)
	switch {
	case err != nil:
		return err
	case len(answers) == 1 && len(paths) == 1:
		return verifyAnswer(answers[0], paths[0], regress.ChooseTolerance(o.tolerance, nil, verify.InteriorPoint), format == "json")
	case answers != nil:
		return usagef("name one answer and one problem, as in: qpfixture verify -answer answer.json report.mps")
	case o.given != nil:
		return usagef("-tolerance needs -answer")
	case format != "":
		return usagef("-format needs -answer")
	}
	lines, err := inspectFiles(ctx, "verifying", paths, func(path string, p *qp.Problem, h golden.Header) (string, error) {
		printNotes(path, p, h)
		claim := string(p.Status)
		if claim == "" {
			claim = "it claims no answer"
		}
		if len(p.Updates) > 0 {
			claim = fmt.Sprintf("a sequence of %d steps", 1+len(p.Updates))
		}
		return fmt.Sprintf("ok %s (%s)", escape.Line(path), claim), claims.Problem(p)
	})
	for _, line := range lines {
		fmt.Println(line)
	}
	return err
}

// inspectFiles loads problems on all cores and returns what inspect makes
// of the good ones. It reports each bad file and goes on.
func inspectFiles[R any](ctx context.Context, label string, paths []string, inspect func(string, *qp.Problem, golden.Header) (R, error)) ([]R, error) {
	paths, err := problemPaths(paths)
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
		p, h, err := read(path)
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
