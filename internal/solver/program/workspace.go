package program

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"sync/atomic"
)

// A Workspace gives each attempt a new folder, so that no answer of an earlier
// one can be taken for its own.
type Workspace struct {
	Dir      string
	keep     bool
	attempts atomic.Int64
}

// NewWorkspace makes a folder within keep that stays, or for "" a temporary one.
func NewWorkspace(keep string) (*Workspace, error) {
	pattern := "qpfixture-"
	if keep != "" {
		pattern = "run-"
		if err := os.MkdirAll(keep, 0o777); err != nil {
			return nil, err
		}
	}
	dir, err := os.MkdirTemp(keep, pattern)
	if err == nil {
		// A solver may change its working folder.
		dir, err = filepath.Abs(dir)
	}
	return &Workspace{Dir: dir, keep: keep != ""}, err
}

var unsafeInName = regexp.MustCompile(`[^\w.=+-]+`)

// folder makes the one for the next attempt.
func (w *Workspace) folder(program, problem string) (string, error) {
	name := fmt.Sprint(w.attempts.Add(1))
	if w.keep {
		name = unsafeInName.ReplaceAllString(fmt.Sprintf("%s-%.40s-%.120s", name, program, problem), "_")
	}
	dir := filepath.Join(w.Dir, name)
	return dir, os.Mkdir(dir, 0o777)
}

// Close removes a temporary workspace.
func (w *Workspace) Close() { w.discard(w.Dir) }

func (w *Workspace) discard(dir string) {
	if !w.keep {
		_ = os.RemoveAll(dir) // a file left behind is no reason to lose a result
	}
}
