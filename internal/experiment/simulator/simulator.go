// Package simulator is the experiment of a user's own model, which a UM-Bridge
// server computes.
package simulator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/readings"
	"github.com/sboed/sboed/internal/experiment/simulator/tables"
	"github.com/sboed/sboed/internal/experiment/simulator/wire"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/umbridge"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/mesh"
)

// simulator is an [experiment.Experiment]. Its parameter is the server's input, and
// its state a day's outputs, followed on every day by any further output. With the
// prior N(m̄, SSᵀ) and noise of deviation σ,
//
//	m = m̄ + Sz  and  y = (F(m) − c)/σ,
//
// where c is F(m̄), rounded. That is done in float64, so float32 holds only the signal.
// Bounds warp m, and under any other noise F gives way to its level on a [readings.Scale].
type simulator struct {
	prior
	spec    *wire.Simulator
	mesh    *mesh.Mesh // or nil
	mean    []float64
	inputs  int        // of the server, which any unknowns of the noise follow
	bounds  []*bounded // or nil
	servers *servers

	// A flat vector holds the outputs of each part, one after another: the
	// experiment's days, and then the further output if it is used.
	parts      []part
	scales     []readings.Scale // of a day's outputs; nil if they are their own levels
	noise      []float64        // of the level of each value of a state
	sensorRows kernel.Matrix
}

func newSimulator(spec *wire.Simulator, p prior, m *mesh.Mesh, servers *servers) (*simulator, error) {
	l, err := layOut(each.Convert[int](spec.GetModel().GetOutputSizes()), int(spec.GetModel().GetDays()))
	if err != nil {
		return nil, err
	}
	s := &simulator{prior: p, spec: spec, mesh: m, inputs: len(p.PriorMean()), bounds: boundsOf(spec.GetPrior()), servers: servers}
	if n := (tables.Noise{EstimateVariance: spec.GetSpread().GetOwnDeviation(), EstimateShare: spec.GetSpread().GetOwnShare()}); n.Unknowns() > 0 {
		s.prior = withNoise{p, s.inputs, n.Unknowns()}
	}
	s.mean = s.PriorMean()
	s.setNoise()
	if s.parts = each.At(l.days, each.Convert[int](spec.GetDays())); s.hasFurther() {
		s.parts = append(s.parts, l.further)
	}
	if spec.GetHasSensors() || s.hasFurther() {
		s.sensorRows = kernel.NewMatrix(s.measured(), len(s.noise))
		for i := range s.measured() {
			s.sensorRows.Row(i)[i] = 1
		}
	}
	return s, nil
}

func (s *simulator) setNoise() {
	s.scales, s.noise = scalesOf(s.spec), slices.Repeat([]float64{1}, s.measured())
	if !slices.ContainsFunc(s.scales, func(scale readings.Scale) bool { return !scale.IsLinear() }) {
		s.scales, s.noise = nil, slices.Clone(s.spec.GetNoise())
	}
	if s.hasFurther() {
		s.noise = append(s.noise, s.spec.GetFurther())
	}
}

func (s *simulator) hasFurther() bool { return s.spec.GetFurther() > 0 }
func (s *simulator) days() int        { return len(s.spec.GetDays()) }

// measured returns how many outputs a scan can read.
func (s *simulator) measured() int { return len(s.spec.GetNoise()) }

// Dims has a batch of one point. A server gains nothing from more, and would
// be asked at each point for the days of all.
func (s *simulator) Dims() laplace.Dims {
	return laplace.Dims{Parameters: len(s.mean), Days: s.days(), Outputs: len(s.noise), Batch: 1}
}

// noiseOf returns that of a part's values.
func (s *simulator) noiseOf(part int) []float64 {
	if part == s.days() {
		return s.noise[s.measured():]
	}
	return s.noise[:s.measured()]
}

// share returns a part's values in a flat vector.
func (s *simulator) share(flat []float64, part int) []float64 {
	return flat[part*s.measured():][:s.parts[part].size]
}

// flatten picks the parts from a server's vectors.
func (s *simulator) flatten(vectors [][]float64) (flat []float64) {
	for _, p := range s.parts {
		flat = append(flat, p.in(vectors[p.vector])...)
	}
	return flat
}

// stateOf picks one day from a flat vector.
func (s *simulator) stateOf(flat []float64, day int) []float64 {
	return slices.Concat(s.share(flat, day), flat[s.days()*s.measured():])
}

func (s *simulator) Model(errand *experiment.Errand) laplace.Model { return model{s, errand} }

func (s *simulator) Solve(errand *experiment.Errand, parameter []float64) (states [][]float64, err error) {
	if parameter == nil {
		parameter = s.mean
	}
	flat, err := s.borrow(errand).call(umbridge.Evaluate, s.evaluation(parameter[:s.inputs]))
	for day := 0; day < s.days() && err == nil; day++ {
		states = append(states, s.stateOf(flat, day))
	}
	return states, err
}

func (s *simulator) TotalVariance() float64 { return s.IntegratedPriorVariance() }

func (s *simulator) OutputToField(y []float32) []float64 {
	return floats.MulTo(make([]float64, len(y)), widen(y), s.noise)
}

func (s *simulator) FieldToOutput(field []float64) []float32 {
	return narrow(floats.DivTo(make([]float64, len(field)), field, s.noise))
}

func (s *simulator) OutputGradient(weights []float64) []float32 {
	return narrow(floats.MulTo(make([]float64, len(weights)), weights, s.noise))
}

func (s *simulator) Whiten(day int, state []float64) []float32 {
	return s.centred(day, s.levelled(slices.Clone(state), 1))
}

// centred returns the output that has a day's levels.
func (s *simulator) centred(day int, levels []float64) []float32 {
	centre := s.stateOf(s.spec.GetCentre(), day)
	return s.FieldToOutput(floats.SubTo(centre, levels, centre))
}

// levelsOf undoes centred.
func (s *simulator) levelsOf(day int, output []float32) []float64 {
	centre := s.stateOf(s.spec.GetCentre(), day)
	return floats.AddTo(centre, centre, s.OutputToField(output))
}

func (s *simulator) Colour(day int, output []float32) []float64 {
	state := s.levelsOf(day, output)
	for i, scale := range s.scales {
		state[i] = scale.Output(state[i])
	}
	return state
}

func (s *simulator) Show(state []float64, like study.Scan) []float64 {
	return each.At(state, like.Sensors)
}

func (s *simulator) Quantities(state []float64) []float64 { return state }

func (s *simulator) Goal() *experiment.Goal {
	goal := s.spec.GetGoal()
	if goal == nil {
		return nil
	}
	day, i := int(goal.GetDay()), int(goal.GetOutput())
	centre := s.stateOf(s.spec.GetCentre(), day)[i]
	value := func(output, gradient []float32) float64 {
		level := math.FMA(s.noise[i], float64(output[i]), centre)
		if i < len(s.scales) {
			gradient[i] = float32(s.scales[i].OutputSlope(level))
			return s.scales[i].Output(level)
		}
		gradient[i] = float32(s.noise[i])
		return level
	}
	return &experiment.Goal{Goal: laplace.Goal{Day: day, Value: value}, Quantity: goal.GetName(), Linear: i >= len(s.scales)}
}
