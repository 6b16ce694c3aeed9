// Package qpsolvers reads the .npz files of the Python package of that name, and of its test sets:
//
//	minimise ½xᵀPx + qᵀx   subject to   Gx ≤ h,  Ax = b,  lb ≤ x ≤ ub
package qpsolvers

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/format/npy"
	"github.com/qpkit/qpkit/internal/format/stated"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/internal/sys/limit"
	"github.com/qpkit/qpkit/qp"
)

var arrays = []string{"P", "q", "G", "h", "A", "b", "lb", "ub"}

// Is reports whether an archive has the two arrays that every such file has.
func Is(z *zip.Reader) bool { return member(z, "P") != nil && member(z, "q") != nil }

func member(z *zip.Reader, name string) *zip.File {
	if at := slices.IndexFunc(z.File, func(f *zip.File) bool { return f.Name == name+".npy" }); at >= 0 {
		return z.File[at]
	}
	return nil
}

// A reader keeps its first error, after which it reads nothing.
type reader struct {
	*zip.Reader
	err error
}

// Read returns the problem. Its rows are named after their sides, as in h[3].
func Read(z *zip.Reader) (*qp.Problem, error) {
	// Another array, such as OSQP's l and u, would be a part of the problem that is lost.
	for _, f := range z.File {
		if name := strings.TrimSuffix(f.Name, ".npy"); !slices.Contains(arrays, name) || member(z, name) != f {
			return nil, fmt.Errorf("it holds %.80q, but the arrays of qpsolvers are %s, once each", f.Name, strings.Join(arrays, ", "))
		}
	}
	r := &reader{Reader: z}
	s := &stated.Problem{Q: r.vector("q")}
	n := len(s.Q)
	if r.err == nil && n == 0 {
		return nil, errors.New("q is empty or None, so there are no variables")
	}
	s.Variables, s.Lower, s.Upper = make([]string, n), r.bounds("lb", n, -1), r.bounds("ub", n, 1)
	p, h, b := r.matrix("P", n, n, "q"), r.vector("h"), r.vector("b")
	s.F = sparse.Stack(r.matrix("G", len(h), n, "h and q"), r.matrix("A", len(b), n, "b and q"))
	if r.err != nil {
		return nil, r.err
	}
	for i, v := range h {
		s.Rows, s.Lower, s.Upper = append(s.Rows, fmt.Sprintf("h[%d]", i)), append(s.Lower, math.Inf(-1)), append(s.Upper, v)
	}
	for i, v := range b {
		s.Rows, s.Lower, s.Upper = append(s.Rows, fmt.Sprintf("b[%d]", i)), append(s.Lower, v), append(s.Upper, v)
	}
	if err := setHessian(s, (*qp.Matrix)(p)); err != nil {
		return nil, err
	}
	return s.Convert()
}

func setHessian(s *stated.Problem, p *qp.Matrix) error {
	switch i, j, share := stated.Asymmetry(p); {
	case share > stated.Rounded:
		return fmt.Errorf("P is not symmetric: P[%d,%d] = %v but P[%d,%d] = %v; solvers disagree on what that means, so save both triangles",
			i, j, p.At(i, j), j, i, p.At(j, i))
	case share > 0:
		s.Notes = append(s.Notes, fmt.Sprintf("P is symmetric only to rounding, as at P[%d,%d], and the mean of its two triangles is taken", i, j))
	}
	var upper sparse.Triplets
	stated.AddSymmetricPart(&upper, p)
	s.Triangle = upper.Matrix(p.Rows, p.Cols, func(_, _ int32) {})
	return nil
}

// with calls use on an array, unless that is absent or None, and reports whether it did.
func (r *reader) with(name string, use func(*npy.Array) error) (found bool) {
	f := member(r.Reader, name)
	if f == nil || r.err != nil {
		return false
	}
	file, err := f.Open()
	if err == nil {
		defer func() { _ = file.Close() }()
		var a *npy.Array
		if a, err = npy.Open(file); a != nil {
			found, err = true, use(a)
		}
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("it ends early")
	}
	if err != nil {
		r.err = fmt.Errorf("%s: %w", f.Name, err)
	}
	return found
}

func (r *reader) vector(name string) (v []float64) {
	r.with(name, func(a *npy.Array) error {
		rows, cols := a.Dims()
		if min(rows, cols) > 1 {
			return fmt.Errorf("it is %d×%d, want a vector", rows, cols)
		}
		if err := limit.Size.Check(float64(rows * cols)); err != nil {
			return fmt.Errorf("it has %d elements, want %w", rows*cols, err)
		}
		if err := a.Each(func(_, _ int, x float64) { v = append(v, x) }); err != nil {
			return err
		}
		if at := slices.IndexFunc(v, func(x float64) bool { return math.IsNaN(x) || name == "q" && math.IsInf(x, 0) }); at >= 0 {
			return fmt.Errorf("element %d is %v", at, v[at])
		}
		return nil
	})
	return v
}

func (r *reader) bounds(name string, n, sign int) []float64 {
	v := r.vector(name)
	if v == nil {
		return slices.Repeat([]float64{math.Inf(sign)}, n)
	}
	if len(v) != n && r.err == nil {
		r.err = fmt.Errorf("%s has %d elements, but q has %d", name, len(v), n)
	}
	return v
}

// matrix returns a zero one for a P that is None.
func (r *reader) matrix(name string, rows, cols int, by string) *sparse.Matrix {
	var entries sparse.Triplets
	found := r.with(name, func(a *npy.Array) (bad error) {
		if ownRows, ownCols := a.Dims(); (ownRows != rows || ownCols != cols) && ownRows*ownCols+rows > 0 {
			return fmt.Errorf("it is %d×%d, but by the length of %s it should be %d×%d", ownRows, ownCols, by, rows, cols)
		}
		if err := limit.Nonzeros.Check(float64(rows) * float64(cols)); err != nil {
			return fmt.Errorf("it is %d×%d, and of elements want %w", rows, cols, err)
		}
		err := a.Each(func(i, j int, v float64) {
			if !(math.Abs(v) <= math.MaxFloat64) && bad == nil {
				bad = fmt.Errorf("element (%d, %d) is %v", i, j, v)
			} else if v != 0 {
				entries.Add(int32(i), int32(j), v)
			}
		})
		return errors.Join(err, bad)
	})
	if !found && rows > 0 && name != "P" && r.err == nil {
		r.err = fmt.Errorf("%s is absent or None, but its right-hand side is not", name)
	}
	return entries.Matrix(rows, cols, func(_, _ int32) {})
}
