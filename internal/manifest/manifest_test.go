package manifest

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/qp"
)

const clean = `# Größe
[[problem]]
name = "Café"
about = "Keeps #Case = [and] signs"
n = 1000
unbounded = true
construction = "paper"
hessian = { rank = 0, dist = "log-uniform", cond = 1000 }
degenerate = { duplicate_eq = 1 }
`

var cleanEntries = []Entry{{Name: "Café", About: "Keeps #Case = [and] signs", Spec: qp.Spec{
	N: 1000, Unbounded: true, Construction: qp.Paper,
	Hessian:    qp.HessianSpec{Rank: qp.Int(0), Dist: qp.LogUniform, Cond: 1000},
	Degenerate: qp.DegenerateSpec{DuplicateEq: 1},
}}}

var anyPlace = cmpopts.IgnoreFields(Entry{}, "Place", "Guessed")

func savedVariants(t testing.TB) map[string]string {
	encoded := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	return map[string]string{
		"clean":         clean,
		"BOM":           "\ufeff" + clean,
		"CRLF":          encoded(unicode.UTF8),
		"UTF-16":        encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":      encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"Windows-1252":  encoded(charmap.Windows1252),
		"case of keys":  with("problem", "Problem", "name", "NAME", "\nn ", "\nN ", "hessian", "Hessian", "rank", `"Rank"`),
		"quoted header": with("problem", `"Problem"`),
		"case of words": with("paper", "PAPER", "log-uniform", "Log_Uniform", "true", "True"),
		"hyphen":        with("duplicate_eq", "duplicate-eq"),
		"1e3":           with("1000", "1e3"),
		"1_000":         with("1000", "1_000"),
		"1000.0":        with("1000", "1000.0"),
		"quoted number": with("1000", `"1E3"`),
		"dotted key":    with("degenerate = { duplicate_eq = 1 }", "degenerate.duplicate_eq = 1"),
		"sub-table":     with("degenerate = { duplicate_eq = 1 }", "[problem.degenerate]\nduplicate_eq = 1"),
		"one bracket":   with("[[problem]]", "[problem]"),
		"no-break":      with("n = 1000", "n\u00a0=\u00a01000"),
	}
}

func TestManifestAsPeopleSaveIt(t *testing.T) {
	for name, text := range savedVariants(t) {
		got, err := Parse("m.toml", []byte(text))
		if d := cmp.Diff(cleanEntries, got, anyPlace); err != nil || d != "" {
			t.Errorf("%s: %v\n%s", name, err, d)
		} else if got[0].Guessed != (name == "Windows-1252") {
			t.Errorf("%s: Guessed is %v", name, got[0].Guessed)
		}
	}
}

func TestFlagsAsPeopleTypeThem(t *testing.T) {
	for _, thousand := range []string{"1000", "1e3", "1_000", " 1000.0", "+1000"} {
		got, err := FromFlags(map[string]string{
			"name": "Café", "about": cleanEntries[0].About, "n": thousand, "unbounded": "TRUE", "construction": "Paper",
			"hessian.rank": "0", "hessian.dist": "LOG-uniform", "hessian.cond": thousand, "degenerate.duplicate_eq": "1",
		})
		if d := cmp.Diff(cleanEntries, got); err != nil || d != "" {
			t.Errorf("%s: %v\n%s", thousand, err, d)
		}
	}
}

const sweeps = `
[defaults]
n = 4
seed = 5
hessian = { cond = 7 }

[[problem]]
name = "a"
hessian = { cond = [100, 1e4] }
n = [2, 3]

[[problem]]
name = "b"
count = 2
hessian = { min = 0.5 }

[[problem]]
name = "c"
constraints = { values = [[1, 2], [3]] }
binding = { values = [4, 5] }
`

func TestSweeps(t *testing.T) {
	a := func(name string, n int, cond float64) Entry {
		return Entry{Name: name, Place: "m:7: ", Spec: qp.Spec{N: n, Seed: 5, Hessian: qp.HessianSpec{Cond: cond}}}
	}
	b := func(name string, seed uint64) Entry {
		return Entry{Name: name, Place: "m:12: ", Spec: qp.Spec{N: 4, Seed: seed, Hessian: qp.HessianSpec{Cond: 7, Min: 0.5}}}
	}
	c := func(name string, values ...float64) Entry {
		e := a(name, 4, 7)
		e.Place, e.Spec.Constraints.Values, e.Spec.Binding.Values = "m:17: ", values, []float64{4, 5}
		return e
	}
	want := []Entry{
		a("a-n=2-hessian.cond=100", 2, 100), a("a-n=2-hessian.cond=1e4", 2, 1e4),
		a("a-n=3-hessian.cond=100", 3, 100), a("a-n=3-hessian.cond=1e4", 3, 1e4),
		b("b-seed=5", 5), b("b-seed=6", 6),
		c("c-constraints.values=1", 1, 2), c("c-constraints.values=2", 3),
	}
	got, err := Parse("m", []byte(sweeps))
	if d := cmp.Diff(want, got); err != nil || d != "" {
		t.Errorf("%v\n%s", err, d)
	}
}

// mistakes maps what follows the three lines of head to a part of the error.
var mistakes = map[string]string{
	"inequ = 3":                                  `m:4: unknown key "inequ"; the nearest is ineq`,
	"\n\nhessian = { min = 1, cnod = 3 }":        `m:6: unknown key "hessian.cnod"; the nearest is hessian.cond`,
	"[[problem]]\nname = 'b'\nn = 1\nsed = 1":    `m:7: unknown key "sed"; the nearest is seed`,
	"about = '''\nx = 1\n'''\nsed = 1":           `m:7: unknown key "sed"`,
	"[problem.hessian]\nmin = 1\nrnk = 1":        `m:6: unknown key "hessian.rnk"`,
	"hessain = {}":                               `m:4: unknown key "hessain"`,
	"hessian.sparsity = 99.9":                    "hessian.density; density is the nonzeros",
	"sparsity = 99.9":                            "a sparsity of 99.9 is a density of 0.001",
	"hessian.density = 99.9":                     "m:4: hessian.density is 99.9: want a value in (0, 1]; density is",
	"hessian.density = 5%":                       "not a percentage",
	"hessian.density = 0":                        "hessian.rank = 0",
	"hessian.cond = 0":                           "leave the key out",
	"reduced.min = 0.0":                          "leave the key out",
	"hessian.cond = nan":                         "want a finite number",
	"hessian.min = 0,5":                          "no comma",
	"hessian = 3":                                "hessian must be one table",
	"hessian.dist = uniform":                     "straight quotes",
	"hessian.values = [1, 'x']":                  "in place 2",
	"eq = 1.5":                                   "m:4: eq is 1.5: want a whole number",
	"about = \"\x95\x5c\x8e\xa6\"":               "Shift-JIS",
	"about = \"\x83\x5c\"":                       "Shift-JIS",
	"eq\x81\x40= 1":                              "save it as UTF-8",
	"[[problem]]\nname = '\xb3\x5c'":             "Big5",
	"eq = -1":                                    "0 or more",
	"eq = []":                                    "an empty list",
	"eq = [1, 1]":                                `"a-eq=1" is used twice`,
	"seed = 1e19":                                "all its digits",
	"seed = 18446744073709551615":                "in quotes",
	"N = 3":                                      "m:4: ",
	`"N" = 3`:                                    "n is given twice",
	"count = 0":                                  "1 or more",
	"count = 2\nseed = [1, 2]":                   "not both",
	"count = 2\nseed = '18446744073709551615'":   "past 2^64",
	"count = 1e15":                               "m:1: this makes 1e+15 problems, want at most 100000 (the limit QPKIT_MAX_SWEEP",
	"eq = " + strings.Repeat("[", 1000):          "m:4: tables or lists are nested",
	"[hessian]\ncond = 3":                        "m:4: hessian is outside any problem",
	"[[problems]]":                               `m:4: "problems" is not a [[problem]]`,
	"[[problem]]\nn = 1":                         "m:4: a problem needs a name",
	"[[problem]]\nname = 'A'":                    `m:5: the names "a" and "A" collide`,
	"[[problem]]\nname = '../a'":                 "could leave the output folder",
	"[[problem]]\nname = 'C:\\a'":                "could leave the output folder",
	"[[problem]]\nname = '..'":                   "starts with a dot",
	"[[problem]]\nname = 'NUL'":                  "device",
	"[[problem]]\nname = \"a\\nb\"":              "control character",
	"[defaults]\nname = 'a'\n[[problem]]\nn = 2": "used twice",
}

const head = "[[problem]]\nname = 'a'\nn = 2\n"

func TestMistakesAreExplained(t *testing.T) {
	for text, want := range mistakes {
		if _, err := Parse("m", []byte(head+text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.50q: got error %v, want one with %q", text, err, want)
		}
	}
}

func TestSweepLimitCanBeRaised(t *testing.T) {
	for most, ok := range map[string]bool{"7": false, "8": true} {
		t.Setenv("QPKIT_MAX_SWEEP", most)
		if _, err := Parse("m", []byte(sweeps)); (err == nil) != ok {
			t.Errorf("8 problems with a limit of %s: %v", most, err)
		}
	}
}

func TestTheManualNamesEveryKey(t *testing.T) {
	page, err := os.ReadFile("../../docs/spec.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, key := range known {
		if !strings.Contains(string(page), "`"+key+"`") {
			t.Errorf("docs/spec.md lacks %s", key)
		}
	}
	for _, block := range strings.Split(string(page), "```toml\n")[1:] {
		block, _, _ = strings.Cut(block, "```")
		entries, err := Parse("docs/spec.md", []byte(block))
		for i := 0; i < len(entries) && err == nil; i++ {
			_, err = entries[i].Spec.Resolve()
		}
		if err != nil {
			t.Error(err)
		}
	}
}

// checkEntries holds accepted input to safe names, and to Specs that are
// refused or give a well-formed problem.
func checkEntries(t *testing.T, entries []Entry) {
	var names []string
	for _, e := range entries {
		name := golden.Fold(e.Name)
		if !filepath.IsLocal(name) || filepath.Base(name) != name || slices.Contains(names, name) {
			t.Fatalf("accepted the name %q after %q", e.Name, names)
		}
		names = append(names, name)
		if p, err := e.Generate(); err == nil {
			if _, err := golden.Encode(p); err != nil {
				t.Fatalf("%#v: %v", e.Spec, err)
			}
		}
	}
}

func lowerLimits(f *testing.F) {
	f.Setenv("QPKIT_MAX_SWEEP", "10")
	f.Setenv("QPKIT_MAX_SIZE", "60")
}

func FuzzParse(f *testing.F) {
	lowerLimits(f)
	f.Add([]byte(sweeps))
	for _, text := range savedVariants(f) {
		f.Add([]byte(text))
	}
	for text := range mistakes {
		f.Add([]byte(head + text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		entries, err := Parse("m.toml", data)
		if err != nil && !strings.HasPrefix(err.Error(), "m.toml:") || err == nil && len(entries) == 0 {
			t.Fatalf("%d entries and the error %v", len(entries), err)
		}
		checkEntries(t, entries)
	})
}

func FuzzFromFlags(f *testing.F) {
	lowerLimits(f)
	for i := range known {
		f.Add(uint8(i), "2", uint8(i+1), "[1, 3]")
	}
	f.Fuzz(func(t *testing.T, key1 uint8, text1 string, key2 uint8, text2 string) {
		flags := map[string]string{"n": "6", "eq": "1", "ineq": "4", "active": "2"}
		flags[known[int(key1)%len(known)]], flags[known[int(key2)%len(known)]] = text1, text2
		if entries, err := FromFlags(flags); err == nil {
			checkEntries(t, entries)
		}
	})
}
