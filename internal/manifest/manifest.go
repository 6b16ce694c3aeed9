// Package manifest turns a TOML manifest, or the command's flags, into a list
// of named Specs. docs/spec.md describes the language.
package manifest

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/BurntSushi/toml"

	"github.com/qpkit/qpkit/internal/manifest/keys"
	"github.com/qpkit/qpkit/internal/text/textfile"
	"github.com/qpkit/qpkit/qp"
)

// An Entry is one problem of a manifest, after sweeps are expanded.
type Entry struct {
	Name, About string
	Spec        qp.Spec
	// Place is "file:line: ", or empty for flags.
	Place string
	// Guessed is true if Name or About depends on a guess at the file's code page.
	Guessed bool
}

// Generate builds the problem and labels it.
func (e Entry) Generate() (*qp.Problem, error) {
	p, err := qp.Generate(e.Spec)
	if err != nil {
		return nil, e.Fault(err)
	}
	p.Name, p.About = e.Name, e.About
	return p, nil
}

// Fault adds the entry's place and name to err.
func (e Entry) Fault(err error) error { return fmt.Errorf("%s%s: %w", e.Place, e.Name, err) }

// maxBytes holds a million listed values, and stops an endless stream.
const maxBytes = 64 << 20

// Read parses the manifest at path.
func Read(path string) ([]Entry, error) {
	data, err := textfile.ReadStart(path, maxBytes+1)
	if err != nil {
		return nil, err
	}
	if len(data) > maxBytes {
		return nil, fmt.Errorf("%s: a manifest may have at most %d MiB; split it", path, maxBytes>>20)
	}
	return Parse(path, data)
}

// Parse checks the keys, values and names of a manifest, but not whether each
// Spec can be met. file is for messages.
func Parse(file string, data []byte) ([]Entry, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	text, lines, err := scan(text)
	if err != nil {
		return nil, fmt.Errorf("%s:%w", file, err)
	}
	var doc map[string]any
	found, err := toml.Decode(text, &doc)
	if err != nil {
		return nil, textfile.Explain(data, syntaxError(file, text, err))
	}
	places := locate(file, found.Keys(), lines)

	var faults []error
	var tables []*table
	defaults := newTable(nil)
	for _, section := range slices.Sorted(maps.Keys(doc)) {
		bodies := tablesOf(doc[section])
		switch place, kind := places.in(section, 0)(""), keys.Normal(section); {
		case kind == "problem" && bodies != nil:
			for i, body := range bodies {
				t := newTable(places.in(section, i))
				faults, tables = append(faults, t.fill("", body)...), append(tables, t)
			}
		case kind == "defaults" && len(bodies) == 1:
			defaults.place = places.in(section, 0)
			faults = append(faults, defaults.fill("", bodies[0])...)
		case slices.ContainsFunc(known, func(key string) bool { return key == kind || strings.HasPrefix(key, kind+".") }):
			faults = append(faults, fmt.Errorf("%s%s is outside any problem; put it below a [[problem]] line, and head a table of it [problem.NAME]", place, section))
		default:
			faults = append(faults, fmt.Errorf("%s%.60q is not a [[problem]] table or the one [defaults] table", place, section))
		}
	}
	if faults == nil && tables == nil {
		return nil, fmt.Errorf("%s: there is no [[problem]] table", file)
	}
	if faults != nil {
		return nil, Join(faults)
	}
	for _, t := range tables {
		t.inherit(defaults)
	}
	entries, err := expand(tables)
	if textfile.IsGuess(data) {
		for i, e := range entries {
			entries[i].Guessed = strings.ContainsFunc(e.Name+e.About, func(r rune) bool { return r > unicode.MaxASCII })
		}
	}
	return entries, textfile.Explain(data, err)
}

// Join is errors.Join for a reader: it keeps the first faults and counts the rest.
func Join(faults []error) error {
	const most = 20
	faults = slices.DeleteFunc(faults, func(err error) bool { return err == nil })
	if len(faults) > most {
		faults = append(faults[:most], fmt.Errorf("and %d more", len(faults)-most))
	}
	return errors.Join(faults...)
}

func syntaxError(file, text string, err error) error {
	var parse toml.ParseError
	if !errors.As(err, &parse) {
		return fmt.Errorf("%s: %w", file, err)
	}
	var advice string
	switch {
	case strings.Contains(parse.Message, "out of range for int64"):
		advice = "; TOML's integers end at 2^63−1, so put a larger seed in quotes"
	case strings.HasPrefix(parse.Message, "expected value"):
		advice = `; a word needs straight quotes, as in dist = "uniform"`
	case strings.HasSuffix(parse.Message, "',' instead"):
		advice = "; write a number with no comma, as 1000 or 0.5, and a list in brackets"
	case strings.Contains(parse.Message, "'%'"):
		advice = "; a density is a fraction in (0, 1], not a percentage"
	}
	line := 1 + strings.Count(text[:max(0, min(len(text), parse.Position.Start))], "\n")
	return fmt.Errorf("%s:%d: %s%s", file, line, parse.Message, advice)
}

// tablesOf returns the tables that value consists of, or nil.
func tablesOf(value any) (tables []map[string]any) {
	switch value := value.(type) {
	case map[string]any:
		return append(tables, value)
	case []map[string]any:
		return value
	case []any:
		for _, item := range value {
			t, ok := item.(map[string]any)
			if !ok {
				return nil
			}
			tables = append(tables, t)
		}
	}
	return tables
}

// A spot is a key within the index-th table of a section. The empty key is the header.
type spot struct {
	section string
	index   int
	key     string
}

type places struct {
	file  string
	lines map[spot]int
}

// locate pairs the keys that the parser found with the lines that scan found.
func locate(file string, found []toml.Key, lines []int) places {
	p := places{file, map[spot]int{}}
	headers := map[string]int{}
	for i, key := range found[:min(len(found), len(lines))] {
		if len(key) == 1 {
			headers[key[0]]++
		}
		for depth := range key {
			at := spot{key[0], max(0, headers[key[0]]-1), keys.Normal(strings.Join(key[1:1+depth], "."))}
			if p.lines[at] == 0 {
				p.lines[at] = lines[i]
			}
		}
	}
	return p
}

// in returns a function that gives "file:line: " for a key of one table.
func (p places) in(section string, index int) func(key string) string {
	return func(key string) string {
		// Inline tables in a list have no headers, so all count as the first.
		for _, at := range [...]spot{{section, index, key}, {section, index, ""}, {section, 0, key}, {section, 0, ""}} {
			if line := p.lines[at]; line > 0 {
				return fmt.Sprintf("%s:%d: ", p.file, line)
			}
		}
		return p.file + ": "
	}
}
