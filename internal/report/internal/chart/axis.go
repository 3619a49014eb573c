package chart

import (
	"image/color"
	"math"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/sboed/sboed/internal/report/internal/number"
)

// RowRunes is the length at which the name of a row is cut.
const RowRunes = 20

// Axis says how values are laid out. Its range is that of the points.
type Axis struct {
	Label string
	Log   bool
	Whole bool      // ticks only at whole numbers
	Zero  bool      // the range includes 0
	Reach float64   // unless it is 0, the range includes this too
	Start time.Time // unless it is zero, values are days since then, and ticks are dates
	Bare  bool      // the axis is not drawn
	Rows  []string  // names for the values 0, 1, …, from the top down
}

// shows leaves room for the ends of an axis to be rounded outward.
func (a Axis) shows(value float64) bool { return math.Abs(value) < 1e100 && (!a.Log || value > 1e-100) }

// apply styles an axis whose range is that of the data, or empty if there is none.
func (a Axis) apply(axis *plot.Axis) {
	ink, rule := color.RGBA{R: 72, G: 82, B: 96, A: 255}, color.Gray{Y: 170}
	face := func(size vg.Length) font.Font { return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size} }
	axis.Label.Text, axis.Label.Padding = a.Label, 5
	axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = face(12), ink
	axis.Tick.Label.Font, axis.Tick.Label.Color = face(11), ink
	axis.Color, axis.Tick.Color, axis.Tick.Length, axis.Padding = rule, rule, 4, 2

	if axis.Min > axis.Max {
		axis.Min, axis.Max = 1, 1
	}
	switch {
	case len(a.Rows) > 0:
		a.rows(axis)
	case a.Log:
		axis.Min = math.Pow(10, math.Floor(math.Log10(axis.Min)))
		axis.Max = max(math.Pow(10, math.Ceil(math.Log10(axis.Max))), 10*axis.Min)
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, ticks(number.Decades(axis.Min, axis.Max))
	default:
		a.linear(axis)
	}
	if a.Bare {
		axis.Width, axis.Tick.Marker = 0, ticks(nil)
	}
}

func (a Axis) linear(axis *plot.Axis) {
	if a.Zero {
		axis.Min, axis.Max = min(axis.Min, 0), max(axis.Max, 0)
	}
	if a.Reach != 0 {
		axis.Max = max(axis.Max, a.Reach)
	}
	margin, minStep := (axis.Max-axis.Min)/30, 0.0
	if number.Flat(axis.Min, axis.Max) {
		margin = max(1, math.Abs(axis.Max)/10)
	}
	if a.Whole {
		minStep = 1
	}
	axis.Min, axis.Max = axis.Min-margin, axis.Max+margin
	axis.Tick.Marker = ticks(number.Ticks(axis.Min, axis.Max, minStep))
	if !a.Start.IsZero() {
		axis.Tick.Marker = dateTicks(a.Start, axis.Min, axis.Max)
	}
}

func (a Axis) rows(axis *plot.Axis) {
	marks := make(plot.ConstantTicks, len(a.Rows))
	for i, name := range a.Rows {
		if runes := []rune(name); len(runes) > RowRunes {
			name = string(runes[:RowRunes-1]) + "…"
		}
		marks[i] = plot.Tick{Value: float64(i), Label: name}
	}
	axis.Min, axis.Max = -0.5, float64(len(marks))-0.5
	axis.Scale, axis.Tick.Marker = plot.InvertedScale{Normalizer: plot.LinearScale{}}, marks
	axis.Width, axis.Tick.Length = 0, 0
}

func ticks(values []float64) plot.ConstantTicks {
	marks := make(plot.ConstantTicks, len(values))
	for i, value := range values {
		marks[i] = plot.Tick{Value: value, Label: number.Tick(value)}
	}
	return marks
}
