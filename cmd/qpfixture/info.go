package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/internal/text/setting"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

func init() {
	commands["info"] = command{"info [-json] PATH...", "describe problems: sizes, answer, spectra and independent blocks", runInfo}
}

func runInfo(ctx context.Context, args []string) error {
	flags := newFlags("info")
	asJSON := flags.Bool("json", false, "print a JSON array with an object for each file")
	paths, err := parseFlags(flags, args)
	if err != nil {
		return err
	}
	infos, err := inspectFiles(ctx, "reading", paths, func(path string, p *qp.Problem, h golden.Header) (fileInfo, error) {
		return newFileInfo(path, p, h), nil
	})
	if *asJSON && infos != nil {
		enc := json.NewEncoder(os.Stdout)
		enc.SetIndent("", "  ")
		return errors.Join(err, enc.Encode(infos))
	}
	for i, info := range infos {
		if i > 0 {
			fmt.Println()
		}
		info.print()
	}
	return err
}

// A fileInfo is an element of the array that info -json prints, one for each readable file.
// A field that meta.json has too means the same (docs/file-formats.md).
//
// The counts include added rows, unlike the Spec's. Objective is f*, or null. NotKnown names the
// fields whose false or 0 says only that nothing is known. G counts both triangles. Blocks counts
// the groups of variables that share no entry of G and no row. Spectra has those that are promised
// of hessian, reduced, constraints and binding. Format is 0 for another program's file. Of a
// sequence, all but Updates describe the first step.
type fileInfo struct {
	Path              string                  `json:"path"`
	Name              string                  `json:"name"`
	About             string                  `json:"about"`
	N                 int                     `json:"n"`
	Eq                int                     `json:"eq"`
	Ineq              int                     `json:"ineq"`
	Active            int                     `json:"active"`
	Status            qp.Status               `json:"status"`
	ExactStatus       bool                    `json:"exact_status"`
	Objective         *float64                `json:"objective"`
	Constant          float64                 `json:"constant"`
	Maximise          bool                    `json:"maximise"`
	NotKnown          []string                `json:"not_known"`
	UniqueX           bool                    `json:"unique_x"`
	UniqueMultipliers bool                    `json:"unique_multipliers"`
	Traits            qp.Traits               `json:"traits"`
	G                 matrixInfo              `json:"G"`
	B                 matrixInfo              `json:"B"`
	Blocks            int                     `json:"blocks"`
	Spectra           map[string]spectrumInfo `json:"spectra"`
	Spec              *qp.Spec                `json:"spec"`
	Notes             []string                `json:"notes"`
	Settings          setting.Map             `json:"settings,omitempty"`
	Updates           []updateInfo            `json:"updates,omitempty"`
	Format            int                     `json:"format"`
	Digest            string                  `json:"digest"`
}

// An updateInfo is a later step of a sequence.
type updateInfo struct {
	About   string    `json:"about"`
	Changed qp.Parts  `json:"changed"`
	Status  qp.Status `json:"status"`
	Active  int       `json:"active"`
}

type matrixInfo struct {
	Nonzeros int     `json:"nonzeros"`
	Density  float64 `json:"density"`
}

// A spectrumInfo gives the magnitudes of the nonzero values.
type spectrumInfo struct {
	Size     int     `json:"size"`
	Rank     int     `json:"rank"`
	Negative int     `json:"negative"`
	Min      float64 `json:"min"`
	Max      float64 `json:"max"`
	Cond     float64 `json:"cond"`
}

// spectrumKeys are the tables of a manifest that describe the four spectra.
var spectrumKeys = [...]string{"hessian", "reduced", "constraints", "binding"}

func newFileInfo(path string, p *qp.Problem, h golden.Header) fileInfo {
	n, eq, ineq := p.Dims()
	matrix := func(nonzeros, rows int) matrixInfo {
		return matrixInfo{nonzeros, float64(nonzeros) / float64(max(1, rows)) / float64(n)}
	}
	info := fileInfo{
		Path: path, Name: p.Name, About: p.About, N: n, Eq: eq, Ineq: ineq, Active: len(p.Active),
		Status: p.Status, ExactStatus: p.ExactStatus(), UniqueX: p.UniqueX, UniqueMultipliers: p.UniqueMultipliers, Traits: p.Traits,
		G: matrix(p.G.NNZ(), n), B: matrix(p.C.NNZ()+p.A.NNZ(), eq+ineq), Blocks: claims.Blocks(p),
		Spectra: map[string]spectrumInfo{}, Spec: p.Spec, Notes: append([]string{}, p.Notes...), Format: h.Format, Digest: h.Digest,
		Constant: p.Constant, Maximise: maximises(p), NotKnown: notKnown(p), Settings: p.Settings,
	}
	if p.Optimum.X != nil {
		// A copy, since a pointer into p would keep all of it in memory.
		objective := p.Objective
		info.Objective = &objective
	}
	if h.Format == 0 {
		info.Digest = corpus.Digest(p)
	}
	for _, u := range p.Steps()[1:] {
		info.Updates = append(info.Updates, updateInfo{u.About, u.Changed, u.Status, len(u.Active)})
	}
	for i, values := range [...][]float64{p.Spectra.G, p.Spectra.Reduced, p.Spectra.B, p.Spectra.Binding} {
		if values != nil {
			info.Spectra[spectrumKeys[i]] = newSpectrumInfo(values)
		}
	}
	return info
}

// notKnown names the fields whose values say only that nothing is claimed.
func notKnown(p *qp.Problem) []string {
	names := []string{}
	if p.Status == "" {
		return append(names, "status", "objective", "active", "unique_x", "unique_multipliers")
	}
	// Only a Spec is held to say all that is true.
	if p.Optimum.X != nil && p.Spec == nil {
		if !p.UniqueX {
			names = append(names, "unique_x")
		}
		if !p.UniqueMultipliers {
			names = append(names, "unique_multipliers")
		}
	}
	return names
}

func newSpectrumInfo(values []float64) spectrumInfo {
	s := spectrumInfo{Size: len(values)}
	for _, v := range values {
		if v == 0 {
			continue
		}
		if v < 0 {
			s.Negative++
		}
		if s.Rank++; s.Rank == 1 || math.Abs(v) < s.Min {
			s.Min = math.Abs(v)
		}
		s.Max = max(s.Max, math.Abs(v))
		// JSON has no infinity.
		s.Cond = min(s.Max/s.Min, math.MaxFloat64)
	}
	return s
}

func (s spectrumInfo) String() string {
	text := fmt.Sprintf("rank %d of %d", s.Rank, s.Size)
	if s.Negative > 0 {
		text += fmt.Sprintf(" (%d negative)", s.Negative)
	}
	if s.Rank > 0 {
		text += fmt.Sprintf(", %.4g to %.4g, cond %.4g", s.Min, s.Max, s.Cond)
	}
	return text
}

func (info fileInfo) print() {
	row := func(label, format string, args ...any) {
		if text := fmt.Sprintf(format, args...); text != "" {
			fmt.Printf("  %-12s %s\n", label, escape.Line(text))
		}
	}
	fmt.Println(escape.Line(info.Path))
	row("name", "%s", info.Name)
	row("about", "%s", info.About)
	row("settings", "%s", info.Settings)
	active := fmt.Sprint("active = ", info.Active)
	if slices.Contains(info.NotKnown, "active") {
		active = "active not known"
	}
	row("size", "n = %d, eq = %d, ineq = %d, %s", info.N, info.Eq, info.Ineq, active)
	row("status", "%s", info.answer())
	if info.Constant != 0 {
		row("constant", "%v", info.Constant)
	}
	row("traits", "%s", info.Traits)
	row("G", "%d nonzeros, density %.4g", info.G.Nonzeros, info.G.Density)
	row("B", "%d nonzeros, density %.4g", info.B.Nonzeros, info.B.Density)
	row("blocks", "%d independent", info.Blocks)
	for _, key := range spectrumKeys {
		if s, ok := info.Spectra[key]; ok {
			row(key, "%s", s)
		}
	}
	if s := info.Spec; s != nil {
		row("made by", "generator %d, %s, seed %d", s.Generator, cmp.Or(string(s.Shape), string(s.Construction)), s.Seed)
	}
	const mostSteps = 20
	for k, u := range info.Updates[:min(len(info.Updates), mostSteps)] {
		text := fmt.Sprintf("%s changes %s; %s, active = %d", u.About, cmp.Or(u.Changed.String(), "nothing"), cmp.Or(u.Status, "not known"), u.Active)
		row(fmt.Sprint("step ", k+1), "%s", strings.TrimSpace(text))
	}
	if more := len(info.Updates) - mostSteps; more > 0 {
		row("", "and %d more steps, which -json lists", more)
	}
	for _, note := range info.Notes {
		row("note", "%s", note)
	}
	row("digest", "%s", info.Digest)
}

func (info fileInfo) answer() string {
	if info.Status == "" {
		return "not known"
	}
	parts := []string{string(info.Status)}
	if !info.ExactStatus {
		parts[0] += " to rounding"
	}
	if info.Objective != nil {
		unique := func(what, field string, is bool) string {
			if slices.Contains(info.NotKnown, field) {
				return "uniqueness of " + what + " not known"
			}
			return what + map[bool]string{true: " unique", false: " not unique"}[is]
		}
		parts = append(parts, objectiveText("f*", *info.Objective, info.Maximise),
			unique("x*", "unique_x", info.UniqueX), unique("multipliers", "unique_multipliers", info.UniqueMultipliers))
	}
	return strings.Join(parts, ", ")
}
