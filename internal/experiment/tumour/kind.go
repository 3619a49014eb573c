// Package tumour is the experiment of package fem: a tumour that is scanned, or
// read by sensors.
package tumour

import (
	"context"
	"math"
	"slices"
	"sync"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/internal/experiment/tumour/wire"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Kind is the [experiment.Kind] of tumours. It keeps the last model that it
// opened, whose factors serve the next of the same anatomy.
type Kind struct {
	mutex   sync.Mutex
	anatomy *wire.Anatomy
	model   *fem.Model
}

// Name returns "tumour".
func (*Kind) Name() string { return "tumour" }

// Takes reports whether the study has a tumour to grow.
func (*Kind) Takes(s *study.Study) bool { return tables.Of(s) != nil }

// Define encodes the study's problem, on the days of the setup.
func (*Kind) Define(_ context.Context, of *study.Study, setup experiment.Setup) (experiment.Definition, error) {
	from := tables.Of(of)
	s := subject{problem: from.Problem, drugNames: from.DrugNames, limits: from.Gauge.Limits(len(from.Sensors)), threshold: study.DefaultThreshold}
	s.sensors = each.Map(from.Sensors, func(sensor study.Sensor) fem.Sensor { return fem.Sensor(sensor) })
	s.regionNames = each.Map(s.problem.Regions, func(r fem.Region) string { return from.RegionNames[r.Tag] })
	if len(setup.Days) > len(from.Candidates) {
		s.problem.Days, s.problem.CandidateSteps = setup.Days, nil
	}
	if goal := from.Goal; setup.FittedUntil > 0 {
		s.problem = withoutDosesFrom(s.problem, setup.FittedUntil)
	} else if goal != nil {
		s.goalQuantity, s.threshold = goal.Quantity, goal.Threshold
		s.goalDay = slices.IndexFunc(setup.Days, func(day float64) bool { return study.SameDay(day, goal.Day) })
	}
	s.problem.Seed = seedFor(s.problem.Seed, setup.Fitted)
	outputs := s.problem.Mesh.NumNodes()
	if s.protocol = protocolOf(from, setup.Days); s.protocol != nil {
		s.problem.Auxiliaries, outputs = s.protocol.Unknowns(), outputs*s.protocol.Blocks()
	}
	if len(from.Outlines) > 0 && s.threshold == study.DefaultThreshold {
		s.threshold = from.Outlines[0].Level
	}
	encoded, err := proto.MarshalOptions{Deterministic: true}.Marshal(s.encode())
	p, nodes := s.problem, s.problem.Mesh.NumNodes()
	shared, perSolver := fem.Memory(fem.Sizes{Scheme: p.Scheme, Dim: p.Mesh.Dim, Nodes: nodes, Steps: int(math.Ceil(slices.Max(setup.Days) / p.Step))})
	missing := extensions(p)
	if !from.EstimateNoise {
		missing = append(missing, `noise_variance = "estimate"`)
	}
	const float32Bytes = 4
	return experiment.Definition{
		Encoded: encoded, Fingerprint: fingerprint(p),
		Fingerprinted: "the mesh, the regions, the initial state, the treatment, the time step, the days of candidates and scans, and the noise",
		Dims:          laplace.Dims{Parameters: nodes, Days: len(setup.Days), Outputs: nodes, Batch: kernel.Lanes},
		Sensors:       from.SensorNames, Quantities: s.quantities(), Treatments: s.treatments(), Extensions: missing,
		Memory: experiment.Memory{Shared: shared + float32Bytes*float64(nodes*len(s.sensors)), PerSolver: perSolver, Measured: outputs},
	}, err
}

// withoutDosesFrom leaves out the doses and surgeries that a scan on some day precedes.
func withoutDosesFrom(p fem.Problem, day float64) fem.Problem {
	earlier := func(doses []fem.Dose) []fem.Dose {
		return slices.DeleteFunc(slices.Clone(doses), func(dose fem.Dose) bool { return dose.Day >= day })
	}
	p.Radiotherapy.Doses, p.Drugs = earlier(p.Radiotherapy.Doses), slices.Clone(p.Drugs)
	p.Surgeries = slices.DeleteFunc(slices.Clone(p.Surgeries), func(s fem.Surgery) bool { return s.Day >= day })
	for i, drug := range p.Drugs {
		p.Drugs[i].Doses = earlier(drug.Doses)
	}
	return p
}

func (s subject) treatments() (all []result.Treatment) {
	add := func(name string, doses []fem.Dose) {
		if len(doses) > 0 {
			all = append(all, result.Treatment{Name: name, Days: each.Map(doses, func(dose fem.Dose) float64 { return dose.Day })})
		}
	}
	add("surgery", each.Map(s.problem.Surgeries, func(s fem.Surgery) fem.Dose { return fem.Dose{Day: s.Day} }))
	add("radiotherapy", s.problem.Radiotherapy.Doses)
	for i, drug := range s.problem.Drugs {
		add(s.drugNames[i], drug.Doses)
	}
	return all
}

func extensions(p fem.Problem) (missing []string) {
	if p.Scheme != fem.Split {
		return []string{`treatment, a capacity or an unknown diffusion, which need scheme = "split"`}
	}
	for _, extension := range []struct {
		words   string
		present bool
	}{
		{"a treatment that was given", len(p.Radiotherapy.Doses)+len(p.Drugs)+len(p.Surgeries) > 0},
		{"an unknown diffusion (log_diffusion_variance)", slices.ContainsFunc(p.Regions, func(r fem.Region) bool { return r.LogDiffusionVariance > 0 })},
		{"an unknown capacity (log_capacity_variance)", p.Tumour.LogCapacity.Variance > 0},
		{"a wider prior on the rate (growth_shift_variance)", p.Tumour.GrowthShiftVariance > 0},
		{"a pace that changes (drift_variance)", p.Tumour.DriftVariance > 0},
	} {
		if !extension.present {
			missing = append(missing, extension.words)
		}
	}
	return missing
}

// Open assembles a problem.
func (k *Kind) Open(_ context.Context, encoded []byte) (experiment.Experiment, error) {
	message := new(wire.Problem)
	if err := proto.Unmarshal(encoded, message); err != nil {
		return nil, err
	}
	k.mutex.Lock()
	defer k.mutex.Unlock()
	open := fem.New
	if proto.Equal(message.GetAnatomy(), k.anatomy) && k.model != nil {
		open, message.Anatomy = k.model.Revised, k.anatomy
	}
	s := decode(message)
	model, err := open(s.problem)
	if err != nil {
		return nil, err
	}
	k.anatomy, k.model = message.GetAnatomy(), model
	return newTumour(s, model)
}
