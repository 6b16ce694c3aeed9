package program

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/qpkit/qpkit/internal/format/export"
	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/text/parse"
	"github.com/qpkit/qpkit/internal/text/textfile"
	"github.com/qpkit/qpkit/qp"
)

// An answer is the file that a solver writes. An empty list is one that is left out.
type answer struct {
	Status      string    `json:"status"`
	X           []float64 `json:"x"`
	Mu          []float64 `json:"mu"`
	Lambda      []float64 `json:"lambda"`
	RowDuals    []float64 `json:"row_duals"`
	ColumnDuals []float64 `json:"column_duals"`
	Ray         []float64 `json:"ray"`
	Seconds     *float64  `json:"seconds"`
	Message     string    `json:"message"`
	Objective   *float64  `json:"objective"`
	Iterations  *int      `json:"iterations"`
	// This is not used. It lets an exported solution pass as an answer.
	UniqueX bool `json:"unique_x"`
}

// answerLimit bounds an answer in bytes. It leaves room for every list at
// once, indented and in UTF-16.
func answerLimit(p *qp.Problem) int {
	n, eq, ineq := p.Dims()
	return 1<<20 + 128*(3*n+eq+ineq)
}

// parseAnswer reads one that had size bytes before it was cut.
func parseAnswer(p *qp.Problem, data []byte, size int64) (answer, error) {
	var a answer
	if size > int64(answerLimit(p)) {
		return a, fmt.Errorf("it is longer than %d bytes, the limit for a problem of this size", answerLimit(p))
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return a, err
	}
	if strings.TrimSpace(text) == "" {
		return a, errors.New("it is empty")
	}
	if err := parse.JSON(text, &a); err != nil {
		return a, textfile.Explain(data, err)
	}
	if a.Seconds != nil && (!(*a.Seconds >= 0) || math.IsInf(*a.Seconds, 0)) {
		return a, fmt.Errorf("seconds is %v; want a time from 0 up", *a.Seconds)
	}
	return a, nil
}

// ReadAnswer reads an answer file. If p's source maximises, the further readings
// take the objective, the duals of a QPS file, or both, to be in that sense.
func ReadAnswer(r io.Reader, p *qp.Problem) (readings []qp.Solution, err error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(answerLimit(p))+1))
	if err != nil {
		return nil, err
	}
	a, err := parseAnswer(p, data, int64(len(data)))
	if err != nil {
		return nil, err
	}
	all := []answer{a}
	if p.Source != nil && p.Source.Maximise {
		duals := a
		duals.RowDuals, duals.ColumnDuals = linalg.Scaled(-1, a.RowDuals), linalg.Scaled(-1, a.ColumnDuals)
		if all = append(all, duals); a.Objective != nil {
			value := -*a.Objective
			a.Objective, duals.Objective = &value, &value
			all = append(all, duals, a)
		}
	}
	for _, a := range all {
		s, err := a.solution(p)
		if err != nil {
			return nil, err
		}
		readings = append(readings, s)
	}
	return readings, nil
}

// solution puts a in p's terms.
func (a answer) solution(p *qp.Problem) (qp.Solution, error) {
	if a.Status == "" {
		return qp.Solution{}, errors.New(`the key "status" is missing`)
	}
	status, err := solver.ParseStatus(a.Status)
	if err != nil || status == qp.StatusGaveUp {
		return qp.Solution{Status: status, X: a.X, Iterations: a.Iterations}, err
	}
	s := qp.Solution{X: a.X, Mu: a.Mu, Lambda: a.Lambda}
	n, _, _ := p.Dims()
	if len(a.X) != n && (status == qp.StatusOptimal || status == qp.StatusLocal) {
		return s, fmt.Errorf("x has %d numbers; want %d", len(a.X), n)
	}
	if len(a.RowDuals)+len(a.ColumnDuals) > 0 {
		if len(a.Mu)+len(a.Lambda) > 0 {
			return s, errors.New("give mu and lambda, or row_duals and column_duals, not both")
		}
		if s, err = export.QPSSolution(p, a.X, a.RowDuals, a.ColumnDuals); err != nil {
			return s, err
		}
	}
	s.Status, s.Ray, s.Objective, s.Iterations = status, a.Ray, a.Objective, a.Iterations
	return s, nil
}
