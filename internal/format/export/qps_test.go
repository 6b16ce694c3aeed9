package export

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

// everyKind has each kind of bound and of row. x6 is in no row and not in the objective.
func everyKind() *qp.Problem {
	type row = []float64
	return &qp.Problem{
		Name: "every kind",
		G:    qp.FromRows(6, row{2, 1, 0, 0, 0, 0}, row{1, 3, 0, 0, 0, 0}, make(row, 6), make(row, 6), make(row, 6), make(row, 6)),
		Q:    row{1, 0, 0, 0, -0.5, 0},
		C:    qp.FromRows(6, row{0, 0, 0, 2, 0, 0}, row{1, 1, 0, 0, 0, 0}),
		D:    row{3, 0},
		A: qp.FromRows(6,
			row{1, 0, 0, 0, 0, 0}, row{0, -1, 0, 0, 0, 0}, row{0, 0, 1, 0, 0, 0}, row{0, 0, -1, 0, 0, 0},
			make(row, 6),
			row{1, 0, 0, 0, 1, 0}, row{-1, 0, 0, 0, -1, 0},
			row{1, 0, 0, 0, 2, 0}, row{-1, 0, 0, 0, -2, 0},
			row{1, 0, 0, 0, 3, 0}, row{-1, 0, 0, 0, -3, 0}),
		B: row{-1, 2, 0, -4, 0, 1, -3, -1, -1e-20, -0.9, -0.8},
	}
}

func TestQPSText(t *testing.T) {
	const want = `NAME every_kind FREE
ROWS
 N         obj
 E          r1
 G          r2
 G          r3
 L          r4
 G          r5
 L          r6
COLUMNS
 x1 obj    1.0
 x1 r1     1.0
 x1 r3     1.0
 x1 r4     1.0
 x1 r5     1.0
 x1 r6     1.0
 x2 obj    0.0
 x2 r1     1.0
 x3 obj    0.0
 x4 obj    0.0
 x5 obj   -0.5
 x5 r3     1.0
 x5 r4     2.0
 x5 r5     3.0
 x5 r6     3.0
 x6 obj    0.0
RHS
 rhs r3    1.0
 rhs r4  1e-20
 rhs r5   -0.9
 rhs r6    0.8
RANGES
 rng r3    2.0
 rng r4    1.0
BOUNDS
 LO bnd x1 -1.0
 MI bnd     x2
 UP bnd x2 -2.0
 LO bnd x3 0.0
 UP bnd x3 4.0
 FX bnd x4 1.5
 FR bnd     x5
 FR bnd     x6
QUADOBJ
 x1 x1     2.0
 x1 x2     1.0
 x2 x2     3.0
ENDATA
`
	if diff := cmp.Diff(want, string(written(t, writeQPS, everyKind()))); diff != "" {
		t.Error(diff)
	}
}

func TestRangesKeepBothSides(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := rapid.Float64().Draw(t, "a"), rapid.Float64().Draw(t, "b")
		lower, upper := math.Inf(-1), math.Inf(1)
		for _, row := range appendRows(nil, min(a, b), max(a, b)) {
			if row.kind != 'L' || row.width != 0 {
				lower = row.rhs
			}
			if row.kind != 'G' || row.width != 0 {
				upper = row.rhs
			}
			if row.width != 0 && row.kind == 'G' {
				upper += row.width
			} else if row.width != 0 {
				lower -= row.width
			}
		}
		if lower != min(a, b) || upper != max(a, b) {
			t.Fatalf("read back as [%v, %v]", lower, upper)
		}
	})
}

func TestQPSSolution(t *testing.T) {
	got, err := QPSSolution(everyKind(), nil, []float64{-1, 2, -3, 4, 0, -5}, []float64{6, -7, -8, 9, 0, 0})
	want := qp.Solution{Mu: []float64{4.5, -1}, Lambda: []float64{6, 7, 0, 8, 2, 0, 3, 4, 0, 0, 5}}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("error %v\n%s", err, diff)
	}
	if got, err := QPSSolution(everyKind(), []float64{1}, nil, nil); err != nil || got.Lambda != nil || len(got.X) != 1 {
		t.Errorf("with no duals: got %v, %v", got, err)
	}
	for want, duals := range map[string][2][]float64{
		"row_duals has 5":        {make([]float64, 5), make([]float64, 6)},
		"column_duals has 0":     {make([]float64, 6), nil},
		"column_duals[5] is NaN": {make([]float64, 6), {5: math.NaN()}},
	} {
		if _, err := QPSSolution(everyKind(), nil, duals[0], duals[1]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %s", err, want)
		}
	}
}

func TestExportedDualsMapBackToAnAnswer(t *testing.T) {
	for _, p := range samples(t) {
		if p.Status == "" {
			continue
		}
		var file struct {
			Status  qp.Status
			X, Ray  []float64
			Rows    []float64 `json:"row_duals"`
			Columns []float64 `json:"column_duals"`
		}
		if err := json.Unmarshal(written(t, writeQPSDuals, p), &file); err != nil {
			t.Fatal(err)
		}
		s, err := QPSSolution(p, file.X, file.Rows, file.Columns)
		if err != nil {
			t.Fatal(err)
		}
		s.Status, s.Ray = file.Status, file.Ray
		if want := known(p); len(s.Mu) != len(want.Mu) || len(s.Lambda) != len(want.Lambda) {
			t.Errorf("%s: multipliers are lost", p.Name)
		}
		if err := verify.Answer(p, s, verify.Direct); err != nil {
			t.Errorf("%s: %v", p.Name, err)
		}
	}
}
