package program

import (
	"bytes"
	"sync"
)

// lines parts a stream's output into answers and log, and holds little of either.
type lines struct {
	log tail
	// ready is signalled when there is an answer to take.
	ready chan struct{}

	mu sync.Mutex
	// line is the answer being written. Between lines it is nil and inLog is false.
	line  []byte
	inLog bool
	// answer waits to be taken. asked and got count questions and answers.
	answer            []byte
	asked, got, limit int
}

var byteOrderMark = []byte("\ufeff")

func (l *lines) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for part := range bytes.Lines(p) {
		if l.line == nil && !l.inLog {
			part = bytes.TrimPrefix(part, byteOrderMark)
			l.inLog = len(part) > 0 && part[0] != '{'
		}
		ends := bytes.HasSuffix(part, []byte("\n"))
		if l.inLog {
			_, _ = l.log.Write(part)
			l.inLog = !ends
			continue
		}
		// One that is too long is handed on at once, since it may never end.
		if l.line = append(l.line, part...); ends || len(l.line) > max(l.limit, logLimit) {
			l.answer, l.line, l.inLog = l.line, nil, !ends
			l.got++
			select {
			case l.ready <- struct{}{}:
			default:
			}
		}
	}
	return len(p), nil
}

// expect announces a question, whose answer may have limit bytes.
func (l *lines) expect(limit int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.asked, l.limit = l.asked+1, limit
}

// take returns the answer that waits, or nil.
func (l *lines) take() (answer []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	answer, l.answer = l.answer, nil
	return answer
}

// surplus reports whether there have been more answers than questions.
func (l *lines) surplus() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.got > l.asked
}
