package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/qp"
)

// A Baseline is the file of a search's known failures, and what one run makes of them.
type Baseline struct {
	Path string
	// Update records the failures, and AllowChance passes those new ones that chance explains.
	Update, AllowChance bool
	// How tells a user to set Update.
	How string

	// recorded is nil if there is no file yet, and listed holds its failures by their digests.
	recorded *regress.SearchBaseline
	listed   map[string]*Case
	builtIn  []*qp.Problem

	failures, mended []regress.Failure
	// logs counts, sums and sums the squares of the logarithms of the iterations.
	logs [3]float64
}

// Chosen says which of a search's options the user has set.
type Chosen struct{ Seed, Count, Tolerance bool }

// A Conflict is the error for options that do not go together.
type Conflict struct{ error }

// Open reads the file, and takes from it the options that are not chosen.
func (b *Baseline) Open(o *Options, chosen Chosen) (err error) {
	if b.Update && !o.Shard.Whole() {
		return Conflict{errors.New("a baseline is recorded by one whole search, and not in shards")}
	}
	if b.recorded, err = regress.OpenSearchBaseline(b.Path, b.Update, b.How); err != nil {
		return err
	}
	if o.Baseline = b; b.recorded == nil {
		return nil
	}
	r := b.recorded
	if !b.Update && (chosen.Seed && o.Seed != r.Seed || chosen.Count && o.Count != r.Count) {
		return Conflict{fmt.Errorf("%s is of the seed %d and the count %d; give those or none, or record it anew with %s", b.Path, r.Seed, r.Count, b.How)}
	}
	if !chosen.Seed {
		o.Seed = r.Seed
	}
	if !chosen.Count && !(b.Update && o.Time > 0) {
		o.Count = r.Count
	}
	if !chosen.Tolerance {
		o.Tolerance = r.Tolerance
	}
	b.listed = map[string]*Case{}
	for _, f := range r.Failures {
		b.listed[f.Digest] = &Case{Fault: &solver.Fault{Grade: f.Grade, Kind: f.Kind}}
	}
	return nil
}

// CheckDraws refuses a Baseline of other problems, against which a run would pass or fail by accident. builtIn are those of BuiltIn.
func (s *Search) CheckDraws(ctx context.Context, builtIn []*qp.Problem) error {
	b := s.Baseline
	if b == nil {
		return nil
	}
	if b.builtIn = slices.Clone(builtIn); b.Update {
		return nil
	}
	if class := s.describeDraws(); !strings.EqualFold(class, b.recorded.Class) {
		return fmt.Errorf("%s is a baseline of other problems: its class is %q, and this search's is %q; give the same, or record it anew with %s", b.Path, b.recorded.Class, class, b.How)
	}
	if s.drawsDigest(ctx, s.Count) != b.recorded.Draws && ctx.Err() == nil {
		return fmt.Errorf("%s is a baseline of other problems: with its seed, count and class, this qpkit draws others than it was recorded on; record it anew with %s, on a build of the solver that you trust", b.Path, b.How)
	}
	return ctx.Err()
}

// updating reports whether the failures are being recorded. b may be nil.
func (b *Baseline) updating() bool { return b != nil && b.Update }

// failure returns what is listed for a step, or nil. b may be nil.
func (b *Baseline) failure(digest string, step int) *Case {
	if b == nil {
		return nil
	}
	return b.listed[stepDigest(digest, step)]
}

// note keeps what the file and the report need of a step.
func (b *Baseline) note(t *task, step int, c Case) {
	entry := func(f *solver.Fault) regress.Failure {
		name := cmp.Or(t.whole.Name, fmt.Sprint("draw-", t.number))
		if len(t.steps) > 1 {
			name += fmt.Sprint("/", step)
		}
		return regress.Failure{Name: name, Digest: stepDigest(t.digest, step), Grade: f.Grade, Kind: f.Kind}
	}
	switch {
	case c.Fault != nil && b.Update:
		b.failures = append(b.failures, entry(c.Fault))
	case c.Fault == nil && c.old != nil:
		b.mended = append(b.mended, entry(c.old.Fault))
	}
	// A problem that was mended would raise the mean, and is not in the recorded one.
	if count := c.Attempt.Solution.Iterations; c.Fault == nil && count != nil && (c.old == nil || b.Update) {
		v := math.Log(float64(max(1, *count)))
		b.logs = [3]float64{b.logs[0] + 1, b.logs[1] + v, b.logs[2] + v*v}
	}
}

// iterations returns their geometric mean or 0, and the standard error of its logarithm.
func (b *Baseline) iterations() (mean, logError float64) {
	n := b.logs[0]
	if n == 0 {
		return 0, 0
	}
	centre := b.logs[1] / n
	// One value says nothing of the spread, which is then taken to be wide.
	return math.Exp(centre), math.Sqrt((1 + max(0, b.logs[2]-n*centre*centre)) / n / n)
}

// holds reports whether the file has failures like a finding's, into which its reduction could slide. b may be nil.
func (b *Baseline) holds(f *Finding) bool {
	return b != nil && b.recorded != nil && slices.ContainsFunc(b.recorded.Failures, func(old regress.Failure) bool { return old.Grade == f.grade && old.Kind == f.kind })
}

// baselineComplaints lists what fails a run against the file, besides its findings.
func (s *Search) baselineComplaints() (lines []string) {
	b := s.Baseline
	mean, logError := b.iterations()
	if s.drawn == s.Count && s.Shard.Whole() {
		logError = 0 // it is no sample
	}
	if !b.Update && b.recorded.ManyMoreIterations(mean, logError) && !slices.ContainsFunc(s.Known, func(k Known) bool { return k.Name == string(solver.MoreIterations) }) {
		lines = append(lines, fmt.Sprintf("the solver takes many more iterations than it did: their geometric mean is %.3g, and was %.3g", mean, b.recorded.Iterations))
	}
	return lines
}

// mostMended is how many mended problems a report names.
const mostMended = 50

// baselineLines lists what was mended, and says how to accept a change.
func (s *Search) baselineLines() (lines []string) {
	b := s.Baseline
	if len(b.mended) > 0 {
		var names []string
		for _, f := range b.mended[:min(len(b.mended), mostMended)] {
			names = append(names, fmt.Sprintf("%s (%s)", f.Name, f.Kind))
		}
		if rest := len(b.mended) - len(names); rest > 0 {
			names = append(names, fmt.Sprintf("and %s more", thousands(rest)))
		}
		lines = append(lines, fmt.Sprintf("%s mended: %s", thousands(len(b.mended)), strings.Join(names, ", ")))
	}
	if !b.Update && s.clock.spent {
		lines = append(lines, fmt.Sprintf("note: the time allowed only %s of the baseline's %s", thousands(s.reached), counted(s.Count, "draw")))
	}
	if b.recorded != nil && b.recorded.Tolerance != s.Tolerance.Filled() {
		lines = append(lines, fmt.Sprintf("note: the tolerance is %s, and the baseline's is %s", regress.FormatTolerance(s.Tolerance.Filled()), regress.FormatTolerance(b.recorded.Tolerance)))
	}
	if !b.Update && len(s.Findings)+len(b.mended) > 0 {
		lines = append(lines, fmt.Sprintf("to accept this in %s, use %s", b.Path, b.How))
	}
	return lines
}

// Record writes the file if that is asked for, and says what it holds. The search must have ended without an error.
func (s *Search) Record(ctx context.Context) (string, error) {
	b := s.Baseline
	if !b.updating() {
		return "", nil
	}
	switch complaints := s.complaints(); {
	case len(complaints) > 0:
		return "", fmt.Errorf("%s is not written: %s", b.Path, complaints[0])
	case s.offered-s.unseen < len(b.builtIn) || s.drawn < s.Count && !s.clock.spent:
		return "", fmt.Errorf("%s is not written: only a part of the search was run", b.Path)
	}
	r := &regress.SearchBaseline{Seed: s.Seed, Count: s.drawn, Tolerance: s.Tolerance.Filled(), Class: s.describeDraws(), Draws: s.drawsDigest(ctx, s.drawn), Failures: b.failures}
	if err := ctx.Err(); err != nil {
		return "", err
	}
	if r.Iterations, _ = b.iterations(); b.recorded != nil && b.recorded.Draws == r.Draws && r.Iterations > 0 {
		r.Iterations = b.recorded.KeptIterations(r.Iterations)
	}
	text := fmt.Sprintf("recorded %s in %s", counted(len(r.Failures), "failure"), b.Path)
	if old := b.recorded; old != nil && old.Draws != r.Draws {
		const search = "%q with the seed %d and the count %d"
		text += fmt.Sprintf(", on other problems than before: it was of "+search+", and is of "+search, old.Class, old.Seed, old.Count, r.Class, r.Seed, r.Count)
	}
	return text, r.Save(b.Path)
}
