package foreign

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

var (
	packedExts = []string{".gz", ".gzip", ".bz2"}
	mpsExts    = []string{".qps", ".mps", ".sif", ".fmps", ".freemps", ".mpsx"}
)

// parts returns a file's name without its extensions, and the one that tells its format, in lower case.
func parts(path string) (stem, ext string) {
	stem = filepath.Base(path)
	if ext = filepath.Ext(stem); slices.Contains(packedExts, strings.ToLower(ext)) {
		stem = strings.TrimSuffix(stem, ext)
	}
	ext = filepath.Ext(stem)
	return strings.TrimSuffix(stem, ext), strings.ToLower(ext)
}

// Stem returns the name of a file's problem: a for a.npz, and for a.mps.gz.
func Stem(path string) string {
	stem, _ := parts(path)
	return stem
}

// HasUsualName reports whether a file is named as MPS and QPS files are.
func HasUsualName(path string) bool {
	_, ext := parts(path)
	return slices.Contains(mpsExts, ext)
}

// List returns the names of such files in dir, sorted. It leaves out hidden ones.
func List(dir string) (names []string, err error) {
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		if name := e.Name(); !e.IsDir() && name[0] != '.' && HasUsualName(name) {
			names = append(names, name)
		}
	}
	return names, err
}
