package search

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/search/reduce"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/internal/sys/par"
	"github.com/qpkit/qpkit/internal/text/setting"
	"github.com/qpkit/qpkit/qp"
)

// Stored baselines hold all that this file computes, so none of it may change.

// fingerprint returns the digest of what a solver is given of p. Unlike a golden file's, it does not depend on what is known of p.
func fingerprint(p *qp.Problem) string {
	h := sha256.New()
	var b []byte
	for _, step := range append([]*qp.Problem{p}, p.Updates...) {
		for _, m := range [...]*qp.Matrix{step.G, sparse.OrNoRows(step.C, 0), sparse.OrNoRows(step.A, 0)} {
			b, _ = binary.Append(b[:0], binary.LittleEndian, m.Ptr) // these types cannot fail
			b, _ = binary.Append(b, binary.LittleEndian, m.Index)
			b, _ = binary.Append(b, binary.LittleEndian, m.Data)
			fmt.Fprintf(h, "%d %s", len(b), b)
		}
		b, _ = binary.Append(b[:0], binary.LittleEndian, slices.Concat(step.Q, step.D, step.B, step.Start))
		fmt.Fprintf(h, "%s%s", b, setting.Text(step.Settings))
	}
	return string(h.Sum(nil))
}

// stepDigest covers the whole sequence, since a step's answer depends on the others.
func stepDigest(fingerprint string, step int) string {
	return fmt.Sprintf("%.6x", sha256.Sum256(fmt.Append(nil, fingerprint, step)))
}

// drawsDigest covers the built-in problems, and so many draws unless ctx ends.
func (s *Search) drawsDigest(ctx context.Context, count int) string {
	h, workers := sha256.New(), par.Workers(count)
	for _, p := range s.Baseline.builtIn {
		// Whether its settings are drawn depends on the known failures.
		fmt.Fprint(h, fingerprint(reduce.WithSettings(p, func(_ int, own map[string]any) { clear(own) })))
	}
	par.InOrder(count, workers, s.ahead(workers), func(number int) string { return fingerprint(s.draw(number)) }, func(one string) bool {
		fmt.Fprint(h, one)
		return ctx.Err() == nil
	})
	return fmt.Sprintf("%.6x", h.Sum(nil))
}

// describeDraws puts in words all that decides them but the seed. A word is there only if its option is set.
func (s *Search) describeDraws() string {
	c := s.Class
	words := []string{strings.Join(c.Families.Names(), ",")}
	add := func(set bool, format string, args ...any) {
		if set {
			words = append(words, fmt.Sprintf(format, args...))
		}
	}
	add(c.Rows != draw.AnyRows, "rows=%s", draw.RowNames[c.Rows])
	add(c.Linear, "linear")
	add(c.ExactStatus, "exact-status")
	add(c.MinN > 1, "min-n=%d", c.MinN)
	add(c.MaxN > 0, "max-n=%d", c.MaxN)
	add(c.MaxRows > 0, "max-rows=%d", c.MaxRows)
	add(c.MaxCond > 0, "max-cond=%g", c.MaxCond)
	add(c.MaxScale > 0, "max-scale=%g", c.MaxScale)
	add(s.Sequences, "sequences")
	for _, key := range slices.Sorted(maps.Keys(s.Vary)) {
		// A user's text must stay one word, and no comment.
		values := strings.NewReplacer(", ", ",", `"`, "'").Replace(strings.Trim(setting.Text(s.Vary[key]), "[]"))
		add(true, "vary=%s", unsafeInWord.ReplaceAllString(key+"="+values, "_"))
	}
	return strings.Join(words, " ")
}

var unsafeInWord = regexp.MustCompile(`[^\w.,=+'-]`)
