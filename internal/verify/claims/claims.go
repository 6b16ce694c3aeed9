// Package claims checks what a problem says of itself: its answer, spectra, ranks and traits.
// It can also find those out, for a problem that was reduced or imported.
//
// The spectrum of ZᵀGZ is allowed a further 32ε times the binding rows' condition number,
// since rounding them turns a computed Z by that much. Above a condition number
// of 1e7 only the values are checked, since a small one could pass for zero.
package claims

import (
	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/model"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/qp"
)

// The dense routines serve up to these numbers of variables and of rows.
const (
	denseLimit = 200  // by choice
	blockLimit = 500  // in one block of a large problem
	lastResort = 2000 // for spectra that have no witness
)

// clearly is the share of its matrix above which an eigenvalue or a singular value is surely not zero.
const clearly = 1e-9

// A subject is a valid problem, in the units that it had before any Scaling.
type subject struct {
	*model.Model
	given *qp.Problem
}

func newSubject(p *qp.Problem) (subject, error) {
	if err := p.Validate(); err != nil {
		return subject{}, err
	}
	return subject{model.Units{Scaling: p.Scaling}.Undo(model.Of(p)), p}, nil
}

// findings lists what is untrue of a problem, which has no grades.
type findings struct{ finding.List }

const untrue = "the problem is not what it claims"

func (f *findings) add(rule, format string, args ...any) { f.Add(finding.Wrong, rule, format, args...) }
func (f *findings) take(other *findings)                 { f.Take(finding.Wrong, &other.List) }
func (f *findings) any() bool                            { return f.Grade != finding.Pass }

func (f *findings) exceeds(rule, quantity string, value, limit float64, at string) {
	f.Record(finding.Wrong, rule, value/limit, func() string { return finding.Past(quantity, value, limit, at) })
}

// Blocks counts the independent problems that the valid p falls into: the
// groups of variables that neither G nor a row ties to each other.
func Blocks(p *qp.Problem) int {
	m := model.Of(p)
	blocks, _ := linalg.Blocks(m.N, m.G.Row, m.Row, linalg.Indices(m.M))
	return len(blocks)
}
