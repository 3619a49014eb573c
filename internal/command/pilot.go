package command

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// load is a number of calls of a simulator, and their seconds.
type load struct{ calls, seconds float64 }

func (l load) plus(times float64, other load) load {
	return load{l.calls + times*other.calls, l.seconds + times*other.seconds}
}

// pilot measures small pieces of a plan.
type pilot struct {
	*Request
	errand *experiment.Errand
	view   *experiment.View
	err    error
}

// measure returns the mean load of do, which is called with 0, …, count−1.
func (p *pilot) measure(count int, do func(i int) error) load {
	usage := p.errand.Usage
	calls, seconds := usage.SimulatorCalls, usage.SimulatorSeconds
	for i := 0; i < count && p.err == nil; i++ {
		p.err = do(i)
	}
	return load{}.plus(1/float64(count), load{float64(usage.SimulatorCalls - calls), usage.SimulatorSeconds - seconds})
}

func (p *pilot) solve(int) error {
	_, err := p.view.Experiment.Solve(p.errand, nil)
	return err
}

func (p *pilot) finish() error { return cmp.Or(p.errand.Finish(), p.err) }

// Pilot estimates what a plan with no scans so far asks of a simulator, from a few
// designs on two samples.
func Pilot(ctx context.Context, r *Request, view *experiment.View, into *result.Inspection) error {
	const samples, draws = 2, 256
	p := &pilot{Request: r, errand: experiment.NewErrand(ctx), view: view}
	p.measure(1, p.solve) // starts a server
	solve := p.measure(4, p.solve)
	stage := &design.Stage{Options: r.Options, Posterior: laplace.Prior(view.Dims())}
	stage.Estimator = design.MAP
	score := func(designs []design.Design) load {
		return p.measure(samples, func(i int) error {
			design.NewWorker(view.Measured(p.errand)).Score(stage, i, designs) // a sample that fails costs calls too
			return nil
		})
	}
	tried := p.someDesigns()
	sketch := score(nil)
	inversion := load{}.plus(1/float64(len(tried)), score(tried).plus(-1, sketch))
	training := p.training(solve)
	if err := p.finish(); err != nil {
		return err
	}
	into.Designs, into.Samples = p.countDesigns(), r.Options.Samples
	// A plan also scores the designs with one scan more or fewer, and forecasts.
	n, neighbours := float64(into.Samples), float64(len(r.calendar.Candidates)+1)
	gains, forecast := n*(into.Designs+neighbours), load{}.plus(draws, solve)
	perTask := sketch.plus(1, solve) // with its probe
	direct := forecast.plus(n*(1+math.Ceil(into.Designs/(2*kernel.Lanes))), perTask).plus(gains, inversion)
	add := func(backend string, estimator design.Estimator, l load) {
		into.Costs = append(into.Costs, result.Cost{Backend: backend, Estimator: string(estimator), Calls: math.Round(l.calls), Seconds: l.seconds})
	}
	if view.Dims().Parameters <= mostNestedUnknowns {
		draws := design.Options{Estimator: design.Nested}.WithDefaults().InnerSamples
		add(experiment.FEM, design.Nested, forecast.plus(float64(draws), solve))
	}
	add(experiment.FEM, design.Linear, forecast.plus(n, perTask))
	add(experiment.FEM, design.MAP, direct)
	add(experiment.FEM, design.Importance, direct.plus(gains*float64(r.Options.InnerSamples), solve))
	add(experiment.LANO, "", training)
	return nil
}

func (p *pilot) scans() int { return min(p.Options.Scans, p.calendar.Room(p.view.Dims(), nil)) }

// someDesigns returns an early, an even and a late one.
func (p *pilot) someDesigns() []design.Design {
	var sensors []int
	for i := range p.Options.Sensors {
		sensors = append(sensors, (2*i+1)*len(p.definition.Sensors)/(2*p.Options.Sensors))
	}
	days := p.calendar.Candidates
	scans := min(p.scans(), len(days))
	return []design.Design{
		{Days: days[:scans], Sensors: sensors}, {Days: p.calendar.Even(p.view.Dims(), nil, scans), Sensors: sensors}, {Days: days[len(days)-scans:], Sensors: sensors},
	}
}

// countDesigns counts those that the search scores, or about that many.
func (p *pilot) countDesigns() float64 {
	const countless = 1e30
	if p.Options.Search == design.Greedy || p.Options.Search == design.Swap {
		return p.stepwiseDesigns()
	}
	planner := design.Planner{Options: p.Options, Calendar: p.calendar, Reach: p.Study.Reach}
	planner.Scans = p.scans()
	count, _ := planner.Count(p.view.Dims(), nil) // a study that cannot be planned has none
	return min(count, countless)
}

// stepwiseDesigns returns about how many the greedy search scores, or the swap search.
func (r *Request) stepwiseDesigns() float64 {
	days, outputs, sensors := float64(len(r.calendar.Candidates)), float64(len(r.definition.Sensors)), float64(r.Options.Sensors)
	scans, placings := min(float64(r.Options.Scans), days), sensors
	if r.Study.Reach != nil {
		placings *= float64(r.Options.Scans)
	}
	count := scans*(days-(scans-1)/2) + placings*(outputs-(sensors-1)/2)
	if r.Options.Search == design.Swap {
		count += scans*(days-scans) + placings*(outputs-sensors)
	}
	return count
}

// training follows the calls of lano.Collect, on one draw of each kind.
func (p *pilot) training(solve load) load {
	o, model := p.Request.training, p.view.Whole(p.errand)
	dims, solver, rng := model.Dims(), model.NewSolver(), laplace.NewStream(p.Options.Seed)
	draws := func(rows int) kernel.Matrix {
		m := kernel.NewMatrix(rows, dims.Parameters)
		laplace.FillNormal(rng, m.Data)
		return m
	}
	series := dims.NewSeries(1, dims.AllDays())
	at := func(differentiate func()) load {
		return p.measure(1, func(int) error {
			if errors.Join(solver.Forward(draws(1), series)...) == nil {
				differentiate()
			}
			return nil
		})
	}
	basis := at(func() { solver.Adjoint(0, series, draws(1)) })
	test := at(func() { solver.Tangent(0, draws(o.InputRank), dims.NewSeries(o.InputRank, dims.AllDays())) })
	example := at(func() {
		for range o.Directions {
			solver.Tangent(0, draws(1), series)
		}
	})
	examples := float64(o.Samples + max(o.Samples/16, kernel.Lanes))
	return load{}.plus(float64(o.BasisSamples), basis).plus(float64(o.TestSamples), test).plus(examples, example).plus(examples/kernel.Lanes, solve)
}
