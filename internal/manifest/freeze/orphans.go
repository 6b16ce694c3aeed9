package freeze

import (
	"errors"
	"io/fs"
	"path/filepath"

	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/manifest"
	"github.com/qpkit/qpkit/internal/sys/atomicfile"
)

// An Orphan is an .npz file that the manifest does not name.
type Orphan struct {
	Path string
	// Generated is true of a golden file that was made from a Spec. Any other
	// file may be someone's only copy.
	Generated bool
}

// Orphans lists the .npz files in dir that no entry names.
func Orphans(dir string, entries []manifest.Entry) ([]Orphan, error) {
	files, err := golden.List(golden.OS, dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	named := map[string]string{}
	for _, e := range entries {
		named[golden.Fold(e.Name+golden.Ext)] = e.Name + golden.Ext
	}
	var orphans []Orphan
	for _, file := range files {
		path := filepath.Join(dir, file)
		// Where letter case does not count, A.npz is the file that holds a.npz.
		if own, ok := named[golden.Fold(file)]; ok && (own == file || atomicfile.Same(path, filepath.Join(dir, own))) {
			continue
		}
		h, err := golden.Peek(path)
		orphans = append(orphans, Orphan{path, err == nil && h.Generated})
	}
	return orphans, nil
}
