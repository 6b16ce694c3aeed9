// Package program hands a problem to an outside program and reads its answer.
package program

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/qpkit/qpkit/internal/text/parse"
)

// A Command is a program and its arguments, which may hold placeholders.
type Command []string

var (
	placeholders = []string{"{qps}", "{npz}", "{json}", "{answer}"}
	placeholder  = regexp.MustCompile(`(?i)\{(?:qps|npz|json|answer)\}`)
	braced       = regexp.MustCompile(`(?:^|=)(\{\w+\})$`)
	shellSyntax  = regexp.MustCompile(`^(?:[0-9]?[<>]|[|&;]+$)`)
)

// Parse splits a command line at white space. Single or double quotes keep a
// word together. Nothing else is special: a backslash is itself, so that
// Windows paths need no care, which is why no POSIX splitter serves here.
func Parse(line string) (Command, error) {
	var c Command
	for rest := strings.TrimSpace(line); rest != ""; {
		word, after, err := firstWord(rest)
		if err != nil {
			return nil, err
		}
		if raw := rest[:len(rest)-len(after)]; shellSyntax.MatchString(raw) {
			return nil, fmt.Errorf("%q needs a shell, and the command runs without one; put it in a script", raw)
		} else if m := braced.FindStringSubmatch(raw); m != nil && !placeholder.MatchString(m[1]) {
			if _, err := parse.Choose("placeholder", m[1], placeholders); err != nil {
				return nil, err
			}
		}
		c, rest = append(c, word), strings.TrimSpace(after)
	}
	if len(c) == 0 || c[0] == "" {
		return nil, errors.New("the command is empty")
	}
	return c, nil
}

func firstWord(s string) (word, rest string, err error) {
	for {
		i := strings.IndexFunc(s, func(r rune) bool { return r == '"' || r == '\'' || unicode.IsSpace(r) })
		if i < 0 {
			return word + s, "", nil
		}
		word += s[:i]
		if s[i] != '"' && s[i] != '\'' {
			return word, s[i:], nil
		}
		inside, after, closed := strings.Cut(s[i+1:], s[i:i+1])
		if !closed {
			return "", "", fmt.Errorf("the quote %c is not closed", s[i])
		}
		word, s = word+inside, after
	}
}

// Find reports whether the program exists, so that a typing error is not taken for a crash.
func (c Command) Find() error {
	path, err := exec.LookPath(c[0])
	if err != nil {
		if _, here := os.Stat(c[0]); here == nil && filepath.Base(c[0]) == c[0] {
			return fmt.Errorf("the solver %q is not on the PATH; write ./%s for the one in this folder", c[0], c[0])
		}
		return fmt.Errorf("the solver cannot be started: %w", err)
	}
	if err := checkScript(path); err != nil {
		return fmt.Errorf("the solver %q cannot be started: %w", c[0], err)
	}
	return nil
}

// HasPlaceholder reports whether an argument names a file for the problem or the answer.
func (c Command) HasPlaceholder() bool { return slices.ContainsFunc(placeholders, c.uses) }

func (c Command) uses(name string) bool {
	return slices.ContainsFunc(c[1:], func(word string) bool { return strings.Contains(strings.ToLower(word), name) })
}

// arguments fills in the placeholders. Words are already split, so a path stays one word.
func (c Command) arguments(paths map[string]string) []string {
	args := slices.Clone(c[1:])
	for i, word := range args {
		args[i] = placeholder.ReplaceAllStringFunc(word, func(name string) string { return paths[strings.ToLower(name)] })
	}
	return args
}

// Name suggests a label: the script if there is one, or else the program.
func (c Command) Name() string {
	word := c[0]
	for _, arg := range c[1:] {
		if script.MatchString(arg) {
			word = arg
			break
		}
	}
	word = word[strings.LastIndexAny(word, `/\`)+1:]
	return cmp.Or(script.ReplaceAllString(strings.TrimSuffix(word, ".exe"), ""), "solver")
}

var script = regexp.MustCompile(`(?i)\.(?:py|[cm]?js|jl|m|r|rb|sh|jar)$`)
