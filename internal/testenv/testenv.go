// Package testenv sets tests up, and lets them use programs that Go does not bring.
// Like the packages below it, it serves only this module's tests.
package testenv

import (
	"bytes"
	"flag"
	"os"
	"os/exec"
	"runtime/debug"
	"testing"
)

// Main runs tests that draw many small problems. Their heap is tiny, so at Go's usual
// pace a third of the time goes to the collector. Benchmarks keep that pace, as users would.
func Main(m *testing.M) {
	if flag.Parse(); flag.Lookup("test.bench").Value.String() == "" {
		debug.SetGCPercent(800)
	}
	m.Run()
}

// Slow skips a test that takes some seconds, unless QPKIT_TEST_SLOW=1, as in CI, or -run has chosen it.
func Slow(t testing.TB) {
	t.Helper()
	if os.Getenv("QPKIT_TEST_SLOW") != "1" && flag.Lookup("test.run").Value.String() == "" {
		t.Skip("this test is slow; name it with -run, or set QPKIT_TEST_SLOW=1")
	}
}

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
