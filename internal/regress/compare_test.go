package regress

import (
	"math"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

var usual = Rules{Factor: DefaultFactor, Floor: DefaultFloor}

func entry(name string, o Outcome, erX float64) Entry {
	e := Entry{Name: name, Digest: "0123456789ab", Outcome: o, Status: qp.StatusOptimal, Errors: NoErrors()}
	e.Errors[ErX] = erX
	return e
}

func runOf(entries ...Entry) Run {
	run := Run{Tolerance: verify.Direct}
	for _, e := range entries {
		run.Results = append(run.Results, Result{Entry: e})
	}
	return run
}

func recorded(entries ...Entry) *Baseline { return Compare(nil, runOf(entries...), usual).Updated }

func TestCompare(t *testing.T) {
	nan := math.NaN()
	solved := func(erX float64) []Entry { return []Entry{entry("p", Solved, erX)} }
	ended := func(o Outcome) []Entry { return []Entry{entry("p", o, nan)} }
	changed := func(e []Entry) []Entry { e[0].Digest = "ffffffffffff"; return e }
	for name, c := range map[string]struct {
		was, is       []Entry
		fails, strict bool
		says          string
	}{
		"noise":             {was: solved(1e-16), is: solved(3e-16)},
		"from zero":         {was: solved(0), is: solved(9e-13)},
		"within the factor": {was: solved(1e-9), is: solved(9.9e-9)},
		"past the factor":   {was: solved(1e-9), is: solved(1.1e-8), fails: true, says: "worse: p: er_x 1.0e-09 → 1.1e-08 (limit 1.0e-08)"},
		"past the floor":    {was: solved(0), is: solved(2e-12), fails: true, says: "(limit 1.0e-12)"},
		"overflow":          {was: solved(1), is: solved(math.Inf(1)), fails: true, says: "worse"},
		"improved":          {was: solved(1e-9), is: solved(1e-12), says: "better: p: er_x"},
		"improved in noise": {was: solved(3e-15), is: solved(0)},
		"measure lost":      {was: solved(0), is: solved(nan), fails: true, says: "no longer measured: er_x"},
		"measure gained":    {was: solved(nan), is: solved(0), says: "now measured: er_x"},
		"solve lost":        {was: solved(0), is: ended(TimedOut), fails: true, says: "was solved, is timed-out"},
		"solve won":         {was: ended(Wrong), is: solved(0), says: "better: p: was wrong"},
		"false claim":       {was: ended(GaveUp), is: ended(Wrong), fails: true, says: "worse"},
		"slower machine":    {was: ended(GaveUp), is: ended(TimedOut), says: "different"},
		"known failure":     {was: ended(Crashed), is: ended(Crashed)},
		"new":               {is: solved(0), strict: true, says: "new: p"},
		"new and wrong":     {is: ended(Wrong), fails: true, says: "new: p: wrong"},
		"missing":           {was: solved(0), strict: true, says: "missing: p"},
		"changed":           {was: solved(0), is: changed(solved(1e-3)), strict: true, says: "0123456789ab is now ffffffffffff"},
		"changed and lost":  {was: solved(0), is: changed(ended(GaveUp)), fails: true, says: "changed: p"},
	} {
		t.Run(name, func(t *testing.T) {
			steady := entry("steady", Solved, 0)
			b, run := recorded(append(c.was, steady)...), runOf(append(c.is, steady)...)
			got := Compare(b, run, usual)
			text := strings.Join(append(got.Lines(true), got.Lines(false)...), "\n")
			if len(got.Lines(true)) > 0 != c.fails || !strings.Contains(text, c.says) || c.says == "" && text != "" {
				t.Errorf("failures %q, notes %q; want failing %v with %q", got.Lines(true), got.Lines(false), c.fails, c.says)
			}
			strict := usual
			strict.Strict = true
			if f := Compare(b, run, strict).Lines(true); len(f) > 0 != (c.fails || c.strict) {
				t.Errorf("strictly, the failures are %q", f)
			}
			updated, err := parseBaseline(got.Updated.encode())
			if err != nil {
				t.Fatal(err)
			}
			if again := Compare(updated, run, strict); len(again.Lines(true))+len(again.Lines(false)) > 0 {
				t.Errorf("after an update: %q %q", again.Lines(true), again.Lines(false))
			}
		})
	}
}

func TestEveryMeasureIsCompared(t *testing.T) {
	for i, name := range Measures {
		was := Entry{Name: "p", Digest: "0123456789ab", Outcome: Solved}
		is := was
		is.Errors[i] = 1e-10
		if f := Compare(recorded(was), runOf(is), usual).Lines(true); len(f) != 1 || !strings.Contains(f[0], name) {
			t.Errorf("%s grew, and the failures are %q", name, f)
		}
	}
}

func TestErrorsCannotCreep(t *testing.T) {
	b := Compare(recorded(entry("p", Solved, 1e-10)), runOf(entry("p", Solved, 5e-10)), usual).Updated
	if len(Compare(b, runOf(entry("p", Solved, 25e-10)), usual).Lines(true)) == 0 {
		t.Error("two steps of 5 passed, with an update between them")
	}
}

func TestRulesCheck(t *testing.T) {
	for _, r := range []Rules{{Factor: 1, Floor: 1e-9}, {Factor: math.NaN(), Floor: 1e-9}, {Factor: math.Inf(1), Floor: 1e-9}, {Factor: 2, Floor: 1}, {Factor: 2}} {
		if r.Check() == nil {
			t.Errorf("%+v is accepted", r)
		}
	}
}
