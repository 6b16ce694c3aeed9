// Package export writes problems in the formats of other programs, each with
// its known solution beside it and every float exact. docs/exports.md
// describes the files. They follow:
//
//   - for MPS, mps-format.htm in the manual of lp_solve 5.5, and for QUADOBJ
//     https://support.sas.com/documentation/cdl/en/ormpug/67517/HTML/default/ormpug_optqp_gettingstarted.htm
//   - https://math.nist.gov/MatrixMarket/formats.html
//   - https://gcc.gnu.org/onlinedocs/gcc-11.1.0/gfortran/File-format-of-unformatted-sequential-files.html
package export

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/qpkit/qpkit/internal/sys/atomicfile"
	"github.com/qpkit/qpkit/qp"
)

// A writer fills one file from a valid problem. It need not look at write
// errors, since a bufio.Writer keeps the first for Flush.
type writer func(w *bufio.Writer, p *qp.Problem)

// A part is one file of an export.
type part struct {
	suffix string
	write  writer
}

var solutionPart = part{".solution.json", writeSolution}

// A format has the same parts for every problem, so that a new export leaves
// no file of an older one behind.
var formats = []struct {
	name  string
	parts []part
}{
	{"qps", []part{{".qps", writeQPS}, solutionPart, {".duals.json", writeQPSDuals}}},
	{"mtx", append(marketParts(), solutionPart)},
	{"json", []part{{".json", writeJSON}, solutionPart}},
	{"test98", []part{{".objective.dat", writeObjective98}, {".constraints.dat", writeConstraints98}, {".solution.dat", writeSolution98}, solutionPart}},
}

// Formats returns the names of the formats.
func Formats() []string {
	var names []string
	for _, f := range formats {
		names = append(names, f.name)
	}
	return names
}

func partsOf(format string) ([]part, error) {
	for _, f := range formats {
		if f.name == format {
			return f.parts, nil
		}
	}
	return nil, fmt.Errorf("unknown format %q, want one of %s", format, strings.Join(Formats(), ", "))
}

// Files returns the paths that Write makes for a problem of this name. It
// refuses a name that could lead out of dir. The empty name stands for "problem".
func Files(format, dir, name string) ([]string, error) {
	parts, err := partsOf(format)
	if err != nil {
		return nil, err
	}
	name = cmp.Or(name, unnamed)
	if strings.ContainsAny(name, "/\\\x00") || !filepath.IsLocal(name+parts[0].suffix) {
		return nil, fmt.Errorf("the name %q cannot be that of a file in %s", name, dir)
	}
	var files []string
	for _, part := range parts {
		files = append(files, filepath.Join(dir, name+part.suffix))
	}
	return files, nil
}

// Write exports p into dir, which it creates, and returns the paths. The first
// holds the problem, or its first part. Each file is replaced atomically.
func Write(format, dir string, p *qp.Problem) (files []string, err error) {
	parts, err := partsOf(format)
	if err != nil {
		return nil, err
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if files, err = Files(format, dir, p.Name); err != nil {
		return nil, err
	}
	if format == "qps" && p.Source != nil && isOthersQPS(files[0]) {
		return nil, fmt.Errorf("%s is no export, and may be the file that was imported; delete it, or name another folder", files[0])
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	for i, part := range parts {
		if err := atomicfile.Write(files[i], func(w io.Writer) error { return part.write.to(w, p) }); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// QPS writes p, without its answer, as a free-format QPS file.
func QPS(w io.Writer, p *qp.Problem) error { return writer(writeQPS).validated(w, p) }

// JSON writes p, without its answer, as JSON.
func JSON(w io.Writer, p *qp.Problem) error { return writer(writeJSON).validated(w, p) }

func (write writer) validated(w io.Writer, p *qp.Problem) error {
	if err := p.Validate(); err != nil {
		return err
	}
	return write.to(w, p)
}

func (write writer) to(w io.Writer, p *qp.Problem) error {
	buffered := bufio.NewWriterSize(w, 1<<16)
	write(buffered, p)
	return buffered.Flush()
}

// known returns the optimum or the certificate, whichever p has.
func known(p *qp.Problem) qp.Solution {
	switch p.Status {
	case qp.StatusOptimal, qp.StatusLocal:
		return qp.Solution{Status: p.Status, X: p.Optimum.X, Mu: p.Optimum.Mu, Lambda: p.Optimum.Lambda}
	case qp.StatusInfeasible:
		return qp.Solution{Status: p.Status, Mu: p.Certificate.Mu, Lambda: p.Certificate.Lambda}
	case qp.StatusUnbounded:
		return qp.Solution{Status: p.Status, X: p.Certificate.X, Ray: p.Certificate.Ray}
	}
	return qp.Solution{Status: "unknown"}
}
