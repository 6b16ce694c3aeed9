package main

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"runtime"
	"runtime/debug"

	"github.com/qpkit/qpkit/internal/construct"
	"github.com/qpkit/qpkit/internal/format/export"
	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/regress/report"
)

func init() {
	commands["version"] = command{"version", "print the versions of qpkit, its generator and its file formats", runVersion}
}

func runVersion(_ context.Context, args []string) error {
	rest, err := parseFlags(newFlags("version"), args)
	if err != nil {
		return err
	}
	if len(rest) > 0 {
		return usagef("version takes no arguments; qpfixture info describes a file")
	}
	info, _ := debug.ReadBuildInfo()
	version, commit := built(cmp.Or(info, new(debug.BuildInfo)))
	_, err = fmt.Printf("qpkit %s\ncommit %s\nbuilt with %s for %s/%s\ngenerator %d\ngolden file format %d\nbaseline format %d\nreport format %d\nJSON problem format %d\nsearch baseline format %d\n",
		version, commit, runtime.Version(), runtime.GOOS, runtime.GOARCH,
		construct.Version, golden.Format, regress.BaselineFormat, report.JSONFormat, export.JSONFormat, regress.SearchFormat)
	return err
}

var pseudoVersion = regexp.MustCompile(`[-.]\d{14}-([0-9a-f]{12})\b`)

// built returns what Go has recorded. Only a build in a clone is stamped with its
// commit, and not by go run; a module that was fetched has it in its version, unless that is a tag.
func built(info *debug.BuildInfo) (version, commit string) {
	module := cmp.Or(info.Main.Replace, &info.Main)
	version, commit = cmp.Or(module.Version, "(devel)"), "unknown"
	if m := pseudoVersion.FindStringSubmatch(version); m != nil {
		commit = m[1]
	}
	edited := ""
	for _, s := range info.Settings {
		if s.Key == "vcs.revision" {
			commit = s.Value
		} else if s.Key == "vcs.modified" && s.Value == "true" {
			edited = ", with changes"
		}
	}
	return version, commit + edited
}
