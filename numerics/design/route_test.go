package design_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

var (
	searches   = []design.Search{design.Exhaustive, design.Race, design.Greedy, design.Swap}
	estimators = []design.Estimator{design.MAP, design.Linear, design.Importance, design.Nested}
)

// alongALine lets sensors move one place at a time.
func alongALine(places int, start ...int) *design.Reach {
	reach := &design.Reach{Distance: 0.1, Start: start}
	for place := range places {
		reach.Positions = append(reach.Positions, []float64{0.1 * float64(place)})
	}
	return reach
}

// walks reports whether each sensor moves at most one place. On a line they need never cross.
func walks(start []int, route [][]int) bool {
	for _, sensors := range route {
		if !slices.EqualFunc(start, sensors, func(a, b int) bool { return a-b <= 1 && b-a <= 1 }) {
			return false
		}
		start = sensors
	}
	return true
}

func expectWalks(t *testing.T, start []int, p *design.Plan) {
	t.Helper()
	a := must(p.Alternatives(t.Context()))
	offered := slices.Concat(p.Ranking, []design.Estimate{a.Next, a.Fewer})
	if a.More != nil {
		offered = append(offered, *a.More)
	}
	for _, e := range offered {
		if len(e.Route) != len(e.Days) || !walks(start, e.Route) {
			t.Fatalf("from %v, a plan offers %+v", start, e.Design)
		}
	}
}

func TestEverySearchAndPolicyKeepsWithinReach(t *testing.T) {
	for seed := range uint64(6) {
		backend, start := randomGaussian(seed, 4, 5, 4).backend(), []int{0, 3}[:1+seed%2]
		planner := design.Planner{
			Options:  design.Options{Scans: 3, Sensors: len(start), Samples: 2, Estimator: design.Linear},
			Calendar: design.Calendar{Repeats: 1 + int(seed%3)}, Reach: alongALine(5, start...), Evaluator: design.Local(backend),
		}
		for _, planner.Search = range searches {
			for _, planner.Policy = range []design.Policy{design.Terminal, design.Static, design.Myopic} {
				course := must(planner.Run(t.Context(), subject(backend, seed)))
				for _, p := range course.Stages {
					expectWalks(t, start, p)
				}
				if !slices.EqualFunc(course.Scans, course.Design.Route, func(o laplace.Observation, read []int) bool { return slices.Equal(o.Outputs, read) }) {
					t.Errorf("seed %d: the scans %v leave the route %v", seed, course.Scans, course.Design.Route)
				}
			}
		}
	}
}

func TestEveryRouteAndRepeatIsListedOnce(t *testing.T) {
	dims := laplace.Dims{Days: 4, Outputs: 3}
	for want, planner := range map[float64]design.Planner{
		4 * 12: {Options: design.Options{Scans: 3, Sensors: 1}, Reach: alongALine(3, 0)},
		6 * 9:  {Options: design.Options{Scans: 2, Sensors: 2}, Reach: &design.Reach{Distance: math.Inf(1)}},
		16:     {Options: design.Options{Scans: 3}, Calendar: design.Calendar{Repeats: 2}},
		20:     {Options: design.Options{Scans: 3}, Calendar: design.Calendar{Repeats: 3}},
		6:      {Options: design.Options{Scans: 3}, Calendar: design.Calendar{Repeats: 2, LeastGap: 2}},
	} {
		planner.Samples, planner.Estimator, planner.Evaluator = 2, design.Linear, design.Local(randomGaussian(1, 4, 3, 2).backend())
		if count, listed := must(planner.Count(dims, nil)), len(must(planner.Plan(t.Context(), nil)).Ranking); count != want || listed != int(want) {
			t.Errorf("%v designs are counted and %d listed, want %v", count, listed, want)
		}
	}
}

func TestEveryEstimatorValuesRoutesAndRepeats(t *testing.T) {
	for _, parameters := range []int{3, 300} {
		g := randomGaussian(4, 2, 2, parameters)
		first := laplace.Observation{Day: 0, Outputs: []int{1}, Values: must(subject(g.backend(), 1)(0, nil))}
		again := laplace.Observation{Day: 0, Outputs: []int{1}, Values: must(subject(g.backend(), 2)(0, nil))}
		for _, estimator := range estimators {
			if parameters > 3 && estimator != design.MAP {
				continue
			}
			t.Run(fmt.Sprint(parameters, estimator), func(t *testing.T) {
				planner := design.Planner{
					Options:  design.Options{Scans: 4, Sensors: 1, Samples: 48, Rank: 12, Estimator: estimator},
					Calendar: design.Calendar{Repeats: 3}, Reach: alongALine(2), Evaluator: design.Local(g.backend()),
				}
				scans := laplace.Data{first, again}
				for _, e := range must(planner.Plan(t.Context(), scans)).Ranking {
					want, _ := g.exact(e.Design, scans)
					expectNear(t, fmt.Sprint("the cEIG of ", e.Design), e.CEIG, want, 0.05+4*e.CEIG.StdErr)
				}
			})
		}
	}
}

// The nearest sensor is not always the one that must move.
func TestMovesPairEverySensorThatCanBe(t *testing.T) {
	if got := alongALine(4).Moves([]int{0, 1}, []int{1, 2}); !slices.Equal(got, []int{0, 1}) {
		t.Errorf("got %v", got)
	}
	if got := alongALine(4).Moves([]int{0, 1}, []int{1, 3}); !slices.Equal(got, []int{1, -1}) {
		t.Errorf("got %v", got)
	}
}

func TestBadReachesAreRefused(t *testing.T) {
	for want, reach := range map[string]*design.Reach{"above 0": {}, "positions": {Distance: 1}, "start": alongALine(3, 3)} {
		err := design.Planner{Options: design.Options{Scans: 1, Sensors: 1}, Reach: reach}.Check(laplace.Dims{Days: 2, Outputs: 3}, nil)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
