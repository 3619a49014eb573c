package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

// routeSide is the longer side of a route's map, and routeMargin the room around its places.
const routeSide, routeMargin = 400, 20

// route shows where sensors that move are read.
type route struct {
	Scans []routeScan
	Map   *routeMap // nil if the sensors have no positions
}

type routeScan struct {
	Day     float64
	Sensors []string
	Made    bool
}

// routeMap looks down on the places, along any third axis.
type routeMap struct {
	Width, Height int
	Extent        string
	Places        string // an SVG path through all of them
	Made, Coming  string // paths of the moves
	Starts        []spot
	Stops         []routeStop
}

type spot struct{ X, Y int }

// routeStop is a place that is read, with the numbers of the scans that read it.
type routeStop struct {
	spot
	Scans  string
	Coming bool
}

// newRoute returns nil for sensors that stay in place. So many of the scans are made.
func newRoute(days []float64, names [][]string, made int, fields *result.Fields) *route {
	if len(names) != len(days) || len(names) == 0 {
		return nil
	}
	r := new(route)
	for i, day := range days {
		r.Scans = append(r.Scans, routeScan{day, names[i], i < made})
	}
	if fields != nil && fields.Route != nil {
		r.Map = newRouteMap(fields.Route, made)
	}
	return r
}

func newRouteMap(r *result.Route, made int) *routeMap {
	m := new(routeMap)
	spots := m.lay(r.Places)
	var paths [2]strings.Builder // of the moves that are made, and of those to come
	before := r.Start
	for _, place := range before {
		m.Starts = append(m.Starts, spots[place])
	}
	for scan, places := range r.Stops {
		path := &paths[min(max(scan+1-made, 0), 1)]
		for sensor, place := range places {
			if to := spots[place]; len(before) == len(places) {
				fmt.Fprintf(path, "M%d %dL%d %d", spots[before[sensor]].X, spots[before[sensor]].Y, to.X, to.Y)
			}
			m.stop(spots[place], scan+1, scan >= made)
		}
		before = places
	}
	m.Made, m.Coming = paths[0].String(), paths[1].String()
	return m
}

// lay sizes the map, with x to the right and y upward on one scale, and returns the spot of each place.
func (m *routeMap) lay(places [][]float64) (spots []spot) {
	var lower, upper [2]float64
	axes := min(len(places[0]), 2)
	var ranges []string
	for axis := range axes {
		lower[axis], upper[axis] = places[0][axis], places[0][axis]
		for _, place := range places {
			lower[axis], upper[axis] = min(lower[axis], place[axis]), max(upper[axis], place[axis])
		}
		ranges = append(ranges, fmt.Sprintf("%c from %s to %s", 'x'+axis, number.Short(lower[axis]), number.Short(upper[axis])))
	}
	side := max(upper[0]-lower[0], upper[1]-lower[1], math.SmallestNonzeroFloat64)
	pixels := func(length float64) int { return int(math.Round(length / side * routeSide)) }
	m.Width, m.Height, m.Extent = pixels(upper[0]-lower[0])+2*routeMargin, pixels(upper[1]-lower[1])+2*routeMargin, strings.Join(ranges, ", ")
	var path strings.Builder
	drawn := map[spot]bool{}
	for _, place := range places {
		at := spot{routeMargin + pixels(place[0]-lower[0]), routeMargin}
		if axes == 2 {
			at.Y += pixels(upper[1] - place[1])
		}
		if spots = append(spots, at); !drawn[spot{at.X / 4, at.Y / 4}] {
			drawn[spot{at.X / 4, at.Y / 4}] = true
			fmt.Fprintf(&path, "M%d %dh0", at.X, at.Y)
		}
	}
	m.Places = path.String()
	return spots
}

func (m *routeMap) stop(at spot, scan int, coming bool) {
	i := slices.IndexFunc(m.Stops, func(s routeStop) bool { return s.spot == at })
	if i < 0 {
		m.Stops = append(m.Stops, routeStop{at, fmt.Sprint(scan), coming})
		return
	}
	m.Stops[i].Scans, m.Stops[i].Coming = fmt.Sprint(m.Stops[i].Scans, ", ", scan), coming
}
