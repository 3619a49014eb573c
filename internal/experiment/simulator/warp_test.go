package simulator

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/simulator/wire"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/umbridge"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

func TestBoundedPriorsHaveTheirQuantiles(t *testing.T) {
	inf, normal := math.Inf(1), distuv.Normal{Mu: 1, Sigma: 2}
	all := boundsOf(&wire.Prior{Mean: []float64{1, 1, 1, 1}, Std: []float64{inf, 2, 2, 2}, Low: []float64{-3, 0, 1, -inf}, High: []float64{5, 4, inf, inf}})
	if all[3] != nil || math.Abs(all[0].spread-8/math.Sqrt(12)) > 1e-9 || math.Abs(all[2].spread-2*math.Sqrt(1-2/math.Pi)) > 1e-9 {
		t.Errorf("the priors are %+v, %+v and %+v", all[0], all[2], all[3])
	}
	for i, b := range all[:3] {
		for _, z := range []float64{-5, -1, 0, 0.3, 5} {
			x, slope := b.warp(b.median + b.spread*z)
			chance := (normal.CDF(x) - normal.CDF(b.low)) / (normal.CDF(b.high) - normal.CDF(b.low))
			if i == 0 {
				chance = (x + 3) / 8
			}
			ahead, _ := b.warp(b.median + b.spread*z + 1e-5)
			if back := (b.unwarp(x) - b.median) / b.spread; math.Abs(chance-distuv.UnitNormal.CDF(z)) > 1e-12 || math.Abs(back-z) > 1e-6 || math.Abs((ahead-x)/1e-5/slope-1) > 1e-3 {
				t.Errorf("prior %d at %g: the value %g has the chance %g and the slope %g, and comes back as %g", i, z, x, chance, slope, back)
			}
		}
		for _, z := range []float64{-1e3, 1e3} {
			if x, slope := b.at(z); !(x >= b.low && x <= b.high && slope >= 0) || math.IsInf(x+b.unwarp(x), 0) {
				t.Errorf("prior %d at %g has the value %g and the slope %g", i, z, x, slope)
			}
		}
	}
}

// pair has two outputs a day: decay, and a hundredth of its square.
func pair(x []float64) (values []float64, jacobian [][]float64) {
	if x[0] < -1 || x[0] > 2 || x[1] > 0.5 {
		return slices.Repeat([]float64{math.NaN()}, 6), nil
	}
	first, slopes := decay(x)
	for day, value := range first {
		values, jacobian = append(values, value, value*value/100), append(jacobian, slopes[day], floats.ScaleTo(make([]float64, 2), value/50, slopes[day]))
	}
	return values, jacobian
}

func boundedStudy(noise string) string {
	return "[simulator]\n[prior]\nmean = [0, 0]\nstd = [inf, 1]\nlow = [-1, -inf]\nhigh = [2, 0.5]\n[design]\ncandidates = [1, 2, 3]\nscans = 2\n[observation]\n" + noise
}

var noises = []string{
	"noise_variance = 0.01", `noise_variance = "estimate"`, "noise_share = 0.1", "noise_variance = [0.1, 0.001]\nnoise_share = \"estimate\"",
	"distribution = \"lognormal\"\nnoise_variance = \"estimate\"", `distribution = "poisson"`,
}

// The server fails outside the bounds, so no difference may step there.
func TestEveryRouteGivesTheGradientOfTheCost(t *testing.T) {
	const step = 1.0 / 128
	for _, noise := range noises {
		for _, support := range supports {
			view, errand := open(t, newServer(t, formula{2, []int{2, 2, 2}, support, pair}), boundedStudy(noise)), experiment.NewErrand(t.Context())
			e, size := view.Experiment, view.Dims().Parameters
			data := laplace.Data{e.Observe(0, study.Scan{Sensors: []int{0, 1}, Values: []float64{5, 1}}), e.Observe(2, study.Scan{Sensors: []int{0}, Values: []float64{2}})}
			points, gradients, misfits := kernel.NewMatrix(1+2*size, size), kernel.NewMatrix(1+2*size, size), make([]float64, 1+2*size)
			for i := range points.Rows {
				copy(points.Row(i), []float32{1.5, 0.75, 0.5})
			}
			for j := range size {
				points.Row(1 + 2*j)[j] += step
				points.Row(2 + 2*j)[j] -= step
			}
			laplace.NewInverter(view.Measured(errand), laplace.Options{}).Objective(data).Evaluate(points, misfits, gradients)
			var want []float64
			for j := range size {
				want = append(want, (misfits[1+2*j]-misfits[2+2*j])/(4*step)+float64(points.Row(0)[j]))
			}
			r, err := e.(experiment.Inspected).Inspect(t.Context())
			if !(relative(widen(gradients.Row(0)), want) < 2e-3) || errand.Finish() != nil || err != nil || check.Derivatives(r) != nil {
				t.Errorf("%s, %+v: the gradient is %v, want %v; inspected as %+v (%v, %v)", noise, support, gradients.Row(0), want, r, errand.Err(), err)
			}
		}
	}
}

func TestResultsStayInTheUsersUnits(t *testing.T) {
	for _, noise := range noises {
		view, errand := open(t, newServer(t, formula{2, []int{6}, both, pair}), boundedStudy(noise)), experiment.NewErrand(t.Context())
		e, dims := view.Experiment, view.Experiment.Dims()
		z, outputs := []float32{1, -0.5, 0.25}[:dims.Parameters], dims.NewSeries(1, dims.AllDays())
		parameter, scalars := experiment.Parameter(e, z), e.Unknowns().Scalars
		if want := -1 + 3*distuv.UnitNormal.CDF(1); math.Abs(parameter[0]-want) > 1e-9 || math.Abs(scalars[0].At(z)-want) > 1e-6 || len(scalars) != len(z) ||
			relative(widen(experiment.Whitened(e, parameter)), widen(z)) > 1e-6 {
			t.Errorf("%s: the parameter is %v, and its first scalar %g, want %g", noise, parameter, scalars[0].At(z), want)
		}
		view.Whole(errand).NewSolver().Forward(kernel.View(1, len(z), z), outputs)
		states, err := e.Solve(errand, parameter)
		want, _ := pair(parameter)
		if got := e.Colour(2, outputs[2].Data); err != nil || !slices.Equal(states[2], want[4:]) || relative(got, want[4:]) > 1e-6 ||
			relative(widen(e.Whiten(2, got)), widen(outputs[2].Data)) > 1e-6 || errand.Finish() != nil {
			t.Errorf("%s: the outputs are %v and %v, want %v (%v)", noise, got, states, want[4:], err)
		}
	}
}

// At one point the linear gain is ½ log det(I + Σ F) for the Fisher information F of the chosen readings.
func TestAChosenSensorBringsTheInformationOfItsNoise(t *testing.T) {
	f := linear(1, []int{6}, 3, both)
	view := open(t, newServer(t, f), strings.Replace(studyOf(1, ""), "0.25", "0.25\nnoise_share = 0.5", 1)+"[sensors]\ncount = 1")
	errand, stage := experiment.NewErrand(t.Context()), &design.Stage{Options: design.Options{Rank: 1, Sensors: 1}.WithDefaults(), Posterior: laplace.Prior(view.Dims())}
	projection, err := design.NewWorker(view.Measured(errand)).ProjectAt(stage, []float32{0})
	if err != nil || errand.Finish() != nil {
		t.Fatal(err, errand.Err())
	}
	_, a := f.at([]float64{0})
	const variance, slope = 0.25 + 0.25*9, 2 * 0.25 * 3
	want := math.Log1p((1/variance+slope*slope/(2*variance*variance))*(a[1][0]*a[1][0]+a[5][0]*a[5][0])) / 2
	if got := design.Price(stage, projection, []design.Design{{Days: []int{0, 2}, Sensors: []int{1}}})[0].InformationGain; math.Abs(got-want) > 1e-5 {
		t.Errorf("the gain is %g, want %g", got, want)
	}
}

func TestNegativeOutputsAreRefusedForCounts(t *testing.T) {
	text := strings.Replace(studyOf(2, ""), "noise_variance = 0.25", `distribution = "poisson"`, 1)
	_, _, err := define(t, newServer(t, linear(2, []int{3}, -2, umbridge.Support{})).URL, text)
	if want := `its output 1 is -2 on day 1, but distribution = "poisson" needs`; !fault.IsInput(err) || !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}
