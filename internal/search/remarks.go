package search

import (
	"fmt"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/internal/verify/finding"
	"github.com/qpkit/qpkit/internal/verify/measure"
	"github.com/qpkit/qpkit/qp"
)

// farOff is the er_x from which a pass says little about x.
const farOff = 0.01

// remarks holds what a report says of the answers as a whole.
type remarks struct {
	// failed counts the failures by grade, and looser those that each preset would pass.
	failed [finding.Wrong + 1]int
	looser map[string]int
	// far counts the answers that pass with an er_x above farOff.
	far      int
	worstErX float64
}

func (r *remarks) add(c Case) {
	if c.Fault == nil {
		if erX := measure.ErX(c.Problem, c.Attempt.Solution.X); erX > farOff && c.Problem.Status == qp.StatusOptimal {
			r.far, r.worstErX = r.far+1, max(r.worstErX, erX)
		}
		return
	}
	r.failed[c.Fault.Grade]++
	for _, name := range c.looser {
		r.looser[name]++
	}
}

func (r *remarks) lines() (lines []string) {
	all, grades := 0, []string(nil)
	for grade, count := range slices.Backward(r.failed[:]) {
		if all += count; count > 0 {
			grades = append(grades, thousands(count)+" "+finding.Grade(grade).String())
		}
	}
	if all > 0 {
		lines = append(lines, "by grade: "+strings.Join(grades, ", "))
	}
	if at := slices.IndexFunc(verify.Presets, func(p verify.Preset) bool { return 2*r.looser[p.Name] > all }); at >= 0 {
		name := verify.Presets[at].Name
		lines = append(lines, fmt.Sprintf("hint: %s of %s would pass at the tolerance %s; choose the one that matches the solver's stopping rule", thousands(r.looser[name]), counted(all, "failure"), name))
	}
	if r.far > 0 {
		lines = append(lines, fmt.Sprintf("note: er_x is above %g on %s that passed, at worst %.2g; at this tolerance a pass says little about x there", farOff, counted(r.far, "answer"), r.worstErX))
	}
	return lines
}
