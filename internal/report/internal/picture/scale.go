package picture

import (
	"image"
	"image/color"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/plot/palette/moreland"

	"github.com/sboed/sboed/internal/report/internal/number"
)

// Ramp returns the colours of a scale, from low to high.
type Ramp func() []color.Color

// The ramps. Along each, CIELAB lightness changes at a constant rate, so equal
// steps look equal, in grey print too.
var (
	Ember = ramp(true, color.RGBA{46, 8, 48, 255}, color.RGBA{150, 26, 66, 255}, color.RGBA{226, 98, 48, 255}, color.RGBA{246, 190, 120, 255}, color.RGBA{243, 238, 229, 255})
	Sea   = ramp(false, color.RGBA{48, 18, 84, 255}, color.RGBA{50, 88, 142, 255}, color.RGBA{36, 148, 140, 255}, color.RGBA{122, 200, 96, 255}, color.RGBA{248, 232, 80, 255})
	Dusk  = ramp(false, color.RGBA{14, 16, 56, 255}, color.RGBA{92, 44, 136, 255}, color.RGBA{190, 76, 124, 255}, color.RGBA{242, 148, 104, 255}, color.RGBA{250, 228, 172, 255})
)

// Balance runs from blue through a near white to red, for differences.
var Balance Ramp = sync.OnceValue(func() []color.Color {
	blueToRed := moreland.NewSmoothDiverging(color.RGBA{36, 84, 168, 255}, color.RGBA{178, 32, 44, 255}, 95)
	return blueToRed.Palette(levels).Colors()
})

// ramp passes through some colours, given from dark to light.
func ramp(lightFirst bool, stops ...color.Color) Ramp {
	return sync.OnceValue(func() []color.Color {
		luminance, err := moreland.NewLuminance(stops)
		if err != nil {
			panic(err) // the stops are out of order
		}
		colours := luminance.Palette(levels).Colors()
		if lightFirst {
			slices.Reverse(colours)
		}
		return colours
	})
}

// Scale maps values to colours.
type Scale struct {
	Ramp      Ramp
	Low, High float64
}

// NewScale returns one scale for the finite values of some fields.
func NewScale(ramp Ramp, fields ...[]float64) Scale {
	s := Scale{Ramp: ramp, Low: math.Inf(1), High: math.Inf(-1)}
	for _, field := range fields {
		for _, value := range field {
			if number.Finite(value) {
				s.Low, s.High = min(s.Low, value), max(s.High, value)
			}
		}
	}
	if s.Low > s.High {
		s.Low, s.High = 0, 0
	}
	if number.Flat(s.Low, s.High) {
		margin := max(math.Abs(s.High)/10, 0.01)
		s.Low, s.High = s.Low-margin, s.High+margin
	}
	return s
}

func (s Scale) share(value float64) float64 { return (value - s.Low) / (s.High - s.Low) }

func (s Scale) level(value float64) int { return int(min(max(s.share(value)*levels, 0), levels-1)) }

// Bar returns the scale's colours in a row.
func (s Scale) Bar() Image {
	bar := image.NewPaletted(image.Rect(0, 0, levels, 1), s.Ramp())
	for level := range bar.Pix {
		bar.Pix[level] = uint8(level)
	}
	return Image{bar}
}

// Mark is a label on a colour bar.
type Mark struct {
	Label   string
	Percent float64 // from the low end
}

// Marks returns the labels of the scale's bar.
func (s Scale) Marks() []Mark {
	var marks []Mark
	for _, value := range number.Ticks(s.Low, s.High, 0) {
		marks = append(marks, Mark{Label: number.Tick(value), Percent: math.Round(1000*s.share(value)) / 10})
	}
	return marks
}
