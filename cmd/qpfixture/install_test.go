package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/qpkit/qpkit/internal/testenv"
)

const module = "github.com/qpkit/qpkit"

func TestLibrariesCompileNoPlottingOrProgress(t *testing.T) {
	heavy := regexp.MustCompile(`gonum\.org/v1/plot|progressbar|golang\.org/x/(image|term)|go-fonts`)
	found := func(packages ...string) string {
		return string(heavy.Find(testenv.Output(t, append([]string{"go", "list", "-deps"}, packages...)...)))
	}
	if name := found(module+"/qp", module+"/corpus", module+"/qptest"); name != "" {
		t.Errorf("a library depends on %s", name)
	}
	if found(".") == "" {
		t.Error("the pattern matches nothing, even in the command")
	}
}

// TestInstall gets the module from a git repository made of this checkout, and
// its dependencies from the module cache. It uses no network once that is filled.
func TestInstall(t *testing.T) {
	if os.Getenv("QPKIT_TEST_INSTALL") != "1" {
		t.Skip("this compiles every dependency afresh; set QPKIT_TEST_INSTALL=1")
	}
	testenv.Output(t, "go", "mod", "download")
	goEnv := func(name string) string { return strings.TrimSpace(string(testenv.Output(t, "go", "env", name))) }
	repository, root := t.TempDir(), filepath.Dir(goEnv("GOMOD"))
	listed := testenv.Output(t, "git", "-C", root, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
	for _, name := range strings.FieldsFunc(string(listed), func(r rune) bool { return r == 0 }) {
		if err := copyFile(filepath.Join(repository, name), filepath.Join(root, name)); err != nil && !os.IsNotExist(err) {
			t.Fatal(err)
		}
	}
	fileURL := func(path string) string { return "file:///" + strings.TrimPrefix(filepath.ToSlash(path), "/") }
	git, err := exec.LookPath("git")
	if err != nil {
		t.Fatal(err)
	}
	settings := []string{
		"MODULE=" + module, "REPOSITORY=" + repository, "URL=" + fileURL(repository), "GIT_ALLOW_PROTOCOL=file",
		"GOPROXY=" + fileURL(filepath.Join(goEnv("GOMODCACHE"), "cache", "download")), "GOSUMDB=off", "GOTOOLCHAIN=local",
		"GOCACHE=" + goEnv("GOCACHE"), "GOFLAGS=-modcacherw -trimpath",
		// Not the PATH that testscript gives, which has a qpfixture of its own.
		"PATH=" + filepath.Join(goEnv("GOROOT"), "bin") + string(filepath.ListSeparator) + filepath.Dir(git),
	}
	testscript.Run(t, testscript.Params{
		Files: []string{"testdata/install.txtar"},
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, settings...)
			return nil
		},
	})
}

func copyFile(to, from string) error {
	data, err := os.ReadFile(from)
	if err == nil {
		err = os.MkdirAll(filepath.Dir(to), 0o777)
	}
	if err != nil {
		return err
	}
	return os.WriteFile(to, data, 0o666)
}
