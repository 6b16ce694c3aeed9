package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/manifest"
	"github.com/qpkit/qpkit/internal/manifest/freeze"
	"github.com/qpkit/qpkit/internal/verify/claims"
)

func init() {
	commands[""] = command{
		usage: "[-f FILE | -suite NAME | -n N ...] [-o DIR] [-check | -prune] [-shard i/n]",
		summary: "Freeze quadratic programs with known answers into golden files. With no flags it\n" +
			"reads ./" + defaultManifest + ` or, if there is none, takes the suite "default".`,
		run: runFreeze,
	}
}

func runFreeze(ctx context.Context, args []string) error {
	opt, err := parseFreezeFlags(args)
	if err != nil {
		return err
	}
	entries, err := opt.entries()
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(entries, func(e manifest.Entry) bool { return e.Guessed }); i >= 0 {
		e := entries[i]
		warnf("note: %sthe file is not UTF-8, so it is read as Windows-1252; if %q is wrong, save it as UTF-8", e.Place, strings.TrimSpace(e.Name+" "+e.About))
	}
	jobs, err := freeze.Plan(ctx, entries)
	if err != nil {
		return opt.blame(err)
	}
	jobs = opt.inShard(jobs)

	step, finish := startProgress("freezing", len(jobs))
	results, err := freeze.Run(ctx, jobs, freeze.Options{Dir: opt.dir, Check: opt.check, Verify: claims.Problem, Step: step})
	finish()
	if err != nil {
		return err
	}
	err = reportFrozen(results, opt)
	// Flags describe some files of a folder, not all of them.
	if len(opt.keys) > 0 {
		return err
	}
	return manifest.Join([]error{err, tendOrphans(opt.dir, entries, opt.prune && err == nil)})
}

// reportFrozen prints what needs attention, and a summary on a terminal.
func reportFrozen(results []freeze.Result, opt *freezeFlags) error {
	var faults []error
	changed := 0
	for _, r := range results {
		switch {
		case r.Err != nil:
			faults = append(faults, r.Err)
		case r.Found == golden.Current:
		case opt.check:
			changed++
			warnf("%s is %s", r.Path, r.Found)
		default:
			changed++
			for _, note := range r.Notes {
				warnf("note: %s: %s", r.Path, note)
			}
		}
	}
	switch {
	case faults != nil:
		return manifest.Join(faults)
	case opt.check && changed > 0:
		return fmt.Errorf("%d of %s missing or stale; run without -check to write them", changed, countFiles(len(results)))
	case onTerminal():
		warnf("%s: %d written, %d up to date", opt.dir, changed, len(results)-changed)
	}
	return nil
}

func countFiles(n int) string {
	if n == 1 {
		return "1 file"
	}
	return fmt.Sprint(n, " files")
}

// tendOrphans reports, or removes, the files that the entries do not name.
func tendOrphans(dir string, entries []manifest.Entry, remove bool) error {
	orphans, err := freeze.Orphans(dir, entries)
	if err != nil {
		return err
	}
	for _, o := range orphans {
		switch {
		case !o.Generated:
			warnf("%s is not in the manifest; it was not made from a Spec, so -prune leaves it", o.Path)
		case !remove:
			warnf("%s is not in the manifest; -prune removes it", o.Path)
		default:
			if err := os.Remove(o.Path); err != nil {
				return err
			}
			warnf("removed %s", o.Path)
		}
	}
	return nil
}
