package program

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

// small is min ½|x|² with x₀ + x₁ = 1001 and x₀ ≥ 1000.
var small = &qp.Problem{
	Name: "secret", G: qp.FromRows(2, []float64{1, 0}, []float64{0, 1}), Q: []float64{0, 0},
	C: qp.FromRows(2, []float64{1, 1}), D: []float64{1001}, A: qp.FromRows(2, []float64{1, 0}), B: []float64{1000},
	Status: qp.StatusOptimal, Optimum: qp.Solution{X: []float64{1000, 1}, Mu: []float64{1}, Lambda: []float64{999}},
	Objective: 500000.5, Active: []int{0}, UniqueX: true, UniqueMultipliers: true,
}

const cleanAnswer = `{
"status": "optimal",
"x": [1000, 1],
"mu": [1], "lambda": [999],
"seconds": 2, "message": "né"
}`

func read(text string) (a solver.Attempt, err error) {
	err = fill(&a, small, []byte(text), int64(len(text)))
	return a, err
}

func TestAnswersAsPeopleSaveThem(t *testing.T) {
	want := solver.Attempt{Solution: small.Optimum, Seconds: 2, Message: "né"}
	want.Solution.Status = qp.StatusOptimal
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanAnswer) }
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(cleanAnswer)
	for name, text := range map[string]string{
		"clean": cleanAnswer, "BOM": "\ufeff" + cleanAnswer, "UTF-16": wide,
		"Windows-1252": with("é", "\xe9"),
		"CRLF":         with("\n", "\r\n"),
		"letter case":  with("status", "Status", "optimal", "OPTIMAL", `"x"`, `"X"`),
		"exponent":     with("1000", "1e3"),
		"underscore":   with("1000", "1_000"),
		"Fortran":      with("1000", "0.1D+04"),
		"MATLAB":       with("[1000, 1]", "[[1000],[1]]", "[1]", "1"),
		"QPS duals":    with(`"mu"`, `"row_duals"`, `"lambda": [999]`, `"column_duals": [999, 0]`),
	} {
		got, err := read(text)
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

// These were printed by R 4.2: by jsonlite's toJSON, with and without auto_unbox, and by rjson's.
func TestAnswersAsRWritesThem(t *testing.T) {
	for text, want := range map[string]regress.Outcome{
		`{"status":["optimal"],"x":[1000,1],"mu":[1],"lambda":[999],"objective":[500000.5],"seconds":[0.01],"message":{}}`:   regress.Solved,
		`{"status":["optimal"],"x":[[1000],[1]],"mu":{},"lambda":{},"objective":[[500000.5]],"seconds":[null],"message":[]}`: regress.Solved,
		`{"status":"optimal","x":[[1000,1]],"mu":{},"lambda":[],"objective":"NA","seconds":"NA","message":"NA"}`:             regress.Solved,
		`{"status":["optimal"],"x":[1000,1],"objective":[3]}`:                                                                regress.Wrong,
		`{"status":["optimal"],"x":[1000,"NA"]}`:                                                                             regress.Wrong,
		`{"status":"optimal","x":[1000,1],"mu":"NA","lambda":999}`:                                                           regress.Wrong,
		`{"status":["gave-up"],"x":["NA","NA"],"message":["matrix D in quadratic function is not positive definite!"]}`:      regress.GaveUp,
	} {
		a, err := read(text)
		if r := regress.Judge(small, a, verify.InteriorPoint); err != nil || r.Outcome != want {
			t.Errorf("%s: got %s, %v; want %s", text, r.Summary(), err, want)
		}
	}
}

func TestOtherSolversWordsGetTheirMeaning(t *testing.T) {
	for want, words := range map[string][]string{
		"optimal":    {"solved", "Solved", "SUCCESS", "converged", "kOptimal", "Solve_Succeeded", "PROXQP_SOLVED", "optmal"},
		"local":      {"LOCALLY_SOLVED"},
		"infeasible": {"primal infeasible", "PrimalInfeasible"},
		"unbounded":  {"dual infeasible", "DUAL_INFEASIBLE"},
		"gave-up":    {"unsolved", "not solved", "solved inaccurate", "maximum iterations reached", "TimeLimit", "unknown", "INFEASIBLE_OR_UNBOUNDED", "failed"},
	} {
		for _, word := range words {
			if _, err := read(`{"status": "` + word + `"}`); err == nil || !strings.Contains(err.Error(), `the nearest is "`+want) {
				t.Errorf("%s: got %v, want %s", word, err, want)
			}
		}
	}
}

func TestGarbledAnswers(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{cleanAnswer, " \n", "empty"},
		{cleanAnswer, "Iteration 1\n" + cleanAnswer, "line 1: want a JSON object, not: Iteration 1"},
		{"\n}", "", "the file ends"},
		{"lambda", "lamda", `line 4: unknown key "lamda"; the nearest is "lambda"`},
		{"optimal", "optimum", `the nearest is "optimal"`},
		{`"status": "optimal",`, "", `"status" is missing`},
		{"[1000, 1]", "[1000,0, 1,0]", "x has 4 numbers; want 2"},
		{`"mu"`, `"row_duals"`, "not both"},
		{"né", "\x95\x5c\x8e\xa6", "Shift-JIS"},
		{"optimal", "0", `"0"; want one of [optimal local`},
		{"2,", "-2,", "seconds is -2"},
		{"né", strings.Repeat("x", 2<<20), "longer than"},
	} {
		if _, err := read(strings.Replace(cleanAnswer, c.old, c.new, 1)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %.40q: got %v, want %q", c.new, err, c.want)
		}
	}
}

func TestWrongAnswersAreNotSolved(t *testing.T) {
	for old, replacements := range map[string][]string{
		"[1000, 1]": {"[1001, 0]", "[1000, null]", "[NaN, 1]", "[1e999, 1]"},
		"[999]":     {"[-999]", "[999, 0]", "[null]"},
		"optimal":   {"infeasible", "unbounded"},
	} {
		for _, text := range replacements {
			a, err := read(strings.Replace(cleanAnswer, old, text, 1))
			if r := regress.Judge(small, a, verify.InteriorPoint); err != nil || r.Outcome != regress.Wrong {
				t.Errorf("with %s: %v, %s", text, err, r.Summary())
			}
		}
	}
}

// Whatever is read can be judged, and only the optimum is called solved.
func FuzzAnswer(f *testing.F) {
	f.Add(cleanAnswer)
	f.Add(`{"status": "Infeasible", "row_duals": 1, "column_duals": [[1], [null]]}`)
	f.Add(`{"status": "unbounded", "ray": [1, -1], "x": [1e308]}`)
	f.Add("\xff\xfe{\x00}\x00")
	f.Fuzz(func(t *testing.T, text string) {
		a, err := read(text)
		if err != nil {
			return
		}
		r := regress.Judge(small, a, verify.Direct)
		if r.Outcome == regress.Solved && !(r.Errors[regress.ErX] < 1e-4) {
			t.Fatalf("%+v is called solved", a.Solution)
		}
	})
}

func TestParse(t *testing.T) {
	for line, want := range map[string]Command{
		` a  {QPS} --out={answer} `:      {"a", "{QPS}", "--out={answer}"},
		`"C:\Program Files\s.exe" a\b`:   {`C:\Program Files\s.exe`, `a\b`},
		`a 'x "y"' "" b' 'c $HOME * '>'`: {"a", `x "y"`, "", "b c", "$HOME", "*", ">"},
	} {
		if got, err := Parse(line); err != nil || !cmp.Equal(got, want) {
			t.Errorf("Parse(%q) = %q, %v", line, got, err)
		}
	}
	for _, line := range []string{"", `"" a`, `a "b`, "a | b", "a && b", "a 2>log", "a {anwser}"} {
		if got, err := Parse(line); err == nil {
			t.Errorf("Parse(%q) = %q, want an error", line, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`python3 "my dir/s.py" --in={json} '{answer}'`)
	f.Fuzz(func(t *testing.T, line string) {
		c, err := Parse(line)
		if err != nil {
			return
		}
		if c.Name() == "" {
			t.Errorf("%q has no name", c)
		}
		quoted := ""
		for _, word := range c {
			quoted += ` '` + strings.ReplaceAll(word, `'`, `'"'"'`) + `'`
		}
		if again, err := Parse(quoted); err != nil || !cmp.Equal(again, c) {
			t.Errorf("%s is read as %q, %v", quoted, again, err)
		}
	})
}
