package pool_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/pool"
)

var defaults = design.Options{Estimator: design.Nested}.WithDefaults()

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// modelOf differentiates a function, which has one output a day.
func modelOf(parameters, days int, f func(day int, z []float64) float64) laplace.Model {
	return laplace.Explicit{Parameters: parameters, Days: days, Outputs: 1, Evaluate: func(day int, z, y []float64, jacobian [][]float64) error {
		const step = 1e-7
		y[0] = f(day, z)
		for i := range z {
			moved := slices.Clone(z)
			moved[i] += step
			jacobian[0][i] = (f(day, moved) - y[0]) / step
		}
		if math.IsNaN(y[0]) {
			return errors.New("out of range")
		}
		return nil
	}}
}

func poolOf(model laplace.Model) *pool.Pool {
	return design.Local(model).(design.Pooler).Pool(defaults.InnerSamples, 1)
}

func readings(values ...float32) (scans laplace.Data) {
	for day, value := range values {
		scans = append(scans, laplace.Observation{Day: day, Values: []float32{value}})
	}
	return scans
}

func shareOf(b *pool.Belief, where func(z []float32) bool) (share float64) {
	for i, weight := range b.Weights {
		if where(b.Points.Row(i)) {
			share += weight
		}
	}
	return share
}

// With little noise, sin 4z = 0 leaves a mode at each multiple of π/4, with the prior's weight there.
func TestTemperingKeepsEveryMode(t *testing.T) {
	b := must(poolOf(modelOf(1, 1, func(_ int, z []float64) float64 { return 1e4 * math.Sin(4*z[0]) })).Given(t.Context(), readings(0), defaults.EffectiveDraws))
	modes, shares, err := b.Modes(t.Context())
	if err != nil || len(modes) < 5 || math.Abs(floats.Sum(shares)-1) > 1e-9 {
		t.Errorf("%d modes have the shares %.3f: %v", len(modes), shares, err)
	}
	for k := -3.0; k <= 3; k++ {
		at := k * math.Pi / 4
		want := math.Pi / 4 * math.Exp(-at*at/2) / math.Sqrt(2*math.Pi)
		if got := shareOf(b, func(z []float32) bool { return math.Abs(float64(z[0])-at) < 0.01 }); math.Abs(got-want) > 0.1*want {
			t.Errorf("the mode at %.2f has %.4f of the weight, want %.4f", at, got, want)
		}
	}
}

// A distance from the origin leaves a thin ring, whose gain is known.
func TestTemperingFollowsARing(t *testing.T) {
	const sharpness, radius = 300, 1.5
	model := modelOf(2, 1, func(_ int, z []float64) float64 { return sharpness * math.Hypot(z[0], z[1]) })
	b := must(poolOf(model).Given(t.Context(), readings(sharpness*radius), defaults.EffectiveDraws))
	want := math.Log(sharpness/radius) + radius*radius/2 - math.Log(2*math.Pi*math.E)/2
	if quarter := shareOf(b, func(z []float32) bool { return z[0] > 0 && z[1] > 0 }); math.Abs(b.Gain-want) > 0.05 || math.Abs(quarter-0.25) > 0.03 {
		t.Errorf("the gain is %.3f, want %.3f, and a quarter of the ring has %.3f of the weight", b.Gain, want, quarter)
	}
}

func TestTwentyUnknownsWithLittleNoise(t *testing.T) {
	const unknowns, sharpness = 20, 30
	model := laplace.Explicit{Parameters: unknowns, Days: 1, Outputs: unknowns, Evaluate: func(_ int, z, y []float64, jacobian [][]float64) error {
		for i := range y {
			y[i], jacobian[i][i] = sharpness*z[i], sharpness
		}
		return nil
	}}
	scans := laplace.Data{{Values: slices.Repeat([]float32{sharpness}, unknowns)}}
	b, want := must(poolOf(model).Given(t.Context(), scans, defaults.EffectiveDraws)), laplace.NewInverter(model, laplace.Options{}).Fit(scans).InformationGain()
	if math.Abs(b.Gain-want) > 0.2 || b.Effective < float64(defaults.EffectiveDraws) {
		t.Errorf("%.0f draws count, and give a gain of %.2f, want %.2f", b.Effective, b.Gain, want)
	}
}

// counting is a source that notes which points were solved.
type counting struct {
	pool.Source
	solved map[float32]bool
}

func (c counting) Outcomes(ctx context.Context, points kernel.Matrix) ([]laplace.Outcome, error) {
	for i := range points.Rows {
		c.solved[points.Row(i)[0]] = true
	}
	return c.Source.Outcomes(ctx, points)
}

func TestALaterStageRepeatsTheSolvesOfAnEarlierOne(t *testing.T) {
	model := modelOf(2, 2, func(day int, z []float64) float64 { return 100 * z[day] })
	solves := func(known map[float32]bool, scans laplace.Data) int {
		before := len(known)
		must(pool.New(counting{design.Local(model).(pool.Source), known}, defaults.InnerSamples, 1).Given(t.Context(), scans, 0))
		return len(known) - before
	}
	known := map[float32]bool{}
	if first, second := solves(known, readings(50)), solves(known, readings(50, 50)); first+second != solves(map[float32]bool{}, readings(50, 50)) || second > first/4 {
		t.Errorf("the first stage takes %d solves, and the second %d new ones", first, second)
	}
}

func TestDrawsThatFailHaveNoWeight(t *testing.T) {
	within := func(limit float64) *pool.Pool {
		return poolOf(modelOf(1, 1, func(_ int, z []float64) float64 { return 0 * math.Sqrt(limit-z[0]) }))
	}
	b := must(within(1).Given(t.Context(), readings(0), defaults.EffectiveDraws))
	if share := float64(b.Failed) / float64(b.Solves); math.Abs(share-0.159) > 0.005 || math.Abs(b.Gain) > 1e-6 || b.Failure == nil {
		t.Errorf("%.3f of the draws fail, for a gain of %v", share, b.Gain)
	}
	if _, err := within(-1).Given(t.Context(), nil, 0); err == nil {
		t.Error("a prior that mostly fails is not refused")
	}
}
