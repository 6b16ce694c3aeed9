package claims

import (
	"math"
	"slices"
	"testing"

	"github.com/qpkit/qpkit/internal/construct/witness"
	"github.com/qpkit/qpkit/qp"
)

func sized(n int) *qp.Problem {
	return qp.MustGenerate(qp.Spec{N: n, Eq: n / 4, Ineq: n / 2, Active: n / 5, Seed: 5})
}

// nudge adds 1e-8 to the entry of m at (i, j), which must be stored.
func nudge(m *qp.Matrix, i, j int) {
	cols, vals := m.Row(i)
	vals[slices.Index(cols, int32(j))] += 1e-8
}

func TestChangedProblemsAreRejected(t *testing.T) {
	inactive := func(p *qp.Problem) int { return slices.Index(p.Optimum.Lambda, 0) }
	for _, c := range []struct {
		name         string
		change       func(p *qp.Problem)
		dense, large string
	}{
		{"diagonal of G", func(p *qp.Problem) { nudge(p.G, 3, 3) }, "Spectra.G", "(G−VDVᵀ)ω"},
		{"pair in G", func(p *qp.Problem) {
			cols, _ := p.G.Row(0)
			nudge(p.G, 0, int(cols[1]))
			nudge(p.G, int(cols[1]), 0)
		}, "Spectra.G", "(G−VDVᵀ)ω"},
		{"one triangle of G", func(p *qp.Problem) { p.G.Data[1] += 1e-8 }, "not symmetric", "not symmetric"},
		{"entry of C", func(p *qp.Problem) { p.C.Data[0] += 1e-8 }, "Spectra.Binding", "at C[0]"},
		{"inactive row", func(p *qp.Problem) { p.A.Data[p.A.Ptr[inactive(p)]] += 1e-8 }, "Spectra.B", "(B−USVᵀ)ω"},
		{"q", func(p *qp.Problem) { p.Q[2] += 1e-11 }, "at x[2]", "at x[2]"},
		{"d", func(p *qp.Problem) { p.D[1] += 1e-11 }, "at C[1]", "at C[1]"},
		{"f", func(p *qp.Problem) { p.Objective *= 1 + 1e-10 }, "er_f", "er_f"},
		{"rank", func(p *qp.Problem) { p.Spectra.G[0] = 0 }, "Spectra.G", "Spectra.G"},
		{"rank asked", func(p *qp.Problem) { *p.Spec.Hessian.Rank-- }, "hessian asks for", "hessian asks for"},
		{"rank of the binding rows", func(p *qp.Problem) { p.Spectra.Reduced = p.Spectra.Reduced[1:] }, "values are promised", "values are promised"},
		{"reduced spectrum", func(p *qp.Problem) { p.Spectra.Reduced[1] += 1e-10 }, "Spectra.Reduced", "Spectra.Reduced"},
		{"binding spectrum", func(p *qp.Problem) { p.Spectra.Binding[1] += 1e-10 }, "Spectra.Binding", "Spectra.Binding"},
		{"cond asked", func(p *qp.Problem) { p.Spec.Constraints.Cond = 11 }, "cond = 11", "cond = 11"},
		{"dist asked", func(p *qp.Problem) { p.Spec.Hessian.Dist = qp.Equal }, "hessian.dist", "hessian.dist"},
		{"band asked", func(p *qp.Problem) { p.Spec.Hessian.Band = qp.Int(3) }, "hessian.band", "hessian.band"},
		{"NaN in G", func(p *qp.Problem) { p.G.Data[0] = math.NaN() }, "NaN", "NaN"},
		{"NaN in x", func(p *qp.Problem) { p.Optimum.X[0] = math.NaN() }, "NaN", "NaN"},
		{"NaN in a spectrum", func(p *qp.Problem) { p.Spectra.B[0] = math.NaN() }, "NaN", "NaN"},
		{"active set", func(p *qp.Problem) { p.Active, p.Spectra.Binding = p.Active[1:], nil }, "is not listed", "is not listed"},
		{"uniqueness", func(p *qp.Problem) { p.UniqueX = false }, "UniqueX holds", "UniqueX holds"},
		{"unique multipliers", func(p *qp.Problem) { p.UniqueMultipliers = false }, "UniqueMultipliers", "UniqueMultipliers"},
		{"trait", func(p *qp.Problem) { p.Traits |= qp.TraitSingular }, "singular is claimed", "singular is claimed"},
	} {
		t.Run(c.name, func(t *testing.T) {
			for n, want := range map[int]string{20: c.dense, 3000: c.large} {
				p := sized(n)
				expect(t, Problem(p))
				c.change(p)
				expect(t, Problem(p), want)
			}
		})
	}
}

func TestOneEntryAmongAMillion(t *testing.T) {
	if testing.Short() {
		t.Skip("a million variables")
	}
	p := sized(1e6)
	expect(t, Problem(p))
	nudge(p.G, 123456, 123456)
	p.A.Data[p.A.Ptr[777]] += 1e-8
	expect(t, Spectra(p), "at G[123456]", "at A[777]")
}

func TestFalseWitnessesAreRejected(t *testing.T) {
	// across returns a rotation that mixes binding with free.
	across := func(l witness.Link) witness.Rotation { return witness.Rotation{I: l.I, J: l.J, C: 0.6, S: 0.8} }
	for want, change := range map[string]func(w *witness.Witness){
		"W is not orthogonal":         func(w *witness.Witness) { w.W[7].C *= 1 + 1e-9 },
		"U is not orthogonal":         func(w *witness.Witness) { w.U[0].S = math.NaN() },
		"(G−VDVᵀ)ω":                   func(w *witness.Witness) { w.W[7].S *= -1 },
		"(B−USVᵀ)ω":                   func(w *witness.Witness) { w.U = w.U[1:] },
		"‖G‖‖ω‖ = NaN":                func(w *witness.Witness) { w.HDiagonal[0] = math.NaN() },
		"W has an index out of range": func(w *witness.Witness) { w.W[0].J = 1 << 20 },
		"Q mixes binding with free":   func(w *witness.Witness) { w.Q = append(w.Q, across(w.HLinks[0])) },
		"U mixes binding with free":   func(w *witness.Witness) { w.U = append(w.U, across(w.TLinks[0])) },
		"out of range or repeated":    func(w *witness.Witness) { w.Variable[0] = w.Variable[1] },
		"blocks overlap":              func(w *witness.Witness) { w.HLinks[0].I = w.HLinks[1].I },
		"does not fit the binding":    func(w *witness.Witness) { w.TLinks[0].I, w.TLinks[0].J = w.TLinks[0].J, w.TLinks[0].I },
		"no binding bound holds":      func(w *witness.Witness) { w.Held = []int32{w.HLinks[0].J} },
		"not ±1":                      func(w *witness.Witness) { w.RowFactor = make([]float64, len(w.Row)) },
		"sizes are not":               func(w *witness.Witness) { w.TValue = nil },
	} {
		p := sized(400)
		change(witness.Of(p))
		expect(t, Spectra(p), want)
	}
}

func TestAnAddedRowMustStayInTheSpan(t *testing.T) {
	spec := *sized(400).Spec
	spec.Degenerate.Dependent = 1
	p := qp.MustGenerate(spec)
	for _, i := range p.Active {
		if !slices.Contains(witness.Of(p).Row, int32(len(p.D)+i)) {
			p.A.Data[p.A.Ptr[i]] += 1e-8
		}
	}
	expect(t, Spectra(p), "B̃Zω")
}

// stripped returns p as a file holds it, without its witness.
func stripped(p *qp.Problem) *qp.Problem {
	return &qp.Problem{G: p.G, C: p.C, A: p.A, Q: p.Q, D: p.D, B: p.B, Status: p.Status, Optimum: p.Optimum, Active: p.Active, Spectra: p.Spectra, Spec: p.Spec}
}

func TestSpectraWithoutAWitness(t *testing.T) {
	large := stripped(sized(3000))
	expect(t, Spectra(large))
	large.Spec.Seed++
	expect(t, Spectra(large), "witness")
	large.Spec = nil
	expect(t, Spectra(large), "cannot be checked")

	middling := stripped(sized(210))
	middling.Spec = nil
	expect(t, Spectra(middling))
	middling.Spectra.G[0] /= 2
	expect(t, Spectra(middling), "Spectra.G")
}

func TestAKKTPointIsNotEnough(t *testing.T) {
	p := own([]vec{{-1}}, vec{0})
	p.Status, p.Optimum = qp.StatusOptimal, qp.Solution{X: vec{0}}
	expect(t, Problem(p), "convexity")
	p.Status = qp.StatusLocal
	expect(t, Problem(p), "curvature")
}

func TestUniquenessByTheCone(t *testing.T) {
	// With G = 0 and q = 0 every feasible point is optimal.
	for unique, rows := range map[bool][]vec{
		true:  {{1, 0, 0}, {0, 1, 0}, {-1, -1, 0}},
		false: {{1, 0, 0}, {0, 1, 0}, {1, 1, 0}},
	} {
		p := own([]vec{{0, 0}, {0, 0}}, vec{0, 0}, rows...)
		p.Status, p.Optimum, p.Active = qp.StatusOptimal, qp.Solution{X: vec{0, 0}, Lambda: vec{0, 0, 0}}, []int{0, 1, 2}
		p.UniqueX, p.UniqueMultipliers = unique, !unique
		expect(t, Problem(p))
		expect(t, Strictly(p), "the trait linear holds, but is not claimed")
		p.UniqueX, p.UniqueMultipliers = !unique, unique
		expect(t, Problem(p), "is claimed, but does not hold")
	}
}

func TestBlocks(t *testing.T) {
	g := []vec{{1, 1, 0, 0}, {1, 2, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 0}}
	if apart, tied := Blocks(own(g, make(vec, 4))), Blocks(own(g, make(vec, 4), vec{0, 1, 0, 1, 0})); apart != 3 || tied != 2 {
		t.Errorf("got %d and %d blocks, want 3 and 2", apart, tied)
	}
}

// What the reducer leaves of a large problem has no Spec, and so no witness to its spectra.
func TestALargeProblemWithNoSpecIsCheckedForConvexity(t *testing.T) {
	const n = 2500
	for first, convex := range map[float64]bool{1: true, -1: false} {
		g := &qp.Matrix{Rows: n, Cols: n, Ptr: []int32{0}}
		for j := range n {
			g.Ptr, g.Index, g.Data = append(g.Ptr, int32(j+1)), append(g.Index, int32(j)), append(g.Data, 2)
		}
		g.Data[0] = first
		p := &qp.Problem{G: g, Q: make([]float64, n), Status: qp.StatusOptimal, Optimum: qp.Solution{Status: qp.StatusOptimal, X: make([]float64, n)}}
		if err := Describe(p); err != nil {
			t.Fatal(err)
		}
		if err := Problem(p); (err == nil) != convex {
			t.Errorf("with G[0,0] = %v: %v", first, err)
		}
		if p.UniqueX = true; (Problem(p) == nil) != convex {
			t.Errorf("with G[0,0] = %v and UniqueX: %v", first, Problem(p))
		}
		if p.UniqueX, p.Traits = false, qp.TraitSingular; Problem(p) == nil {
			t.Error("a false trait has passed")
		}
	}
}

func TestDescribeRefusesASlackThatIsLostInRounding(t *testing.T) {
	for side, fine := range map[float64]bool{-600.001: true, -600.0000000000003: false} {
		p := &qp.Problem{
			G: qp.FromRows(1, vec{4}), Q: vec{-96}, A: qp.FromRows(1, vec{-25}), B: vec{side}, Objective: -1152,
			Status: qp.StatusOptimal, Optimum: qp.Solution{Status: qp.StatusOptimal, X: vec{24}, Lambda: vec{0}},
		}
		if err := Describe(p); (err == nil) != fine {
			t.Errorf("with the side %v: %v", side, err)
		}
	}
}
