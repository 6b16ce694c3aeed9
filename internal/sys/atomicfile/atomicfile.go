// Package atomicfile replaces a file in one step, or not at all.
package atomicfile

import (
	"bufio"
	"cmp"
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
// before. A link is followed, also to a file that is not there yet, and a file that is replaced keeps its permissions.
func Write(path string, write func(io.Writer) error) error {
	if err := replace(path, write); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

// Check returns the error that Write would meet before its first byte, so that long
// work need not be done in vain. It leaves nothing behind.
func Check(path string) error {
	if err := probe(path); err != nil {
		return fmt.Errorf("%s cannot be written: %w", path, err)
	}
	return nil
}

func probe(path string) error {
	old, err := os.Stat(path)
	switch {
	case err == nil && old.IsDir():
		return errors.New("it is a folder")
	case err == nil && !old.Mode().IsRegular():
		return nil // opening a pipe would end its reader
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return withoutName(err, path)
	}
	if path, err = follow(path); err != nil {
		return err
	}
	// Write would make the folders that are missing, in the nearest that is there.
	dir := folder(path)
	for _, err := os.Lstat(dir); err != nil && dir != filepath.Dir(dir); _, err = os.Lstat(dir) {
		dir = filepath.Dir(dir)
	}
	f, err := createTemp(dir)
	if err != nil {
		return err
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

// follow returns what path links to, whether or not that exists.
func follow(path string) (string, error) {
	for range 255 {
		target, err := os.Readlink(path)
		if err != nil {
			return path, nil //nolint:nilerr // It is no link.
		}
		if !filepath.IsAbs(target) {
			target = folder(path) + string(filepath.Separator) + target
		}
		path = target
	}
	return "", errors.New("its links form a loop")
}

// folder is filepath.Dir without the cleaning, by which ".." after a link would go astray.
func folder(path string) string {
	dir, _ := filepath.Split(path)
	if len(dir) > 1+len(filepath.VolumeName(dir)) {
		return dir[:len(dir)-1]
	}
	return cmp.Or(dir, ".")
}

// createTemp is not os.CreateTemp, whose mode 0600 would ignore the umask.
func createTemp(dir string) (*os.File, error) {
	temp := dir + string(filepath.Separator) + ".qpkit-" + rand.Text() + ".tmp"
	f, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	return f, withoutName(err, temp)
}

func replace(path string, write func(io.Writer) error) error {
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		// A device or a pipe, such as /dev/stdout, must stay what it is.
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(f, write), f.Close())
	}
	if path, err = follow(path); err != nil {
		return err
	}
	if err := os.MkdirAll(folder(path), 0o777); err != nil {
		return err
	}
	f, err := createTemp(folder(path))
	if err != nil {
		return err
	}
	temp := f.Name()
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

// withoutName keeps out of err a name that means nothing to a user, or is told already.
func withoutName(err error, name string) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) && pathErr.Path == name {
		return pathErr.Err
	}
	return err
}

// Same reports whether two paths lead to one file, so that writing either would replace the other.
func Same(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
