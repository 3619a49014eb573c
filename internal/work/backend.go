package work

import (
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano"
	"github.com/sboed/sboed/numerics/laplace"
)

// The names of the backends.
const (
	FEM  = "fem"
	LANO = "lano"
)

// Backend is a study's model as designs see it: FEM or a surrogate, read as
// whole images or through sensors. Commands keep scans and parameters in FEM's
// coordinates, and a Backend translates them.
type Backend struct {
	Name      string
	Model     design.Backend
	FEM       *fem.Model
	Surrogate *lano.Surrogate // nil for FEM

	sensorRows kernel.Matrix // no rows for whole images
}

func newFEMBackend(problem fem.Problem, sensors []fem.Sensor) (*Backend, error) {
	model, err := fem.New(problem)
	if err != nil {
		return nil, err
	}
	b := &Backend{Name: FEM, Model: model, FEM: model}
	if len(sensors) > 0 {
		if b.sensorRows, err = model.SensorRows(sensors); err != nil {
			return nil, err
		}
		b.Model = laplace.Observe(model, b.sensorRows, nil)
	}
	return b, nil
}

// withSurrogate returns the backend in which a model file stands for b.
func (b *Backend) withSurrogate(file []byte) (*Backend, error) {
	surrogate, err := lano.Decode(file, b.FEM)
	if err != nil {
		return nil, err
	}
	reduced := &Backend{Name: LANO, FEM: b.FEM, Surrogate: surrogate, sensorRows: b.sensorRows}
	reduced.Model = weighted{surrogate, sync.OnceValue(reduced.varianceWeight)}
	if b.hasSensors() {
		dims := surrogate.Dims()
		rows, offsets := kernel.NewMatrix(b.sensorRows.Rows, dims.Outputs), make([][]float32, dims.Days)
		kernel.MulT(rows, b.sensorRows, surrogate.OutputBasis())
		for day := range offsets {
			offsets[day] = b.Measure(surrogate.ExpandOutput(day, make([]float32, dims.Outputs)))
		}
		reduced.Model = laplace.Observe(reduced.Model, rows, offsets)
	}
	return reduced, nil
}

func (b *Backend) hasSensors() bool { return b.sensorRows.Rows > 0 }

// ReducesScans reports whether the backend sees scans through a surrogate's modes.
func (b *Backend) ReducesScans() bool { return b.Surrogate != nil && !b.hasSensors() }

// Measure returns what the study measures of an output of FEM, without noise.
func (b *Backend) Measure(output []float32) []float32 {
	if !b.hasSensors() {
		return output
	}
	readings := kernel.NewMatrix(1, b.sensorRows.Rows)
	kernel.MulT(readings, kernel.View(1, len(output), output), b.sensorRows)
	return readings.Data
}

// Reduce translates one day's measurements for the backend.
func (b *Backend) Reduce(day int, values []float32) []float32 {
	if b.ReducesScans() {
		return b.Surrogate.ReduceOutput(day, values)
	}
	return values
}

// ReduceScans is Reduce for each scan.
func (b *Backend) ReduceScans(scans laplace.Data) laplace.Data {
	return each(scans, func(o laplace.Observation) laplace.Observation {
		o.Values = b.Reduce(o.Day, o.Values)
		return o
	})
}

// Expand translates a posterior of the backend for FEM.
func (b *Backend) Expand(p *laplace.Posterior) *laplace.Posterior {
	if b.Surrogate == nil {
		return p
	}
	basis := b.Surrogate.InputBasis()
	expanded := *p
	expanded.MAP, expanded.Eigenvectors = b.Surrogate.ExpandParameter(p.MAP), kernel.NewMatrix(p.Eigenvectors.Rows, basis.Cols)
	kernel.Mul(expanded.Eigenvectors, p.Eigenvectors, basis)
	return &expanded
}

// Field returns the log growth rate m̄ + A⁻¹Lz of a parameter of FEM.
func (b *Backend) Field(z []float32) []float64 {
	field := b.FEM.ParameterToField(z)
	floats.Add(field, b.FEM.PriorMean())
	return field
}

// coupling makes FEM's samples follow the surrogate's.
func (b *Backend) coupling() design.Coupling {
	c := design.Coupling{Parameters: b.Surrogate.InputBasis()}
	if b.ReducesScans() {
		c.Outputs = b.Surrogate.OutputBasis()
	}
	return c
}

// varianceWeight returns VWVᵀ, for FEM's W and the surrogate's input basis V.
func (b *Backend) varianceWeight() kernel.Matrix {
	basis := b.Surrogate.InputBasis()
	products, weight := kernel.NewMatrix(basis.Rows, basis.Cols), kernel.NewMatrix(basis.Rows, basis.Rows)
	b.FEM.WeighVariance(basis, products)
	kernel.MulT(weight, basis, products)
	return weight
}

// weighted gives a surrogate the measure of variance that FEM has.
type weighted struct {
	laplace.Model
	weight func() kernel.Matrix
}

func (w weighted) WeighVariance(directions, out kernel.Matrix) {
	kernel.Mul(out, directions, w.weight())
}

// whole returns the model of the whole state, whatever the study measures.
func (b *Backend) whole() laplace.Model {
	if b.Surrogate != nil {
		return b.Surrogate
	}
	return b.FEM
}
