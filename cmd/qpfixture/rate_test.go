//go:build unix

package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/qpkit/qpkit/internal/testenv"
)

// BenchmarkRate runs the whole command with a solver that answers at once, beside that of the release 76a516c.
func BenchmarkRate(b *testing.B) {
	dir := b.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	testenv.Output(b, "git", "clone", "-q", "../..", in("release"))
	testenv.Output(b, "git", "-C", in("release"), "checkout", "-q", "76a516c")
	testenv.Output(b, "go", "build", "-C", in("release"), "-o", in("old"), "./cmd/qpfixture")
	testenv.Output(b, "go", "build", "-o", in("new"), ".")
	testenv.Output(b, "go", "build", "-o", in("instant"), "./testdata/instant")
	run := func(command string, count int, more ...string) (rate, peak float64) {
		cmd := exec.Command(in(command), append([]string{
			"test", "-stream", "-solver", in("instant") + " gave-up", "-known", "gave-up", "-seed", "1", "-count", fmt.Sprint(count),
		}, more...)...)
		began := time.Now()
		if out, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%v\n%s", err, out)
		}
		return float64(count) / time.Since(began).Seconds(), float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	}
	for _, families := range []string{"none", "all-convex"} {
		b.Run(families, func(b *testing.B) {
			const count = 20_000
			var was, is, peak float64
			for b.Loop() {
				old, _ := run("old", count, "-families", families)
				rate, memory := run("new", count, "-families", families, "-jobs", "2")
				was, is, peak = max(was, old), max(is, rate), max(peak, memory)
			}
			_, later := run("new", 10*count, "-families", families, "-jobs", "2")
			b.ReportMetric(is, "problems/s")
			b.ReportMetric(is/was, "new/old")
			b.ReportMetric(later/peak, "peak-at-10x/peak")
		})
	}
}
