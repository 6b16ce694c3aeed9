package corpus_test

import (
	"bytes"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/qp"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

// sample has every kind of member that a problem with an optimum can have.
func sample() *qp.Problem {
	p := qp.MustGenerate(qp.Spec{N: 4, Eq: 1, Ineq: 3, Active: 1, Seed: 1})
	p.Name, p.About, p.Notes = "sample", "<tests> “all” of it", []string{"a note"}
	p.Scaling = &qp.Scaling{Rows: []float64{1, 2, 4, 8}, Cols: []float64{1, 1, 2, 2}, Objective: 2}
	return p
}

// own is a user's problem, of which nothing is known.
func own() *qp.Problem {
	return &qp.Problem{Name: "own", G: qp.FromRows(2, []float64{2, -1}, []float64{-1, 2}), Q: []float64{math.Copysign(0, -1), 5e-324}}
}

// diff compares the exported fields, floats by their bits.
func diff(want, got *qp.Problem) string {
	promised := func(p *qp.Problem) [4]bool {
		return [4]bool{p.Spectra.G != nil, p.Spectra.Reduced != nil, p.Spectra.B != nil, p.Spectra.Binding != nil}
	}
	bits := cmp.Comparer(func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) })
	return cmp.Diff(promised(want), promised(got)) + cmp.Diff(want, got, cmpopts.IgnoreUnexported(qp.Problem{}), cmpopts.EquateEmpty(), bits)
}

func fileBytes(t testing.TB, p *qp.Problem) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), "p.npz")
	check(t, corpus.Save(path, p))
	return must(os.ReadFile(path))
}

func loadBytes(data []byte) (*qp.Problem, error) {
	return corpus.LoadFS(fstest.MapFS{"the.npz": {Data: data}}, "the.npz")
}

func TestRoundTrip(t *testing.T) {
	unmarked := sample()
	unmarked.Optimum.Status = ""
	problems := []*qp.Problem{
		sample(), unmarked,
		must(qp.Permute(sample(), []int{3, 0, 2, 1}, nil, []int{2, 0, 1})),
		qp.MustGenerate(qp.Spec{N: 1, Seed: math.MaxUint64}),
	}
	for _, p := range append(problems, generate(t, "edge")...) {
		if p.Name == "" {
			p.Name = "unnamed"
		}
		if d := diff(p, must(loadBytes(fileBytes(t, p)))); d != "" {
			t.Errorf("%s: %s", p.Name, d)
		}
	}
	want := own()
	want.C, want.A = qp.FromRows(2), qp.FromRows(2)
	if d := diff(want, must(loadBytes(fileBytes(t, own())))); d != "" {
		t.Error(d)
	}
}

func TestRoundTripOfManyChunks(t *testing.T) {
	p := qp.MustGenerate(qp.Spec{N: 9000, Eq: 1000, Ineq: 2000, Active: 500})
	got := must(loadBytes(fileBytes(t, p)))
	if got.Name != "the" {
		t.Errorf("a problem with no name is loaded as %q, want the file's name", got.Name)
	}
	if !reflect.DeepEqual([]any{p.G, p.Q, p.Optimum, p.Spectra}, []any{got.G, got.Q, got.Optimum, got.Spectra}) {
		t.Error("the problem has changed")
	}
}

// Each exported field is a label or counts for the digest, so a field added to
// Problem fails here until golden files hold it.
func TestDigestCoversContent(t *testing.T) {
	next := func(x *float64) { *x = math.Nextafter(*x, math.Inf(1)) }
	changes := map[string]func(p *qp.Problem){
		"Name":     func(p *qp.Problem) { p.Name = "other" },
		"About":    func(p *qp.Problem) { p.About = "" },
		"Notes":    func(p *qp.Problem) { p.Notes = nil },
		"G":        func(p *qp.Problem) { next(&p.G.Data[0]) },
		"C":        func(p *qp.Problem) { next(&p.C.Data[0]) },
		"A":        func(p *qp.Problem) { next(&p.A.Data[0]) },
		"Q":        func(p *qp.Problem) { next(&p.Q[3]) },
		"D":        func(p *qp.Problem) { next(&p.D[0]) },
		"B":        func(p *qp.Problem) { next(&p.B[2]) },
		"Constant": func(p *qp.Problem) { next(&p.Constant) },
		"Source": func(p *qp.Problem) {
			n, eq, ineq := p.Dims()
			p.Source = &qp.Source{Variables: make([]string, n), Index: make([]int, eq+ineq), Upper: make([]bool, eq+ineq)}
		},
		"Settings":          func(p *qp.Problem) { p.Settings = map[string]any{"name": 1} },
		"Start":             func(p *qp.Problem) { p.Start = make([]float64, 4) },
		"Status":            func(p *qp.Problem) { p.Status = qp.StatusLocal },
		"Optimum":           func(p *qp.Problem) { next(&p.Optimum.Lambda[0]) },
		"Certificate":       func(p *qp.Problem) { next(&p.Certificate.Ray[0]) },
		"Objective":         func(p *qp.Problem) { next(&p.Objective) },
		"Active":            func(p *qp.Problem) { p.Active[0] = (p.Active[0] + 1) % 3 },
		"UniqueX":           func(p *qp.Problem) { p.UniqueX = false },
		"UniqueMultipliers": func(p *qp.Problem) { p.UniqueMultipliers = false },
		"Traits":            func(p *qp.Problem) { p.Traits ^= qp.TraitTight },
		"Spectra":           func(p *qp.Problem) { p.Spectra.Binding = nil },
		"Spec":              func(p *qp.Problem) { p.Spec.Seed++ },
		"Scaling":           func(p *qp.Problem) { p.Scaling.Cols[0] = 2 },
		"Updates":           func(p *qp.Problem) { p.Updates = []*qp.Problem{sample()} },
		"Step":              func(p *qp.Problem) { p.Step = 1 },
		"Changed":           func(p *qp.Problem) { p.Changed = qp.PartQ },
	}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[qp.Problem]()) {
		if !field.IsExported() {
			continue
		}
		change, p := changes[field.Name], sample()
		if change == nil {
			t.Fatalf("no case for Problem.%s", field.Name)
		}
		if field.Name == "Certificate" {
			p = qp.MustGenerate(qp.Spec{N: 3, Unbounded: true})
		}
		before := corpus.Digest(p)
		change(p)
		after, label := corpus.Digest(p), slices.Contains([]string{"Name", "About", "Notes", "Source", "Step", "Changed"}, field.Name)
		if len(after) != 64 || (before == after) != label {
			t.Errorf("changing %s takes the digest from %q to %q", field.Name, before, after)
		}
	}
}

func TestSaveLeavesAnUnchangedFile(t *testing.T) {
	path, p, long := filepath.Join(t.TempDir(), "new", "folder", "p.npz"), sample(), time.Unix(1e9, 0)
	// As another release of Go might write it: the same content in other bytes.
	stored := pack(unpack(fileBytes(t, p)))
	check(t, corpus.Save(path, p))
	check(t, os.WriteFile(path, stored, 0o666))
	check(t, os.Chtimes(path, long, long))
	check(t, corpus.Save(path, p))
	if !must(os.Stat(path)).ModTime().Equal(long) || !bytes.Equal(must(os.ReadFile(path)), stored) {
		t.Error("an unchanged file was written again")
	}
	p.About = "another label"
	check(t, corpus.Save(path, p))
	if got := must(corpus.Load(path)).About; got != p.About {
		t.Errorf("About is still %q", got)
	}
}

func TestSaveReplacesOnlyWhatIsOurs(t *testing.T) {
	good := fileBytes(t, sample())
	for name, c := range map[string]struct {
		old     []byte
		refusal string
	}{
		"truncated":     {good[:len(good)/2], ""},
		"altered array": {edit(good, func(m members) { m["q.npy"][130]++ }), ""},
		"NumPy's":       {edit(good, func(m members) { delete(m, "meta.json") }), "not a golden file"},
		"newer":         {replace(good, "meta.json", `"format": 1`, `"format": 5`), "newer"},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "p.npz")
			check(t, os.WriteFile(path, c.old, 0o666))
			err, want := corpus.Save(path, sample()), good
			if c.refusal != "" {
				wantError(t, err, c.refusal, path)
				want = c.old
			}
			if !bytes.Equal(must(os.ReadFile(path)), want) {
				t.Errorf("the file has the wrong bytes; Save returned %v", err)
			}
		})
	}
}

func TestSaveRefusesWhatItWouldLose(t *testing.T) {
	for want, change := range map[string]func(p *qp.Problem){
		"not symmetric":     func(p *qp.Problem) { p.G.Data[1]++ },
		"Q[0] is NaN":       func(p *qp.Problem) { p.Q[0] = math.NaN() },
		"has no meaning":    func(p *qp.Problem) { p.Certificate.Ray = p.Q },
		"the Spec has n":    func(p *qp.Problem) { p.Spec.N++ },
		"could leave":       func(p *qp.Problem) { p.Name = "../up" },
		"are too long":      func(p *qp.Problem) { p.About = strings.Repeat("x", 2<<20) },
		"malformed problem": func(p *qp.Problem) { *p = qp.Problem{} },
	} {
		p, dir := sample(), t.TempDir()
		change(p)
		wantError(t, corpus.Save(filepath.Join(dir, "p.npz"), p), want, "p.npz")
		if files := must(os.ReadDir(dir)); len(files) > 0 {
			t.Errorf("%s: left %v", want, files)
		}
	}
	if got := corpus.Digest(nil); got != "" {
		t.Errorf("Digest(nil) = %q", got)
	}
}

func TestLoadDir(t *testing.T) {
	files := fstest.MapFS{
		"qp/b.NPZ":         {Data: fileBytes(t, own())},
		"qp/a.npz":         {Data: fileBytes(t, sample())},
		"qp/._a.npz":       {Data: []byte("from macOS")},
		"qp/notes.txt":     {},
		"qp/sub.npz/c.npz": {},
	}
	dir := t.TempDir()
	check(t, os.CopyFS(dir, files))
	for _, got := range [][]*qp.Problem{
		must(corpus.LoadDir(filepath.Join(dir, "qp"))), must(corpus.LoadDirFS(files, "qp")), must(corpus.LoadDirFS(streams{files}, "qp")),
	} {
		if len(got) != 2 || got[0].Name != "sample" || got[1].Name != "own" {
			t.Errorf("loaded %d problems, want sample and own", len(got))
		}
	}
	_, err := corpus.LoadDir(dir)
	wantError(t, err, dir, "no golden files")
	files["qp/copy.npz"] = files["qp/a.npz"]
	_, err = corpus.LoadDirFS(files, "qp")
	wantError(t, err, "a.npz and copy.npz", `"sample"`)
}

// streams has files that can only be read in order, like those of a zip.Reader.
type streams struct{ fs.ReadDirFS }

func (s streams) Open(name string) (fs.File, error) {
	f, err := s.ReadDirFS.Open(name)
	return struct{ fs.File }{f}, err
}

func TestConcurrentSavesLeaveAWholeFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "p.npz")
	var wg sync.WaitGroup
	for seed := range uint64(8) {
		wg.Add(1)
		go func() {
			defer wg.Done()
			err := corpus.Save(path, qp.MustGenerate(qp.Spec{N: 20, Seed: seed}))
			if err == nil {
				_, err = corpus.Load(path)
			}
			// Windows cannot replace a file that is open.
			if err != nil && filepath.Separator == '/' {
				t.Error(err)
			}
		}()
	}
	wg.Wait()
}

func TestSettingsAndStartsAreKept(t *testing.T) {
	p, path := qp.MustGenerate(qp.Spec{N: 2, Sequence: qp.SequenceSpec{Steps: 3}}), filepath.Join(t.TempDir(), "p.npz")
	p.Name, p.Settings = "p", map[string]any{"whole": 1, "float": 1.0, "text": "<é>", "none": nil, "list": []any{true}}
	p.Updates[1].Settings, p.Updates[1].Start = map[string]any{"whole": 2}, []float64{0.1, 0}
	check(t, corpus.Save(path, p))
	if d := diff(p, must(corpus.Load(path))); d != "" {
		t.Error(d)
	}
	p.Settings["whole"] = int8(1)
	wantError(t, corpus.Save(path, p), `"whole"`, "int8")
}
