package refine_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/solver/refine"
	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

var draws = flag.Int("draws", 100, "how many random problems to refine")

func blind(p *qp.Problem) *qp.Problem {
	return &qp.Problem{G: p.G, Q: p.Q, C: p.C, D: p.D, A: p.A, B: p.B}
}

// rough returns the known answer with three digits, or the origin.
func rough(p *qp.Problem, random *rand.Rand) qp.Solution {
	blur := func(v []float64) []float64 {
		v = slices.Clone(v)
		for k := range v {
			v[k] *= 1 + 1e-3*random.NormFloat64()
		}
		return v
	}
	if p.Optimum.X == nil {
		return qp.Solution{X: make([]float64, len(p.Q))}
	}
	return qp.Solution{X: blur(p.Optimum.X), Mu: blur(p.Optimum.Mu), Lambda: blur(p.Optimum.Lambda)}
}

// untrue says what got claims that the construction of p contradicts.
func untrue(p, got *qp.Problem) error {
	if err := verify.Problem(got); err != nil {
		return err
	}
	switch {
	case p.Traits.Has(qp.TraitNonconvex) && p.Status != qp.StatusInfeasible:
		if got.Status != qp.StatusLocal {
			return fmt.Errorf("a nonconvex problem is called %s", got.Status)
		}
		return nil
	case got.Status != p.Status:
		return fmt.Errorf("a problem that is %s is called %s", p.Status, got.Status)
	case p.Traits.Has(qp.TraitTight):
		// Its face of optima may be no wider than rounding, and er_x tells.
	case got.UniqueX && !p.UniqueX, got.UniqueMultipliers && !p.UniqueMultipliers:
		return fmt.Errorf("uniqueness is claimed: %v of x and %v of the multipliers", got.UniqueX, got.UniqueMultipliers)
	}
	if m, err := verify.Measure(p, got.Optimum); err != nil || got.UniqueX && m.ErX > 1e-7 {
		return errors.Join(err, fmt.Errorf("er_x is %.1e", m.ErX))
	}
	return verify.Answer(p, got.Optimum, verify.Direct)
}

func TestWhatIsConfirmedIsTrue(t *testing.T) {
	var problems []*qp.Problem
	for _, name := range []string{"default", "edge", "practice"} {
		suite, err := corpus.Suite(name)
		if err != nil {
			t.Fatal(err)
		}
		problems = append(problems, suite...)
	}
	for k := range *draws {
		p := qptest.Problems(qptest.Class{Families: qptest.AllConvex | qptest.Nonconvex}).Example(k)
		p.Name, problems = fmt.Sprint("draw ", k), append(problems, p)
	}
	var solvable, confirmed, unique, shown int
	random := rand.New(rand.NewPCG(1, 2))
	for _, p := range problems {
		got, err := refine.Known(t.Context(), blind(p), rough(p, random))
		if p.Optimum.X != nil {
			solvable++
		}
		if err != nil {
			if p.Optimum.X != nil {
				t.Logf("%s (%s): %v", p.Name, p.Traits, err)
			}
			continue
		}
		if err := untrue(p, got); err != nil {
			t.Errorf("%s (%s): %v", p.Name, p.Traits, err)
		}
		if p.Optimum.X != nil {
			confirmed++
		}
		if p.UniqueX {
			if unique++; got.UniqueX {
				shown++
			}
		}
	}
	t.Logf("%d of %d optima are confirmed, and %d of %d unique ones are shown to be so", confirmed, solvable, shown, unique)
	if confirmed < solvable*95/100 || shown < unique*9/10 {
		t.Error("that is too few")
	}
}

var _, _, _, _ = context.Background, math.Abs, strings.Cut, floats.Dot
