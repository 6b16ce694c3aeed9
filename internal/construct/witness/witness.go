// Package witness describes how a problem's matrices were put together, so
// that their spectra can be checked without an eigensolver:
//
//	G = P·W·Q·H·Qᵀ·Wᵀ·Pᵀ      B = F·U·T·Wᵀ·Pᵀ
//
// It holds data and no arithmetic: the construction writes it and the verifier
// reads it without trusting it.
package witness

// A Rotation replaces (v[I], v[J]) by (C·v[I] + S·v[J], C·v[J] − S·v[I]).
type Rotation struct {
	I, J int32
	C, S float64
}

// A Link is an off-diagonal entry. In H it stands at (I, J) and (J, I); in T
// it stands in row I, in the column of row J's own entry.
type Link struct {
	I, J  int32
	Value float64
}

// A Witness lists the factors. Indices are those before P and F.
type Witness struct {
	// W, Q and U are products of rotations, the first applied first.
	W, Q, U []Rotation

	HDiagonal []float64
	HLinks    []Link

	// Row i of T has its own entry TValue[i] in column TColumn[i], or −1 there.
	TColumn []int32
	TValue  []float64
	TLinks  []Link

	// Variable is P: direction i is the problem's variable Variable[i].
	Variable []int32
	// Row and RowFactor are F: row i, times RowFactor[i], is row Row[i] of B.
	// A nil RowFactor means 1. B may have further rows.
	Row       []int32
	RowFactor []float64

	// Held are the directions that a binding bound holds. W leaves them alone,
	// and B's columns for them are not described.
	Held []int32
}

// A Carrier is embedded in a type to give it a witness that its users cannot see.
type Carrier struct{ w *Witness }

// Carry returns a Carrier of w.
func Carry(w *Witness) Carrier { return Carrier{w} }

func (c Carrier) carried() *Witness { return c.w }

// Of returns the witness that a *qp.Problem carries, or nil.
func Of(problem interface{ carried() *Witness }) *Witness { return problem.carried() }
