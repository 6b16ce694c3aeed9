package corpus

import (
	"embed"
	"errors"
	"io/fs"
	"path"
	"strings"

	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/manifest"
	"github.com/qpkit/qpkit/qp"
)

//go:generate go run ../cmd/qpfixture -suite default -o frozen/default -prune
//go:generate go run ../cmd/qpfixture -suite edge -o frozen/edge -prune
//go:generate go run ../cmd/qpfixture -suite practice -o frozen/practice -prune
//go:generate go run ../cmd/qpfixture -suite sequences -o frozen/sequences -prune

//go:embed frozen
var frozen embed.FS

// Suite returns the problems of a built-in suite, each with its Name and About.
// It needs no files.
//
//	default   small, varied, strictly convex problems with one optimum
//	edge      a small problem for each way of being hard or special
//	practice  hard paths, real models, and the data that bug reports have
//	sequences small problems with Updates, for a solver that keeps its state
//	paper     the 33 experiments of Durazzi, Ruggiero and Zanni; n is 3,000 or 5,000
//	large     sparse problems with 1e4, 1e5 and 1e6 variables
//
// The first four are embedded golden files. The others are generated on each call.
func Suite(name string) ([]*qp.Problem, error) {
	entries, err := manifest.Suite(name)
	if err != nil {
		return nil, err
	}
	dir := path.Join("frozen", strings.ToLower(name))
	_, err = fs.Stat(frozen, dir)
	onDemand := errors.Is(err, fs.ErrNotExist)
	problems := make([]*qp.Problem, len(entries))
	for i, e := range entries {
		if onDemand {
			problems[i], err = e.Generate()
		} else {
			problems[i], err = golden.Load(frozen, path.Join(dir, e.Name+golden.Ext))
		}
		if err != nil {
			return nil, err
		}
	}
	return problems, nil
}
