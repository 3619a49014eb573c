package laplace

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/kernel"
)

// Correction is how a true posterior differs from its Laplace approximation.
type Correction struct {
	InformationGain   float64 // to add to the Laplace value
	VarianceReduction float64 // likewise, if Options.Variance is set
	EffectiveSamples  float64 // (Σw)² / Σw²: how many of the draws count
}

// draws are samples z of a Laplace posterior q.
type draws struct {
	logWeights []float64 // log likelihood − log q/prior
	logRatios  []float64 // log q/prior, up to a constant
	offsets    kernel.Matrix
}

// Correct weighs count draws from p, the Laplace posterior for data, by the true
// posterior. With normalised weights w and r = log(Laplace/prior) at each draw,
// the true gain is about Σ w·r + Σ w·log(count·w). The mean of r estimates the
// Laplace gain, so subtracting it removes most of the sampling error, and all of
// it for a linear model.
func (v *Inverter) Correct(p *Posterior, data Data, count int, rng *rand.Rand) (Correction, error) {
	d, err := v.draw(p, data, count, rng)
	if err != nil {
		return Correction{}, err
	}
	logTotal := floats.LogSumExp(d.logWeights)
	if math.IsNaN(logTotal) || math.IsInf(logTotal, 0) {
		return Correction{}, errNotFinite
	}
	var c Correction
	weights := make([]float64, count)
	for i, logWeight := range d.logWeights {
		weights[i] = math.Exp(logWeight - logTotal)
		c.InformationGain += (weights[i] - 1/float64(count)) * d.logRatios[i]
		if weights[i] > 0 {
			c.InformationGain += weights[i] * math.Log(float64(count)*weights[i])
		}
	}
	c.EffectiveSamples = 1 / floats.Dot(weights, weights)
	if v.Variance {
		even := make([]float64, count)
		floats.AddConst(1/float64(count), even)
		weighted := kernel.NewMatrix(count, v.dims.Parameters)
		weighVariance(v.model, d.offsets, weighted)
		c.VarianceReduction = spread(even, d.offsets, weighted) - spread(weights, d.offsets, weighted)
	}
	return c, nil
}

func (v *Inverter) draw(p *Posterior, data Data, count int, rng *rand.Rand) (draws, error) {
	d := draws{logWeights: make([]float64, count), logRatios: make([]float64, count), offsets: kernel.NewMatrix(count, v.dims.Parameters)}
	points := d.offsets
	FillNormal(rng, points.Data)
	for i := range count {
		d.logRatios[i] = -kernel.Dot(points.Row(i), points.Row(i)) / 2
	}
	p.Transform(points)
	for first := 0; first < count; first += v.dims.Batch {
		batch := points.RowRange(first, min(first+v.dims.Batch, count))
		outputs := v.outputs.shaped(v.dims, batch.Rows, data)
		if err := errors.Join(v.solver.Forward(batch, outputs)...); err != nil {
			return draws{}, err
		}
		for row := range batch.Rows {
			z := batch.Row(row)
			misfit, _ := data.toResidual(outputs, row)
			d.logRatios[first+row] += kernel.Dot(z, z) / 2
			d.logWeights[first+row] = -misfit/2 - d.logRatios[first+row]
			kernel.Axpy(-1, p.MAP, z)
		}
	}
	return d, nil
}

// spread returns the unbiased weighted estimate of trace(W·covariance), from
// rows x and their products Wx.
func spread(weights []float64, x, weighted kernel.Matrix) float64 {
	mean, weightedMean := make([]float32, x.Cols), make([]float32, x.Cols)
	squares := 0.0
	for i, weight := range weights {
		squares += weight * kernel.Dot(x.Row(i), weighted.Row(i))
		kernel.Axpy(float32(weight), x.Row(i), mean)
		kernel.Axpy(float32(weight), weighted.Row(i), weightedMean)
	}
	const leastFreedom = 1e-3 // when one draw has all the weight
	return (squares - kernel.Dot(mean, weightedMean)) / max(1-floats.Dot(weights, weights), leastFreedom)
}
