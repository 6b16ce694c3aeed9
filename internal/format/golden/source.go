package golden

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/qpkit/qpkit/internal/sys/limit"
	"github.com/qpkit/qpkit/qp"
)

// sourceName is the member that has a line for each name of a variable, then for each of a
// stated row, and then for each row of B: its index, after a "-" if it is an upper side.
const sourceName = "source.txt"

// source is what meta.json says of a qp.Source.
type source struct {
	Rows     int    `json:"rows"`
	Maximise bool   `json:"maximise"`
	SHA256   string `json:"sha256"`
}

func encodeSource(s *qp.Source) (*source, []byte) {
	size := 9 * len(s.Index)
	for _, names := range [...][]string{s.Variables, s.Rows} {
		for _, name := range names {
			size += len(name) + 1
		}
	}
	text := make([]byte, 0, size)
	for _, names := range [...][]string{s.Variables, s.Rows} {
		for _, name := range names {
			text = append(append(text, name...), '\n')
		}
	}
	for i, at := range s.Index {
		if s.Upper[i] {
			text = append(text, '-')
		}
		text = append(strconv.AppendInt(text, int64(at), 10), '\n')
	}
	return &source{len(s.Rows), s.Maximise, fmt.Sprintf("%x", sha256.Sum256(text))}, text
}

// readSource returns that of p, whose vectors have been read, or nil if it has none.
func (a *archive) readSource(p *qp.Problem) (*qp.Source, error) {
	m, f := a.meta.Source, a.files[sourceName]
	switch {
	case m == nil:
		return nil, nil
	case f == nil:
		return nil, fmt.Errorf("damaged: it has no %s", sourceName)
	}
	if err := errors.Join(limit.Held.Check(float64(f.UncompressedSize64)), limit.Size.Check(float64(m.Rows))); err != nil {
		return nil, fmt.Errorf("%s has %d bytes and %d rows, want %w", sourceName, f.UncompressedSize64, m.Rows, err)
	}
	var all strings.Builder
	h := sha256.New()
	err := copyText(io.MultiWriter(&all, h), f)
	if err != nil {
		return nil, err
	}
	n, eq, ineq := p.Dims()
	if fmt.Sprintf("%x", h.Sum(nil)) != m.SHA256 || m.Rows < 0 || strings.Count(all.String(), "\n") != n+m.Rows+eq+ineq {
		return nil, fmt.Errorf("altered: %s is not what %s says", sourceName, metaName)
	}
	lines, named := strings.Split(all.String(), "\n"), n+m.Rows
	s := &qp.Source{Variables: lines[:n:n], Rows: lines[n:named:named], Index: make([]int, eq+ineq), Upper: make([]bool, eq+ineq), Maximise: m.Maximise}
	for i := range s.Index {
		var digits string
		digits, s.Upper[i] = strings.CutPrefix(lines[named+i], "-")
		if s.Index[i], err = strconv.Atoi(digits); err != nil {
			return nil, fmt.Errorf("damaged: line %d of %s is no index", named+i+1, sourceName)
		}
	}
	return s, nil
}
