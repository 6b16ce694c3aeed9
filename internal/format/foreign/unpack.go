package foreign

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"github.com/qpkit/qpkit/internal/sys/limit"
)

func unpack(r *bufio.Reader) (io.Reader, error) {
	switch start, _ := r.Peek(3); {
	case bytes.HasPrefix(start, []byte(gzipStart)):
		z, err := gzip.NewReader(r)
		if err != nil {
			return nil, unpackError(err)
		}
		z.Multistream(false)
		return unpacker{gzipMembers{z, r}}, nil
	case string(start) == "BZh":
		return unpacker{bzip2.NewReader(r)}, nil
	}
	return r, nil
}

// gzipMembers goes on to any further member, and like gzip passes over padding after the last.
type gzipMembers struct {
	z    *gzip.Reader
	from *bufio.Reader
}

func (g gzipMembers) Read(data []byte) (int, error) {
	n, err := g.z.Read(data)
	if errors.Is(err, io.EOF) {
		if next, _ := g.from.Peek(len(gzipStart)); string(next) == gzipStart {
			err = g.z.Reset(g.from)
			g.z.Multistream(false)
		}
	}
	return n, err
}

type unpacker struct{ io.Reader }

func (u unpacker) Read(data []byte) (int, error) {
	n, err := u.Reader.Read(data)
	if err != nil && err != io.EOF { //nolint:errorlint // a Reader returns io.EOF itself
		err = unpackError(err)
	}
	return n, err
}

func unpackError(err error) error {
	return fmt.Errorf("the compressed file is damaged or cut short: %w", err)
}

// A bounded reader fails past a limit. It keeps an error, which a bufio.Reader hands over only once.
type bounded struct {
	from       io.Reader
	limit      limit.Limit
	read, most float64
	err        error
}

func (b *bounded) Read(data []byte) (n int, err error) {
	if b.err == nil {
		n, b.err = b.from.Read(data)
		if b.read += float64(n); b.read > b.most {
			n, b.err = 0, fmt.Errorf("the text is too long; of bytes want %w", b.limit.Check(b.read))
		}
	}
	return n, b.err
}
