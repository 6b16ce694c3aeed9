// Package corpus loads and saves golden files, and serves the built-in suites.
//
// A golden file holds one [qp.Problem] with all that is known about it, and any Updates, as an
// .npz archive that NumPy opens too; docs/file-formats.md describes it. The
// command qpfixture writes such files from a manifest.
//
// Every function returns fresh data and may be called from several goroutines.
package corpus

import (
	"fmt"
	"io/fs"
	"path"
	"path/filepath"

	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/qp"
)

// Load reads a golden file and checks its digest and its structure. A problem
// that was saved without a name gets that of the file, less the extension.
func Load(path string) (*qp.Problem, error) { return golden.Load(golden.OS, path) }

// LoadFS is like [Load] for a file in fsys, such as an [embed.FS].
func LoadFS(fsys fs.FS, path string) (*qp.Problem, error) { return golden.Load(fsys, path) }

// LoadDir loads the .npz files in dir, in the order of their names. It is an
// error if there is none, or if two hold problems of the same name.
func LoadDir(dir string) ([]*qp.Problem, error) { return loadDir(golden.OS, dir, filepath.Join) }

// LoadDirFS is like [LoadDir] for a folder in fsys.
func LoadDirFS(fsys fs.FS, dir string) ([]*qp.Problem, error) { return loadDir(fsys, dir, path.Join) }

func loadDir(fsys fs.FS, dir string, join func(...string) string) ([]*qp.Problem, error) {
	files, err := golden.List(fsys, dir)
	if err != nil {
		return nil, err
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s holds no golden files (*%s); qpfixture makes them", dir, golden.Ext)
	}
	problems, holder := make([]*qp.Problem, len(files)), map[string]string{}
	for i, file := range files {
		p, err := golden.Load(fsys, join(dir, file))
		if err != nil {
			return nil, err
		}
		key := golden.Fold(p.Name)
		if other, ok := holder[key]; ok {
			return nil, fmt.Errorf("%s: %s and %s both hold a problem named %q", dir, other, file, p.Name)
		}
		problems[i], holder[key] = p, file
	}
	return problems, nil
}

// Save writes p as a golden file, making the folder if need be. It checks the
// structure of p, but not its answer.
//
// The file is replaced in one step, and left untouched if it holds p already.
// Save refuses to replace another program's .npz file, or a newer format.
func Save(path string, p *qp.Problem) error { return golden.Save(path, p) }

// Digest returns the SHA-256 digest that a golden file of p carries, in
// hexadecimal. It covers every field but Name, About, Notes, Source, Step and Changed, and is the same
// on every platform. It is "" for a malformed problem, which [Save] refuses.
func Digest(p *qp.Problem) string {
	f, err := golden.Encode(p)
	if err != nil {
		return ""
	}
	return f.Digest
}
