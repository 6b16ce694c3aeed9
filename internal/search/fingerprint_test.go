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
		"aa7574493b73": {Count: 1000},
		"9d17a0084ca4": {Count: 1000, Class: draw.Class{Families: all}},
		"ff65fd19a4a0": {Count: 200, Class: draw.Class{Families: all}, Sequences: true, Vary: map[string][]any{"a": {1, 2.0}, "b": {"x", nil, true}}},
		"ae2fe31a15b0": {Count: 100, Class: draw.Class{Families: draw.AllConvex, MaxCond: 100, MaxScale: 1e3}, Sequences: true},
		"299d1c6ad7fd": {Count: 200, Class: draw.Class{Families: all, Rows: draw.BoundsOnly, MinN: 3, MaxN: 20}},
		"e523de68a627": {Count: 200, Class: draw.Class{Families: draw.AllConvex, Linear: true, ExactStatus: true, MaxRows: 9}},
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
