package design

import (
	"context"
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/laplace"
)

// routes are the ways in which sensors may move during the scans to come.
type routes struct {
	*Reach
	outputs, sensors int
	past             [][]int // what each scan so far has read
}

func newRoutes(reach *Reach, dims laplace.Dims, o Options, scans laplace.Data) *routes {
	r := &routes{Reach: reach, outputs: dims.Sensors(), sensors: o.Sensors}
	for _, scan := range scans {
		r.past = append(r.past, scan.Outputs)
	}
	return r
}

// before returns where the sensors are before scan i of a route.
func (r *routes) before(route [][]int, i int) []int {
	if i == 0 {
		return r.Start
	}
	return route[i-1]
}

// leads reports whether sensors can go from some outputs to others, which may be only
// some of theirs. A sensor that from does not account for may be anywhere.
func (r *routes) leads(from, to []int) bool {
	if math.IsInf(r.Distance, 1) || len(from) == 0 {
		return true
	}
	return len(to)-len(slices.DeleteFunc(r.Moves(from, to), func(origin int) bool { return origin < 0 })) <= max(r.sensors-len(from), 0)
}

// allows reports whether scan i of a route is within reach of its neighbours.
func (r *routes) allows(route [][]int, i int) bool {
	return r.leads(r.before(route, i), route[i]) && (i+1 == len(route) || r.leads(route[i], route[i+1]))
}

// each visits every route with so many more scans, until visit returns false. It lends the route.
func (r *routes) each(more int, visit func(route [][]int) bool) {
	route := append(slices.Clone(r.past), make([][]int, more)...)
	var extend func(i int) bool
	extend = func(i int) bool {
		if i == len(route) {
			return visit(route)
		}
		placed, first := route[i], 0
		if len(placed) == r.sensors {
			return extend(i + 1)
		} else if len(placed) > 0 {
			first = placed[len(placed)-1] + 1
		}
		defer func() { route[i] = placed }()
		for sensor := first; sensor <= r.outputs-r.sensors+len(placed); sensor++ {
			if route[i] = append(slices.Clip(placed), sensor); r.leads(r.before(route, i), route[i]) && !extend(i) {
				return false
			}
		}
		return true
	}
	extend(len(r.past))
}

// count stops beyond the most that a search lists.
func (r *routes) count(more int) (count float64) {
	r.each(more, func([][]int) bool { count++; return count <= MaxDesigns })
	return count
}

// additions returns the design with kept and one more sensor in scan i, for each that
// is within reach and that the scan does not have yet.
func (r *routes) additions(design Design, i int, kept []int) (designs []Design) {
	for sensor := range r.outputs {
		if slices.Contains(design.Route[i], sensor) {
			continue
		}
		next := Design{Days: design.Days, Route: slices.Clone(design.Route)}
		if next.Route[i] = union(kept, sensor); r.allows(next.Route, i) {
			designs = append(designs, next)
		}
	}
	return designs
}

// greedyRoute places the sensors of one scan after another, on evenly spread days, and
// then gives each scan its best day. Staying is always within reach, so it cannot get stuck.
func (t *table) greedyRoute(ctx context.Context, s space) (Design, error) {
	days, design := s.days.spread(), Design{Route: s.routes.past}
	for i := len(s.days.fixed); i < len(days); i++ {
		design = Design{Days: days[:i+1], Route: append(slices.Clip(design.Route), nil)}
		for range s.routes.sensors {
			best, err := t.best(ctx, s.routes.additions(design, i, design.Route[i]))
			if err != nil {
				return Design{}, err
			}
			design = best.Design
		}
	}
	return t.exchange(ctx, s.axes()[0], design)
}

// reroute replaces each sensor of the scans from first up to end by the best other one.
func (t *table) reroute(ctx context.Context, r *routes, design Design, first, end int) (Design, error) {
	for i := first; i < end; i++ {
		for _, sensor := range design.Route[i] {
			best, err := t.best(ctx, append([]Design{design}, r.additions(design, i, without(design.Route[i], sensor))...))
			if err != nil {
				return Design{}, err
			}
			design = best.Design
		}
	}
	return design, nil
}
