package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/manifest/keys"
)

// dashes may start a flag. Word processors turn hyphens into the others.
const dashes = "-–—−"

// newFlags returns the flag set of the subcommand with this name in commands.
func newFlags(name string) *flag.FlagSet {
	fs := flag.NewFlagSet(name, flag.ContinueOnError)
	fs.SetOutput(io.Discard)
	return fs
}

// parseFlags returns the arguments that are not flags. Flags may follow them,
// up to a "--". For -h it prints the help and returns flag.ErrHelp.
func parseFlags(fs *flag.FlagSet, args []string) (paths []string, err error) {
	flags, paths, err := splitArgs(fs, args)
	if err == nil {
		err = fs.Parse(flags)
	}
	switch {
	case errors.Is(err, flag.ErrHelp):
		printHelp(fs)
		return nil, err
	case err != nil:
		return nil, usagef("%w\nRun '%s -h' for help.", err, strings.TrimSpace("qpfixture "+fs.Name()))
	}
	return paths, nil
}

// splitArgs parts flags from paths, and spells each flag as fs does: like a
// manifest's key, it may come in another letter case or with - for _.
func splitArgs(fs *flag.FlagSet, args []string) (flags, paths []string, err error) {
	var known []string
	fs.VisitAll(func(f *flag.Flag) { known = append(known, f.Name) })
	for i := 0; i < len(args); i++ {
		arg, bare := args[i], strings.TrimLeft(args[i], dashes)
		if arg == "--" {
			return flags, append(paths, args[i+1:]...), nil
		}
		if bare == arg || bare == "" {
			paths = append(paths, arg)
			continue
		}
		name, value, hasValue := strings.Cut(bare, "=")
		at := slices.IndexFunc(known, func(k string) bool { return keys.Normal(k) == keys.Normal(name) })
		switch {
		case at < 0 && (name == "h" || name == "help"):
			return nil, nil, flag.ErrHelp
		case at < 0:
			return nil, nil, fmt.Errorf("unknown flag -%s%s", name, keys.Advice(name, known))
		case hasValue:
		case isSwitch(fs.Lookup(known[at])):
			value = "true"
		case i+1 == len(args):
			return nil, nil, fmt.Errorf("-%s needs a value", known[at])
		default:
			i++
			value = args[i]
		}
		flags = append(flags, "-"+known[at]+"="+value)
	}
	return flags, paths, nil
}

func isSwitch(f *flag.Flag) bool {
	v, ok := f.Value.(interface{ IsBoolFlag() bool })
	return ok && v.IsBoolFlag()
}
