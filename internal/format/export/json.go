package export

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/internal/text/setting"
	"github.com/qpkit/qpkit/qp"
)

// JSONFormat is the version of the JSON problem file.
const JSONFormat = 1

func writeJSON(w *bufio.Writer, p *qp.Problem) {
	o := newObject(w)
	o.problem(p)
	o.end()
}

// JSONLine writes the object that JSON does on one line, with the start if that
// is not nil, and with the place of a step in its sequence. p must be valid.
func JSONLine(w io.Writer, p *qp.Problem, start []float64) error {
	o := &object{w: bufio.NewWriter(w), separator: "{"}
	o.problem(p)
	o.optional("start", start)
	if p.Step > 0 || p.Changed != 0 {
		names, _ := json.Marshal(strings.FieldsFunc(p.Changed.String(), func(r rune) bool { return r == ',' })) // strings cannot fail
		o.plain("step", p.Step)
		o.plain("changed", strings.ReplaceAll(string(names), ",", ", "))
	}
	o.end()
	return o.w.Flush()
}

func (o *object) problem(p *qp.Problem) {
	n, eq, ineq := p.Dims()
	o.plain("format", JSONFormat)
	o.text("name", p.Name)
	o.plain("n", n)
	o.plain("eq", eq)
	o.plain("ineq", ineq)
	o.matrix("G", p.G)
	o.floats("q", p.Q)
	o.matrix("C", sparse.OrNoRows(p.C, len(p.Q)))
	o.floats("d", p.D)
	o.matrix("A", sparse.OrNoRows(p.A, len(p.Q)))
	o.floats("b", p.B)
	if p.Constant != 0 {
		o.plain("constant", string(setting.AppendFloat(nil, p.Constant)))
	}
	if len(p.Settings) > 0 {
		o.plain("settings", setting.Text(p.Settings))
	}
}

func writeSolution(w *bufio.Writer, p *qp.Problem) {
	s := known(p)
	o := newObject(w)
	o.text("status", string(s.Status))
	if model.Of(p).HasOptimum() {
		o.plain("objective", string(setting.AppendFloat(nil, p.Objective)))
		o.plain("unique_x", p.UniqueX)
	}
	o.optional("x", s.X)
	if model.Of(p).HasOptimum() || p.Status == qp.StatusInfeasible {
		o.floats("mu", s.Mu)
		o.floats("lambda", s.Lambda)
	}
	o.optional("ray", s.Ray)
	o.end()
}

// An object streams a JSON object. encoding/json would hold
// all of it in memory, and write whole floats as integers.
type object struct {
	w         *bufio.Writer
	separator string
	// indent comes before each member: nothing, or a new line.
	indent string
}

func newObject(w *bufio.Writer) *object { return &object{w, "{", "\n  "} }

func (o *object) end() { fmt.Fprint(o.w, strings.TrimRight(o.indent, " "), "}\n") }

// plain adds a member whose value prints as JSON, or as the start of it.
func (o *object) plain(key string, value any) {
	o.key(key)
	fmt.Fprint(o.w, value)
}

// key begins a member. It must need no escape.
func (o *object) key(key string) {
	o.write(o.separator, o.indent, `"`, key, `": `)
	o.separator = ","
}

// write leaves any error to Flush.
func (o *object) write(texts ...string) {
	for _, text := range texts {
		_, _ = o.w.WriteString(text)
	}
}

func (o *object) text(key, value string) {
	quoted, _ := json.Marshal(value) // a string cannot fail
	o.plain(key, string(quoted))
}

func (o *object) floats(key string, v []float64) {
	o.key(key)
	array(o.w, v, setting.AppendFloat)
}

func (o *object) optional(key string, v []float64) {
	if v != nil {
		o.floats(key, v)
	}
}

func (o *object) matrix(key string, m *qp.Matrix) {
	appendIndex := func(b []byte, i int32) []byte { return strconv.AppendInt(b, int64(i), 10) }
	o.key(key)
	o.write(`{"shape": [`, strconv.Itoa(m.Rows), ", ", strconv.Itoa(m.Cols), `], "indptr": `)
	array(o.w, m.Ptr, appendIndex)
	o.write(`, "indices": `)
	array(o.w, m.Index, appendIndex)
	o.write(`, "data": `)
	array(o.w, m.Data, setting.AppendFloat)
	o.write("}")
}

func array[T any](w *bufio.Writer, values []T, appendTo func([]byte, T) []byte) {
	b := append(w.AvailableBuffer(), '[')
	for i, v := range values {
		if i > 0 {
			b = append(b, ", "...)
		}
		if b = appendTo(b, v); len(b) > 1024 {
			_, _ = w.Write(b)
			b = w.AvailableBuffer()
		}
	}
	_, _ = w.Write(append(b, ']'))
}
