package search

import (
	"errors"
	"testing"

	"github.com/qpkit/qpkit/internal/search/draw"
)

// Users' baselines hold these digests, so a search must go on drawing the same problems, on every platform.
// New kinds of draw need an option of their own, or a new version of the file.
func TestPinnedDraws(t *testing.T) {
	t.Parallel()
	all := draw.AllConvex | draw.Nonconvex
	for want, o := range map[string]Options{
		"e141921bf0df": {Count: 1000},
		"14accfb2f4fe": {Count: 1000, Class: draw.Class{Families: all}},
		"2bb9e1eb22d4": {Count: 200, Class: draw.Class{Families: all}, Sequences: true, Vary: map[string][]any{"a": {1, 2.0}, "b": {"x", nil, true}}},
		"28451ca5166f": {Count: 100, Class: draw.Class{Families: draw.AllConvex, MaxCond: 100, MaxScale: 1e3}, Sequences: true},
		"d5c417f7045a": {Count: 200, Class: draw.Class{Families: all, Rows: draw.BoundsOnly, MinN: 3, MaxN: 20}},
		"bf31be9ac59a": {Count: 200, Class: draw.Class{Families: draw.AllConvex, Linear: true, ExactStatus: true, MaxRows: 9}},
	} {
		o.Seed, o.Baseline = 1, &Baseline{Update: true}
		s := New(build(), o)
		builtIn, err := s.BuiltIn(nil)
		if err = errors.Join(err, s.CheckDraws(t.Context(), builtIn)); err != nil {
			t.Fatal(err)
		}
		if got := s.drawsDigest(t.Context(), o.Count); got != want {
			t.Errorf("%s: the digest is %s, want %s", s.describeDraws(), got, want)
		}
	}
}

// The sample must never be recorded again.
func TestFormat1StillPasses(t *testing.T) {
	t.Parallel()
	b := Baseline{Path: "testdata/format1.txt"}
	if s, text, failed := onFile(t, usual(0), b, build(oldFault)); failed || s.gate.asBefore == 0 || s.gate.mended > 0 {
		t.Error(text)
	}
}
