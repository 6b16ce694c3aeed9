package export

import (
	"bufio"
	"bytes"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"

	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/qp"
)

// The leading space marks a line as data, not as the name of a section.
func columnID(j int) id { return id{" x", j + 1} }
func rowID(i int) id    { return id{"r", i + 1} }

// SCIP up to 9.2.1 takes a line shorter than this for fixed format, and joins its words.
const shortestCard = 14

func card(w *bufio.Writer, v float64, ids ...id) {
	writeCard(w, appendEntry(w.AvailableBuffer(), v, ids))
}

// writeCard writes a line of data, with its last word moved right if it is too short.
func writeCard(w *bufio.Writer, line []byte) {
	if lack := shortestCard - len(line); lack > 0 {
		line = slices.Insert(line, bytes.LastIndexByte(line, ' '), bytes.Repeat([]byte{' '}, lack)...)
	}
	_, _ = w.Write(append(line, '\n'))
}

func writeQPS(w *bufio.Writer, p *qp.Problem) {
	f := newQPSForm(p)
	// Clp reads fixed columns unless the word FREE follows the name.
	fmt.Fprintf(w, "NAME %s FREE\nROWS\n", label(p.Name))
	writeCard(w, []byte(" N obj"))
	for i, row := range f.rows {
		writeCard(w, fmt.Appendf(w.AvailableBuffer(), " %c r%d", row.kind, i+1))
	}
	f.writeColumns(w)
	fmt.Fprintln(w, "RHS")
	if p.Constant != 0 {
		card(w, -p.Constant, id{prefix: " rhs obj"})
	}
	for i, row := range f.rows {
		if row.rhs != 0 {
			card(w, row.rhs, id{prefix: " rhs"}, rowID(i))
		}
	}
	heading := "RANGES\n"
	for i, row := range f.rows {
		if row.width != 0 {
			fmt.Fprint(w, heading)
			heading = ""
			card(w, row.width, id{prefix: " rng"}, rowID(i))
		}
	}
	f.writeBounds(w)
	if f.G.NNZ() > 0 {
		fmt.Fprintln(w, "QUADOBJ")
		f.G.DoNonZero(func(i, j int, v float64) {
			if j >= i {
				card(w, v, columnID(i), id{"x", j + 1})
			}
		})
	}
	fmt.Fprintln(w, "ENDATA")
}

var ourStart = regexp.MustCompile(`\ANAME \S+ FREE\nROWS\n N +obj\n( [EGL] +r1|COLUMNS\n x1 obj)`)

// isOthersQPS reports whether there is a file that writeQPS did not write.
func isOthersQPS(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	defer func() { _ = file.Close() }()
	return !ourStart.MatchReader(bufio.NewReader(file))
}

func (f *qpsForm) writeColumns(w *bufio.Writer) {
	fmt.Fprintln(w, "COLUMNS")
	columns := f.F.CSC()
	for j, cost := range f.Q {
		// This line declares the variable, so it is there even for a zero.
		card(w, cost, columnID(j), id{prefix: "obj"})
		for k := columns.Ptr[j]; k < columns.Ptr[j+1]; k++ {
			of := columns.Index[k]
			for i := f.first[of]; i < f.first[of+1]; i++ {
				card(w, columns.Data[k], columnID(j), rowID(i))
			}
		}
	}
}

// writeBounds states the lower side of every variable, because the default is
// 0 and readers disagree on what a negative upper bound does to it.
func (f *qpsForm) writeBounds(w *bufio.Writer) {
	fmt.Fprintln(w, "BOUNDS")
	for j := range f.Q {
		lower, upper, x := f.Lower[j], f.Upper[j], id{"x", j + 1}
		switch {
		case lower == upper:
			card(w, lower, id{prefix: " FX bnd"}, x)
			continue
		case !math.IsInf(lower, -1):
			card(w, lower, id{prefix: " LO bnd"}, x)
		case math.IsInf(upper, 1):
			writeCard(w, fmt.Appendf(w.AvailableBuffer(), " FR bnd x%d", j+1))
		default:
			writeCard(w, fmt.Appendf(w.AvailableBuffer(), " MI bnd x%d", j+1))
		}
		if !math.IsInf(upper, 1) {
			card(w, upper, id{prefix: " UP bnd"}, x)
		}
	}
}

// writeQPSDuals writes the known answer as a solver that read the QPS file would give it.
func writeQPSDuals(w *bufio.Writer, p *qp.Problem) {
	s := known(p)
	o := newObject(w)
	o.text("status", string(s.Status))
	o.optional("x", s.X)
	if model.Of(p).HasOptimum() || p.Status == qp.StatusInfeasible {
		rows, columns := newQPSForm(p).duals(s)
		o.floats("row_duals", rows)
		o.floats("column_duals", columns)
	}
	o.optional("ray", s.Ray)
	o.end()
}
