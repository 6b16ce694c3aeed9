package foreign

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/qpkit/qpkit/internal/format/export"
	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/qp"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func readText(text string) (*qp.Problem, error) {
	return Read(bufio.NewReader(strings.NewReader(text)), "a.mps")
}

func saved(t testing.TB, name string, content []byte) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

type dialect struct{ name, text, want string }

func dialects() (all []dialect) {
	for pair := range slices.Chunk(must(txtar.ParseFile("testdata/dialects.txtar")).Files, 2) {
		all = append(all, dialect{pair[0].Name, string(pair[0].Data), string(pair[1].Data)})
	}
	return all
}

// statement writes out what p's rows say, under the names and in the order of its source.
func statement(p *qp.Problem) (lines []string) {
	if p.G.NNZ() > 0 {
		lines = append(lines, fmt.Sprint("G ", p.G.DenseRows()))
	}
	if slices.ContainsFunc(p.Q, func(v float64) bool { return v != 0 }) {
		lines = append(lines, fmt.Sprint("q ", p.Q))
	}
	if p.Constant != 0 {
		lines = append(lines, fmt.Sprint("constant ", p.Constant))
	}
	b, sides := p.Stacked()
	for at, name := range slices.Concat(p.Source.Variables, p.Source.Rows) {
		lower, upper, entries := math.Inf(-1), math.Inf(1), []float64(nil)
		for i, row := range b.DenseRows() {
			switch {
			case p.Source.Index[i] != at:
				continue
			case i < len(p.D):
				lower, upper = sides[i], sides[i]
			case p.Source.Upper[i]:
				upper = 0 - sides[i]
				for j, v := range row {
					row[j] = 0 - v
				}
			default:
				lower = sides[i]
			}
			entries = row
		}
		if at >= len(p.Q) || entries != nil && entries[at] != 1 {
			name += fmt.Sprint(" ", entries)
		}
		if entries != nil {
			lines = append(lines, fmt.Sprint(lower, " <= ", name, " <= ", upper))
		}
	}
	return lines
}

func TestDialects(t *testing.T) {
	for _, d := range dialects() {
		p, err := readText(d.text)
		if err != nil {
			t.Errorf("%s: %v", d.name, err)
			continue
		}
		parts := strings.Split(strings.TrimSpace(d.want), "\nnote: ")
		if diff := cmp.Diff(strings.Split(parts[0], "\n"), statement(p)); diff != "" {
			t.Errorf("%s: %s", d.name, diff)
		}
		if !slices.EqualFunc(p.Notes, parts[1:], strings.Contains) {
			t.Errorf("%s has the notes\n%s", d.name, strings.Join(p.Notes, "\n"))
		}
	}
}

func digest(p *qp.Problem) string { return must(golden.Encode(p)).Digest }

func gzipped(text string) string {
	var b bytes.Buffer
	z := must(gzip.NewWriterLevel(&b, gzip.BestSpeed))
	must(z.Write([]byte(text)))
	_ = z.Close()
	return b.String()
}

// unexpand puts tabs where they reach the same columns.
func unexpand(text string) (out string) {
	for line := range strings.Lines(text) {
		for piece := range slices.Chunk([]rune(line), 8) {
			if trimmed := strings.TrimRight(string(piece), " "); len(trimmed) < len(string(piece)) {
				piece = []rune(trimmed + "\t")
			}
			out += string(piece)
		}
	}
	return out
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	in := func(e encoding.Encoding) func(string) string {
		return func(text string) string { return must(e.NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))) }
	}
	replace := func(pattern, with string) func(string) string {
		return func(text string) string { return regexp.MustCompile(pattern).ReplaceAllString(text, with) }
	}
	ways := map[string]func(string) string{
		"CR": replace("\n", "\r"), "CRCRLF": replace("\n", "\r\r\n"), "Ctrl-Z": replace("\n$", "\x1a"), "no last line end": strings.TrimSpace,
		"BOM": in(unicode.UTF8BOM), "code page": in(charmap.Windows1252), "UTF-16": in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE with no mark": in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"tab stops":             unexpand, "tabs between fields": replace("  +", "\t"), "no-break spaces": replace(" ", "\u00a0"),
		"trailing spaces": replace("\n", "   \n"), "lower case": strings.ToLower, "upper case": strings.ToUpper, "gzip": gzipped,
		"gzip in two members, padded": func(text string) string { return gzipped(text[:30]) + gzipped(text[30:]) + "\x00\x00" },
		"gzipped UTF-16": func(text string) string {
			return gzipped(in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))(text))
		},
	}
	for _, d := range dialects() {
		want := must(readText(d.text))
		for way, change := range ways {
			if way == "tabs between fields" && (d.name == "blank-sets.mps" || d.name == "spaces-that-pass-for-free.mps") {
				continue // only their columns say what they mean
			}
			p, err := readText(change(d.text))
			if err != nil || digest(p) != digest(want) || !slices.EqualFunc(p.Source.Variables, want.Source.Variables, strings.EqualFold) {
				t.Errorf("%s with %s is another problem, or none: %v", d.name, way, err)
			}
		}
	}
}

// reimported returns p's export as it is read, and its text.
func reimported(p *qp.Problem, format string) (*qp.Problem, string, error) {
	var text strings.Builder
	write := export.QPS
	if format == "json" {
		write = export.JSON
	}
	if err := write(&text, p); err != nil {
		return nil, "", err
	}
	again, err := readText(text.String())
	return again, text.String(), err
}

func TestPunchedCards(t *testing.T) {
	d, cards := dialects()[0], ""
	for k, line := range strings.Split(strings.TrimSpace(d.text), "\n") {
		cards += fmt.Sprintf("%-72s%08d\n", line, 10*k)
	}
	if p, err := readText(cards); err != nil || digest(p) != digest(must(readText(d.text))) {
		t.Errorf("with numbers in columns 73 to 80 it is another problem, or none: %v", err)
	}
}

func TestALetterOfAnotherCodePageIsNoSpace(t *testing.T) {
	if p, err := readText("ROWS\n N o\nCOLUMNS\n m o 1\n m\xa0 o 2\nENDATA\n"); err != nil || len(p.Q) != 2 {
		t.Errorf("got %#v, %v", p, err)
	}
}

func TestAnImportedProblemSurvivesExport(t *testing.T) {
	for _, d := range dialects() {
		p := must(readText(d.text))
		for _, format := range []string{"qps", "json"} {
			again, _, err := reimported(p, format)
			// An export keeps bounds that cross apart, as a row, which comes before the bounds.
			if err != nil || digest(again) != digest(p) && (d.name != "bounds.mps" || format != "qps") {
				t.Errorf("%s by way of %s is another problem, or none: %v", d.name, format, err)
			}
		}
	}
}

func TestOurExportsImport(t *testing.T) {
	for _, path := range must(filepath.Glob("../../../corpus/frozen/[dep]*/*.npz")) {
		p, _, err := Load(path)
		if err != nil {
			t.Fatal(err)
		}
		data := &qp.Problem{G: p.G, Q: p.Q, C: p.C, D: p.D, A: p.A, B: p.B}
		if again, _, err := reimported(data, "json"); err != nil || digest(again) != digest(data) {
			t.Errorf("%s by way of JSON is another problem, or none: %v", p.Name, err)
		}
		again, text, err := reimported(data, "qps")
		if err != nil {
			t.Fatalf("%s: %v", p.Name, err)
		}
		// A QPS file has its bounds apart, so the rows change places, but the form stays to the bit.
		far := slices.ContainsFunc(p.B, func(v float64) bool { return v <= -1e20 })
		if _, second, _ := reimported(again, "qps"); (second != text) != far || (again.Notes != nil) != far {
			t.Errorf("%s by way of QPS is exported otherwise, with the notes %q", p.Name, again.Notes)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, d := range dialects() {
		f.Add([]byte(d.text))
	}
	_, text, _ := reimported(must(readText(dialects()[0].text)), "json")
	f.Add([]byte(text))
	f.Add([]byte(gzipped(dialects()[0].text)))
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := readText(string(data))
		if err != nil {
			return
		}
		again, _, err := reimported(p, "json")
		if err != nil || digest(again) != digest(p) {
			t.Fatalf("by way of JSON it is another problem, or none: %v", err)
		}
		if p.Source == nil {
			return
		}
		if again, _, err = reimported(p, "qps"); err != nil || len(again.D)+len(again.B) != len(p.D)+len(p.B) || again.Constant != p.Constant {
			t.Fatalf("by way of QPS it is another problem, or none: %v", err)
		}
	})
}
