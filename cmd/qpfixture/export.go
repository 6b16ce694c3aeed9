package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/format/export"
	"github.com/qpkit/qpkit/internal/format/foreign"
	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/sys/atomicfile"
)

func init() {
	commands["export"] = command{
		usage:   "export -format " + strings.Join(export.Formats(), "|") + " -o DIR PATH...",
		summary: "write golden files in another format, with their known solutions",
		run:     runExport,
	}
}

func runExport(ctx context.Context, args []string) error {
	formats := strings.Join(export.Formats(), ", ")
	flags := newFlags("export")
	formatFlag := flags.String("format", "qps", "the `format`: "+formats)
	dir := flags.String("o", ".", "the `folder` to write into")
	paths, err := parseFlags(flags, args)
	if err != nil {
		return err
	}
	format := strings.ToLower(*formatFlag)
	switch {
	case !slices.Contains(export.Formats(), format):
		return usagef("unknown -format %q, want one of %s", *formatFlag, formats)
	case *dir == "":
		return usagef("-o needs a folder")
	}
	if paths, err = problemPaths(paths); err != nil {
		return err
	}
	if err := checkExportNames(format, *dir, paths); err != nil {
		return err
	}
	step, finish := startProgress("exporting", len(paths))
	defer finish()
	for _, path := range paths {
		if err := context.Cause(ctx); err != nil {
			return err
		}
		p, err := load(path)
		if err != nil {
			return err
		}
		names := exportNames(path, 1+len(p.Updates))
		for k, own := range p.Steps() {
			own.Name = names[k]
			if _, err := export.Write(format, *dir, own); err != nil {
				return fmt.Errorf("exporting %q: %w", path, err)
			}
		}
		step()
	}
	return nil
}

// exportNames names an export after its golden file, which may have been renamed. A sequence has one for each step.
func exportNames(path string, steps int) []string {
	name := foreign.Stem(path)
	names := slices.Repeat([]string{name}, steps)
	for k := 0; k < steps && steps > 1; k++ {
		names[k] += fmt.Sprint("-step=", k)
	}
	return names
}

// checkExportNames refuses, before anything is written, exports that would
// replace each other on a file system that ignores letter case.
func checkExportNames(format, dir string, paths []string) error {
	sources := map[string]string{}
	for _, path := range paths {
		var files []string
		for _, name := range exportNames(path, 1+peek(path).Updates) {
			more, err := export.Files(format, dir, name)
			if err != nil {
				return err
			}
			files = append(files, more...)
		}
		for _, file := range files {
			if atomicfile.Same(path, file) {
				return fmt.Errorf("the export of %q would replace it; name another folder with -o", path)
			}
			key := golden.Fold(file)
			if other, ok := sources[key]; ok {
				return fmt.Errorf("%q and %q would both be exported to %q; export them to different folders", other, path, file)
			}
			sources[key] = path
		}
	}
	return nil
}
