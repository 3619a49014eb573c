package fem

import (
	"fmt"
	"math"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/mesh"
)

// SensorRows returns the matrix that takes the model's output to the sensors'
// readings, each divided by its noise deviation. Pass it to [laplace.Observe].
func (m *Model) SensorRows(sensors []Sensor) (kernel.Matrix, error) {
	locator := mesh.NewLocator(m.space.mesh)
	rows := kernel.NewMatrix(len(sensors), m.nodes())
	row := make([]float64, m.nodes())
	for i, sensor := range sensors {
		if len(sensor.Position) != m.space.mesh.Dim || !positive(sensor.NoiseVariance) {
			return kernel.Matrix{}, fmt.Errorf("sensor %d needs %d coordinates and a positive noise variance", i, m.space.mesh.Dim)
		}
		cell, weights, ok := locator.Locate(sensor.Position)
		if !ok {
			return kernel.Matrix{}, fmt.Errorf("sensor %d at %v is outside the mesh", i, sensor.Position)
		}
		// A reading is φᵀu = (σL⁻¹φ)ᵀy, where φ interpolates at the sensor.
		clear(row)
		for corner, node := range m.space.mesh.Cell(cell) {
			row[m.space.position[node]] = weights[corner] * m.noiseDeviation() / math.Sqrt(sensor.NoiseVariance)
		}
		m.massFactor.SolveLower(row)
		for node, weight := range row {
			if math.Abs(weight) > 1e-20 { // the far tail would be subnormal
				rows.Row(i)[node] = float32(weight)
			}
		}
	}
	return rows, nil
}
