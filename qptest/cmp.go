package qptest

import (
	"fmt"
	"math"
	"reflect"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/mat"

	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/qp"
)

// Equate returns a go-cmp option that compares Problems, Solutions and
// matrices exactly.
//
// Any two [mat.Matrix] values are compared by size and entries, whatever their
// types, and a difference shows its row and column. A Problem's nil C or A
// equals one with no rows. An empty vector equals a nil one, except among the
// Spectra. A Solution with an X and no Status equals an optimal one.
//
// It may stand beside the options of cmpopts, such as EquateEmpty and EquateNaNs,
// but not beside [EquateApprox] or another option for matrices.
func Equate() cmp.Option { return EquateApprox(0, 0) }

// EquateApprox is like [Equate], but within Problems, Solutions and matrices it
// takes x and y as equal if
//
//	|x − y| ≤ max(fraction·min(|x|, |y|), margin).
//
// NaN equals nothing, and an infinity only itself. It panics if fraction or
// margin is negative or NaN.
//
// To judge a solver use [CheckSolution], since a right answer need not be near
// the known one.
func EquateApprox(fraction, margin float64) cmp.Option {
	if !(fraction >= 0 && margin >= 0) {
		panic(fmt.Sprintf("qptest: EquateApprox(%v, %v): want a fraction and a margin of 0 or more", fraction, margin))
	}
	ours := within(reflect.TypeFor[qp.Problem](), reflect.TypeFor[qp.Solution](), reflect.TypeFor[matrix]())
	spectra := within(reflect.TypeFor[qp.Spectra]())
	options := cmp.Options{
		cmpopts.IgnoreUnexported(qp.Problem{}),
		cmp.FilterValues(func(x, y any) bool { return isMatrix(x) && isMatrix(y) }, cmp.Transformer("Matrix", entriesOf)),
		cmpopts.AcyclicTransformer("Problem", func(p qp.Problem) qp.Problem {
			p.C, p.A = sparse.OrNoRows(p.C, len(p.Q)), sparse.OrNoRows(p.A, len(p.Q))
			return p
		}),
		cmpopts.AcyclicTransformer("Solution", func(s qp.Solution) qp.Solution {
			if s.Status == "" && len(s.X) > 0 {
				s.Status = qp.StatusOptimal
			}
			return s
		}),
		// go-cmp panics if two Comparers apply, so what counts as equal is ignored instead.
		cmp.FilterPath(func(p cmp.Path) bool { return nilAndEmpty(p.Last().Values()) && ours(p) && !spectra(p) }, cmp.Ignore()),
	}
	if fraction == 0 && margin == 0 {
		return options
	}
	// An entry that one matrix lacks is a zero.
	nearZero := func(p cmp.Path) bool {
		step, ok := p.Last().(cmp.MapIndex)
		if !ok || step.Key().Type() != reflect.TypeFor[at]() {
			return false
		}
		x, y := step.Values()
		return !x.IsValid() && math.Abs(y.Float()) <= margin || !y.IsValid() && math.Abs(x.Float()) <= margin
	}
	near := func(x, y float64) bool {
		return x != y && !math.IsInf(x, 0) && !math.IsInf(y, 0) && math.Abs(x-y) <= max(fraction*min(math.Abs(x), math.Abs(y)), margin)
	}
	return append(options, cmp.FilterPath(ours, cmp.FilterValues(near, cmp.Ignore())), cmp.FilterPath(nearZero, cmp.Ignore()))
}

func nilAndEmpty(x, y reflect.Value) bool {
	return x.Kind() == reflect.Slice && y.Kind() == reflect.Slice && x.IsNil() != y.IsNil() && x.Len()+y.Len() == 0
}

func within(types ...reflect.Type) func(cmp.Path) bool {
	return func(path cmp.Path) bool {
		for _, step := range path {
			for _, t := range types {
				if step.Type() == t {
					return true
				}
			}
		}
		return false
	}
}

// A matrix is the form in which a difference is shown.
type matrix struct {
	Rows, Cols int
	Entries    map[at]float64
}

type at struct{ Row, Col int }

func isMatrix(v any) bool {
	_, ok := v.(mat.Matrix)
	value := reflect.ValueOf(v)
	return ok && (value.Kind() != reflect.Pointer || !value.IsNil())
}

func entriesOf(v any) matrix {
	sparse, ok := v.(*qp.Matrix)
	if !ok {
		sparse = qp.FromMatrix(v.(mat.Matrix))
	}
	m := matrix{sparse.Rows, sparse.Cols, make(map[at]float64, len(sparse.Data))}
	sparse.DoNonZero(func(i, j int, v float64) { m.Entries[at{i, j}] = v })
	return m
}
