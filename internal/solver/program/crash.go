package program

import (
	"bytes"
	"regexp"
	"strings"
	"time"

	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/text/escape"
)

var (
	// announcement matches what the runtimes of Go, Rust, C, C++, Python, Node.js,
	// Java and Julia say of a crash. Most follow it with a long traceback.
	announcement = regexp.MustCompile(`(?m)^(panic: |fatal error: |SIG[A-Z]+: |thread '.*panicked at (.*:\r?\n)?|SUMMARY: \w+Sanitizer|` +
		`.*Assertion .*failed|terminate called (.*\n +what)?|[\w.]*(Error|Exception): |Exception in thread |ERROR: ).*`)
	sourceLine = regexp.MustCompile(`([\w-]+\.[a-zA-Z]\w{0,3})(?::|", line )(\d+)`)
)

// crashed returns the attempt of a program that has ended with no answer.
// Crashes differ in their Cause if they end otherwise, or in another place.
func crashed(how error, took time.Duration, stderr, stdout *tail) solver.Attempt {
	// Whether a core was dumped says nothing of the fault.
	a := solver.Attempt{Seconds: took.Seconds(), Failure: solver.Crashed, Cause: strings.TrimSuffix(how.Error(), " (core dumped)")}
	log := string(stderr.bytes())
	at := announcement.FindStringIndex(log)
	if at == nil {
		a.Message = how.Error() + lastWords(stderr, stdout)
		return a
	}
	a.Message = how.Error() + ": " + escape.Short(strings.Join(strings.Fields(log[at[0]:at[1]]), " "), 300)
	if site := crashSite(log[:at[0]], log[at[0]:]); site != "" {
		if a.Cause += " at " + site; !strings.Contains(a.Message, site) {
			a.Message += ", at " + site
		}
	}
	return a
}

// crashSite names the innermost frame of a traceback that is not the runtime's own.
func crashSite(before, from string) string {
	// Python's comes first, and from the outside in.
	if i := strings.LastIndex(before, `  File "`); i >= 0 {
		from = before[i:]
	}
	for line := range strings.Lines(from) {
		if m := sourceLine.FindStringSubmatch(line); m != nil && !strings.Contains(line, "runtime/") {
			return m[1] + ":" + m[2]
		}
	}
	return ""
}

// lastWords returns the end of the first log that has any text.
func lastWords(logs ...*tail) string {
	for _, t := range logs {
		text := bytes.TrimSpace(t.bytes())
		if len(text) == 0 {
			continue
		}
		cut := max(0, len(text)-300)
		if i := bytes.IndexByte(text[cut:], '\n'); cut > 0 && i >= 0 {
			cut += i
		}
		return ": " + escape.Line(strings.Join(strings.Fields(string(text[cut:])), " "))
	}
	return ""
}
