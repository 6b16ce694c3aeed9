package textfile

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"github.com/qpkit/qpkit/internal/sys/limit"
)

// ReadFile is os.ReadFile for a file of no more bytes than the limit.
func ReadFile(path string, most limit.Limit) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	var data bytes.Buffer
	size := info.Size()
	// A pipe or a device does not tell its size.
	if float64(size) <= most.Most() {
		data.Grow(int(size) + bytes.MinRead)
		if size, err = data.ReadFrom(io.LimitReader(f, int64(most.Most())+1)); err != nil {
			return nil, err
		}
	}
	if err := most.Check(float64(size)); err != nil {
		return nil, fmt.Errorf("%s: the file is too long; of bytes want %w", path, err)
	}
	return data.Bytes(), nil
}

// ReadStart returns the first bytes of a file, up to so many.
func ReadStart(path string, most int) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return io.ReadAll(io.LimitReader(f, int64(most)))
}
