package export

import (
	"encoding/json"
	"fmt"

	"github.com/qpkit/qpkit/qp"
)

// ParseJSON reads what JSONLine writes.
func ParseJSON(data []byte) (p *qp.Problem, start []float64, err error) {
	type matrix struct {
		Shape           [2]int
		Indptr, Indices []int32
		Data            []float64
	}
	var file struct {
		Format         int
		Name           string
		G, C, A        matrix
		Q, D, B, Start []float64
		Step           int
		Changed        []qp.Parts
	}
	if err := json.Unmarshal(data, &file); err != nil {
		return nil, nil, fmt.Errorf("not a JSON problem: %w", err)
	}
	if file.Format != jsonFormat {
		return nil, nil, fmt.Errorf("the JSON problem has the format %d, and this qpkit reads format %d", file.Format, jsonFormat)
	}
	sparse := func(m matrix) *qp.Matrix {
		return &qp.Matrix{Rows: m.Shape[0], Cols: m.Shape[1], Ptr: m.Indptr, Index: m.Indices, Data: m.Data}
	}
	p = &qp.Problem{Name: file.Name, G: sparse(file.G), C: sparse(file.C), A: sparse(file.A), Q: file.Q, D: file.D, B: file.B, Step: file.Step}
	for _, part := range file.Changed {
		p.Changed |= part
	}
	return p, file.Start, p.Validate()
}
