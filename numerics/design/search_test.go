package design_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

func linearSearch(t *testing.T, g gaussian, search design.Search, scans, sensors int) *design.Plan {
	t.Helper()
	return plan(t, g.backend(), design.Options{Scans: scans, Sensors: sensors, Samples: 2, Estimator: design.Linear, Search: search}, nil)
}

// Day 0 is the best single scan, but it overlaps both days 1 and 2, which
// complement each other.
func TestSwapRecoversWhereGreedyFails(t *testing.T) {
	row := func(a, b float64) *mat.Dense { return mat.NewDense(1, 2, []float64{a, b}) }
	g := gaussian{row(7.5, 7.5), row(10, 0), row(0, 9.9)}
	for search, want := range map[design.Search][]int{design.Exhaustive: {1, 2}, design.Greedy: {0, 1}, design.Swap: {1, 2}} {
		if got := linearSearch(t, g, search, 2, 0).Best().Days; !slices.Equal(got, want) {
			t.Errorf("%s found %v, want %v", search, got, want)
		}
	}
}

func TestGreedyAndSwapComeCloseToExhaustive(t *testing.T) {
	for seed := range uint64(20) {
		g, sensors := randomGaussian(seed, 6, 5, 6), 3*int(seed%2)
		value := func(search design.Search) float64 {
			p := linearSearch(t, g, search, 3, sensors)
			for _, estimate := range p.Ranking {
				if len(estimate.Days) != 3 || len(estimate.Sensors) != sensors {
					t.Fatalf("%s ranked the partial design %v", search, estimate.Design)
				}
			}
			return p.Ranking[0].CEIG.Value
		}
		if best, swap, greedy := value(design.Exhaustive), value(design.Swap), value(design.Greedy); best < swap || swap < greedy || swap < 0.95*best {
			t.Errorf("seed %d: exhaustive %.3f, swap %.3f, greedy %.3f", seed, best, swap, greedy)
		}
	}
}

func TestRaceFindsTheExhaustiveWinnerWithFewerGains(t *testing.T) {
	g := randomGaussian(3, 8, 3, 4)
	for day, a := range g {
		a.Scale(float64(1+day), a)
	}
	for seed := range uint64(5) {
		options := design.Options{Scans: 3, Samples: 200, Seed: seed}
		all := plan(t, g.backend(), options, nil)
		options.Search = design.Race
		raced := plan(t, g.backend(), options, nil)
		if !reflect.DeepEqual(raced.Best(), all.Best()) || 3*raced.InformationGains > all.InformationGains || len(raced.Ranking) != 56 {
			t.Errorf("seed %d: race found %v with %d gains, exhaustive %v with %d",
				seed, raced.Best(), raced.InformationGains, all.Best(), all.InformationGains)
		}
		last := raced.Ranking[55]
		want, _ := g.exact(last.Design, nil)
		expectMean(t, "cEIG of a dropped design", last.CEIG, want)
	}
}

func TestEqualDesignsAreNotSeparated(t *testing.T) {
	g := randomGaussian(1, 3, 2, 3)
	g[1].Scale(10, g[1])
	if !plan(t, g.backend(), design.Options{Scans: 1}, nil).Separated() {
		t.Error("a clear winner is not separated")
	}
	g[2] = g[1]
	if plan(t, g.backend(), design.Options{Scans: 1}, nil).Separated() {
		t.Error("twins are separated")
	}
}

func TestPolicies(t *testing.T) {
	g := make(gaussian, 5)
	for day, strength := range []float64{3, 1, 4, 2, 9} {
		g[day] = mat.NewDense(1, 1, []float64{strength})
	}
	for policy, want := range map[design.Policy]struct {
		days   []int
		stages int
	}{design.Terminal: {[]int{0, 2, 4}, 3}, design.Static: {[]int{0, 2, 4}, 1}, design.Myopic: {[]int{2, 3, 4}, 3}} {
		planner := design.Planner{Options: design.Options{Scans: 3, Estimator: design.Linear, Policy: policy}, Evaluator: design.Local(g.backend())}
		course := must(planner.Run(t.Context(), subject(g.backend(), 1)))
		if !slices.Equal(course.Design.Days, want.days) || !slices.Equal(course.Scans.Days(), want.days) || len(course.Stages) != want.stages {
			t.Errorf("%s scanned on %v in %d stages, want %+v", policy, course.Scans.Days(), len(course.Stages), want)
		}
	}
}

func TestSensorsStayWhereTheyWerePlaced(t *testing.T) {
	g := randomGaussian(4, 4, 5, 3)
	planner := design.Planner{Options: design.Options{Scans: 2, Sensors: 2, Samples: 8, Search: design.Swap}, Evaluator: design.Local(g.backend())}
	course := must(planner.Run(t.Context(), subject(g.backend(), 1)))
	for _, estimate := range course.Stages[1].Ranking {
		if !slices.Equal(estimate.Sensors, course.Stages[0].Best().Sensors) {
			t.Errorf("sensors moved from %v to %v", course.Stages[0].Best().Sensors, estimate.Sensors)
		}
	}
}

func TestImpossibleProblemsAreRefused(t *testing.T) {
	dims := laplace.Dims{Days: 60, Outputs: 3}
	for _, c := range []struct {
		options design.Options
		scans   laplace.Data
		cause   string
	}{
		{design.Options{Scans: 6}, nil, "use the greedy or swap search"},
		{design.Options{Scans: 61}, nil, "61 scans among 60"},
		{design.Options{Scans: 1, Sensors: 4}, nil, "4 sensors among 3"},
		{design.Options{Scans: 1, Policy: "bold"}, nil, `policy "bold"`},
		{design.Options{Scans: 1}, laplace.Data{{Day: 1}}, "nothing is left"},
		{design.Options{Scans: 3}, laplace.Data{{Day: 58}}, "only 1 candidate days"},
		{design.Options{Scans: 3}, laplace.Data{{Day: 2}, {Day: 2}}, "ascending"},
	} {
		if err := c.options.Check(dims, c.scans); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("want an error with %q, got %v", c.cause, err)
		}
	}
}

func TestUniformIsThePapers(t *testing.T) {
	if got := design.Uniform(10, 4); !slices.Equal(got, []int{1, 3, 5, 7}) {
		t.Errorf("got %v", got)
	}
	if got := design.Uniform(3, 3); !slices.Equal(got, []int{0, 1, 2}) {
		t.Errorf("got %v", got)
	}
}
