package command

import (
	"slices"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
)

// tracks returns a design's route with each sensor at the same position in every scan's
// list, and in the start's.
func (r *Request) tracks(d design.Design) (route [][]int) {
	if d.Route == nil {
		return nil
	}
	before := r.Study.Reach.Start
	for _, sensors := range d.Route {
		origins := r.Study.Reach.Moves(before, sensors)
		rank := func(sensor int) int {
			if origin := origins[slices.Index(sensors, sensor)]; origin >= 0 {
				return slices.Index(before, origin)
			}
			return len(before)
		}
		before = slices.SortedStableFunc(slices.Values(sensors), func(a, b int) int { return rank(a) - rank(b) })
		route = append(route, before)
	}
	return route
}

// routeNames returns nil for sensors that stay in place.
func (r *Request) routeNames(d design.Design) [][]string { return each.Map(r.tracks(d), r.sensorNames) }

// markSensors shows in the pictures where a design reads.
func (r *Request) markSensors(fields *result.Fields, d design.Design) {
	read := slices.Concat(append(slices.Clone(d.Route), d.Sensors)...)
	for i := range fields.Sensors {
		fields.Sensors[i].Chosen = slices.Contains(read, i)
	}
	if d.Route != nil && r.Study.Sensors != nil {
		fields.Route = &result.Route{Places: r.Study.Reach.Positions, Start: r.Study.Reach.Start, Stops: r.tracks(d)}
	}
}
