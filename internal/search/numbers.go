package search

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/qp"
)

// A larger problem is not written out, nor more of a sequence's steps.
const (
	mostVariables = 8
	mostRows      = 12
	mostSteps     = 4
)

// Size returns a text such as "3 variables and 1 row", or "2 steps of" that.
func Size(p *qp.Problem) string {
	size := counted(len(p.Q), "variable") + " and " + counted(len(p.D)+len(p.B), "row")
	if len(p.Updates) > 0 {
		return counted(1+len(p.Updates), "step") + " of " + size
	}
	return size
}

// written gives a case in numbers: its problem, or the last steps of its sequence.
func written(c Case, vary map[string][]any) (lines []string) {
	steps := c.Whole.Steps()
	settings := func(step *qp.Problem) []string {
		if len(unusual(vary, steps...)) == 0 {
			return nil
		}
		return []string{"settings   " + escape.Short(cmp.Or(unusual(vary, step).String(), "the defaults"), 400)}
	}
	if len(steps) == 1 {
		return slices.Concat(statement(c.Problem), settings(c.Problem), outcome(c))
	}
	hidden := max(0, len(steps)-mostSteps)
	if hidden > 0 {
		lines = []string{counted(hidden, "step") + " not shown, and then"}
	}
	for _, step := range steps[hidden:] {
		result := outcome(Case{Problem: step})[:1]
		if step.Step == len(c.Whole.Updates) {
			result = outcome(c)
		}
		head := "step " + thousands(step.Step)
		if step.Step > 0 {
			head += " changes " + cmp.Or(strings.ReplaceAll(step.Changed.String(), ",", ", "), "nothing")
		}
		lines = append(lines, head)
		for _, line := range slices.Concat(statement(step), settings(step), result) {
			lines = append(lines, "  "+line)
		}
	}
	return lines
}

func fitsOnAPage(p *qp.Problem) bool {
	return len(p.Q) <= mostVariables && len(p.D)+len(p.B) <= mostRows
}

// statement writes p as one would on paper, with all the digits that its numbers have.
func statement(p *qp.Problem) []string {
	if !fitsOnAPage(p) {
		return []string{Size(p) + ", too many to write out"}
	}
	var objective sum
	p.G.DoNonZero(func(i, j int, v float64) {
		if i == j {
			objective.add("½·", v, variable(i)+"²")
		} else if i < j {
			objective.add("", v, variable(i)+"·"+variable(j))
		}
	})
	for j, v := range p.Q {
		objective.add("", v, variable(j))
	}
	if p.Constant != 0 {
		objective.add("", math.Copysign(1, p.Constant), number(math.Abs(p.Constant), -1))
	}
	lines, lead := []string{"minimise   " + objective.String()}, "subject to "
	b, sides := p.Stacked()
	for i, side := range sides {
		var row sum
		cols, vals := b.Row(i)
		for k, j := range cols {
			row.add("", vals[k], variable(int(j)))
		}
		relation := " ≥ "
		if i < len(p.D) {
			relation = " = "
		}
		lines, lead = append(lines, lead+row.String()+relation+number(side, -1)+rowName(p, i)), "           "
	}
	if s := p.Source; s != nil && !slices.Contains(s.Variables, "") {
		names := make([]string, len(p.Q))
		for j, name := range s.Variables {
			names[j] = variable(j) + " is " + escape.Short(name, 40)
		}
		lines = append(lines, "where      "+strings.Join(names, ", "))
	}
	return lines
}

// rowName follows row i, if a file has named it.
func rowName(p *qp.Problem, i int) string {
	if s := p.Source; s != nil && s.Index[i] >= len(p.Q) && s.Rows[s.Index[i]-len(p.Q)] != "" {
		return "   (" + escape.Short(s.Rows[s.Index[i]-len(p.Q)], 40) + ")"
	}
	return ""
}

// outcome gives the known answer, the start, and what the solver answered.
func outcome(c Case) []string {
	p, s, fits := c.Problem, c.Attempt.Solution, fitsOnAPage(c.Problem)
	listed := func(lead string, names []string, vectors ...[]float64) string {
		var parts []string
		for k, v := range vectors {
			if len(v) > 0 && len(v) <= mostRows && fits {
				parts = append(parts, names[k]+" = "+vector(v))
			}
		}
		return strings.TrimSpace(lead + " " + strings.Join(parts, ", "))
	}
	answer := func(lead string, s qp.Solution) string {
		return listed(lead, []string{"x", "μ", "λ", "ray"}, s.X, s.Mu, s.Lambda, s.Ray)
	}
	truth := "no known answer"
	switch {
	case p.Status == qp.StatusLocal:
		truth = answer("a local minimum", p.Optimum)
	case p.Status == qp.StatusOptimal && p.UniqueX:
		truth = answer("optimum", p.Optimum)
	case p.Status == qp.StatusOptimal:
		truth = answer("an optimum", p.Optimum)
	case p.Status != "":
		truth = answer(string(p.Status)+", as shown by", p.Certificate)
	}
	if !fits {
		truth = "its status: " + string(cmp.Or(p.Status, "not known"))
	} else if c.Attempt.Start != nil {
		truth += ", start x = " + vector(c.Attempt.Start)
	}
	if c.Attempt.Failure != "" {
		if s.Status = qp.StatusGaveUp; len(s.X) == 0 {
			return []string{truth}
		}
	}
	return []string{truth, answer("answer: "+escape.Short(string(cmp.Or(s.Status, qp.StatusOptimal)), 40), s)}
}

// A sum is terms with their signs.
type sum struct{ text string }

func (s *sum) add(prefix string, factor float64, term string) {
	switch {
	case factor == 0:
		return
	case s.text == "" && factor < 0:
		s.text = "−"
	case factor < 0:
		s.text += " − "
	case s.text != "":
		s.text += " + "
	}
	if size := math.Abs(factor); size != 1 {
		prefix += number(size, -1) + "·"
	}
	s.text += prefix + term
}

func (s *sum) String() string { return cmp.Or(s.text, "0") }

// variable names one of at most ten.
func variable(j int) string { return "x" + string(rune('₀'+j)) }

// number writes so many digits, or for −1 as many as it takes to read v back.
func number(v float64, digits int) string {
	text := strconv.FormatFloat(math.Abs(v), 'g', digits, 64)
	if v == math.Trunc(v) && math.Abs(v) < 1e10 {
		text = strconv.FormatFloat(math.Abs(v), 'f', 0, 64)
	}
	if v < 0 {
		return "−" + strings.TrimPrefix(text, "+")
	}
	return text
}

func vector(v []float64) string {
	texts := make([]string, len(v))
	for k, x := range v {
		texts[k] = number(x, 10)
	}
	return "(" + strings.Join(texts, ", ") + ")"
}
