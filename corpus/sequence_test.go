package corpus_test

import (
	"testing"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

func sampleSequence() *qp.Problem {
	spec := qp.Spec{N: 4, Eq: 1, Ineq: 3, Active: 1, Bounds: qp.BoundsSpec{Box: 1}, Scale: qp.ScaleSpec{Rows: 100}}
	spec.Sequence = qp.SequenceSpec{Steps: 9, Moves: "nudge,infeasible,repeat,jump"}
	p := qp.MustGenerate(spec)
	p.Name = "sample"
	return p
}

func TestASequenceComesBackWhole(t *testing.T) {
	// Steps of one's own may have a name, a Spec, or no known answer.
	own, second := qp.MustGenerate(qp.Spec{N: 3, Eq: 1}), qp.MustGenerate(qp.Spec{N: 3, Eq: 1, Seed: 1})
	own.Name, second.Name, second.Notes = "own", "second", []string{"a note"}
	own.Updates = []*qp.Problem{second, {G: own.G, C: second.C, A: own.A, Q: own.Q, D: own.D}}
	for _, p := range []*qp.Problem{sampleSequence(), own} {
		if d := diff(p, must(loadBytes(fileBytes(t, p)))); d != "" {
			t.Errorf("%s: %s", p.Name, d)
		}
	}
	before := corpus.Digest(own)
	if second.Name, second.About = "other", "text"; corpus.Digest(own) != before {
		t.Error("the digest covers the labels of a step")
	}
	if second.Q[0]++; corpus.Digest(own) == before {
		t.Error("the digest does not cover the data of a step")
	}
}

func TestDamageToASequenceIsNamed(t *testing.T) {
	good := fileBytes(t, sampleSequence())
	for want, file := range map[string][]byte{
		"no step2_b.npy":               edit(good, func(m members) { delete(m, "step2_b.npy") }),
		`holds "step3_b.npy"`:          edit(good, func(m members) { m["step3_b.npy"] = m["b.npy"] }),
		"step 2: qp: malformed":        edit(good, func(m members) { m["step2_b.npy"] = m["d.npy"] }),
		"altered: its content":         edit(good, func(m members) { m["step2_b.npy"] = m["b.npy"] }),
		"has format 1 and 8 updates":   replace(good, "meta.json", `"format": 2`, `"format": 1`),
		"has format 2 and 0 updates":   replace(fileBytes(t, sample()), "meta.json", `"format": 1`, `"format": 2`),
		`unknown part "x", want some `: replace(good, "meta.json", `"changed": "b"`, `"changed": "x"`),
	} {
		_, err := loadBytes(file)
		wantError(t, err, "the.npz: ", want)
	}
	t.Setenv("QPKIT_MAX_STEPS", "8")
	_, err := loadBytes(good)
	wantError(t, err, "9 steps", "QPKIT_MAX_STEPS")
}

// The files in testdata/format2 are never written again.
func TestFormat2Opens(t *testing.T) {
	steps := 0
	for _, p := range must(corpus.LoadDirFS(pinned, "testdata/format2")) {
		steps += len(p.Steps())
		check(t, claims.Problem(p))
	}
	if steps != 12 {
		t.Errorf("got %d steps", steps)
	}
}
