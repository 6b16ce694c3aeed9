package reduce

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qpkit/qpkit/internal/linalg"
	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/solve"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

// A fence keeps candidates in the solver's class, and no harder than the problem
// that failed. Otherwise a fault could slip into an unfair demand.
type fence struct {
	// class has only the families that the failing problem needs.
	class draw.Class
	// dependent allows binding rows that depend on each other.
	dependent bool
	// cond bounds the condition numbers, and faint the size of a row.
	cond, faint float64
	// blind is set while too little is known of the problem to tell its families.
	blind bool
	// regular is set if G is known to be definite, and no row dependent or tight.
	// The status of every part is then exact, though a large one cannot show it.
	regular bool
	// paired is set if the same rows are two sides of one in every step of a sequence.
	paired bool
	// nature is what our own solver makes of what no stored answer tells.
	nature qp.Status
}

func newFence(p *qp.Problem, s *plan, class draw.Class) *fence {
	class.Linear = class.Linear || class == draw.Class{}
	class = class.WidenedTo(p)
	if bounds := (draw.Class{Rows: draw.BoundsOnly, Families: draw.AllConvex | draw.Nonconvex}); bounds.Contains(p) && class.Rows == draw.AnyRows {
		class.Rows = draw.BoundsOnly
	}
	class.Families = class.Needs(p)
	f := &fence{class: class, cond: class.WithDefaults().MaxCond, faint: 0.02, blind: p.Spec == nil}
	f.regular = p.Status == qp.StatusOptimal && (p.Spec != nil || p.Spectra.G != nil) &&
		p.Traits&(qp.TraitSingular|qp.TraitDependent|qp.TraitTight) == 0
	if p.Spec != nil && class.MaxCond == 0 {
		f.cond = max(f.cond, draw.Cond(p.Spec))
	}
	f.dependent = class.Families&draw.Dependent != 0
	for _, step := range s.steps() {
		f.widenTo(step, p.Spec != nil && s.earlier == nil)
	}
	if s.earlier != nil {
		// A later step may have changed what the first one's Spec promises, and any step may lose its optimum.
		f.regular, f.paired, f.nature = false, samePairs(p), cmp.Or(f.nature, qp.StatusOptimal)
	}
	return f
}

// widenTo lets through the like of a step that the solver was given. specified says that its Spec has told its families.
func (f *fence) widenTo(s *plan, specified bool) {
	if !specified || !s.solved() {
		f.dependent = f.dependent || slices.Contains(s.needless(), true)
	}
	for i := range s.b.Rows {
		if _, vals := s.b.Row(i); len(vals) > 0 {
			f.faint = min(f.faint, linalg.NormInf(vals))
		}
	}
	if c := joined([]*plan{s}).clone(); c.mend() {
		if own, err := describe(c, false); err == nil {
			f.learn(c, own, true)
		}
	}
}

// learn widens the fence to a problem that the solver is known to take.
func (f *fence) learn(s *plan, p *qp.Problem, original bool) {
	if s.earlier == nil {
		f.nature = nature(s)
	}
	if s.small() && (original || f.blind) {
		f.class.Families |= f.class.Needs(p)
		if f.blind = false; f.class.MaxCond == 0 {
			f.cond = max(f.cond, s.cond())
		}
	}
}

// describe returns the plan's problem with all that can be said of it, or an error if its answer is none.
func describe(s *plan, inFull bool) (*qp.Problem, error) {
	p, fill := s.problem(), claims.Describe
	if inFull {
		fill = claims.DescribeInFull
	}
	if err := fill(p); err != nil {
		return nil, err
	}
	return s.inUnits(p)
}

// admit returns the problem of a mended candidate, or nil if the solver must not be given it.
func (f *fence) admit(s *plan) *qp.Problem {
	if len(s.x) < max(1, f.class.MinN) || !f.dependent && slices.Contains(s.needless(), true) {
		return nil
	}
	class, small := f.class, s.small()
	p, err := describe(s, class.ExactStatus && small)
	if err != nil {
		return nil
	}
	if f.regular && !small {
		class.ExactStatus = false
	}
	if f.blind {
		// Only deletions have been made to G, which cannot bring these about.
		class.Families |= draw.Singular | draw.Nonconvex
	}
	if f.dependent && s.solved() {
		class.Families |= draw.Dependent
	}
	if !class.Contains(p) || p.Status == qp.StatusLocal && small && !p.UniqueX ||
		small && (!f.blind || class.MaxCond > 0) && s.cond() > f.cond*(1+1e-9) {
		return nil
	}
	if now := nature(s); now != f.nature && f.nature != "" && (now == qp.StatusInfeasible || now == qp.StatusUnbounded) {
		return nil
	}
	return p
}

// prune deletes the rows that the loss of variables has spoilt. before is the plan that had them.
func (f *fence) prune(s, before *plan) *plan {
	// The condition of many rows cannot be measured, but it does not grow if they stay whole.
	intact := f.class.MaxCond > 0 && !s.small()
	return f.independent(s.keeping(nil, func(i int) bool {
		_, now := s.b.Row(i)
		_, was := before.b.Row(i)
		return len(now) == len(was) || !intact && linalg.NormInf(now) >= f.faint
	}))
}

// independent deletes the binding rows that depend on others, unless they may.
func (f *fence) independent(s *plan) *plan {
	if f.dependent {
		return s
	}
	var needless [][]bool
	for _, step := range s.steps() {
		needless = append(needless, step.needless())
	}
	return s.keeping(nil, func(i int) bool { return !slices.ContainsFunc(needless, func(marks []bool) bool { return marks[i] }) })
}

func (s *plan) small() bool { return claims.Describable(len(s.x), len(s.y)) }

// needless marks each binding row that is not shown to be independent of those before it.
func (s *plan) needless() []bool {
	marks, held := make([]bool, s.b.Rows), linalg.NewEchelon((*sparse.Matrix)(s.b))
	for i := range marks {
		cols, vals := s.b.Row(i)
		marks[i] = s.binds(i) && !held.Add(cols, vals, 0)
	}
	return marks
}

// cond returns the largest condition number of G, the rows and the binding rows, without their zeros.
func (s *plan) cond() float64 {
	binding := slices.DeleteFunc(linalg.Indices(s.b.Rows), func(i int) bool { return !s.binds(i) })
	return draw.CondOf(s.g.DenseRows(), s.b.DenseRows(), linalg.DenseRows(s.b.Row, binding, s.b.Cols))
}

// nature tells what a candidate could become unseen. With no known answer, that
// is infeasible or unbounded. An infeasible problem could gain a ray, which
// makes "unbounded" a fair thing to say. It is "" if there is no telling.
func nature(s *plan) qp.Status {
	if s.feasible() || len(s.x)+len(s.y) > 80 {
		if s.status == "" && floats.Min(append(s.slack[s.eq:len(s.slack):len(s.slack)], 0)) == 0 && linalg.NormInf(s.slack[:s.eq]) == 0 {
			return qp.StatusOptimal
		}
		return ""
	}
	p := s.problem()
	if s.status == qp.StatusInfeasible {
		p.D, p.B = make([]float64, len(p.D)), make([]float64, len(p.B))
	}
	answer, _ := solve.Solve(context.Background(), p)
	return answer.Status
}
