// Package chart draws small plots as inline SVG.
package chart

import (
	"fmt"
	"html/template"
	"image/color"
	"regexp"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A chart is as wide as a phone, so that its text is legible there unscaled.
const (
	width     vg.Length = 340
	height    vg.Length = 240
	rowHeight vg.Length = 20
	axisRoom  vg.Length = 44

	// One without a vertical axis says less, and is smaller.
	bareWidth, bareHeight vg.Length = 240, 120
)

// Chart is a plot with its words. Names of series are left to the page, where a
// browser can wrap them and has fonts for any script.
type Chart struct {
	Title, Caption string
	Alt            string // what the plot shows, for those who cannot see it
	Class          string // of the style sheet, for another width
	X, Y           Axis
	Series         []Series
}

// Key returns the series that have a name.
func (c *Chart) Key() []Series {
	var named []Series
	for _, s := range c.Series {
		if s.Name != "" && len(s.Points) > 0 {
			named = append(named, s)
		}
	}
	return named
}

// SVG draws the chart, leaving out the points that its axes cannot show.
func (c *Chart) SVG() (template.HTML, error) {
	p := plot.New()
	p.BackgroundColor = nil
	grid := draw.LineStyle{Color: color.Gray{Y: 232}, Width: 0.6}
	p.Add(&plotter.Grid{Vertical: grid, Horizontal: grid})
	for _, s := range c.Series {
		p.Add(s.plotters(c.X, c.Y)...)
	}
	c.X.apply(&p.X)
	c.Y.apply(&p.Y)

	wide, tall := width, height
	if c.Y.Bare {
		wide, tall = bareWidth, bareHeight
	}
	if len(c.Y.Rows) > 0 {
		tall = axisRoom + rowHeight*vg.Length(max(len(c.Y.Rows), 5))
	}
	canvas := vgsvg.New(wide, tall)
	p.Draw(draw.Crop(draw.New(canvas), 3, -4, 3, -4))
	var svg strings.Builder
	if _, err := canvas.WriteTo(&svg); err != nil {
		return "", fmt.Errorf("drawing %q: %w", c.Title, err)
	}
	// The canvas escapes all text. Its prologue gives way to one without a fixed
	// size, and its fonts to the style sheet's.
	body := unwanted.ReplaceAllString(svg.String(), "")
	return template.HTML(fmt.Sprintf(`<svg viewBox="0 0 %g %g" role="img" aria-label="%s">%s`,
		wide, tall, template.HTMLEscapeString(c.Alt), body)), nil
}

var unwanted = regexp.MustCompile(`^(?s:.*?)<svg[^>]*>|font-family:Liberation Sans;[a-z:;-]*?font-style:normal;`)
