package laplace

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/numerics/kernel"
)

// Correction is how a true posterior differs from its Laplace approximation.
type Correction struct {
	InformationGain   float64 // to add to the Laplace value
	VarianceReduction float64 // likewise, if Options.Variance is set
	GoalVariance      float64 // likewise, if Options.Goal is set
	EffectiveSamples  float64 // (Σw)² / Σw²: how many of the draws count
}

// draws are samples z of q: a Laplace posterior, bent to follow the model.
type draws struct {
	logWeights []float64 // log likelihood − log q/prior; −∞ where the model failed
	logRatios  []float64 // log q/prior, up to a constant
	goals      []float64
	offsets    kernel.Matrix // z − MAP
	straight   kernel.Matrix // the same before they were bent
	laplace    *draws        // the logarithms of the same draws for the Laplace posterior, before they were bent
	failure    error         // the first
}

// Correct weighs count draws from p, the Laplace posterior for data, by the true
// posterior. With normalised weights w and r = log(q/prior) at each draw, the
// true gain is about Σ w·r + Σ w·log(count·w). The same draws estimate the Laplace
// gain, so subtracting that removes most of the sampling error, and all of it for
// a linear model. A draw that cannot be solved has no weight.
func (v *Inverter) Correct(p *Posterior, data Data, count int, rng *rand.Rand) (Correction, error) {
	d := v.probe.draw(p, data, count, rng)
	if !isFinite(floats.LogSumExp(d.logWeights)) {
		return Correction{}, cmp.Or(d.failure, errNotFinite)
	}
	weights, even := d.weights(), d.laplace.weights()
	c := Correction{InformationGain: d.gain() - d.laplace.gain(), EffectiveSamples: 1 / floats.Dot(weights, weights)}
	if v.Variance {
		c.VarianceReduction = v.probe.spread(even, d.straight) - v.probe.spread(weights, d.offsets)
	}
	if v.Goal && p.goalGradient != nil {
		c.GoalVariance = d.goalVariance(p, weights, even) - p.GoalVariance
	}
	return c, nil
}

func (v *probe) draw(p *Posterior, data Data, count int, rng *rand.Rand) draws {
	d := draws{
		logWeights: make([]float64, count), logRatios: make([]float64, count), goals: make([]float64, count),
		offsets: kernel.NewMatrix(count, v.dims.Parameters), straight: kernel.NewMatrix(count, v.dims.Parameters),
	}
	d.laplace = &draws{logWeights: make([]float64, count), logRatios: make([]float64, count)}
	// In few dimensions, draws can be spread evenly, and widely enough to reach a longer tail.
	points, widening := d.offsets, 1.0
	if points.Cols <= fewParameters {
		FillEvenly(rng, points)
		widening += 1 / math.Sqrt(float64(points.Cols))
	} else {
		FillNormal(rng, points.Data)
	}
	for i := range count {
		d.logRatios[i] = -kernel.Dot(points.Row(i), points.Row(i)) / 2
		d.laplace.logWeights[i] = (widening - 1) * d.logRatios[i]
	}
	kernel.Scale(float32(math.Sqrt(widening)), points.Data)
	p.Transform(points)
	d.straight.CopyFrom(points)
	v.bend(p, data, points)
	for first := 0; first < count; first += v.dims.Batch {
		batch := points.RowRange(first, min(first+v.dims.Batch, count))
		outputs, failures := v.forward(batch, data)
		if v.seeksGoal() {
			copy(d.goals[first:], v.goal.values)
		}
		for row := range batch.Rows {
			z, i := batch.Row(row), first+row
			misfit, _ := v.toResidual(data, outputs, row)
			d.laplace.logRatios[i] = d.logRatios[i] + kernel.Dot(d.straight.Row(i), d.straight.Row(i))/2
			d.logRatios[i] += kernel.Dot(z, z) / 2
			d.logWeights[i] = -misfit/2 - d.logRatios[i]
			if err := failureOf(failures, row, misfit); err != nil {
				d.logWeights[i], d.goals[i], d.failure = math.Inf(-1), 0, cmp.Or(d.failure, err)
			}
			kernel.Axpy(-1, p.MAP, z)
			kernel.Axpy(-1, p.MAP, d.straight.Row(i))
		}
	}
	return d
}

// weights add up to 1.
func (d draws) weights() []float64 {
	weights, logTotal := slices.Clone(d.logWeights), floats.LogSumExp(d.logWeights)
	for i, logWeight := range weights {
		weights[i] = math.Exp(logWeight - logTotal)
	}
	return weights
}

// gain returns Σ w·r + Σ w·log(count·w), less the jackknife's estimate of its
// bias, which is of the order of 1 over the number of draws that count.
func (d draws) gain() float64 {
	count, heaviest := float64(len(d.logWeights)), floats.MaxIdx(d.logWeights)
	all, others := d.sumsWithout(-1), d.sumsWithout(heaviest)
	if others.weight == 0 {
		return all.gain(count)
	}
	leftOut := others.gain(count - 1) // summed afresh, since a subtraction could cancel
	for i := range d.logWeights {
		if i != heaviest {
			leftOut += all.plus(-1, d.logWeights[i], d.logRatios[i]).gain(count - 1)
		}
	}
	return count*all.gain(count) - (count-1)*leftOut/count
}

// weightSums holds ΣW and ΣW·(r + log W), with W in units of exp(logUnit).
type weightSums struct{ logUnit, weight, moment float64 }

func (d draws) sumsWithout(skipped int) weightSums {
	s := weightSums{logUnit: math.Inf(-1)}
	for i, logWeight := range d.logWeights {
		if i != skipped {
			s.logUnit = max(s.logUnit, logWeight)
		}
	}
	for i, logWeight := range d.logWeights {
		if i != skipped {
			s = s.plus(1, logWeight, d.logRatios[i])
		}
	}
	return s
}

func (s weightSums) plus(sign, logWeight, logRatio float64) weightSums {
	if weight := math.Exp(logWeight - s.logUnit); weight > 0 {
		s.weight += sign * weight
		s.moment += sign * weight * (logRatio + logWeight - s.logUnit)
	}
	return s
}

func (s weightSums) gain(count float64) float64 {
	return s.moment/s.weight - math.Log(s.weight/count)
}

// goalVariance returns the weighted variance of the goal. The linearised goal,
// whose variance under p is known, tells how much too widely the draws spread.
func (d draws) goalVariance(p *Posterior, weights, even []float64) float64 {
	linear := make([]float64, len(weights))
	for i := range linear {
		linear[i] = kernel.Dot(p.goalGradient, d.straight.Row(i))
	}
	variance := stat.PopVariance(d.goals, weights) / freedom(weights)
	if drawn := stat.PopVariance(linear, even) / freedom(even); drawn > 0 {
		variance *= math.Pow(p.DeviationAlong(p.goalGradient), 2) / drawn
	}
	return variance
}

// spread returns the unbiased weighted estimate of trace(W·covariance) of rows x.
func (v *probe) spread(weights []float64, x kernel.Matrix) float64 {
	weighted := kernel.NewMatrix(x.Rows, x.Cols)
	WeighVariance(v.model, x, weighted)
	mean, weightedMean := make([]float32, x.Cols), make([]float32, x.Cols)
	squares := 0.0
	for i, weight := range weights {
		squares += weight * kernel.Dot(x.Row(i), weighted.Row(i))
		kernel.Axpy(float32(weight), x.Row(i), mean)
		kernel.Axpy(float32(weight), weighted.Row(i), weightedMean)
	}
	return (squares - kernel.Dot(mean, weightedMean)) / freedom(weights)
}

// freedom returns 1 − Σw², by which a weighted variance falls short.
func freedom(weights []float64) float64 {
	const least = 1e-3 // when one draw has all the weight
	return max(1-floats.Dot(weights, weights), least)
}
