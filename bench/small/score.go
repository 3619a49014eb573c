package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"
)

// This file shares no code with the planner, whose estimates it checks.

// prediction has the mean and the variance of each reading, for one parameter.
type prediction struct {
	means, precisions []float64
	logScale          float64
}

func predictionOf(means []float64, variance func(mean float64) float64) prediction {
	p, product := prediction{means: means, precisions: make([]float64, len(means))}, 1.0
	for i, mean := range means {
		p.precisions[i] = 1 / variance(mean)
		product *= p.precisions[i]
	}
	p.logScale = math.Log(product) / 2
	return p
}

func (p prediction) logLikelihood(readings []float64) float64 {
	sum := p.logScale
	for i, reading := range readings {
		sum -= (reading - p.means[i]) * (reading - p.means[i]) * p.precisions[i] / 2
	}
	return sum
}

func (p prediction) draw(rng *rand.Rand) (readings []float64) {
	for i, mean := range p.means {
		readings = append(readings, mean+rng.NormFloat64()/math.Sqrt(p.precisions[i]))
	}
	return readings
}

// bounds holds log p(y | truth) − log p(y) for each subject. The lower bound counts the truth among
// the draws behind p(y), and holds for adaptive designs too (Foster et al. 2021). It is averaged
// over which of them might be the truth, which keeps its mean and narrows its scatter.
type bounds struct{ lower, upper []float64 }

// add takes a subject, and so many other draws from the prior.
func (b *bounds) add(truth prediction, readings []float64, count int, other func(i int) prediction) {
	own, others, moment := truth.logLikelihood(readings), 0.0, 0.0
	for i := range count {
		if excess := other(i).logLikelihood(readings) - own; excess > -40 || others == 0 {
			others, moment = others+math.Exp(excess), moment+excess*math.Exp(excess)
		}
	}
	mean := moment / (others + 1)
	b.lower, b.upper = append(b.lower, mean+math.Log(float64(count+1)/(others+1))), append(b.upper, mean+math.Log(float64(count)/others))
}

func (b *bounds) String() string {
	mean, deviation := stat.MeanStdDev(b.lower, nil)
	return fmt.Sprintf("%.3f ± %.3f (upper bound %.3f)", mean, deviation/math.Sqrt(float64(len(b.lower))), stat.Mean(b.upper, nil))
}

// scoreFixed returns the bounds of a design that is fixed in advance.
func scoreFixed(subjects, draws int, prior func(rng *rand.Rand) prediction) *bounds {
	const subjectsOfADraw = 500
	rng, b, others := rand.New(rand.NewPCG(1, 2)), new(bounds), make([]prediction, draws)
	for subject := range subjects {
		for i := 0; i < draws && subject%subjectsOfADraw == 0; i++ {
			others[i] = prior(rng)
		}
		truth := prior(rng)
		b.add(truth, truth.draw(rng), draws, func(i int) prediction { return others[i] })
	}
	return b
}
