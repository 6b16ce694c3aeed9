package main

import (
	"context"
	"errors"
	"flag"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/manifest"
	"github.com/qpkit/qpkit/internal/manifest/freeze"
	"github.com/qpkit/qpkit/internal/manifest/keys"
	"github.com/qpkit/qpkit/internal/sys/par"
)

const (
	defaultManifest = "qpfixture.toml"
	defaultFolder   = "testdata/qp"
)

type freezeFlags struct {
	file, suite, dir string
	check, prune     bool
	shard            par.Shard
	// keys holds the text of the flags that are a manifest's keys.
	keys map[string]string
}

func parseFreezeFlags(args []string) (*freezeFlags, error) {
	opt := &freezeFlags{keys: map[string]string{}}
	flags := newFlags("")
	flags.Func("f", "read this manifest `file`", nonEmpty(&opt.file))
	flags.Func("suite", "take the built-in suite of this `name`: "+strings.Join(manifest.Suites, ", "), nonEmpty(&opt.suite))
	flags.StringVar(&opt.dir, "o", defaultFolder, "the `folder` of the golden files")
	flags.BoolVar(&opt.check, "check", false, "write nothing; exit 1 if a file is missing or stale")
	flags.BoolVar(&opt.prune, "prune", false, "remove the generated golden files that the manifest does not name")
	flags.Func("shard", "take part `i/n` of the problems, from 1/n to n/n", opt.shard.Set)
	opt.addKey(flags, "name", "the `name` of the problem that the flags describe (default \"problem\")", false)
	opt.addKey(flags, "about", "a line of `text` on what it tests", false)
	opt.addKey(flags, "count", "make this `number` of problems, with consecutive seeds", false)
	for _, k := range keys.All {
		opt.addKey(flags, k.Name, "", k.IsSwitch())
	}
	// A mistyped command explains the flags after it better than they do.
	if len(args) > 0 && isWord(args[0]) {
		return nil, strayArgument(args[0])
	}
	rest, err := parseFlags(flags, args)
	switch {
	case err != nil:
		return nil, err
	case len(rest) > 0:
		return nil, strayArgument(rest[0])
	case opt.dir == "":
		return nil, usagef("-o needs a folder")
	case strings.EqualFold(filepath.Ext(opt.dir), golden.Ext):
		return nil, usagef("-o takes a folder, and %q looks like a golden file; -name sets the name of the file", opt.dir)
	case opt.file != "" && opt.suite != "":
		return nil, usagef("give -f or -suite, not both")
	case len(opt.keys) > 0 && (opt.file != "" || opt.suite != ""):
		return nil, usagef("-%s describes a problem of its own, so it does not go with -f or -suite", slices.Min(slices.Collect(maps.Keys(opt.keys))))
	case opt.prune && opt.check:
		return nil, usagef("-check changes nothing, so it does not go with -prune")
	case opt.prune && len(opt.keys) > 0:
		return nil, usagef("-prune needs a manifest or a suite that names every file to keep")
	}
	return opt, nil
}

func nonEmpty(to *string) func(string) error {
	return func(text string) error {
		switch {
		case text == "":
			return errors.New("it is empty")
		case *to != "":
			return errors.New("it is given twice")
		}
		*to = text
		return nil
	}
}

func (opt *freezeFlags) addKey(flags *flag.FlagSet, name, usage string, isSwitch bool) {
	define := flags.Func
	if isSwitch {
		define = flags.BoolFunc
	}
	define(name, usage, func(text string) error {
		if _, ok := opt.keys[name]; ok {
			return errors.New("it is given twice; a list in brackets makes a problem for each value")
		}
		opt.keys[name] = text
		return nil
	})
}

func isWord(arg string) bool { return strings.TrimLeft(arg, dashes) == arg }

func strayArgument(arg string) error {
	switch _, err := strconv.ParseBool(arg); {
	case strings.HasSuffix(strings.ToLower(arg), ".toml"):
		return usagef("unexpected %q; name a manifest with -f", arg)
	case err == nil || strings.ContainsAny(arg, "]0123456789"):
		return usagef("unexpected %q; a switch takes its value as in -zero.q=true, and a list needs quotes, as in -n \"[10, 20]\"", arg)
	}
	return unknownCommand(arg)
}

// entries returns the problems that the flags select.
func (opt *freezeFlags) entries() (entries []manifest.Entry, err error) {
	switch {
	case len(opt.keys) > 0:
		entries, err = manifest.FromFlags(opt.keys)
		return entries, opt.blame(err)
	case opt.suite != "":
		if entries, err = manifest.Suite(opt.suite); err != nil {
			return nil, usageError{err}
		}
		return entries, nil
	case opt.file != "":
		return manifest.Read(opt.file)
	}
	// Lstat, so that a broken link is an error and not the default suite.
	if _, err := os.Lstat(defaultManifest); errors.Is(err, fs.ErrNotExist) {
		return manifest.Suite("default")
	}
	return manifest.Read(defaultManifest)
}

// blame makes a fault in a Spec one of usage if flags gave the Spec.
func (opt *freezeFlags) blame(err error) error {
	if err != nil && len(opt.keys) > 0 && !errors.Is(err, context.Canceled) {
		return usageError{err}
	}
	return err
}

// inShard returns the jobs that are this machine's.
func (opt *freezeFlags) inShard(jobs []freeze.Job) (mine []freeze.Job) {
	for i, job := range jobs {
		if opt.shard.Has(i) {
			mine = append(mine, job)
		}
	}
	return mine
}
