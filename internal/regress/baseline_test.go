package regress

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

// format1 returns a file that every later release must read. Never rewrite it.
func format1(t testing.TB) string {
	data, err := os.ReadFile("testdata/format1.txt")
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r", "")
}

func TestFormat1(t *testing.T) {
	nan, text := math.NaN(), format1(t)
	want := &Baseline{verify.Tolerance{Feasibility: 1e-6, Optimality: 1e-5}, []Entry{
		{"café #1", "00ff00ff00ff", Crashed, "", NoErrors(), nil},
		{"flat", "0123456789ab", Solved, qp.StatusOptimal, Errors{nan, 1e-3, 0, 2.5e-16, 0, 1e-9, 3e-9}, nil},
		{"tolerance", "123456789012", Wrong, qp.StatusInfeasible, NoErrors(), nil},
	}, false}
	if diff := cmp.Diff(text, string(want.encode())); diff != "" {
		t.Errorf("written:\n%s", diff)
	}
	encode := func(e encoding.Encoding) string {
		s, err := e.NewEncoder().String(strings.Replace(text, `\u00e9`, "é", 1))
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	for name, variant := range map[string]string{
		"clean":        text,
		"BOM":          "\ufeff" + text,
		"CRLF":         strings.ReplaceAll(text, "\n", "\r\n"),
		"UTF-16LE":     encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":     encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"Windows-1252": encode(charmap.Windows1252),
		"tabs":         strings.ReplaceAll(text, "  ", "\t"),
		"comments":     "# ours\n\n" + strings.ReplaceAll(text, "\n", " # note\n"),
		"letter case":  strings.NewReplacer("qpkit", "QPKit", "\ntolerance 1", "\nTOLERANCE 1", "er_x", "ER_X", "solved", "Solved", "optimal", "OPTIMAL", "n/a", "N/A", "ff", "FF").Replace(text),
		"numbers":      strings.NewReplacer("1.0e-03", "0.001", "1.0e-09", "0.000_000_001", "3.0e-09", "3D-9", "baseline 1", "baseline 1.0").Replace(text),
	} {
		got, err := parseBaseline([]byte(variant))
		if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestBadBaselines(t *testing.T) {
	text := format1(t)
	for _, c := range []struct{ old, new, want string }{
		{"baseline 1", "baseline 3 with more", "format 3 is newer than this qpkit"},
		{"qpkit baseline 1", "version https://git-lfs.github.com/spec/v1", "line 1: not a baseline"},
		{text, "", "ends before its table"},
		{"tolerance 1e", "tolrnce 1e", `line 3: unknown key "tolrnce"; the nearest is "tolerance"`},
		{"1e-05", "5", "line 3: a tolerance is 5"},
		{"er_f", "erf2", `line 5: unknown column "erf2"; the nearest is "er_f"`},
		{"er_x     er_f", "er_f er_x", "in that order"},
		{"solved", "sloved", `line 7: unknown outcome "sloved"; the nearest is "solved"`},
		{"1.0e-03", "0,001", "line 7: er_f: \"0,001\" is not a number (write a decimal point"},
		{"1.0e-03", "-1", "er_f is -1"},
		{"1.0e-03", "", "line 7: there are 10 columns"},
		{"0123456789ab", "1.23457E+11", "not 12 hexadecimal digits"},
		{"\nflat ", "\ntolerance ", "on line 7 already"},
		{"\nflat ", "\n<<<<<<< HEAD\nflat ", "line 7: a merge conflict"},
		{`#1"`, "#1", "not closed"},
	} {
		if _, err := parseBaseline([]byte(strings.Replace(text, c.old, c.new, 1))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q: got %v, want %q", c.new, err, c.want)
		}
	}
}

// A file that says the same keeps its comments. Any other is replaced and not
// written into, so that a kill cannot leave half of it.
func TestSave(t *testing.T) {
	path, text := filepath.Join(t.TempDir(), "baseline.txt"), format1(t)+"# ours\n"
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	if err := os.Link(path, path+".old"); err != nil {
		t.Skip(err)
	}
	b, err := OpenBaseline(path, false, "")
	if err != nil {
		t.Fatal(err)
	}
	saveAndWant := func(file, want string) {
		t.Helper()
		if err := b.Save(path); err != nil {
			t.Fatal(err)
		}
		if got, _ := os.ReadFile(file); string(got) != want {
			t.Errorf("%s holds:\n%s", file, got)
		}
	}
	saveAndWant(path, text)
	b.Entries = b.Entries[:1]
	saveAndWant(path+".old", text)
	saveAndWant(path, string(b.encode()))
}

func FuzzBaseline(f *testing.F) {
	f.Add([]byte(format1(f)))
	f.Add([]byte(strings.NewReplacer("flat", `"\xff\n"`, "1.0e-03", "9.99e307", "2.5e-16", "-0").Replace(format1(f))))
	f.Fuzz(func(t *testing.T, data []byte) {
		b, err := parseBaseline(data)
		if err != nil {
			return
		}
		again, err := parseBaseline(b.encode())
		if err != nil || !bytes.Equal(again.encode(), b.encode()) {
			t.Fatalf("what was written does not read back (%v):\n%s", err, b.encode())
		}
	})
}

func TestAnEndlessLineIsNotCollected(t *testing.T) {
	if _, err := splitLine(strings.Repeat("a ", 1e5)); err == nil {
		t.Error("got no error")
	}
}
