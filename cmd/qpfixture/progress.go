package main

import (
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// patience is how long work may take before a progress bar appears.
const patience = 500 * time.Millisecond

func onTerminal() bool { return term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb" }

// progressf prints a line of progress, in place of any bar that is on the line.
func progressf(format string, args ...any) {
	if onTerminal() {
		format = "\r\x1b[K" + format
	}
	fmt.Fprintf(os.Stderr, format+"\n", args...)
}

// startProgress shows a bar of total steps on a terminal, once the work has
// proved long. Any goroutine may call step; finish clears the bar and may be
// called again.
func startProgress(label string, total int) (step, finish func()) {
	if !onTerminal() || total <= 0 {
		return func() {}, func() {}
	}
	var done atomic.Int64
	stop, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		select {
		case <-stop:
			return
		case <-time.After(patience):
		}
		bar := progressbar.NewOptions(total, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(label),
			progressbar.OptionShowCount(), progressbar.OptionSetWidth(30), progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetRenderBlankState(true))
		// A bar that cannot be drawn is no reason to stop the work.
		for tick := time.Tick(patience / 2); ; {
			// A full bar could no longer be cleared.
			_ = bar.Set64(min(done.Load(), int64(total-1)))
			select {
			case <-stop:
				_ = bar.Clear()
				return
			case <-tick:
			}
		}
	}()
	return func() { done.Add(1) }, sync.OnceFunc(func() {
		close(stop)
		<-stopped
	})
}
