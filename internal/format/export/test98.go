package export

import (
	"bufio"
	"encoding/binary"
	"math"

	"github.com/qpkit/qpkit/qp"
)

// The triplet records are those of Durazzi, Ruggiero and Zanni, chapter 3. The
// other records, the sizes of the types and the framing are our choice.

const (
	tripletsPerRecord = 4
	// maxSubrecord is the most bytes that gfortran puts between two markers.
	maxSubrecord = math.MaxInt32 - 8
)

var statusCodes98 = map[qp.Status]int{qp.StatusOptimal: 1, qp.StatusLocal: 2, qp.StatusInfeasible: 3, qp.StatusUnbounded: 4}

func writeObjective98(w *bufio.Writer, p *qp.Problem) {
	upper := p.G.Upper()
	record(w, appendIntegers(nil, upper.Rows, upper.NNZ()))
	tripletRecords(w, upper)
	record(w, appendReals(nil, p.Q...))
	if p.Constant != 0 {
		record(w, appendReals(nil, p.Constant))
	}
}

func writeConstraints98(w *bufio.Writer, p *qp.Problem) {
	n, eq, ineq := p.Dims()
	b, rhs := p.Stacked()
	record(w, appendIntegers(nil, n, eq, ineq, b.NNZ()))
	tripletRecords(w, b)
	record(w, appendReals(nil, rhs...))
}

func writeSolution98(w *bufio.Writer, p *qp.Problem) {
	s := known(p)
	record(w, appendIntegers(nil, statusCodes98[p.Status], len(s.X), len(s.Mu), len(s.Lambda), len(s.Ray)))
	for _, v := range [][]float64{{p.Objective}, s.X, s.Mu, s.Lambda, s.Ray} {
		record(w, appendReals(nil, v...))
	}
}

// tripletRecords writes the nonzeros row by row. The last record may be short.
func tripletRecords(w *bufio.Writer, m *qp.Matrix) {
	var data []byte
	count := 0
	m.DoNonZero(func(i, j int, v float64) {
		data = appendReals(appendIntegers(data, i+1, j+1), v)
		if count++; count%tripletsPerRecord == 0 || count == m.NNZ() {
			record(w, data)
			data = data[:0]
		}
	})
}

func record(w *bufio.Writer, data []byte) { subrecords(w, data, maxSubrecord) }

// subrecords frames data as gfortran does: each piece stands between two copies
// of its length, the first negated if a piece follows, the second if one precedes.
func subrecords(w *bufio.Writer, data []byte, most int) {
	for first := true; first || len(data) > 0; first = false {
		size := min(len(data), most)
		head, tail := size, size
		if size < len(data) {
			head = -size
		}
		if !first {
			tail = -size
		}
		_, _ = w.Write(appendIntegers(w.AvailableBuffer(), head))
		_, _ = w.Write(data[:size])
		_, _ = w.Write(appendIntegers(w.AvailableBuffer(), tail))
		data = data[size:]
	}
}

func appendIntegers(b []byte, values ...int) []byte {
	for _, v := range values {
		b = binary.LittleEndian.AppendUint32(b, uint32(v))
	}
	return b
}

func appendReals(b []byte, values ...float64) []byte {
	for _, v := range values {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
	}
	return b
}
