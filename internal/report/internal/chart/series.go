package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Colour is 0xRRGGBB.
type Colour uint32

// The colours of series, which stay distinct under the common colour blindnesses.
const (
	Blue   Colour = 0x1f63a8
	Orange Colour = 0xd1560f
	Green  Colour = 0x0b8f72
	Slate  Colour = 0x384252
	Grey   Colour = 0x98a1ae
	Purple Colour = 0x8a4fb0
	Mist   Colour = 0xcadcf0 // for bands
)

// RGBA implements color.Color.
func (c Colour) RGBA() (r, g, b, a uint32) {
	return color.RGBA{R: uint8(c >> 16), G: uint8(c >> 8), B: uint8(c), A: 255}.RGBA()
}

// String returns the colour as CSS writes it.
func (c Colour) String() string { return fmt.Sprintf("#%06x", uint32(c)) }

// Style is how a series is drawn. The style sheet has a key for each.
type Style string

// The styles.
const (
	Dots   Style = "dots"
	Rings  Style = "rings"
	Line   Style = "line"
	Dashes Style = "dashes"
	Joined Style = "joined" // dots on a line
	Band   Style = "band"   // the area between the ends of the error bars
	Ticks  Style = "ticks"
)

// Point is a value, with the half-widths of its error bars.
type Point struct{ X, Y, XError, YError float64 }

// Series is a set of points that are drawn alike.
type Series struct {
	Name   string
	Colour Colour
	Style  Style
	Radius float64 // of its marks; default 3.2
	Points []Point
}

// Add appends a point without error bars.
func (s *Series) Add(x, y float64) { s.Points = append(s.Points, Point{X: x, Y: y}) }

func (s Series) band(y Axis) []plot.Plotter {
	var upper, lower plotter.XYs
	for _, p := range s.Points {
		if y.shows(p.Y-p.YError) && y.shows(p.Y+p.YError) {
			upper, lower = append(upper, plotter.XY{X: p.X, Y: p.Y + p.YError}), append(lower, plotter.XY{X: p.X, Y: p.Y - p.YError})
		}
	}
	if len(upper) == 0 {
		return nil
	}
	slices.Reverse(lower)
	return []plot.Plotter{&plotter.Polygon{XYs: []plotter.XYs{append(upper, lower...)}, Color: s.Colour}}
}

func (s Series) plotters(x, y Axis) []plot.Plotter {
	if s.Style == Band {
		return s.band(y)
	}
	var (
		shown plotter.XYs
		all   []plot.Plotter
	)
	visible := func(p plotter.XY) bool { return x.shows(p.X) && y.shows(p.Y) }
	pen := draw.LineStyle{Color: s.Colour, Width: 1.5}
	for _, p := range s.Points {
		centre := plotter.XY{X: p.X, Y: p.Y}
		if !visible(centre) {
			continue
		}
		shown = append(shown, centre)
		from, to := plotter.XY{X: p.X - p.XError, Y: p.Y - p.YError}, plotter.XY{X: p.X + p.XError, Y: p.Y + p.YError}
		if from != to && visible(from) && visible(to) {
			all = append(all, &plotter.Line{XYs: plotter.XYs{from, to}, LineStyle: pen})
		}
	}
	if len(shown) == 0 {
		return nil
	}
	if s.Style == Dashes {
		pen.Dashes = []vg.Length{4, 3}
	}
	if s.Style == Line || s.Style == Dashes || s.Style == Joined {
		all = append(all, &plotter.Line{XYs: shown, LineStyle: pen})
	}
	if (s.Style != Line && s.Style != Dashes) || len(shown) == 1 {
		mark := draw.GlyphStyle{Color: s.Colour, Radius: vg.Length(cmp.Or(s.Radius, 3.2)), Shape: draw.CircleGlyph{}}
		if shape, special := shapes[s.Style]; special {
			mark.Shape = shape
		}
		all = append(all, &plotter.Scatter{XYs: shown, GlyphStyle: mark})
	}
	return all
}

var shapes = map[Style]draw.GlyphDrawer{Rings: ring{}, Ticks: tick{}}

// tick is a short upright stroke.
type tick struct{}

func (tick) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	c.StrokeLine2(draw.LineStyle{Color: style.Color, Width: 1}, at.X, at.Y-style.Radius, at.X, at.Y+style.Radius)
}

// ring is a hollow mark, bolder than draw.RingGlyph's hairline.
type ring struct{}

func (ring) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	draw.CircleGlyph{}.DrawGlyph(c, style, at)
	c.SetColor(color.White)
	style.Radius *= 0.6
	draw.CircleGlyph{}.DrawGlyph(c, style, at)
}
