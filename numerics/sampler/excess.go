package sampler

import (
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Excess tells how far a posterior is from its Gaussian: by how many nats the cost of a
// typical draw from that Gaussian differs from what the Gaussian takes it to be. It is 0
// for a linear model at full rank, and takes one batch of forward solves.
func Excess(inverter *laplace.Inverter, data laplace.Data, gaussian *laplace.Posterior) float64 {
	points := kernel.NewMatrix(kernel.Lanes, len(gaussian.MAP))
	laplace.FillNormal(laplace.NewStream(0, stream), points.Data)
	excesses, misfits := make([]float64, points.Rows), make([]float64, points.Rows)
	for i := range excesses {
		excesses[i] = -gaussian.Misfit/2 - gaussian.MAPTerm - kernel.Dot(points.Row(i), points.Row(i))/2
	}
	gaussian.Transform(points)
	for i, failure := range inverter.Objective(data).Evaluate(points, misfits, kernel.Matrix{}) {
		if excesses[i] = math.Abs(excesses[i] + (misfits[i]+kernel.Dot(points.Row(i), points.Row(i)))/2); failure != nil {
			excesses[i] = math.Inf(1)
		}
	}
	slices.Sort(excesses)
	return excesses[len(excesses)/2]
}
