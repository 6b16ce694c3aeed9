package report

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/text/escape"
)

// Formats lists the formats that Write takes.
var Formats = []string{"text", "markdown", "csv", "json"}

// Write sets out the report in one of the Formats.
func (r *Report) Write(w io.Writer, format string) error {
	switch format {
	case "csv":
		return r.writeCSV(w)
	case "json":
		return r.writeJSON(w)
	}
	inert, table, bullet := escape.Line, textTable, ""
	if format == "markdown" {
		inert, table, bullet = escape.Markdown, markdownTable, "- "
	}
	b := bufio.NewWriter(w)
	table(b, r.results(inert))
	fmt.Fprintln(b)
	gap := ""
	for _, run := range r.Runs {
		for _, x := range run.Results {
			if x.Outcome != regress.Solved && x.Detail != "" {
				fmt.Fprintf(b, "%s%s on %s: %s\n", bullet, inert(run.Solver), inert(x.Name), inert(x.Summary()))
				gap = "\n"
			}
		}
	}
	fmt.Fprint(b, gap)
	table(b, r.totals(inert))
	fmt.Fprintf(b, "\nTimes are in seconds. The geometric mean is shifted by %g s, and an unsolved problem counts as the time limit.\n", r.Shift)
	if slices.ContainsFunc(r.Rows(), func(row Row) bool { return slices.Contains(row.Results, nil) }) {
		fmt.Fprintln(b, "The runs are not of the same problems, so their totals do not compare.")
	}
	return b.Flush()
}

// results is the paper's table: time, er_x and er_f for each problem.
func (r *Report) results(inert func(string) string) [][]string {
	head := []string{"problem", "n", "eq", "ineq"}
	counted := make([]bool, len(r.Runs))
	for k, run := range r.Runs {
		counted[k] = countsIterations(run)
		if head = append(head, inert(run.Solver), "time", "er_x", "er_f"); counted[k] {
			head = append(head, "iterations")
		}
	}
	table := [][]string{head}
	for _, row := range r.Rows() {
		p := row.First
		cells := []string{inert(p.Name), strconv.Itoa(p.N), strconv.Itoa(p.Eq), strconv.Itoa(p.Ineq)}
		for k, x := range row.Results {
			own := []string{"not run", "", "", "", ""}
			if x != nil {
				own = []string{string(x.Outcome), seconds(x.Seconds), regress.FormatError(x.Errors[regress.ErX]), regress.FormatError(x.Errors[regress.ErF]), iterations(*x)}
			}
			if !counted[k] {
				own = own[:len(own)-1]
			}
			cells = append(cells, own...)
		}
		table = append(table, cells)
	}
	return table
}

func (r *Report) totals(inert func(string) string) [][]string {
	head := []string{"solver", "success"}
	for _, o := range regress.Outcomes {
		head = append(head, string(o))
	}
	table := [][]string{append(head, "mean time", "time limit", "tolerance")}
	for _, run := range r.Runs {
		_, mean := r.summarise(run)
		// Rounded down, so that 100% means all.
		tenths := 1000 * run.Count(regress.Solved) / max(1, len(run.Results))
		cells := []string{inert(run.Solver), fmt.Sprintf("%g%%", float64(tenths)/10)}
		for _, o := range regress.Outcomes {
			cells = append(cells, strconv.Itoa(run.Count(o)))
		}
		table = append(table, append(cells, seconds(mean), exact(run.Timeout), regress.FormatTolerance(run.Tolerance)))
	}
	return table
}

func countsIterations(run regress.Run) bool {
	return slices.ContainsFunc(run.Results, func(x regress.Result) bool { return x.Iterations != nil })
}

func iterations(x regress.Result) string {
	if x.Iterations == nil {
		return ""
	}
	return strconv.Itoa(*x.Iterations)
}

func seconds(t float64) string {
	if t >= 100 {
		return fmt.Sprintf("%.0f", t)
	}
	return fmt.Sprintf("%.3g", t)
}

func textTable(w io.Writer, rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], uniseg.StringWidth(cell))
		}
	}
	for _, row := range rows {
		line := ""
		for i, cell := range row {
			line += cell + strings.Repeat(" ", 2+widths[i]-uniseg.StringWidth(cell))
		}
		fmt.Fprintln(w, strings.TrimRight(line, " "))
	}
}

func markdownTable(w io.Writer, rows [][]string) {
	for i, row := range rows {
		fmt.Fprintf(w, "| %s |\n", strings.Join(row, " | "))
		if i == 0 {
			fmt.Fprintf(w, "|%s\n", strings.Repeat("---|", len(row)))
		}
	}
}

// writeCSV gives a row to each solver and problem, with the solver's totals
// repeated, so that the file is one table.
func (r *Report) writeCSV(w io.Writer) error {
	rows := [][]string{slices.Concat(
		[]string{"solver", "problem", "digest", "n", "eq", "ineq", "outcome", "status", "seconds"},
		regress.Measures[:], []string{"success_rate", "shifted_geometric_mean", "detail"})}
	counted := slices.ContainsFunc(r.Runs, countsIterations)
	if counted {
		rows[0] = append(rows[0], "iterations")
	}
	for _, run := range r.Runs {
		rate, mean := r.summarise(run)
		for _, x := range run.Results {
			row := []string{
				escape.Cell(run.Solver), escape.Cell(x.Name), escape.Cell(x.Digest),
				strconv.Itoa(x.N), strconv.Itoa(x.Eq), strconv.Itoa(x.Ineq), string(x.Outcome), string(x.Status), exact(x.Seconds),
			}
			for _, v := range x.Errors {
				row = append(row, exact(v))
			}
			if row = append(row, exact(rate), exact(mean), escape.Cell(x.Reason())); counted {
				row = append(row, iterations(x))
			}
			rows = append(rows, row)
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func exact(v float64) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
