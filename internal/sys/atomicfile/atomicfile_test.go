package atomicfile

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func holds(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("%s holds %.20q (%v), want %q", path, got, err, want)
	}
}

func writeText(t *testing.T, path, text string) {
	t.Helper()
	if err := Write(path, func(w io.Writer) error { _, err := io.WriteString(w, text); return err }); err != nil {
		t.Fatal(err)
	}
}

func TestTheOldFileSurvivesAFailure(t *testing.T) {
	dir, full := t.TempDir(), errors.New("disk full")
	path := filepath.Join(dir, "a.npz")
	writeText(t, path, "old")
	err := Write(path, func(w io.Writer) error {
		_, err := w.Write(bytes.Repeat([]byte("new"), 1e5))
		// This is what a kill would leave.
		holds(t, path, "old")
		if names, _ := filepath.Glob(filepath.Join(dir, "*.npz")); len(names) != 1 {
			t.Errorf("in mid-write there are %q", names)
		}
		return errors.Join(err, full)
	})
	if files, _ := os.ReadDir(dir); !errors.Is(err, full) || len(files) != 1 {
		t.Errorf("got the error %v and the files %v", err, files)
	}
	holds(t, path, "old")
}

func TestLinksAndPermissionsStay(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix permissions")
	}
	target, link := filepath.Join(t.TempDir(), "target"), filepath.Join(t.TempDir(), "link")
	if err := errors.Join(os.WriteFile(target, nil, 0o600), os.Symlink(target, link)); err != nil {
		t.Fatal(err)
	}
	writeText(t, link, "new")
	holds(t, target, "new")
	if info, err := os.Stat(target); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("got %v, %v, want mode 0600", info, err)
	}
}

func TestADanglingLinkStays(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs links")
	}
	t.Chdir(t.TempDir())
	if err := errors.Join(os.MkdirAll("real/deep", 0o777), os.Symlink("real/deep", "short"), os.Symlink("short/second", "first"),
		os.Symlink("../new/target", "short/second"), os.Symlink("loop", "loop")); err != nil {
		t.Fatal(err)
	}
	writeText(t, "first", "new")
	holds(t, "real/new/target", "new")
	if target, err := os.Readlink("first"); target != "short/second" {
		t.Errorf("the link is now %q, %v", target, err)
	}
	if Write("loop", func(io.Writer) error { return nil }) == nil || Check("loop") == nil {
		t.Error("a loop of links is written")
	}
}

func TestCheckForetellsWrite(t *testing.T) {
	t.Chdir(t.TempDir())
	writeText(t, "dir/file", "old")
	for path, want := range map[string]bool{
		"new": true, "dir/file": true, "a/b/new": true, "dir": false, "dir/file/new": false, "dir/file/a/new": false, strings.Repeat("long", 100): false,
	} {
		if err := Check(path); (err == nil) != want {
			t.Errorf("%.20s: got %v", path, err)
		}
	}
	if left, _ := filepath.Glob("*"); len(left) != 1 {
		t.Errorf("there are now %q", left)
	}
	holds(t, "dir/file", "old")
}
