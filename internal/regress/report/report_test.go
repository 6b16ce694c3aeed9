package report

import (
	"encoding/csv"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

func result(name string, o regress.Outcome, seconds float64) regress.Result {
	return regress.Result{
		Entry: regress.Entry{Name: name, Digest: "0123456789abcdef", Outcome: o, Errors: regress.NoErrors()},
		N:     3, Eq: 1, Ineq: 2, Seconds: seconds,
	}
}

func runOf(solver string, results ...regress.Result) regress.Run {
	return regress.Run{Solver: solver, Tolerance: verify.Tolerance{Feasibility: 1e-6, Optimality: 1e-5}, Timeout: 80, Results: results}
}

// sample has the shifted means √(10·40) − 10 = 10 and √(40·90) − 10 = 50.
func sample() *Report {
	first, crashed := result("a", regress.Solved, 0), result("b", regress.Crashed, 0.5)
	first.Status, first.Errors = qp.StatusOptimal, regress.Errors{1.25e-9, 0, 1, 2, 3, 4, 5}
	first.Spec, first.NoiseX = &qp.Spec{N: 3, Seed: math.MaxUint64, Hessian: qp.HessianSpec{Rank: qp.Int(0)}}, 1e-15
	crashed.Detail = "exit status 3"
	return &Report{Shift: 10, Runs: []regress.Run{
		runOf("one", first, result("b", regress.Solved, 30)),
		runOf("two", result("a", regress.Solved, 30), crashed),
	}}
}

func written(t *testing.T, r *Report, format string) string {
	t.Helper()
	var b strings.Builder
	if err := r.Write(&b, format); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestText(t *testing.T) {
	want := `problem  n  eq  ineq  one     time  er_x     er_f  two      time  er_x  er_f
a        3  1   2     solved  0     1.3e-09  0     solved   30    n/a   n/a
b        3  1   2     solved  30    n/a      n/a   crashed  0.5   n/a   n/a

two on b: crashed (exit status 3)

solver  success  solved  gave-up  timed-out  crashed  garbled  wrong  mean time  time limit  tolerance
one     100%     2       0        0          0        0        0      10         80          1e-06,1e-05
two     50%      1       0        0          1        0        0      50         80          1e-06,1e-05
`
	if got := written(t, sample(), "text"); !strings.HasPrefix(got, want) {
		t.Error(cmp.Diff(want, got))
	}
}

func TestNamesStayText(t *testing.T) {
	const name = "=a|b\n<i>*c*\x1b[2J,\""
	x := result(name, regress.GaveUp, 1)
	x.Detail = name
	r := &Report{Shift: 10, Runs: []regress.Run{runOf(name, x)}}
	for format, want := range map[string]string{"text": `=a|b\n<i>*c*\x1b[2J`, "markdown": `=a\|b\\n\<i\>\*c\*\\x1b\[2J`} {
		got := written(t, r, format)
		if strings.Count(got, want) != 5 || strings.Contains(got, "\x1b") || format == "markdown" && strings.Contains(got, "<i>") {
			t.Errorf("%s:\n%s", format, got)
		}
	}
	rows, err := csv.NewReader(strings.NewReader(written(t, r, "csv"))).ReadAll()
	if err != nil || len(rows) != 2 {
		t.Fatal(rows, err)
	}
	for _, i := range []int{0, 1, len(rows[1]) - 1} {
		if !strings.HasPrefix(rows[1][i], "'=a|b") {
			t.Errorf("the cell %s is %q", rows[0][i], rows[1][i])
		}
	}
	var back Report
	if err := back.parse([]byte(written(t, r, "json"))); err != nil || back.Runs[0].Results[0].Name != name {
		t.Errorf("JSON gave %+v, %v", back, err)
	}
}

func TestAdd(t *testing.T) {
	var r Report
	for _, problem := range []string{"a", "b", "a"} {
		r.Add(runOf("s", result(problem, regress.Solved, 1)))
	}
	if len(r.Runs) != 2 || len(r.Runs[0].Results) != 2 || r.Runs[1].Solver != "s (2)" {
		t.Errorf("want the shards joined and the repeat apart, got %+v", r.Runs)
	}
	r.Runs[1].Results[0].Digest = "ffffffffffffffff"
	if n := len(r.Rows()); n != 3 {
		t.Errorf("got %d rows; a changed problem needs its own", n)
	}
}

// Every later release must read testdata/format1.json. Never rewrite it.
func TestFormat1(t *testing.T) {
	var got Report
	if err := got.Load("testdata/format1.json"); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(sample(), &got, cmpopts.EquateNaNs()); diff != "" {
		t.Error(diff)
	}
}

func TestBadReports(t *testing.T) {
	text := written(t, sample(), "json")
	for _, c := range []struct{ old, new, want string }{
		{`"qpkit_report": 1`, `"added": 0, "qpkit_report": 2`, "format 2 is newer"},
		{text, "[]", "not a report"},
		{`"shift"`, `"shfit"`, `line 3: unknown key "shfit"; the nearest is "shift"`},
		{`"shift": 10`, `"shift": 0`, "the shift is 0"},
		{`"problem": "b"`, `"problem": "a"`, "listed twice"},
		{`"seconds": 30`, `"seconds": null`, "seconds is NaN"},
		{`"crashed"`, `"fine"`, "unknown outcome"},
		{`"solver": "one",`, "", "want a name"},
	} {
		if err := new(Report).parse([]byte(strings.Replace(text, c.old, c.new, 1))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s: got %v, want %q", c.new, err, c.want)
		}
	}
}

func FuzzReport(f *testing.F) {
	data, err := os.ReadFile("testdata/format1.json")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(data)
	f.Add([]byte(`{"qpkit_report":1,"shift":1e-320,"runs":[{"solver":"s","feasibility_tolerance":0.1,"optimality_tolerance":0.1,"timeout":1e308}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		var r Report
		if r.parse(data) != nil {
			return
		}
		for _, format := range Formats {
			if strings.ContainsAny(written(t, &r, format), "\x1b\r") {
				t.Errorf("a control character has reached the %s report", format)
			}
		}
		if err := new(Report).parse([]byte(written(t, &r, "json"))); err != nil {
			t.Errorf("what was written does not read back: %v", err)
		}
	})
}

// The first empty element must end the reading, before the text does.
func TestEmptyElementsAreNotCollected(t *testing.T) {
	for text, want := range map[string]string{
		`{"qpkit_report": 1, "runs": [{}, {},`:                               `want a name in "solver"`,
		`{"qpkit_report": 1, "runs": [{"solver": "s", "results": [null, {},`: `want a "problem"`,
	} {
		if err := new(Report).parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
