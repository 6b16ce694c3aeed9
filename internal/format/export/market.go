package export

import (
	"bufio"
	"fmt"

	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/internal/text/setting"
	"github.com/qpkit/qpkit/qp"
)

// marketParts lists the Matrix Market files, which hold one array each.
func marketParts() []part {
	return []part{
		marketMatrix("G", "symmetric", func(p *qp.Problem) *qp.Matrix { return p.G.Upper() }),
		marketVector("q", func(p *qp.Problem) []float64 { return p.Q }),
		marketMatrix("C", "general", func(p *qp.Problem) *qp.Matrix { return sparse.OrNoRows(p.C, len(p.Q)) }),
		marketVector("d", func(p *qp.Problem) []float64 { return p.D }),
		marketMatrix("A", "general", func(p *qp.Problem) *qp.Matrix { return sparse.OrNoRows(p.A, len(p.Q)) }),
		marketVector("b", func(p *qp.Problem) []float64 { return p.B }),
		marketVector("x", func(p *qp.Problem) []float64 { return known(p).X }),
		marketVector("mu", func(p *qp.Problem) []float64 { return known(p).Mu }),
		marketVector("lambda", func(p *qp.Problem) []float64 { return known(p).Lambda }),
		marketVector("ray", func(p *qp.Problem) []float64 { return known(p).Ray }),
	}
}

func marketHeader(w *bufio.Writer, p *qp.Problem, name, layout, symmetry string) {
	fmt.Fprintf(w, "%%%%MatrixMarket matrix %s real %s\n", layout, symmetry)
	fmt.Fprintf(w, "%% %s of %s (%s): minimise x'Gx/2 + q'x subject to Cx = d, Ax >= b\n", name, label(p.Name), known(p).Status)
	if name == "q" && p.Constant != 0 {
		fmt.Fprintf(w, "%% the objective has the constant %s\n", setting.AppendFloat(nil, p.Constant))
	}
}

// marketMatrix takes a symmetric matrix as its upper triangle, and writes the
// lower one that the format asks for.
func marketMatrix(name, symmetry string, of func(*qp.Problem) *qp.Matrix) part {
	return part{"." + name + ".mtx", func(w *bufio.Writer, p *qp.Problem) {
		m := of(p)
		marketHeader(w, p, name, "coordinate", symmetry)
		fmt.Fprintln(w, m.Rows, m.Cols, m.NNZ())
		m.DoNonZero(func(i, j int, v float64) {
			if symmetry == "symmetric" {
				i, j = j, i
			}
			entry(w, v, id{number: i + 1}, id{number: j + 1})
		})
	}}
}

func marketVector(name string, of func(*qp.Problem) []float64) part {
	return part{"." + name + ".mtx", func(w *bufio.Writer, p *qp.Problem) {
		values := of(p)
		marketHeader(w, p, name, "array", "general")
		if len(values) == 0 {
			// Not 0×1: fast_matrix_market, SciPy's reader, divides by an array's rows.
			fmt.Fprintln(w, 1, 0)
			return
		}
		fmt.Fprintln(w, len(values), 1)
		for _, v := range values {
			entry(w, v)
		}
	}}
}
