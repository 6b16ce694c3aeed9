package regress

import (
	"strings"
	"testing"

	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/verify/finding"
)

const searchSample = `qpkit search-baseline 1
# Written by qpfixture test -update or qptest.Run. Keep it under version control.
seed       18446744073709551615
count      2000
tolerance  1e-06 1e-05 0
class      singular max-n=5
draws      0123456789ab
iterations 12.5

problem      digest       grade       kind
draw-7/2     00ff00ff00ff wrong       wrong-x
"caf\u00e9 #1" 123456789012 unconfirmed gave-up
`

func TestASearchBaselineIsReadAsItMayBeSaved(t *testing.T) {
	for _, text := range []string{searchSample, "\ufeff" + strings.ReplaceAll(searchSample, "\n", " \r\n\r\n"), strings.Replace(searchSample, "count      2000", "COUNT\t2e3 # more", 1)} {
		b, err := parseSearchBaseline([]byte(text))
		if err != nil || string(b.encode()) != searchSample || b.Failures[1] != (Failure{"café #1", "123456789012", finding.Unconfirmed, solver.GaveUp}) {
			t.Errorf("%v: got %+v", err, b)
		}
	}
}

func TestBadSearchBaselines(t *testing.T) {
	for _, c := range [][3]string{
		{"baseline 1", "baseline 2", "format 2 is newer"}, {"search-baseline", "baseline", "is a baseline for qpfixture run"},
		{"count      2000\n", "", `line 4: want the line "count"`}, {"2000", "-1", "count is -1"}, {"615", "616", "line 3: want a whole number"},
		{"0123456789ab", "abc", "hexadecimal"}, {"12.5", "NaN", "iterations is NaN"}, {"wrong   ", "pass", "unknown grade"}, {"wrong-x", "wrong-y", "unknown kind"},
		{" gave-up", "", "there are 3 columns"}, {"draw-7", "<<<<<<< HEAD\n", "merge conflict"}, {searchSample[strings.Index(searchSample, "iterations"):], "", "ends before its table"},
	} {
		if _, err := parseSearchBaseline([]byte(strings.Replace(searchSample, c[0], c[1], 1))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %q: got %v, want %q", c[1], err, c[2])
		}
	}
}
