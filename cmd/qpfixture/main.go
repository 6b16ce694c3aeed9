// Qpfixture freezes quadratic programs with known answers into golden files,
// and verifies, describes, exports and plots them. It searches for the faults of
// a solver in any language, reduces them, and finds regressions.
//
// Bare, as in //go:generate qpfixture, it freezes ./qpfixture.toml into
// ./testdata/qp. Run qpfixture -h for the rest, or see docs/command.md.
//
// The exit status is 0 if all is well, 1 if a check failed or the work could
// not be done, and 2 for wrong usage.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/qpkit/qpkit/internal/text/escape"
)

// A command is a subcommand. Its file adds it to commands; the one named "" freezes.
type command struct {
	usage, summary string
	run            func(ctx context.Context, args []string) error
}

var commands = map[string]command{}

// A usageError ends the program with status 2.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// warnf prints a message. Text from a file in it cannot control the terminal.
func warnf(format string, args ...any) {
	lines := strings.Split(fmt.Sprintf(format, args...), "\n")
	for i, line := range lines {
		lines[i] = escape.Line(line)
	}
	fmt.Fprintln(os.Stderr, "qpfixture:", strings.Join(lines, "\n"))
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second Ctrl-C ends the program at once.
	context.AfterFunc(ctx, stop)
	args := os.Args[1:]
	cmd := commands[""]
	if len(args) > 0 && args[0] != "" {
		if strings.TrimLeft(args[0], "-") == "version" {
			args[0] = "version"
		}
		if sub, ok := commands[args[0]]; ok {
			cmd, args = sub, args[1:]
		}
	}
	err := cmd.run(ctx, args)
	if err == nil || errors.Is(err, flag.ErrHelp) {
		return
	}
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	warnf("%v", err)
	if errors.As(err, new(usageError)) {
		os.Exit(2)
	}
	os.Exit(1)
}
