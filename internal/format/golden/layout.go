// Package golden reads and writes golden files, which docs/file-formats.md describes.
package golden

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/qpkit/qpkit/internal/text/setting"
	"github.com/qpkit/qpkit/qp"
)

const (
	// Ext ends the name of a golden file.
	Ext = ".npz"
	// A single problem is written in the first format, so that every release reads it.
	singleFormat   = 1
	sequenceFormat = 2
	// statedFormat is either of those with a constant or a source.
	statedFormat = 3
	// calledFormat is any of those with settings or a start.
	calledFormat = 4
	// Format is the newest, and every older one is read.
	Format   = calledFormat
	metaName = "meta.json"
	arrayExt = ".npy"
)

// meta is the content of meta.json.
type meta struct {
	Format    int      `json:"format"`
	Generator int      `json:"generator"`
	Name      string   `json:"name"`
	About     string   `json:"about,omitempty"`
	Spec      *qp.Spec `json:"spec"`
	facts
	Updates []update `json:"updates,omitempty"`
	Source  *source  `json:"source,omitempty"`
	Digest  string   `json:"digest"`
}

// format returns the first that can hold what m says.
func (m *meta) format() int {
	if m.called() || slices.ContainsFunc(m.Updates, update.called) {
		return calledFormat
	}
	if m.Source != nil || m.Constant != 0 || slices.ContainsFunc(m.Updates, func(u update) bool { return u.Constant != 0 }) {
		return statedFormat
	}
	return plainFormat(len(m.Updates))
}

func plainFormat(updates int) int {
	if updates > 0 {
		return sequenceFormat
	}
	return singleFormat
}

// An update is what meta.json says of a later step of a sequence.
type update struct {
	Name    string   `json:"name,omitempty"`
	About   string   `json:"about,omitempty"`
	Spec    *qp.Spec `json:"spec,omitempty"`
	Changed qp.Parts `json:"changed"`
	facts
}

// facts is what it says of every step.
type facts struct {
	Status            qp.Status `json:"status"`
	Objective         float64   `json:"objective"`
	Constant          float64   `json:"constant,omitempty"`
	UniqueX           bool      `json:"unique_x"`
	UniqueMultipliers bool      `json:"unique_multipliers"`
	Traits            qp.Traits `json:"traits"`
	// AnswerStatus is the Status of the Optimum or Certificate, if that is not Status.
	AnswerStatus *qp.Status `json:"answer_status,omitempty"`
	// ScaleObjective is there exactly if the problem has a Scaling.
	ScaleObjective *float64    `json:"scale_objective,omitempty"`
	Notes          []string    `json:"notes,omitempty"`
	Settings       setting.Map `json:"settings,omitempty"`
	Start          bool        `json:"start,omitempty"`
}

func (f facts) called() bool { return len(f.Settings) > 0 || f.Start }

func factsOf(p *qp.Problem) facts {
	f := facts{Status: p.Status, Objective: p.Objective, Constant: p.Constant, UniqueX: p.UniqueX, UniqueMultipliers: p.UniqueMultipliers, Traits: p.Traits, Notes: p.Notes}
	f.Settings, f.Start = p.Settings, p.Start != nil
	if a := answer(p); a != nil && a.Status != p.Status {
		f.AnswerStatus = &a.Status
	}
	if p.Scaling != nil {
		f.ScaleObjective = &p.Scaling.Objective
	}
	return f
}

// problem returns one that has yet to get its arrays.
func (f facts) problem(name, about string, spec *qp.Spec) *qp.Problem {
	p := &qp.Problem{
		Name: name, About: about, G: new(qp.Matrix), C: new(qp.Matrix), A: new(qp.Matrix), Status: f.Status, Objective: f.Objective, Constant: f.Constant,
		UniqueX: f.UniqueX, UniqueMultipliers: f.UniqueMultipliers, Traits: f.Traits, Spec: spec, Notes: f.Notes, Settings: f.Settings,
	}
	if f.Start {
		p.Start = []float64{}
	}
	if s := answer(p); s != nil {
		s.Status = p.Status
		if f.AnswerStatus != nil {
			s.Status = *f.AnswerStatus
		}
	}
	if f.ScaleObjective != nil {
		p.Scaling = &qp.Scaling{Objective: *f.ScaleObjective}
	}
	return p
}

// metaLimit bounds the bytes of meta.json in a file of so many members. Its Spec may list four spectra.
func metaLimit(n int64, members int) int64 { return 1<<20 + 4*40*n + 512*int64(members) }

// answer returns the part of p that its status gives a meaning, or nil.
func answer(p *qp.Problem) *qp.Solution {
	switch p.Status {
	case qp.StatusOptimal, qp.StatusLocal:
		return &p.Optimum
	case qp.StatusInfeasible, qp.StatusUnbounded:
		return &p.Certificate
	}
	return nil
}

// A member is an array of the file, tied to the slice that holds it in memory.
type member struct {
	name   string
	ints   *[]int32
	floats *[]float64
	// An optional member is absent from the file exactly if its slice is nil.
	optional bool
	// entries marks the members whose length is a number of nonzeros.
	entries bool
	// part is the one whose values it holds, if any, and pattern marks the indices of a matrix.
	part    qp.Parts
	pattern bool
	// line is what the member adds to the digest.
	line string
}

// members lists the arrays of p, whose G is the upper triangle and whose
// matrices are not nil. Reading and writing share it, so they cannot disagree.
func members(p *qp.Problem, active *[]int32) []*member {
	var all []*member
	for i, m := range [...]*qp.Matrix{p.G, p.C, p.A} {
		name := "GCA"[i : i+1]
		all = append(all,
			&member{name: name + "_data", floats: &m.Data, entries: true, part: qp.PartG << (2 * i)},
			&member{name: name + "_indices", ints: &m.Index, entries: true, pattern: true},
			&member{name: name + "_indptr", ints: &m.Ptr, pattern: true})
	}
	need := func(name string, v *[]float64) { all = append(all, &member{name: name, floats: v}) }
	allow := func(name string, v *[]float64) { all = append(all, &member{name: name, floats: v, optional: true}) }
	all = append(all, &member{name: "q", floats: &p.Q, part: qp.PartQ}, &member{name: "d", floats: &p.D, part: qp.PartD}, &member{name: "b", floats: &p.B, part: qp.PartB})
	switch p.Status {
	case qp.StatusOptimal, qp.StatusLocal:
		need("x", &p.Optimum.X)
		need("mu", &p.Optimum.Mu)
		need("lambda", &p.Optimum.Lambda)
	case qp.StatusInfeasible:
		need("farkas_mu", &p.Certificate.Mu)
		need("farkas_lambda", &p.Certificate.Lambda)
	case qp.StatusUnbounded:
		need("x", &p.Certificate.X)
		need("ray", &p.Certificate.Ray)
	}
	all = append(all, &member{name: "active", ints: active})
	if p.Start != nil {
		need("start", &p.Start)
	}
	allow("G_eig", &p.Spectra.G)
	allow("reduced_eig", &p.Spectra.Reduced)
	allow("B_sv", &p.Spectra.B)
	allow("binding_sv", &p.Spectra.Binding)
	if p.Scaling != nil {
		allow("scale_rows", &p.Scaling.Rows)
		allow("scale_cols", &p.Scaling.Cols)
	}
	return all
}

// stepMembers is members for a step of a sequence. After the first, that holds only the values that have changed.
func stepMembers(p *qp.Problem, active *[]int32, step int, changed qp.Parts) []*member {
	all := members(p, active)
	if step == 0 {
		return all
	}
	all = slices.DeleteFunc(all, func(m *member) bool { return m.pattern || m.part != 0 && !changed.Any(m.part) })
	for _, m := range all {
		m.name = fmt.Sprintf("step%d_%s", step, m.name)
	}
	return all
}

// digest hashes a sorted line for each member and for each value in meta.json
// but the labels. It takes the text of meta.json, not the struct, so that a
// later release with more fields finds the same digest for an old file.
func digest(metaText []byte, arrays []*member) (string, error) {
	var tree map[string]any
	dec := json.NewDecoder(bytes.NewReader(metaText))
	dec.UseNumber()
	if err := dec.Decode(&tree); err != nil {
		return "", err
	}
	updates, _ := tree["updates"].([]any)
	// The source is a label, and must not count by way of the format either.
	tree["format"], tree["source"] = plainFormat(len(updates)), nil
	for _, step := range append([]any{tree}, updates...) {
		object, _ := step.(map[string]any)
		for _, label := range [...]string{"name", "about", "notes", "digest"} {
			delete(object, label)
		}
	}
	lines := flatten(nil, "meta", tree)
	for _, m := range arrays {
		lines = append(lines, m.line)
	}
	slices.Sort(lines)
	return fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(lines, "")))), nil
}

func flatten(lines []string, path string, value any) []string {
	switch value := value.(type) {
	case nil:
	case map[string]any:
		for key, v := range value {
			lines = flatten(lines, path+"."+key, v)
		}
	case []any:
		for i, v := range value {
			lines = flatten(lines, path+"."+strconv.Itoa(i), v)
		}
	case json.Number:
		// Python's json writes 1e-07 where ours writes 1e-7.
		text := []byte(value)
		if x, err := value.Float64(); err == nil && bytes.ContainsAny(text, ".eE") {
			text, _ = json.Marshal(x) // x is finite
		}
		lines = append(lines, fmt.Sprintf("%s %s\n", path, text))
	default:
		lines = append(lines, fmt.Sprintf("%s %v\n", path, value))
	}
	return lines
}
