package plot

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/regress/report"
)

// tick stands in for a time too short to measure, in seconds.
const tick = 1e-6

// ratios returns, for each run, the ascending logarithms of its times over the
// best time on each problem that it solved. Only the problems that every run
// tried count; total is their number.
func ratios(r *report.Report) (logs [][]float64, total int) {
	logs = make([][]float64, len(r.Runs))
	for _, row := range r.Rows() {
		if slices.Contains(row.Results, nil) {
			continue
		}
		total++
		best := math.Inf(1)
		for _, x := range row.Results {
			if x.Outcome == regress.Solved {
				best = min(best, max(x.Seconds, tick))
			}
		}
		for k, x := range row.Results {
			if x.Outcome == regress.Solved {
				logs[k] = append(logs[k], math.Log10(max(x.Seconds, tick))-math.Log10(best))
			}
		}
	}
	for _, l := range logs {
		slices.Sort(l)
	}
	return logs, total
}

// Profile draws the performance profile of Dolan and Moré: the share of the
// problems that each solver solved within a factor of the best time.
func Profile(r *report.Report) (*Figure, error) {
	logs, total := ratios(r)
	if total == 0 {
		return nil, errors.New("the runs have no problem in common")
	}
	p := newPanel("", "time over the best solver's time", "problems solved")
	p.grid()
	end := math.Floor(slices.Max(append(slices.Concat(logs...), 0))+0.02) + 1
	for k, run := range r.Runs {
		points := plotter.XYs{{}}
		for i, x := range logs[k] {
			share := float64(i+1) / float64(total)
			if x == 0 {
				points[0].Y = share
			} else {
				points = append(points, plotter.XY{X: x, Y: share})
			}
		}
		l := p.line(k, append(points, plotter.XY{X: end, Y: points[len(points)-1].Y}))
		l.StepStyle = plotter.PostStep
		p.explain(fmt.Sprintf("%s: solved %d", label(run.Solver), len(logs[k])), l)
	}
	decades(&p.X)
	var ticks plot.ConstantTicks
	for percent := 0; percent <= 100; percent += 25 {
		ticks = append(ticks, plot.Tick{Value: float64(percent) / 100, Label: fmt.Sprintf("%d%%", percent)})
	}
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0, 1, ticks
	return wide(fmt.Sprintf("Performance profile on %s problems", grouped(total)), p), nil
}

func wide(title string, p *panel) *Figure {
	return &Figure{title: title, rows: [][]*panel{{p}}, width: 460, height: 280}
}
