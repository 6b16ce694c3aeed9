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

	"github.com/qpkit/qpkit/qp"
)

const (
	// Ext ends the name of a golden file.
	Ext = ".npz"
	// format is the version of the layout that this package writes, and the
	// latest that it reads.
	format   = 1
	metaName = "meta.json"
	arrayExt = ".npy"
)

// meta is the content of meta.json.
type meta struct {
	Format            int       `json:"format"`
	Generator         int       `json:"generator"`
	Name              string    `json:"name"`
	About             string    `json:"about,omitempty"`
	Spec              *qp.Spec  `json:"spec"`
	Status            qp.Status `json:"status"`
	Objective         float64   `json:"objective"`
	UniqueX           bool      `json:"unique_x"`
	UniqueMultipliers bool      `json:"unique_multipliers"`
	Traits            qp.Traits `json:"traits"`
	// AnswerStatus is the Status of the Optimum or Certificate, if that is not Status.
	AnswerStatus *qp.Status `json:"answer_status,omitempty"`
	// ScaleObjective is there exactly if the problem has a Scaling.
	ScaleObjective *float64 `json:"scale_objective,omitempty"`
	Notes          []string `json:"notes,omitempty"`
	Digest         string   `json:"digest"`
}

// metaLimit bounds the bytes of meta.json, whose Spec may list four spectra.
func metaLimit(n int64) int64 { return 1<<20 + 4*40*n }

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
			&member{name: name + "_data", floats: &m.Data, entries: true},
			&member{name: name + "_indices", ints: &m.Index, entries: true},
			&member{name: name + "_indptr", ints: &m.Ptr})
	}
	need := func(name string, v *[]float64) { all = append(all, &member{name: name, floats: v}) }
	allow := func(name string, v *[]float64) { all = append(all, &member{name: name, floats: v, optional: true}) }
	need("q", &p.Q)
	need("d", &p.D)
	need("b", &p.B)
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
	for _, label := range [...]string{"name", "about", "notes", "digest"} {
		delete(tree, label)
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
	default:
		lines = append(lines, fmt.Sprintf("%s %v\n", path, value))
	}
	return lines
}
