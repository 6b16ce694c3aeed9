// Package plot draws problems and runs, as PNG or SVG.
package plot

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/qpkit/qpkit/internal/text/escape"
)

// A Figure is a grid of panels under a title.
type Figure struct {
	title         string
	rows          [][]*panel
	width, height vg.Length // of one panel
}

// A panel is a plot with its legend below it, where it hides no data.
type panel struct {
	*plot.Plot
	legend  plot.Legend
	entries int
}

// The colours are Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []color.NRGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func label(s string) string { return escape.Short(s, 60) }

func newPanel(title, x, y string) *panel {
	p := &panel{Plot: plot.New(), legend: plot.NewLegend()}
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = title, sans(11), 4
	p.X.Label.Text, p.Y.Label.Text = x, y
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		a.Label.TextStyle.Font, a.Tick.Label.Font = sans(10), sans(9)
		a.Tick.Length, a.Label.Padding = 4, 3
	}
	p.legend.TextStyle.Font, p.legend.Left, p.legend.Top = sans(9), true, true
	p.legend.Padding = 2
	return p
}

func (p *panel) grid() {
	g := plotter.NewGrid()
	g.Vertical.Color, g.Horizontal.Color = color.Gray{225}, color.Gray{225}
	p.Add(g)
}

func (p *panel) explain(text string, thumbs ...plot.Thumbnailer) {
	p.legend.Add(text, thumbs...)
	p.entries++
}

// line adds the k-th series. Dashes keep a line visible on top of another.
func (p *panel) line(k int, points plotter.XYs) *plotter.Line {
	dashes := [][]vg.Length{nil, {6, 3}, {2, 2}, {6, 2, 2, 2}}
	l := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: palette[k%len(palette)], Width: 1.5, Dashes: dashes[k%len(dashes)]}}
	if len(points) > 0 {
		p.Add(l)
	}
	return l
}

func (p *panel) marks(k int, shape draw.GlyphDrawer, points plotter.XYs) *plotter.Scatter {
	s := &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: palette[k%len(palette)], Radius: 2.5, Shape: shape}}
	if len(points) > 0 {
		p.Add(s)
	}
	return s
}

// decades marks an axis whose data are logarithms to base 10. Unlike
// plot.LogScale, it copes with one value and with thirty decades.
func decades(a *plot.Axis) {
	a.Min, a.Max = math.Floor(a.Min+1e-9), math.Ceil(a.Max-1e-9)
	if a.Min == a.Max {
		a.Min, a.Max = a.Min-1, a.Max+1
	}
	var ticks plot.ConstantTicks
	step := math.Ceil((a.Max - a.Min) / 9)
	for e := a.Min; e <= a.Max; e++ {
		for _, digit := range []float64{1, 2, 5} {
			if digit > 1 && (a.Max-a.Min > 2 || e == a.Max) {
				break
			}
			t := plot.Tick{Value: e + math.Log10(digit)}
			if a.Min >= -2 && a.Max <= 3 {
				t.Label = fmt.Sprintf("%.4g", digit*math.Pow10(int(e)))
			} else if math.Mod(e, step) == 0 {
				t.Label = fmt.Sprintf("%ge%d", digit, int(e))
			}
			ticks = append(ticks, t)
		}
	}
	a.Min, a.Max, a.Tick.Marker = a.Min-1e-8, a.Max+1e-8, ticks
}

// counts marks the whole numbers from 0 to below n, in round steps.
func counts(a *plot.Axis, n int) {
	step := 1
	for i := 0; n > 5*step; i++ {
		step = step * []int{4, 5, 4}[i%3] / 2
	}
	var ticks plot.ConstantTicks
	for i := 0; i < n; i += step {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: grouped(i)})
	}
	a.Tick.Marker = ticks
}

func grouped(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

const (
	margin      vg.Length = 10
	titleHeight vg.Length = 24
	entryHeight vg.Length = 13
)

func legendHeight(row []*panel) (h vg.Length) {
	for _, p := range row {
		h = max(h, entryHeight*vg.Length(p.entries))
	}
	return h
}

// Write draws the figure in the format "png" or "svg".
func (f *Figure) Write(w io.Writer, format string) error {
	width, height := f.width*vg.Length(len(f.rows[0])), titleHeight
	for _, row := range f.rows {
		height += f.height + legendHeight(row)
	}
	if format == "png" {
		c := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))
		f.draw(draw.New(c))
		_, err := vgimg.PngCanvas{Canvas: c}.WriteTo(w)
		return err
	}
	c := vgsvg.New(width, height)
	f.draw(draw.New(c))
	var b bytes.Buffer
	if _, err := c.WriteTo(&b); err != nil {
		return err
	}
	// vgsvg calls its PNG data JPEG, does not let it stretch to the axes, and
	// names a font that few systems have.
	_, err := strings.NewReplacer(
		`<image `, `<image preserveAspectRatio="none" `,
		`href="data:image/jpg;`, `href="data:image/png;`,
		`style="font-family:Liberation Sans;`, `style="font-family:Liberation Sans,Arial,sans-serif;`,
	).WriteString(w, b.String())
	return err
}

func (f *Figure) draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	style := f.rows[0][0].Title.TextStyle
	style.Font = sans(13)
	c.FillText(style, vg.Point{X: c.Center().X, Y: c.Max.Y - 6}, f.title)
	top := c.Max.Y - titleHeight
	for _, row := range f.rows {
		below := legendHeight(row)
		for j, p := range row {
			left := f.width * vg.Length(j)
			c.Rectangle = vg.Rectangle{
				Min: vg.Point{X: left + margin, Y: top - f.height + margin},
				Max: vg.Point{X: left + f.width - margin, Y: top - margin/2},
			}
			p.Draw(c)
			c.Min.X += 3 * margin
			c.Min.Y, c.Max.Y = c.Min.Y-below-margin, c.Min.Y-margin/2
			p.legend.Draw(c)
		}
		top -= f.height + below
	}
}
