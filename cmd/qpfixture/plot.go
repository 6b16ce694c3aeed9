package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/regress/plot"
	"github.com/qpkit/qpkit/internal/sys/atomicfile"
	"github.com/qpkit/qpkit/internal/text/parse"
)

func init() {
	commands["plot"] = command{
		usage:   "plot -o FILE.png|svg PATH...",
		summary: "draw a golden file's patterns and spectra, or compare the runs in saved reports (*.json)",
		run:     runPlot,
	}
}

func runPlot(_ context.Context, args []string) error {
	flags := newFlags("plot")
	out := flags.String("o", "", "the `file` to write: *.png or *.svg")
	var only, x, y string
	choice := func(name string, value *string, known []string, usage string) {
		flags.Func(name, usage, func(text string) (err error) {
			*value, err = parse.Choose("value", text, known)
			return err
		})
	}
	choice("only", &only, []string{"patterns", "spectra"}, "of a golden file, draw only this `part`: patterns or spectra")
	choice("y", &y, plot.Quantities, "the `quantity` to draw against -x: "+strings.Join(plot.Quantities, ", ")+" (default er_x)")
	flags.Func("x", "of reports, draw a sweep over this manifest `key`, such as hessian.cond, and not a performance profile", func(text string) (err error) {
		x, err = plot.Setting(text)
		return err
	})
	paths, err := parseFlags(flags, args)
	if err != nil {
		return err
	}
	format := strings.TrimPrefix(strings.ToLower(filepath.Ext(*out)), ".")
	reports := slices.ContainsFunc(paths, isReport)
	switch {
	case format != "png" && format != "svg":
		return usagef("-o needs a file whose name ends in .png or .svg")
	case len(paths) == 0, reports && slices.ContainsFunc(paths, func(path string) bool { return !isReport(path) }):
		return usagef("name one golden file, or reports that qpfixture run has saved as *.json")
	case reports && only != "":
		return usagef("-only is for a golden file")
	case !reports && x+y != "":
		return usagef("-x and -y are for reports, which qpfixture run -o FILE.json saves")
	case y != "" && x == "":
		return usagef("-y needs -x")
	}

	var figure *plot.Figure
	if reports {
		figure, err = drawRuns(paths, x, cmp.Or(y, "er_x"))
	} else {
		figure, err = drawProblem(paths, only)
	}
	if err != nil {
		return err
	}
	return atomicfile.Write(*out, func(w io.Writer) error { return figure.Write(w, format) })
}

func drawRuns(paths []string, x, y string) (*plot.Figure, error) {
	r, err := loadReports(paths)
	switch {
	case err != nil:
		return nil, err
	case x == "":
		return plot.Profile(r)
	}
	return plot.Sweep(r, x, y)
}

func drawProblem(paths []string, only string) (*plot.Figure, error) {
	files, err := problemPaths(paths)
	if err != nil {
		return nil, err
	}
	if len(files) > 1 {
		return nil, usagef("a picture shows one problem, and there are %d; name one, such as %s", len(files), files[0])
	}
	p, err := load(files[0])
	if err != nil {
		return nil, err
	}
	figure, err := plot.Problem(p, only != "spectra", only != "patterns")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", files[0], err)
	}
	return figure, nil
}
