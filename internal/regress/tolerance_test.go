package regress

import (
	"strings"
	"testing"

	"github.com/qpkit/qpkit/internal/verify"
)

func TestAToleranceSurvivesABaseline(t *testing.T) {
	for _, c := range []struct {
		text, line string
		want       verify.Tolerance
	}{
		{"direct", "1e-09 1e-09", verify.Direct},
		{"Interior_Point", "1e-06 1e-06", verify.InteriorPoint},
		{"first-order", "0.003 0.003", verify.FirstOrder},
		{"1e-6", "1e-06 1e-06 0", verify.Tolerance{Feasibility: 1e-6, Optimality: 1e-6}},
		{"1e-5,1e-4", "1e-05 0.0001", verify.Tolerance{Feasibility: 1e-5, Optimality: 1e-4}},
		{"1e-5, 1e-4, 1e-3", "1e-05 0.0001 0.001", verify.Tolerance{Feasibility: 1e-5, Optimality: 1e-4, Absolute: 1e-3}},
	} {
		tol, err := ParseTolerance(c.text)
		if err != nil || tol != c.want {
			t.Errorf("%s: got %v, %v", c.text, tol, err)
		}
		text := (&Baseline{Tolerance: tol}).encode()
		if b, err := parseBaseline(text); err != nil || b.Tolerance != tol || !strings.Contains(string(text), "tolerance "+c.line+"\n") {
			t.Errorf("%s: got %v, %v from\n%s", c.text, b, err, text)
		}
	}
}

// The first release wrote the same line for a preset and for its numbers.
func TestTwoNumbersMatchThePresetAndThemselves(t *testing.T) {
	b, err := parseBaseline([]byte(strings.Replace(format1(t), "1e-05", "1e-06", 1)))
	if err != nil {
		t.Fatal(err)
	}
	for absolute, want := range map[float64]bool{0: true, 1e-6: true, 1e-5: false} {
		if got := b.judgedBy(verify.Tolerance{Feasibility: 1e-6, Optimality: 1e-6, Absolute: absolute}); got != want {
			t.Errorf("with an absolute part of %g: got %v", absolute, got)
		}
	}
}

func TestBadTolerances(t *testing.T) {
	for text, want := range map[string]string{
		"1e-6,1e-6,-1": "absolute tolerance is -1", "1e-6,1e-6,1": "absolute tolerance is 1", "1e-6,1e-6,nan": "absolute tolerance is NaN",
		"0,1e-6,1e-6": "a tolerance is 0", "1e-6,1e-6,1e-6,1e-6": "at most a third", "1e-6,1e-6,": "not a number",
	} {
		if _, err := ParseTolerance(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
