package mps

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/text/textfile"
)

const (
	longestLine = 1 << 20
	batchLines  = 2048
	fewLines    = 32
)

// A line is one of the file, with all that can be done to it alone.
type line struct {
	// text is UTF-8, and plain is set if it is ASCII with no tab.
	text  []byte
	plain bool
	// words are its fields in free format.
	words [][]byte
	// values are those of the last word and, of five, the third. They are NaN if not worked out.
	values [2]float64
	// err is set if the line is no text, or could not be read.
	err error
}

var unread = [2]float64{math.NaN(), math.NaN()}

type batch struct {
	lines []line
	text  []byte
	words [][]byte
}

// lines yields those of a text a few at a time, valid until the next few. Another core gets them ready.
func lines(text io.Reader) iter.Seq[[]line] {
	return func(yield func([]line) bool) {
		const ahead = 4
		ready, spare, done := make(chan *batch, ahead), make(chan *batch, ahead), make(chan struct{})
		defer close(done)
		for range ahead {
			spare <- new(batch)
		}
		go func() {
			defer close(ready)
			scanner := bufio.NewScanner(text)
			scanner.Buffer(make([]byte, 1<<17), longestLine)
			scanner.Split(textfile.ScanLines)
			for more := true; more; {
				select {
				case b := <-spare:
					more = b.fill(scanner)
					ready <- b
				case <-done:
					return
				}
			}
		}()
		for b := range ready {
			for few := range slices.Chunk(b.lines, fewLines) {
				if !yield(few) {
					return
				}
			}
			spare <- b
		}
	}
}

func (b *batch) fill(scanner *bufio.Scanner) (more bool) {
	b.lines, b.text, b.words = b.lines[:0], b.text[:0], b.words[:0]
	for len(b.lines) < batchLines && len(b.text) < longestLine {
		// After an error the scanner hands over what it has of a line, which would be blamed instead.
		more := scanner.Scan()
		if err := scanner.Err(); err != nil {
			if errors.Is(err, bufio.ErrTooLong) {
				err = fmt.Errorf("it is longer than %d bytes", longestLine)
			}
			b.lines = append(b.lines, line{err: err})
			return false
		} else if !more {
			return false
		}
		b.add(scanner.Bytes())
	}
	return true
}

var errNoText = errors.New("the file is not text, or is damaged: it holds a zero byte")

func (b *batch) add(text []byte) {
	l := line{plain: isPlain(text), values: unread}
	if !l.plain {
		if bytes.IndexByte(text, 0) >= 0 {
			l.err = errNoText
		}
		// A browser puts no-break spaces into what is copied from it. In a code page that byte may be a letter.
		text = textfile.Mend(bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" ")))
	}
	start, first := len(b.text), len(b.words)
	b.text = append(b.text, text...)
	l.text = b.text[start:]
	b.words = appendWords(b.words, l.text)
	l.words = b.words[first:]
	if count := len(l.words); count >= 3 {
		if l.values[0] = usualNumber(l.words[count-1]); count == 5 {
			l.values[1] = usualNumber(l.words[2])
		}
	}
	b.lines = append(b.lines, l)
}

// isPlain reports whether text is ASCII from the space up.
func isPlain(text []byte) bool {
	const each = 0x0101010101010101
	for ; len(text) >= 8; text = text[8:] {
		if v := binary.LittleEndian.Uint64(text); (v|(v-' '*each))&(0x80*each) != 0 {
			return false
		}
	}
	for _, c := range text {
		if c < ' ' || c >= 0x80 {
			return false
		}
	}
	return true
}

// number reads a field of the line.
func (l *line) number(field []byte) (float64, error) {
	for k, at := range [...]int{len(l.words) - 1, 2} {
		if v := l.values[k]; !math.IsNaN(v) && string(l.words[at]) == string(field) {
			return v, nil
		}
	}
	return number(field)
}
