// Package foreign opens a problem's file in whatever format it has. It goes by the content, and not by the name.
package foreign

import (
	"archive/zip"
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/format/export"
	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/format/mps"
	"github.com/qpkit/qpkit/internal/format/qpsolvers"
	"github.com/qpkit/qpkit/internal/format/stated"
	"github.com/qpkit/qpkit/internal/sys/limit"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/internal/text/textfile"
	"github.com/qpkit/qpkit/qp"
)

// Load reads a golden file as golden.Load does. Any other file has no header, and its problem is named after it.
func Load(path string) (*qp.Problem, golden.Header, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, golden.Header{}, err
	}
	defer func() { _ = file.Close() }()
	p, h, err := read(file, path)
	if err != nil {
		return nil, h, fmt.Errorf("%s: %w", path, err)
	}
	if p.Name == "" || h.Format == 0 {
		p.Name = Stem(path)
	}
	if h.Format == 0 {
		p.About = "imported from " + escape.Line(filepath.Base(path))
	}
	return p, h, nil
}

const (
	zipStart  = "PK\x03\x04"
	gzipStart = "\x1f\x8b"
	// sniffed is how many bytes may tell a format.
	sniffed = 1 << 16
)

func read(file *os.File, path string) (p *qp.Problem, h golden.Header, err error) {
	r := bufio.NewReaderSize(file, sniffed)
	start, err := r.Peek(len(zipStart))
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, h, err
	case len(start) == 0:
		return nil, h, errors.New("the file is empty")
	case !strings.HasPrefix(zipStart, string(start)):
		p, err = Read(r, path)
		return p, h, err
	}
	z, err := golden.OpenZip(file, r)
	if err != nil {
		return nil, h, err
	}
	if golden.Is(z) {
		return golden.Read(z)
	}
	p, err = readArchive(z.Reader)
	return p, h, err
}

func readArchive(z *zip.Reader) (*qp.Problem, error) {
	if qpsolvers.Is(z) {
		return qpsolvers.Read(z)
	}
	if slices.ContainsFunc(z.File, func(f *zip.File) bool { return HasUsualName(f.Name) }) {
		return nil, errors.New("this is a zip archive with problems in it; unpack it first")
	}
	return nil, errors.New("not a golden file: the archive has no meta.json, nor the arrays P and q of qpsolvers")
}

// Read reads a problem that is text, which may be compressed. Its path helps to say what a file is that cannot be read.
func Read(r *bufio.Reader, path string) (*qp.Problem, error) {
	unpacked, err := unpack(r)
	if err != nil {
		return nil, err
	}
	r = bufio.NewReaderSize(&bounded{from: unpacked, limit: limit.Text, most: limit.Text.Most()}, sniffed)
	start, _ := r.Peek(sniffed) // an error comes again with the next read
	if err := otherBinary(start); err != nil {
		return nil, err
	}
	r = textfile.NewReader(r)
	start, _ = r.Peek(sniffed)
	if isJSON(start) {
		return readJSON(r)
	}
	other := otherText(start, path)
	p, err := mps.Read(r)
	if err != nil && other != nil {
		return nil, other
	}
	return p, err
}

func readJSON(r io.Reader) (*qp.Problem, error) {
	data, err := io.ReadAll(&bounded{from: r, limit: limit.Held, most: limit.Held.Most()})
	if err != nil {
		return nil, err
	}
	if what := otherJSON(data); what != "" {
		return nil, fmt.Errorf("this JSON file holds %s, not a problem", what)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	p, err := export.ReadJSON(text)
	if err != nil {
		return nil, textfile.Explain(data, err)
	}
	return p, stated.WithinLimits(p)
}
