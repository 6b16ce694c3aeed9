package corpus_test

import (
	"embed"
	"flag"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/manifest"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

// Embedded, so that a test binary runs under an emulator from any folder.
//
//go:embed testdata/digests.txt testdata/spread.toml testdata/format1 testdata/format2 testdata/format3
var pinned embed.FS

var pin = flag.Bool("pin", false, "add the digests of new problems to testdata/digests.txt")

func spread() []manifest.Entry {
	return must(manifest.Parse("spread.toml", must(pinned.ReadFile("testdata/spread.toml"))))
}

// A failure here means that users' fixtures would change. A new construction
// needs a new Spec.Generator; a pinned digest is never updated.
func TestPinnedDigests(t *testing.T) {
	text := string(must(pinned.ReadFile("testdata/digests.txt")))
	want := map[string]string{}
	for line := range strings.Lines(text) {
		digest, name, _ := strings.Cut(strings.TrimSpace(line), " ")
		want[name] = digest
	}
	compare := func(name string, p *qp.Problem) {
		switch got := corpus.Digest(p); {
		case want[name] == "" && *pin:
			text += fmt.Sprintln(got, name)
		case got == "" || got != want[name]:
			t.Errorf("%s has the digest %q, want %q", name, got, want[name])
		}
		delete(want, name)
	}
	for _, suite := range []string{"default", "edge", "practice", "sequences", "paper"} {
		for _, p := range generate(t, suite) {
			compare(suite+"/"+p.Name, p)
		}
	}
	for _, e := range spread() {
		compare("spread/"+e.Name, must(e.Generate()))
	}
	for _, format := range []string{"format1", "format2"} {
		for _, p := range must(corpus.LoadDirFS(pinned, "testdata/"+format)) {
			compare(format+"/"+p.Name, p)
		}
	}
	for name := range want {
		t.Errorf("%s is pinned, but is no longer made", name)
	}
	if *pin {
		check(t, os.WriteFile("testdata/digests.txt", []byte(text), 0o666))
	}
}

func TestSpreadReachesEveryField(t *testing.T) {
	entries := spread()
	var visit func(name string, typ reflect.Type, index []int)
	visit = func(name string, typ reflect.Type, index []int) {
		if typ.Kind() == reflect.Struct {
			for i := range typ.NumField() {
				visit(name+"."+typ.Field(i).Name, typ.Field(i).Type, append(slices.Clone(index), i))
			}
		} else if !slices.ContainsFunc(entries, func(e manifest.Entry) bool { return !reflect.ValueOf(e.Spec).FieldByIndex(index).IsZero() }) {
			t.Errorf("no problem in spread.toml sets %s", name)
		}
	}
	visit("Spec", reflect.TypeFor[qp.Spec](), nil)
}

// A digest is worth keeping only for a problem whose claims are true.
func TestSpreadIsTrue(t *testing.T) {
	for _, e := range spread() {
		if err := claims.Problem(must(e.Generate())); err != nil {
			t.Errorf("%s: %v", e.Name, err)
		}
	}
}

// The files in testdata/format1 are never written again.
func TestFormat1Opens(t *testing.T) {
	var statuses []string
	for _, p := range must(corpus.LoadDirFS(pinned, "testdata/format1")) {
		statuses = append(statuses, p.Name+":"+string(p.Status))
		check(t, claims.Problem(p))
	}
	want := "infeasible:infeasible local:local optimal:optimal own: scaled:optimal unbounded:unbounded"
	if got := strings.Join(statuses, " "); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
