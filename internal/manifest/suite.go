package manifest

import (
	"embed"
	"fmt"
	"strings"
)

//go:embed suites/*.toml
var suites embed.FS

// Suites lists the built-in manifests.
var Suites = []string{"default", "edge", "practice", "sequences", "paper", "large"}

// Suite returns the entries of a built-in manifest.
func Suite(name string) ([]Entry, error) {
	data, err := suites.ReadFile("suites/" + strings.ToLower(name) + ".toml")
	if err != nil {
		return nil, fmt.Errorf("unknown suite %q, want one of %s", name, strings.Join(Suites, ", "))
	}
	return Parse("suite "+name, data)
}
