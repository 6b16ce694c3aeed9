package parse

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func TestFloat(t *testing.T) {
	for text, want := range map[string]float64{
		"1000": 1000, "1e3": 1000, "1_000": 1000, "+1.E+03": 1000, "1.0D+03": 1000, ".5": 0.5,
		"1.5-100": 1.5e-100, "-Infinity": math.Inf(-1), "1e999": math.Inf(1), "NaN": math.NaN(), "-nan": math.NaN(),
	} {
		if got, err := Float(text); err != nil || !cmp.Equal(got, want, cmpopts.EquateNaNs()) {
			t.Errorf("Float(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "1,5", "1-2", "d3", "-100x", "1e"} {
		if got, err := Float(text); err == nil {
			t.Errorf("Float(%q) = %v, want an error", text, got)
		}
	}
}

type sample struct {
	Name  string    `json:"name"`
	X     []float64 `json:"x"`
	Seed  uint64    `json:"seed"`
	Rank  *int      `json:"max_rank"`
	Parts []struct {
		On bool `json:"on"`
	} `json:"parts"`
}

func TestJSON(t *testing.T) {
	thousand := 1000
	for text, want := range map[string]sample{
		`{"NAME": "a\"\u00e9", "Max-Rank": 1e3,}`:                 {Name: `a"é`, Rank: &thousand},
		`{"seed": 18446744073709551615}`:                          {Seed: math.MaxUint64},
		`{"x": [1, null, NaN, "2", -Infinity]}`:                   {X: []float64{1, math.NaN(), math.NaN(), 2, math.Inf(-1)}},
		`{"x": 3, "max_rank": null}`:                              {X: []float64{3}},
		`{"x": [[1], [2]]}`:                                       {X: []float64{1, 2}},
		`{"x": [[1, "NA"]], "name": ["a"], "max_rank": [[1000]]}`: {Name: "a", X: []float64{1, math.NaN()}, Rank: &thousand},
		`{"x": {}, "name": [], "max_rank": { }, "seed": [null]}`:  {},
		`{"x": [[]], "name": "NA"}`:                               {Name: "NA"},
		`{"x": []}`:                                               {},
	} {
		var got sample
		if err := JSON(text, &got); err != nil {
			t.Errorf("%s: %v", text, err)
		} else if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); diff != "" {
			t.Errorf("%s:\n%s", text, diff)
		}
	}
}

func TestJSONErrors(t *testing.T) {
	for text, want := range map[string]string{
		"{\n\n\"sede\": 1}":                    `line 3: unknown key "sede"; the nearest is "seed"`,
		`{"x": [1], "X": [2]}`:                 "given twice",
		`{"x": [1 2]}`:                         "want a comma",
		`{"x": [1,,2]}`:                        "want a number",
		`{"name": ["a", "b"]}`:                 "a single value",
		`{"x": {"a": 1}}`:                      "want a number",
		`{"x": [[1], [], [2, 3]]}`:             "flat list",
		`{"x": [[1, 2], [3, 4]]}`:              "flat list",
		`{"x": [1, 2`:                          "the file ends",
		`{"x": ["1,5"]}`:                       "decimal point",
		`{"seed": 1.5}`:                        "whole number",
		`{"parts": [{"on": 1}]}`:               `parts: on: unknown value "1"`,
		`{} {}`:                                "the end of the file",
		`{'x': 1}`:                             "double quotes",
		`{"x": ` + strings.Repeat("[", 100000): "want a number",
	} {
		if err := JSON(text, new(sample)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", text, err, want)
		}
	}
}

// What encoding/json writes must read back the same.
func FuzzJSON(f *testing.F) {
	f.Add(`{"name": "a\n", "x": [1e3, [2], -0], "seed": "7", "max_rank": 0, "parts": [{"on": True}, null]}`)
	f.Add(`{"name": "\`)
	f.Fuzz(func(t *testing.T, text string) {
		var first, second sample
		if JSON(text, &first) != nil {
			return
		}
		clean, err := json.Marshal(first)
		if err != nil {
			return // NaN
		}
		if err := JSON(string(clean), &second); err != nil || !cmp.Equal(first, second) {
			t.Fatalf("%s read back as %+v, %v", clean, second, err)
		}
	})
}
