package setting

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"
)

func TestParseList(t *testing.T) {
	for text, want := range map[string][]any{
		"true,false":                      {true, false},
		" 1 , 1.0,1e-3,-0.5,null":         {1, 1.0, 1e-3, -0.5, nil},
		`qdldl, mkl pardiso,"1","a,b",""`: {"qdldl", "mkl pardiso", "1", "a,b", ""},
		`[1, 2.0],{"k": [true]},[]`:       {[]any{1, 2.0}, map[string]any{"k": []any{true}}, []any{}},
		"True,1st,007,1e999,[1":           {"True", "1st", "007", "1e999", "[1"},
		"":                                nil, "a,": nil, "1,,2": nil,
	} {
		got, err := ParseList(text)
		if !reflect.DeepEqual(got, want) || (err == nil) != (want != nil) {
			t.Errorf("%s: got %#v, %v", text, got, err)
		}
		// Each keeps its type through a file.
		var back Map
		if data, err := json.Marshal(Map{"all": want}); want != nil && (err != nil || json.Unmarshal(data, &back) != nil || !reflect.DeepEqual(back["all"], want)) {
			t.Errorf("%s comes back as %#v", data, back)
		}
	}
}

func TestWhatJSONCannotHoldIsRefused(t *testing.T) {
	for _, v := range []any{math.NaN(), math.Inf(1), int64(1), []any{float32(1)}, "\xff"} {
		if _, err := (Map{"key": v}).MarshalJSON(); err == nil || !strings.Contains(err.Error(), "key") {
			t.Errorf("%#v: got %v", v, err)
		}
	}
}

func TestAppendFloat(t *testing.T) {
	for v, want := range map[float64]string{3: "3.0", -99999: "-99999.0", 1e5: "100000.0", 1e21: "1e+21", 0.5: "0.5", math.Copysign(0, -1): "-0.0"} {
		if got := string(AppendFloat(nil, v)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
