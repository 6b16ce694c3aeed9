package export

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/internal/text/parse"
	"github.com/qpkit/qpkit/internal/text/setting"
	"github.com/qpkit/qpkit/qp"
)

// A jsonProblem is what JSON and JSONLine write.
type jsonProblem struct {
	Format   int         `json:"format"`
	Name     string      `json:"name"`
	N        *int        `json:"n"`
	Eq       *int        `json:"eq"`
	Ineq     *int        `json:"ineq"`
	G        *jsonMatrix `json:"G"`
	Q        []float64   `json:"q"`
	C        *jsonMatrix `json:"C"`
	D        []float64   `json:"d"`
	A        *jsonMatrix `json:"A"`
	B        []float64   `json:"b"`
	Constant float64     `json:"constant"`
	Start    []float64   `json:"start"`
	Step     int         `json:"step"`
	Changed  []string    `json:"changed"`
	Settings setting.Map `json:"settings"`
}

type jsonMatrix struct {
	Shape   []int     `json:"shape"`
	Indptr  []int32   `json:"indptr"`
	Indices []int32   `json:"indices"`
	Data    []float64 `json:"data"`
}

// ParseJSON reads what JSONLine writes. It passes over keys that a later release may add.
func ParseJSON(data []byte) (p *qp.Problem, start []float64, err error) {
	var file jsonProblem
	if err := json.Unmarshal(data, &file); err != nil {
		return nil, nil, fmt.Errorf("not a JSON problem: %w", err)
	}
	if p, err = file.problem(); err != nil {
		return nil, nil, err
	}
	p.Step = file.Step
	for _, name := range file.Changed {
		var part qp.Parts
		if err := part.UnmarshalText([]byte(name)); err != nil {
			return nil, nil, err
		}
		p.Changed |= part
	}
	return p, file.Start, nil
}

// ReadJSON reads a file that a person or another program may have changed. It refuses
// a key that it does not know, and leaves out a row whose side is minus infinity.
func ReadJSON(text string) (*qp.Problem, error) {
	var file jsonProblem
	if err := parse.JSON(text, &file); err != nil {
		return nil, err
	}
	sides := slices.Clone(file.B)
	for i, v := range sides {
		if math.IsInf(v, -1) {
			file.B[i] = 0
		}
	}
	p, err := file.problem()
	if err != nil || slices.Equal(sides, p.B) {
		return p, err
	}
	kept := sparse.Empty(len(sides), p.A.Cols, p.A.NNZ())
	for i, v := range sides {
		if cols, vals := p.A.Row(i); !math.IsInf(v, -1) {
			kept.Append(cols, vals, 1)
		}
	}
	p.A, p.B = (*qp.Matrix)(&kept), slices.DeleteFunc(sides, func(v float64) bool { return math.IsInf(v, -1) })
	p.Notes = []string{fmt.Sprintf("a row whose b is minus infinity is no constraint, so %d of the %d are left out", len(file.B)-len(p.B), len(file.B))}
	return p, nil
}

func (f *jsonProblem) problem() (*qp.Problem, error) {
	if f.Format != JSONFormat {
		return nil, fmt.Errorf("the JSON problem has the format %d, and this qpkit reads format %d", f.Format, JSONFormat)
	}
	p := &qp.Problem{Name: f.Name, Q: f.Q, D: f.D, B: f.B, Constant: f.Constant, Settings: f.Settings}
	for k, m := range [...]*jsonMatrix{f.G, f.C, f.A} {
		to, count, length := [...]**qp.Matrix{&p.G, &p.C, &p.A}[k], [...]*int{f.N, f.Eq, f.Ineq}[k], len([...][]float64{f.Q, f.D, f.B}[k])
		switch {
		case count != nil && *count != length:
			return nil, fmt.Errorf("%s is %d, but %c has %d elements", [...]string{"n", "eq", "ineq"}[k], *count, "qdb"[k], length)
		case m == nil:
			*to = qp.FromRows(len(f.Q))
		case len(m.Shape) != 2:
			return nil, fmt.Errorf("the shape of %c has %d elements, want 2", "GCA"[k], len(m.Shape))
		default:
			*to = &qp.Matrix{Rows: m.Shape[0], Cols: m.Shape[1], Ptr: m.Indptr, Index: m.Indices, Data: m.Data}
		}
	}
	return p, p.Validate()
}
