package study

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sboed/sboed/internal/formats/logbook"
	"github.com/sboed/sboed/internal/formats/table"
)

// Gauge is what a kind of model says of its readings.
type Gauge struct {
	// FullScale divides each reading and each limit; 0 leaves them.
	FullScale float64
	// DayLength is that of the model's "day" in days, or 0 if it is not known.
	DayLength float64
	// Check refuses a reading that the model's noise cannot give.
	Check func(logbook.Entry) error
	// Count, unless it is nil, lets a file leave its sensors unnamed, and is told how many it then needs.
	Count func(path string, sensors int)

	stated []float64       // the limits of detection of the study's key: none, one for all, or one each
	lowest map[int]float64 // the lowest limit that a reading of each sensor lay below
	units  map[int]string  // that each sensor was first read in
}

func (g *Gauge) statedLimit(sensor int) float64 {
	switch {
	case len(g.stated) == 1:
		return g.stated[0]
	case sensor < len(g.stated):
		return g.stated[sensor]
	}
	return math.NaN()
}

// Limits returns that of detection for each of so many sensors, or −∞: the study's, or else
// the lowest in the scans read so far. It is nil if no sensor has one.
func (g *Gauge) Limits(sensors int) (limits []float64) {
	for sensor := 0; sensor < sensors && (g.stated != nil || g.lowest != nil); sensor++ {
		limit, seen := g.lowest[sensor]
		if stated := g.statedLimit(sensor); !math.IsNaN(stated) {
			limit = stated
		} else if !seen {
			limit = math.Inf(-1)
		}
		limits = append(limits, limit/cmp.Or(g.FullScale, 1))
	}
	return limits
}

// take checks a reading, and notes its unit and its limit.
func (g *Gauge) take(e logbook.Entry) error {
	if g.units == nil {
		g.units = map[int]string{}
	}
	if first := cmp.Or(g.units[e.Sensor], e.Unit); e.Unit != "" && table.Fold(e.Unit) != table.Fold(first) {
		return fmt.Errorf("the reading is in %.40q, but an earlier one of its sensor is in %.40q; give all in the model's unit", e.Unit, first)
	}
	if g.units[e.Sensor] = cmp.Or(g.units[e.Sensor], e.Unit); math.Abs(e.Value) > MaxMagnitude {
		return fmt.Errorf("the reading is %g, as good as infinite", e.Value)
	}
	if lowest, seen := g.lowest[e.Sensor]; e.Below && (!seen || e.Value < lowest) {
		if g.lowest == nil {
			g.lowest = map[int]float64{}
		}
		g.lowest[e.Sensor] = e.Value
	}
	return g.Check(e)
}
