package golden

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
)

// A Zip is an open archive, which need not be a golden file.
type Zip struct {
	*zip.Reader
	size int64
}

// OpenZip reads the directory of a file, or says what it is instead of a zip archive.
// A file such as a pipe is read into memory from stream, which has it from its start.
func OpenZip(file fs.File, stream io.Reader) (*Zip, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, fmt.Errorf("%w: it is a folder", errForeign)
	}
	r, ok := file.(io.ReaderAt)
	size := info.Size()
	if !ok || !info.Mode().IsRegular() {
		if r, size, err = buffer(stream); err != nil {
			return nil, err
		}
	}
	z, err := zip.NewReader(r, size)
	if err != nil {
		return nil, notZip(r, size, err)
	}
	return &Zip{z, size}, nil
}

const zipStart = "PK\x03\x04"

// buffer reads a stream into memory, or only its start if it is no zip file.
func buffer(stream io.Reader) (io.ReaderAt, int64, error) {
	var b bytes.Buffer
	_, err := b.ReadFrom(io.LimitReader(stream, 64))
	if err == nil && bytes.HasPrefix(b.Bytes(), []byte(zipStart)) {
		_, err = b.ReadFrom(stream)
	}
	return bytes.NewReader(b.Bytes()), int64(b.Len()), err
}

// notZip says what a file is that could not be opened as a zip archive.
func notZip(r io.ReaderAt, size int64, cause error) error {
	start := make([]byte, 64)
	n, _ := r.ReadAt(start, 0)
	switch text := string(start[:n]); {
	case size == 0:
		return errors.New("the file is empty")
	case strings.HasPrefix(text, "version https://git-lfs"):
		return errors.New("this is a Git LFS pointer, not the file itself; run git lfs pull")
	case strings.HasPrefix(text, zipStart) || strings.HasPrefix(zipStart, text):
		return fmt.Errorf("truncated or damaged: its zip directory cannot be read (%w)", cause)
	}
	return errors.New("not a golden file: it is not a zip archive, as an .npz file is (qpfixture import and corpus.Import read other formats)")
}
