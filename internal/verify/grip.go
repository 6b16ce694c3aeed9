package verify

import (
	"math"
	"slices"
)

// A grip is how firmly a row holds a KKT point.
type grip int8

const (
	idle  grip = iota
	weak       // it binds, with no multiplier
	faint      // its multiplier is within the tolerance of zero
	loose      // it does not bind, and its multiplier may be all that holds the point
	firm       // an equality, or a row with a clear multiplier
)

// touches is binds by the sizes of the row's own block. A large neighbour could
// otherwise make both ends of a box bind, and hold a maximum between them.
func (s *pair) touches(i int) bool {
	cols, vals := s.row(i)
	if i < s.eq || len(cols) == 0 || !s.binds(i) {
		return s.binds(i)
	}
	size := breadth(vals)*s.block(cols[0]).reach + math.Abs(s.rhs(i))
	return s.slack[i].value() <= s.tol.Absolute*s.one+s.tol.Feasibility*size+s.rowBound(i).grain
}

// grips tells that of each row.
func (s *pair) grips() []grip {
	// force is that of the rows that do not bind, and blur each block's own error in the gradient.
	force, blur, y := make([]total, s.n), make([]float64, len(s.blocks)), slices.Clone(s.y)
	for i := range y {
		if cols, vals := s.row(i); y[i] != 0 && len(cols) > 0 && s.touches(i) {
			k := s.group[cols[0]]
			y[i], blur[k] = 0, max(blur[k], s.blocks[k].g*s.slack[i].size()/orOne(width(vals)))
		}
	}
	s.subtractForce(force, y)
	norms := make([]float64, s.n)
	for j, k := range s.group {
		_, vals := s.G.Row(j)
		norms[j], blur[k] = norm1(vals), max(blur[k], s.residual[j].size()+force[j].terms+s.gradient[j].noise)
	}
	grips := make([]grip, s.m)
	for i := range grips {
		cols, vals := s.row(i)
		y, binds, w := s.y[i], s.touches(i), width(vals)
		// bend is the curvature of the row's variables, and around that of their blocks.
		var bend, around, net float64
		plain, felt := i < s.eq, false
		for k, j := range cols {
			push, b := y*math.Abs(vals[k]), s.gradient[j]
			plain, felt = plain || push > min(b.limit, 1e3*blur[s.group[j]]), felt || push > b.noise
			bend, around, net = max(bend, norms[j]), max(around, s.block(j).g), net-force[j].value()*vals[k]/w
		}
		// An interior point stays off its rows. One of them holds it only if the
		// curvature cannot undo its push within that distance, and no other such row does.
		switch slack := s.slack[i].value(); {
		case plain && (binds || min(y*w, net) > 4*around*slack/w):
			grips[i] = firm
		case felt && binds:
			grips[i] = faint
		case plain && y*w > 4*bend*slack/w:
			grips[i] = loose
		case binds || felt && slack <= root(s.tol.Feasibility)*min(s.rowBound(i).own, w):
			grips[i] = weak
		}
	}
	return grips
}
