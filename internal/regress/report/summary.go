// Package report sets out runs as tables, and saves and loads them as JSON.
package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/qpkit/qpkit/internal/regress"
)

// DefaultShift is the shift of the geometric mean, in seconds, that published
// solver benchmarks commonly use.
const DefaultShift = 10

// A Report is one run, or several side by side.
type Report struct {
	Runs []regress.Run
	// Shift is the s of the shifted geometric mean, exp(mean(log(t + s))) − s.
	Shift float64
}

// Add appends a run and returns its name in r. Runs of one solver on different
// problems, such as the shards of a suite, become one; any other repeated name
// is numbered.
func (r *Report) Add(run regress.Run) string {
	has := map[string]bool{}
	for _, x := range run.Results {
		has[x.Name] = true
	}
	for base, n := run.Solver, 2; ; n++ {
		i := slices.IndexFunc(r.Runs, func(other regress.Run) bool { return other.Solver == run.Solver })
		if i < 0 {
			r.Runs = append(r.Runs, run)
			return run.Solver
		}
		other := &r.Runs[i]
		overlap := slices.ContainsFunc(other.Results, func(x regress.Result) bool { return has[x.Name] })
		if !overlap && len(run.Results) > 0 && other.Tolerance == run.Tolerance && other.Timeout == run.Timeout {
			other.Results, other.Findings = slices.Concat(other.Results, run.Results), slices.Concat(other.Findings, run.Findings)
			return run.Solver
		}
		run.Solver = fmt.Sprintf("%s (%d)", base, n)
	}
}

// A Row is one problem, with each run's result or nil.
type Row struct {
	// First is the first of the results, for what they say about the problem.
	First   *regress.Result
	Results []*regress.Result
}

// Rows lines the runs up by problem. Problems that share a name but not a
// digest are different problems.
func (r *Report) Rows() []Row {
	var rows []Row
	index := map[[2]string]int{}
	for k, run := range r.Runs {
		for i := range run.Results {
			x := &run.Results[i]
			key := [2]string{x.Name, x.Digest}
			if _, seen := index[key]; !seen {
				index[key] = len(rows)
				rows = append(rows, Row{x, make([]*regress.Result, len(r.Runs))})
			}
			rows[index[key]].Results[k] = x
		}
	}
	return rows
}

// summarise charges the longest time limit of any run for a problem that is
// not solved, so that neither failing fast nor a short limit pays.
func (r *Report) summarise(run regress.Run) (rate, mean float64) {
	var limit, sum float64
	for _, other := range r.Runs {
		limit = max(limit, other.Timeout)
	}
	for _, x := range run.Results {
		t := x.Seconds
		if x.Outcome != regress.Solved {
			t = limit
		}
		sum += math.Log1p(t / r.Shift)
	}
	if n := float64(len(run.Results)); n > 0 {
		rate, mean = float64(run.Count(regress.Solved))/n, r.Shift*math.Expm1(sum/n)
	}
	return rate, mean
}
