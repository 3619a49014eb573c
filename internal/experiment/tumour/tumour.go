package tumour

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano"
	"github.com/sboed/sboed/numerics/laplace"
)

// tumour has the log growth rate as its parameter, and the density as its state.
type tumour struct {
	lano.Fields
	model      *fem.Model
	problem    fem.Problem
	sensors    []fem.Sensor
	sensorRows kernel.Matrix
	volumes    []float64 // ∫ φ of each node
}

func newTumour(model *fem.Model, problem fem.Problem, sensors []fem.Sensor) (t *tumour, err error) {
	m := problem.Mesh
	t = &tumour{Fields: model, model: model, problem: problem, sensors: sensors, volumes: make([]float64, m.NumNodes())}
	for cell := range m.NumCells() {
		share := m.Volume(cell) / float64(m.Dim+1)
		for _, node := range m.Cell(cell) {
			t.volumes[node] += share
		}
	}
	if len(sensors) > 0 {
		t.sensorRows, err = model.SensorRows(sensors)
	}
	return t, err
}

func (t *tumour) Model(*experiment.Errand) laplace.Model { return t.model }

func (t *tumour) Solve(_ *experiment.Errand, parameter []float64) ([][]float64, error) {
	if parameter == nil {
		parameter = t.model.PriorMean()
	}
	return t.model.States(parameter)
}

func (t *tumour) Unknowns() experiment.Unknowns    { return experiment.Unknowns{Mesh: t.problem.Mesh} }
func (t *tumour) PriorMean() []float64             { return t.model.PriorMean() }
func (t *tumour) PriorVariance() []float64         { return t.model.PriorVariance() }
func (t *tumour) TotalVariance() float64           { return t.model.IntegratedPriorVariance() }
func (t *tumour) Norm(parameter []float64) float64 { return t.model.Norm(parameter) }

func (t *tumour) Whiten(_ int, state []float64) []float32  { return t.model.FieldToOutput(state) }
func (t *tumour) Colour(_ int, output []float32) []float64 { return t.model.OutputToField(output) }
func (t *tumour) SensorRows() kernel.Matrix                { return t.sensorRows }

func (t *tumour) Observe(day int, scan experiment.Scan) laplace.Observation {
	if t.sensors == nil {
		return laplace.Observation{Day: day, Values: t.Whiten(day, scan.Values)}
	}
	readings := make([]float32, len(t.sensors))
	for i, sensor := range scan.Sensors {
		readings[sensor] = float32(scan.Values[i] / math.Sqrt(t.sensors[sensor].NoiseVariance))
	}
	return laplace.Observation{Day: day, Outputs: scan.Sensors, Values: readings}
}

func (t *tumour) Quantities(state []float64) []float64 {
	return []float64{floats.Dot(t.volumes, state)}
}
