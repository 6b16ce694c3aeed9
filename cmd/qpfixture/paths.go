package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/qpkit/qpkit/internal/format/foreign"
	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

// problemPaths returns the files among paths, and those in the folders.
func problemPaths(paths []string) ([]string, error) {
	if len(paths) == 0 {
		return nil, usagef("name at least one golden file or folder, such as %s", defaultFolder)
	}
	return expand(paths, listGolden, foreign.List)
}

func listGolden(dir string) ([]string, error) { return golden.List(golden.OS, dir) }

// expand puts in the place of each folder the files that list names, and leaves out repeats.
// orElse serves only if there are none, so that an export beside its golden file does not count twice.
func expand(paths []string, list, orElse func(dir string) ([]string, error)) (files []string, err error) {
	seen := map[string]bool{}
	add := func(file string) {
		if key := filepath.Clean(file); !seen[key] {
			files, seen[key] = append(files, file), true
		}
	}
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, err
		}
		if !info.IsDir() {
			add(path)
			continue
		}
		names, err := list(path)
		if err == nil && len(names) == 0 {
			names, err = orElse(path)
		}
		if err != nil {
			return nil, err
		}
		if len(names) == 0 {
			return nil, fmt.Errorf("%s holds no golden files (*%s), and no QPS or MPS files", path, golden.Ext)
		}
		for _, name := range names {
			add(filepath.Join(path, name))
		}
	}
	return files, nil
}

// load reads a problem in any format, and says how it has taken another program's file.
func load(path string) (*qp.Problem, error) {
	p, h, err := read(path)
	if err == nil {
		printNotes(path, p, h)
	}
	return p, err
}

// read is corpus.Import, and returns the header of a golden file too.
func read(path string) (*qp.Problem, golden.Header, error) {
	p, h, err := foreign.Load(path)
	if err == nil && h.Format == 0 {
		claims.NameTraits(p)
	}
	return p, h, err
}

// printNotes leaves out those of a golden file, which were printed when it was made.
func printNotes(path string, p *qp.Problem, h golden.Header) {
	for k := 0; k < len(p.Notes) && h.Format == 0; k++ {
		warnf("%s: note: %s", path, p.Notes[k])
	}
}

// loadOne is load for a path that may be a folder with one problem.
func loadOne(path string) (p *qp.Problem, file string, err error) {
	files, err := problemPaths([]string{path})
	if err != nil {
		return nil, "", err
	}
	if len(files) != 1 {
		return nil, "", usagef("%s holds %d golden files; name one of them", path, len(files))
	}
	p, err = load(files[0])
	return p, files[0], err
}

// isReport tells a saved report from a problem or a folder.
func isReport(path string) bool {
	info, err := os.Stat(path)
	return strings.EqualFold(filepath.Ext(path), ".json") && (err != nil || !info.IsDir()) && !foreign.IsJSONProblem(path)
}

// peek returns the header of a golden file, or none if it is a pipe, which can be read only once.
func peek(path string) (h golden.Header) {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		h, _ = golden.Peek(path) // Loading reports the error.
	}
	return h
}
