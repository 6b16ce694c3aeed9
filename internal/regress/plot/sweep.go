package plot

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/qpkit/qpkit/internal/manifest/keys"
	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/regress/report"
	"github.com/qpkit/qpkit/qp"
)

// Quantities lists what Sweep can draw.
var Quantities = append(regress.Measures[:], "time")

// leastError is where an error of zero is drawn, as in the paper's tables.
const leastError = 1e-17

// Setting returns the manifest key that text names, if Sweep can draw against it.
func Setting(text string) (string, error) {
	var known []string
	for _, k := range keys.All {
		if !k.IsList() {
			known = append(known, k.Name)
		}
	}
	if key := keys.Normal(text); slices.Contains(known, key) {
		return key, nil
	}
	return "", errors.New("want a manifest's key that has a single value" + keys.Advice(text, known))
}

// setting returns the value of a manifest's key in spec: a float64, a string
// for a word or a switch, or nil if it has none.
func setting(spec *qp.Spec, key string) any {
	v := keys.Field(spec, key)
	switch {
	case v.CanFloat() || v.CanInt() || v.CanUint():
		return v.Convert(reflect.TypeFor[float64]()).Float()
	case v.Kind() == reflect.String && v.String() == "":
		return "none"
	case v.Kind() == reflect.String || v.Kind() == reflect.Bool:
		return fmt.Sprint(v.Interface())
	}
	return nil
}

// A settingAxis places the values of one setting.
type settingAxis struct {
	words []string
	log   bool
}

func newSettingAxis(r *report.Report, key string) settingAxis {
	var a settingAxis
	least, most := math.Inf(1), 0.0
	for _, row := range r.Rows() {
		switch v := setting(row.First.Spec, key).(type) {
		case float64:
			least, most = min(least, v), max(most, v)
		case string:
			if !slices.Contains(a.words, v) {
				a.words = append(a.words, v)
			}
		}
	}
	a.log = least > 0 && most >= 50*least
	return a
}

func (a settingAxis) place(value any) (x float64, ok bool) {
	switch v := value.(type) {
	case float64:
		if a.log {
			return math.Log10(v), v > 0
		}
		// The tick marks of a linear axis overflow beyond this.
		return v, math.Abs(v) < 1e100
	case string:
		return float64(slices.Index(a.words, v)), true
	}
	return 0, false
}

func (a settingAxis) mark(axis *plot.Axis) {
	switch {
	case a.log:
		decades(axis)
	case len(a.words) > 0:
		var ticks plot.ConstantTicks
		for i, word := range a.words {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: label(word)})
		}
		axis.Min, axis.Max, axis.Tick.Marker = -0.5, float64(len(ticks))-0.5, ticks
	case axis.Max-axis.Min <= 1e-9*math.Abs(axis.Max):
		x, room := axis.Max, max(1, math.Abs(axis.Max))
		axis.Min, axis.Max, axis.Tick.Marker = x-room, x+room, plot.ConstantTicks{{Value: x, Label: fmt.Sprint(x)}}
	}
}

// quantity returns one of the Quantities, or NaN.
func quantity(x regress.Result, name string) float64 {
	if i := slices.Index(regress.Measures[:], name); i >= 0 {
		return max(x.Errors[i], leastError)
	}
	return max(x.Seconds, tick)
}

func medians(points plotter.XYs) (line plotter.XYs) {
	at := map[float64][]float64{}
	for _, p := range points {
		at[p.X] = append(at[p.X], p.Y)
	}
	for _, x := range slices.Sorted(maps.Keys(at)) {
		y := at[x]
		slices.Sort(y)
		line = append(line, plotter.XY{X: x, Y: (y[len(y)/2] + y[(len(y)-1)/2]) / 2})
	}
	return line
}

// Sweep draws one of the Quantities against the setting with this manifest
// key: a mark for each problem, and a line through each solver's medians.
func Sweep(r *report.Report, key, name string) (*Figure, error) {
	p := newPanel("", key, name)
	if name == "time" {
		p.Y.Label.Text = "seconds"
	}
	p.grid()
	axis := newSettingAxis(r, key)
	drawn, failed := 0, 0
	for k, run := range r.Runs {
		var solved, unsolved plotter.XYs
		for _, result := range run.Results {
			x, ok := axis.place(setting(result.Spec, key))
			y := math.Log10(min(quantity(result, name), 1e300))
			switch {
			case !ok || math.IsNaN(y):
			case result.Outcome == regress.Solved:
				solved = append(solved, plotter.XY{X: x, Y: y})
			default:
				unsolved = append(unsolved, plotter.XY{X: x, Y: y})
			}
		}
		all := slices.Concat(solved, unsolved)
		text := label(run.Solver)
		if len(all) < len(run.Results) {
			text += fmt.Sprintf(" (no value for %d of %d)", len(run.Results)-len(all), len(run.Results))
		}
		p.marks(k, draw.CrossGlyph{}, unsolved).Radius = 4
		p.explain(text, p.line(k, medians(all)), p.marks(k, draw.CircleGlyph{}, solved))
		drawn, failed = drawn+len(all), failed+len(unsolved)
	}
	if drawn == 0 {
		return nil, errors.New("no result has both " + name + " and a Spec with " + key)
	}
	if failed > 0 {
		cross := p.marks(len(palette)-1, draw.CrossGlyph{}, nil)
		cross.Radius = 4
		p.explain("not solved", cross)
	}
	axis.mark(&p.X)
	decades(&p.Y)
	return wide(name+" against "+key, p), nil
}
