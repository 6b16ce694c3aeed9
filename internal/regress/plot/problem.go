package plot

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/qp"
)

// Problem draws the patterns of G and B, their spectra, or both.
func Problem(p *qp.Problem, patterns, spectra bool) (*Figure, error) {
	n, eq, ineq := p.Dims()
	f := &Figure{title: fmt.Sprintf("%s: n = %s, eq = %s, ineq = %s", label(p.Name), grouped(n), grouped(eq), grouped(ineq)), width: 310, height: 300}
	if patterns {
		f.rows = append(f.rows, []*panel{patternPanel("G", n, p.G), patternPanel("B", n, sparse.OrNoRows(p.C, n), sparse.OrNoRows(p.A, n))})
	}
	if s := p.Spectra; spectra && len(s.G)+len(s.Reduced)+len(s.B)+len(s.Binding) > 0 {
		f.rows = append(f.rows, []*panel{
			spectrumPanel("Eigenvalues", spectrum{"G", s.G}, spectrum{"reduced Hessian", s.Reduced}),
			spectrumPanel("Singular values", spectrum{"B", s.B}, spectrum{"binding rows", s.Binding}),
		})
	}
	if len(f.rows) == 0 {
		return nil, errors.New("the problem promises no spectra")
	}
	return f, nil
}

func emptyPanel(title string) *panel {
	p := newPanel(title, "", "")
	p.HideAxes()
	return p
}

// A pattern has at most this many cells a side, each at least two pixels wide
// in the picture, so that a lone nonzero among a million rows still shows.
const (
	cells  = 240
	pixels = 2 * cells
)

// A pattern counts the nonzeros in each cell of a grid laid over a matrix.
type pattern struct {
	rows, cols int
	count      []int
	// split is the first row of cells in the second colour.
	split int
	// room is how many entries a cell stands for.
	room float64
}

// bin takes one pass over the nonzeros of the stacked blocks.
func bin(rows, cols int, blocks []*qp.Matrix) pattern {
	g := pattern{rows: min(rows, cells), cols: min(cols, cells)}
	g.count = make([]int, g.rows*g.cols)
	g.room = float64(rows) / float64(g.rows) * float64(cols) / float64(g.cols)
	cell := func(i, size, cells int) int { return int(int64(i) * int64(cells) / int64(size)) }
	first := 0
	for k, m := range blocks {
		m.DoNonZero(func(i, j int, _ float64) { g.count[cell(first+i, rows, g.rows)*g.cols+cell(j, cols, g.cols)]++ })
		if first += m.Rows; k == 0 {
			g.split = cell(first, rows, g.rows)
		}
	}
	return g
}

// image shades a cell by the logarithm of its count, from light for one nonzero
// to dark for a full cell, so that a large sparse matrix does not look dense.
func (g pattern) image() image.Image {
	const shades = 32
	colours := color.Palette{color.White}
	for _, c := range palette[:2] {
		for s := range shades {
			mix := func(v uint8) uint8 { return 255 - uint8(float64(255-v)*(0.2+0.8*float64(s)/(shades-1))) }
			colours = append(colours, color.NRGBA{mix(c.R), mix(c.G), mix(c.B), 255})
		}
	}
	img := image.NewPaletted(image.Rect(0, 0, pixels, pixels), colours)
	for y := range pixels {
		i := y * g.rows / pixels
		for x := range pixels {
			n := g.count[i*g.cols+x*g.cols/pixels]
			if n == 0 {
				continue
			}
			shade := shades
			if float64(n) < g.room {
				shade = 1 + int((shades-1)*math.Log1p(float64(n))/math.Log1p(g.room))
			}
			if i >= g.split {
				shade += shades
			}
			img.SetColorIndex(x, y, uint8(shade))
		}
	}
	return img
}

// A picture fills a panel's whole data area, inside a frame.
type picture struct{ image.Image }

func (pic picture) Plot(c draw.Canvas, p *plot.Plot) {
	c.DrawImage(c.Rectangle, pic.Image)
	c.SetLineStyle(p.X.LineStyle)
	c.Stroke(c.Path())
}

func patternPanel(name string, cols int, blocks ...*qp.Matrix) *panel {
	rows, nnz := 0, 0
	for _, m := range blocks {
		rows, nnz = rows+m.Rows, nnz+m.NNZ()
	}
	if rows == 0 {
		return emptyPanel(name + " has no rows")
	}
	p := newPanel(fmt.Sprintf("%s: %s nonzeros, density %.2g", name, grouped(nnz), float64(nnz)/float64(rows)/float64(cols)), "", "")
	g := bin(rows, cols, blocks)
	p.Add(picture{g.image()})
	if max(rows, cols) >= 3*cells/2 {
		p.X.Label.Text = fmt.Sprintf("a dot covers about %s × %s entries", grouped((rows+g.rows/2)/g.rows), grouped((cols+g.cols/2)/g.cols))
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = -0.5, float64(cols)-0.5, -0.5, float64(rows)-0.5
	p.X.Padding, p.Y.Padding = 0, 0
	p.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	counts(&p.X, cols)
	counts(&p.Y, rows)
	if len(blocks) == 2 {
		for k, kind := range []string{"equalities", "inequalities"} {
			if blocks[k].Rows > 0 {
				p.explain(kind, p.marks(k, draw.BoxGlyph{}, nil))
			}
		}
	}
	return p
}

type spectrum struct {
	name   string
	values []float64
}

// curve returns the logarithms of the ascending values with this sign against
// their places. It thins a long spectrum, which is monotone, and keeps its ends.
func curve(values []float64, sign float64) (points plotter.XYs, count int) {
	first := slices.IndexFunc(values, func(v float64) bool { return sign*v > 0 })
	for _, v := range values {
		if sign*v > 0 {
			count++
		}
	}
	kept := min(count, 1000)
	for k := range kept {
		i := first + int(int64(k)*int64(count-1)/int64(max(1, kept-1)))
		if sign*values[i] > 0 {
			points = append(points, plotter.XY{X: float64(i), Y: math.Log10(sign * values[i])})
		}
	}
	return points, count
}

func spectrumPanel(title string, spectra ...spectrum) *panel {
	p := newPanel(title, "index, in ascending order", "")
	p.grid()
	longest, drawn := 0, 0
	for k, s := range spectra {
		positive, plus := curve(s.values, 1)
		negative, minus := curve(s.values, -1)
		longest, drawn = max(longest, len(s.values)), drawn+plus+minus
		text := s.name
		if zeros := len(s.values) - plus - minus; s.values == nil {
			text += ": not promised"
		} else if len(s.values) == 0 {
			text += ": none"
		} else if zeros > 0 {
			text += fmt.Sprintf(" (and %s at zero)", grouped(zeros))
		}
		show := func(k int, text string, points plotter.XYs) {
			if len(points) <= 40 {
				p.explain(text, p.marks(k, []draw.GlyphDrawer{draw.CircleGlyph{}, draw.SquareGlyph{}}[k%2], points))
			} else {
				p.explain(text, p.line(k, points))
			}
		}
		show(k, text, positive)
		if minus > 0 {
			show(k+2, s.name+": negative, by magnitude", negative)
		}
	}
	if drawn == 0 {
		empty := emptyPanel(title + ": none to draw")
		empty.legend, empty.entries = p.legend, p.entries
		return empty
	}
	p.X.Min, p.X.Max = -0.5, float64(longest)-0.5
	counts(&p.X, longest)
	decades(&p.Y)
	return p
}
