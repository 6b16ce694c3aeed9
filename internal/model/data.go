// Package model reads a problem as the formulas do.
package model

import "github.com/qpkit/qpkit/qp"

// Data returns the numbers and the names of p, and nothing that is known of it. They share its storage.
func Data(p *qp.Problem) *qp.Problem {
	return &qp.Problem{G: p.G, Q: p.Q, C: p.C, D: p.D, A: p.A, B: p.B, Constant: p.Constant, Source: p.Source}
}
