package textfile

import (
	"bufio"
	"bytes"
	"slices"

	"golang.org/x/text/transform"
)

// NewReader is Decode for text too long to hold. It turns UTF-16 and UTF-32 into UTF-8
// and drops a byte-order mark. The rest is left to ScanLines and Mend.
func NewReader(r *bufio.Reader) *bufio.Reader {
	start, _ := r.Peek(4) // an error comes again with the next read
	if from, unit := detect(start); unit > 1 {
		r = bufio.NewReaderSize(transform.NewReader(r, from.NewDecoder()), r.Size())
	}
	for {
		if start, _ = r.Peek(3); string(start) != "\ufeff" {
			return r
		}
		_, _ = r.Discard(3)
	}
}

// ScanLines is a bufio.SplitFunc for the line ends that Decode knows.
func ScanLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := 0
	// A piece at a time, or a file with only "\r" would be searched to its end for each line.
	for piece := range slices.Chunk(data, 256) {
		length := len(piece)
		for _, c := range [...]byte{'\n', '\r'} {
			if at := bytes.IndexByte(piece[:length], c); at >= 0 {
				length = at
			}
		}
		if end += length; length < len(piece) {
			break
		}
	}
	rest := data[end:]
	if len(rest) > 0 && rest[0] == '\n' {
		return end + 1, data[:end], nil
	}
	switch {
	case len(data) == 0, len(rest) < 3 && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(rest, []byte("\r\r\n")):
		return end + 3, data[:end], nil
	case bytes.HasPrefix(rest, []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + min(1, len(rest)), data[:end], nil
}
