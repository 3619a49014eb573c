package picture

import (
	"image"
	"image/color"
	"slices"
)

// greys is the number of shades in a backdrop, which leaves a palette room for four tints.
const greys = 48

// Shades is a backdrop, with a grey for each of a view's pixels.
type Shades []uint8

// Shade samples an image, of which the brightest half percent is white. Without one,
// the mesh is grey on black.
func (v *View) Shade(brightness func(point []float64) float64) Shades {
	const white = 0.995
	values := make([]float64, len(v.pixels))
	v.visit(func(at int, point []float64) {
		if brightness != nil {
			values[at] = max(brightness(point), 0)
		} else if v.pixels[at].inside {
			values[at] = 0.45
		}
	})
	shades, brightest := make(Shades, len(values)), 1.0
	if sorted := slices.Sorted(slices.Values(values)); brightness != nil {
		brightest = sorted[int(white*float64(len(sorted)))]
	}
	for at, value := range values {
		if value > 0 {
			shades[at] = uint8(min(value/brightest, 1) * (greys - 1))
		}
	}
	return shades
}

// Contour is where a nodal field passes a level.
type Contour struct {
	Field  []float64
	Level  float64
	Colour color.Color
}

// Overlay tints a backdrop within up to four contours, and then draws the edges of others.
func (v *View) Overlay(backdrop Shades, tinted, drawn []Contour) Image {
	const lineWidth = 3
	palette := tintedGreys(nil)
	m := image.NewPaletted(image.Rect(0, 0, v.Width, v.Height), nil)
	copy(m.Pix, backdrop)
	for _, c := range tinted {
		for at, within := range v.within(c) {
			if within {
				m.Pix[at] = uint8(len(palette)) + backdrop[at]
			}
		}
		palette = append(palette, tintedGreys(c.Colour)...)
	}
	for _, c := range drawn {
		within := v.within(c)
		for at := range len(within) - lineWidth*v.Width {
			corner := at + lineWidth/2*(v.Width+1)
			if within[at] != within[at+lineWidth*v.Width] || at%v.Width+lineWidth < v.Width && within[at] != within[at+lineWidth] {
				m.Pix[corner] = uint8(len(palette))
			}
		}
		palette = append(palette, c.Colour)
	}
	m.Palette = palette
	return Image{m}
}

func (v *View) within(c Contour) []bool {
	within := make([]bool, len(v.pixels))
	for at, p := range v.pixels {
		within[at] = p.inside && v.valueAt(p, c.Field) > c.Level
	}
	return within
}

// tintedGreys runs from black to white, under a tint unless that is nil.
func tintedGreys(tint color.Color) (shades color.Palette) {
	for level := range uint32(greys) {
		grey := level * 255 / (greys - 1)
		r, g, b := grey, grey, grey
		if tint != nil {
			r, g, b, _ = tint.RGBA()
			r, g, b = (r>>8+grey)/2, (g>>8+grey)/2, (b>>8+grey)/2
		}
		shades = append(shades, color.RGBA{R: uint8(r), G: uint8(g), B: uint8(b), A: 255})
	}
	return shades
}
