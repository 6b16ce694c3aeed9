package plot

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/plot/plotter"

	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/regress/report"
	"github.com/qpkit/qpkit/qp"
)

// words returns the text of the figure as an XML parser finds it in the SVG.
func words(t *testing.T, f *Figure, err error) string {
	t.Helper()
	var svg bytes.Buffer
	if err != nil {
		t.Fatal(err)
	}
	if err := f.Write(&svg, "svg"); err != nil {
		t.Fatal(err)
	}
	if strings.Contains(svg.String(), ",NaN") {
		t.Error("a coordinate is NaN")
	}
	var text []byte
	for d := xml.NewDecoder(&svg); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return string(text)
		} else if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok {
			text = append(text, data...)
		}
	}
}

func TestProblems(t *testing.T) {
	for want, spec := range map[string]qp.Spec{
		"B has no rows":             {N: 1},
		"Eigenvalues: none to draw": {N: 3, Ineq: 5, Active: 3, Hessian: qp.HessianSpec{Rank: qp.Int(0)}},
		"G: negative, by magnitude": {N: 6, Eq: 3, Hessian: qp.HessianSpec{Negative: 2}},
		"G (and 500 at zero)":       {N: 2000, Eq: 600, Hessian: qp.HessianSpec{Rank: qp.Int(1500)}},
	} {
		f, err := Problem(qp.MustGenerate(spec), true, true)
		if got := words(t, f, err); !strings.Contains(got, want) {
			t.Errorf("%q is not in %q", want, got)
		}
	}
}

func TestPNG(t *testing.T) {
	f, err := Problem(qp.MustGenerate(qp.Spec{N: 4, Eq: 1}), true, false)
	if err != nil {
		t.Fatal(err)
	}
	var b bytes.Buffer
	if err := f.Write(&b, "png"); err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(&b)
	if err != nil {
		t.Fatal(err)
	}
	if size := img.Bounds().Size(); !cmp.Equal(img.At(size.X/4, size.Y/2), img.ColorModel().Convert(palette[0])) {
		t.Errorf("the middle of a dense G is %v", img.At(size.X/4, size.Y/2))
	}
}

func TestALoneNonzeroShowsInItsPlace(t *testing.T) {
	const n = 1_000_000
	corner := &qp.Matrix{Rows: n, Cols: n, Ptr: slices.Repeat([]int32{1}, n+1), Index: []int32{n - 1}, Data: []float64{1}}
	corner.Ptr[0] = 0
	img := bin(2*n, n, []*qp.Matrix{corner, corner}).image()
	var got []string
	for y := 0; y < pixels; y += 2 {
		for x := 0; x < pixels; x += 2 {
			if r, _, b, _ := img.At(x, y).RGBA(); min(r, b) < 0xd000 {
				got = append(got, fmt.Sprint(x, y, b > r))
			}
		}
	}
	if want := []string{fmt.Sprint(pixels-2, 0, true), fmt.Sprint(pixels-2, pixels/2, false)}; !slices.Equal(got, want) {
		t.Errorf("got x, y and blueness %q, want %q", got, want)
	}
}

func TestCurveKeepsTheEnds(t *testing.T) {
	values := slices.Concat([]float64{-10, 0, 1e-9}, slices.Repeat([]float64{1}, 50000), []float64{100})
	points, count := curve(values, 1)
	got, want := plotter.XYs{points[0], points[len(points)-1]}, plotter.XYs{{X: 2, Y: -9}, {X: 50003, Y: 2}}
	if count != 50002 || len(points) > 1000 || !cmp.Equal(got, want, cmpopts.EquateApprox(1e-12, 0)) {
		t.Errorf("%d values gave %d points with the ends %v", count, len(points), got)
	}
}

// timed returns a run with these times; a negative one is a failure.
func timed(solver string, times ...float64) regress.Run {
	run := regress.Run{Solver: solver}
	for i, t := range times {
		x := regress.Result{Entry: regress.Entry{Name: fmt.Sprint(i), Outcome: regress.Solved}, Seconds: math.Abs(t)}
		x.Spec = &qp.Spec{N: 5, Construction: qp.Paper, Hessian: qp.HessianSpec{Cond: math.Pow10(3 * i)}}
		if t < 0 {
			x.Outcome = regress.Wrong
		}
		run.Results = append(run.Results, x)
	}
	return run
}

// A fast wrong answer must not set the best time, and a problem that one run lacks must not count.
func TestRatios(t *testing.T) {
	logs, total := ratios(&report.Report{Runs: []regress.Run{timed("a", 1, 200, -1, -1, 5), timed("b", 10, 2, 7, -1)}})
	if want := [][]float64{{0, 2}, {0, 0, 1}}; total != 4 || !cmp.Equal(logs, want, cmpopts.EquateApprox(0, 1e-12)) {
		t.Errorf("got %v of %d, want %v of 4", logs, total, want)
	}
}

func TestMedians(t *testing.T) {
	got := medians(plotter.XYs{{X: 2, Y: 1}, {X: 1, Y: 9}, {X: 1, Y: 1}, {X: 2, Y: 3}, {X: 1, Y: 2}})
	if want := (plotter.XYs{{X: 1, Y: 2}, {X: 2, Y: 2}}); !cmp.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSweepAxes(t *testing.T) {
	r := &report.Report{Runs: []regress.Run{timed("a", 1, 0, -3)}}
	for key, tick := range map[string]string{"hessian.cond": "1e6", "n": "5", "construction": "paper", "zero.q": "false"} {
		f, err := Sweep(r, key, "time")
		if got := words(t, f, err); !slices.Contains(strings.Fields(got), tick) || !strings.Contains(got, "not solved") {
			t.Errorf("%s: want the tick %s and a failure in %q", key, tick, got)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	const name, shown = "</text><script>$x^2$ &\x01\n", `</text><script>$x^2$ &\x01\n`
	p := qp.MustGenerate(qp.Spec{N: 2})
	p.Name = name
	r := &report.Report{Runs: []regress.Run{timed(name, -1)}}
	for kind, draw := range map[string]func() (*Figure, error){
		"problem": func() (*Figure, error) { return Problem(p, true, true) },
		"profile": func() (*Figure, error) { return Profile(r) },
		"sweep":   func() (*Figure, error) { return Sweep(r, "n", "er_x") },
	} {
		f, err := draw()
		if got := words(t, f, err); !strings.Contains(got, shown) {
			t.Errorf("the %s shows %q", kind, got)
		}
	}
}

func BenchmarkProblem(b *testing.B) {
	for _, n := range []int{1e3, 1e6} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			p := qp.MustGenerate(qp.Spec{N: n, Eq: n / 5, Ineq: n / 2, Active: n / 10})
			for b.Loop() {
				f, err := Problem(p, true, true)
				if err == nil {
					err = f.Write(io.Discard, "png")
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
