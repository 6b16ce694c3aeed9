// Package atomicfile replaces a file in one step, or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write gives path the bytes that write sends to its buffered writer, making
// the folder if need be. After an error or a crash, path holds what it held
// before. A link is followed, and a file that is replaced keeps its permissions.
func Write(path string, write func(io.Writer) error) error {
	if err := replace(path, write); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

func replace(path string, write func(io.Writer) error) error {
	old, err := os.Stat(path)
	switch {
	case err != nil:
		err = os.MkdirAll(filepath.Dir(path), 0o777)
	case old.Mode().IsRegular():
		path, err = filepath.EvalSymlinks(path)
	default:
		// A device or a pipe, such as /dev/stdout, must stay what it is.
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(f, write), f.Close())
	}
	if err != nil {
		return err
	}
	// Not os.CreateTemp, whose mode 0600 would ignore the umask.
	temp := filepath.Join(filepath.Dir(path), ".qpkit-"+rand.Text()+".tmp")
	f, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return withoutName(err, temp)
	}
	defer func() { _, _ = f.Close(), os.Remove(temp) }()
	if old != nil {
		// Some file systems have no permissions to set.
		_ = f.Chmod(old.Mode().Perm())
	}
	if err := fill(f, write); err != nil {
		return withoutName(err, temp)
	}
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return withoutName(err, temp)
	}
	return os.Rename(temp, path)
}

func fill(f *os.File, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(f, 1<<16)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}

// withoutName keeps the temporary name, which means nothing to a user, out of err.
func withoutName(err error, temp string) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) && pathErr.Path == temp {
		return pathErr.Err
	}
	return err
}
