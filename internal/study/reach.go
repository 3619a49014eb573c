package study

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/design"
)

// LoadReach reads how sensors move, once they have their names and their count.
func (l *Loader) LoadReach() {
	const name = "sensors.reach"
	s, distance := l.Study, l.Common.Sensors.Reach
	switch {
	case !l.Has(name):
		l.Forbid("sensors", "needs reach, the distance that a sensor may move between two scans", "start")
		return
	case !(distance >= 0):
		l.Failf(name, "is %g, but must be a distance above 0, or inf", distance)
	case s.Sensors == nil && !math.IsInf(distance, 1):
		l.Failf(name, "is a distance, so [sensors] needs a file with their positions; only inf needs none")
	}
	s.Reach = &design.Reach{Distance: distance, Start: l.loadStart()}
	for _, sensor := range s.Sensors {
		s.Reach.Positions = append(s.Reach.Positions, sensor.Position)
	}
	if l.Err == nil && s.Sensors != nil {
		l.checkMoves()
	}
}

// loadStart also takes the count of sensors from their start, if it is not given.
func (l *Loader) loadStart() (start []int) {
	const name = "sensors.start"
	if !l.Has(name) {
		return nil
	}
	items := l.Common.Sensors.Start.Items
	if !l.Common.Sensors.Start.IsList() {
		items = []Literal{l.Common.Sensors.Start}
	}
	for _, item := range items {
		sensor, err := l.Study.FindSensor(item.Text)
		if err != nil {
			l.FailAt(l.Line(name)+item.Below, fmt.Errorf("%s: %w", name, err))
		} else if slices.Contains(start, sensor) {
			l.Failf(name, "has %.60q twice, but two sensors cannot be in one place", item.Text)
		}
		start = append(start, sensor)
	}
	if !l.Has("sensors.count") {
		l.Study.SensorCount = max(len(start), 1)
	}
	if len(start) != l.Study.SensorCount {
		l.Failf(name, "must have a name for each of the %d sensors that are read, and has %d", l.Study.SensorCount, len(start))
	}
	return start
}

// checkMoves refuses a reach within which no sensor has anywhere to go.
func (l *Loader) checkMoves() {
	s, r := l.Study, l.Study.Reach
	nearest, pair := math.Inf(1), [2]int{}
	for from := range r.Positions {
		for to := 0; to < len(r.Positions) && (r.Start == nil || slices.Contains(r.Start, from)); to++ {
			if to == from || slices.Contains(r.Start, to) {
				continue
			} else if r.Distance > 0 && r.Joins(from, to) {
				return
			}
			if distance := floats.Distance(r.Positions[from], r.Positions[to], 2); distance < nearest {
				nearest, pair = distance, [2]int{from, to}
			}
		}
	}
	if math.IsInf(nearest, 1) {
		l.Failf("sensors.reach", "leaves no move, since every place has a sensor")
	}
	l.Failf("sensors.reach", "is %g, which leaves no move: the shortest, from %.60q to %.60q, is %.6g", r.Distance, s.SensorNames[pair[0]], s.SensorNames[pair[1]], nearest)
}
