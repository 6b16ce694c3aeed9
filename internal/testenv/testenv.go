// Package testenv lets tests use programs that Go does not bring. Like the
// packages below it, it serves only this module's tests.
package testenv

import (
	"bytes"
	"os"
	"os/exec"
	"testing"
)

// Need skips the test unless the probe command succeeds. With
// QPKIT_REQUIRE_TOOLS=1, as in CI, it fails the test instead.
func Need(t testing.TB, what string, probe ...string) {
	t.Helper()
	err := exec.CommandContext(t.Context(), probe[0], probe[1:]...).Run()
	if err == nil {
		return
	}
	stop := t.Skipf
	if os.Getenv("QPKIT_REQUIRE_TOOLS") == "1" {
		stop = t.Fatalf
	}
	stop("this test needs %s: %v", what, err)
}

// Output runs a command and returns its standard output, or fails the test.
func Output(t testing.TB, command ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%q: %v\n%s", command, err, &stderr)
	}
	return out
}
