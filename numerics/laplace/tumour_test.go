package laplace_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/internal/formats/npy"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

const faults = "../../testdata/faults/"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// loadTumour returns a study with a wide prior, low noise and two days.
func loadTumour(name string, scheme fem.Scheme) (*fem.Model, *laplace.Inverter) {
	s := must(tables.Load(faults + name + "/study.toml"))
	s.Problem.Scheme = scheme
	model := must(fem.New(s.Problem))
	return model, laplace.NewInverter(model, laplace.Options{Rank: s.Rank})
}

// simulate returns a prior draw and its noisy outputs on every day: the subject
// that the simulate command makes with this seed.
func simulate(inverter *laplace.Inverter, parameters int, seed uint64) ([]float32, laplace.Data) {
	const truthStream, scanStream = 0x5b1ec7, 0x5b1ec8
	z := make([]float32, parameters)
	laplace.FillNormal(laplace.NewStream(seed, truthStream, 0), z)
	var data laplace.Data
	for day, values := range must(inverter.Predict(z)) {
		rng := laplace.NewStream(seed, scanStream, 0, uint64(day))
		for i := range values {
			values[i] += float32(rng.NormFloat64())
		}
		data = append(data, laplace.Observation{Day: day, Values: values})
	}
	return z, data
}

func strongSignal(model *fem.Model) (data laplace.Data) {
	for i, day := range []int{5, 7} {
		scan := must(npy.Parse(must(os.ReadFile(fmt.Sprintf("%smap-stalls/s%d.npy", faults, day)))))
		data = append(data, laplace.Observation{Day: i, Values: model.FieldToOutput(scan.Values)})
	}
	return data
}

// A dense float64 model gives 69.1. Full Gauss-Newton steps end among negative states.
func TestAStrongSignalIsFitted(t *testing.T) {
	model, inverter := loadTumour("map-stalls", fem.BackwardEuler)
	data := strongSignal(model)
	p := inverter.Fit(data)
	summaries := []laplace.Summary{p.Summary}
	for _, z := range [][]float32{p.MAP, make([]float32, len(p.MAP))} { // a good guess, and none
		summaries = append(summaries, inverter.Summarize([]laplace.Data{data[:1], data}, must(inverter.Sketch(z)))[1])
	}
	for i, s := range summaries {
		if s.Stop != laplace.Converged || math.Abs(s.InformationGain()-69.1) > 0.1 {
			t.Errorf("search %d: %v at a gain of %.2f", i, s.Stop, s.InformationGain())
		}
	}
}

func TestApproachComesNearInFewerSteps(t *testing.T) {
	model, inverter := loadTumour("map-stalls", fem.Split)
	data := strongSignal(model)
	exact, near := inverter.Fit(data), inverter.Approach(nil, data)
	excess := (near.Misfit-exact.Misfit)/2 + near.MAPTerm - exact.MAPTerm // half the squared distance
	if near.Stop != laplace.Converged || math.Abs(excess) > 1 || near.NewtonIterations >= exact.NewtonIterations {
		t.Errorf("%v at %.2f above the least cost, after %d steps and not %d", near.Stop, excess, near.NewtonIterations, exact.NewtonIterations)
	}
}

func TestScansThatNoTumourFitsStillConverge(t *testing.T) {
	model, inverter := loadTumour("map-stalls", fem.Split)
	data := strongSignal(model)
	for _, o := range data {
		kernel.Scale(2, o.Values) // above the capacity
	}
	p := inverter.Fit(data)
	if p.Stop != laplace.Converged || p.Misfit < 3*float64(data.Count()) {
		t.Errorf("%v after %d steps, with a misfit of %.0f", p.Stop, p.NewtonIterations, p.Misfit)
	}
	t.Log(p.NewtonIterations, "steps")
}

func TestFitsUnderAWidePriorConvergeAndCoverTheTruth(t *testing.T) {
	if testing.Short() {
		t.Skip("it fits 24 subjects")
	}
	model, inverter := loadTumour("map-wide-prior", fem.BackwardEuler)
	prior, n := model.PriorVariance(), model.Dims().Parameters
	var steps []int
	covered := 0
	for seed := uint64(1); seed <= 24; seed++ {
		truth, data := simulate(inverter, n, seed)
		p := inverter.Fit(data)
		batched := p.Summary
		if seed%4 == 0 {
			batched = inverter.Summarize([]laplace.Data{data}, must(inverter.Sketch(truth)))[0]
		}
		if p.Stop != laplace.Converged || batched.Stop != laplace.Converged || math.Abs(batched.InformationGain()/p.InformationGain()-1) > 0.005 {
			t.Errorf("subject %d: %v at %.2f alone, and %v at %.2f in a batch", seed, p.Stop, p.InformationGain(), batched.Stop, batched.InformationGain())
		}
		steps = append(steps, p.NewtonIterations)
		kernel.Axpy(-1, p.MAP, truth)
		miss := model.ParameterToField(truth)
		for node, variance := range model.PosteriorVariance(prior, p) {
			if math.Abs(miss[node]) <= 1.96*math.Sqrt(variance) {
				covered++
			}
		}
	}
	slices.Sort(steps)
	coverage := float64(covered) / float64(24*n)
	if coverage < 0.93 || steps[23] > 3*steps[12] {
		t.Errorf("95%% intervals cover %.1f%%, after %v steps", 100*coverage, steps)
	}
	t.Log(coverage, steps)
}
