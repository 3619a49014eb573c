package picture

import (
	"bytes"
	"encoding/base64"
	"html/template"
	"image"
	"image/color"
	"image/png"
	"math"
)

// A picture has one byte a pixel: 0 is clear, 1 to levels are the colours, and
// the next levels are the same colours under a line.
const levels = 127

// Image is a picture that a page can embed.
type Image struct{ *image.Paletted }

// URL returns the picture as a PNG in a data URL.
func (m Image) URL() (template.URL, error) {
	var data bytes.Buffer
	err := png.Encode(&data, m.Paletted)
	return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(data.Bytes())), err
}

// Field paints a nodal field on every step-th pixel, with lines between regions.
// Where the field is NaN the picture is clear.
func (v *View) Field(values []float64, scale Scale, step int) Image {
	return v.paint(scale.Ramp(), step, false, func(p pixel) (int, bool) {
		value := v.valueAt(p, values)
		return scale.level(value), !math.IsNaN(value)
	})
}

// Regions paints each cell in colours[index(tag)], with lines between regions,
// and between cells if they are large enough to be seen.
func (v *View) Regions(colours []color.Color, index func(tag int32) int) Image {
	return v.paint(colours, 1, v.resolvesCells(), func(p pixel) (int, bool) { return index(v.mesh.Tags[p.cell]), true })
}

// resolvesCells reports whether the cells' edges would cover under two pixels in five.
func (v *View) resolvesCells() bool {
	var inside, edges int
	for at, p := range v.pixels {
		if p.inside {
			inside++
			if right, below := v.neighbours(at%v.Width, at/v.Width, 1); right != p.cell || below != p.cell {
				edges++
			}
		}
	}
	return 5*edges < 2*inside
}

func (v *View) paint(colours []color.Color, step int, cellEdges bool, level func(pixel) (int, bool)) Image {
	bounds := image.Rect(0, 0, (v.Width+step-1)/step, (v.Height+step-1)/step)
	m, tags := image.NewPaletted(bounds, withLines(colours)), v.mesh.Tags
	for y := 0; y < v.Height; y += step {
		row := m.Pix[y/step*m.Stride:]
		for x := 0; x < v.Width; x += step {
			p := v.pixels[y*v.Width+x]
			if !p.inside {
				continue
			}
			index, known := level(p)
			if !known {
				continue
			}
			right, below := v.neighbours(x, y, step)
			border := tags[right] != tags[p.cell] || tags[below] != tags[p.cell]
			if border || (cellEdges && (right != p.cell || below != p.cell)) {
				index += len(colours)
			}
			row[x/step] = uint8(1 + index)
		}
	}
	return Image{m}
}

// withLines returns the palette of a picture. A line darkens a light colour and
// lightens a dark one.
func withLines(colours []color.Color) color.Palette {
	palette := append(color.Palette{color.Transparent}, colours...)
	for _, c := range colours {
		var ink uint32
		if color.GrayModel.Convert(c).(color.Gray).Y < 90 {
			ink = math.MaxUint16
		}
		mix := func(channel uint32) uint8 { return uint8((5*channel + ink) / 6 >> 8) }
		r, g, b, _ := c.RGBA()
		palette = append(palette, color.RGBA{R: mix(r), G: mix(g), B: mix(b), A: 255})
	}
	return palette
}
