package main

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/umbridge"
)

// formula is a simulator without derivatives, whose days lie end to end.
type formula struct {
	umbridge.Model
	inputs   int
	evaluate func(x []float64) []float64
	calls    atomic.Int64
	pause    atomic.Int64 // nanoseconds, of each of the first calls
}

func (f *formula) Shape() umbridge.Shape {
	return umbridge.Shape{Inputs: []int{f.inputs}, Outputs: []int{len(f.evaluate(make([]float64, f.inputs)))}, Support: umbridge.Support{Evaluate: true}}
}

func (f *formula) Evaluate(x []float64) ([][]float64, error) {
	if f.calls.Add(1) <= 16 {
		time.Sleep(time.Duration(f.pause.Load()))
	}
	return [][]float64{f.evaluate(x)}, nil
}

// on serves the formula, and returns the arguments of a command for a study, with readings as DAY=VALUE.
func (f *formula) on(t *testing.T, study string) func(command string, more ...string) []string {
	t.Helper()
	if testing.Short() {
		t.Skip("it makes thousands of calls")
	}
	handler, _ := umbridge.NewHandler("forward", 2, func(json.RawMessage) (umbridge.Model, error) { return f, nil })
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	path, out := writeFile(t, "study.toml", fmt.Sprintf("simulator = { url = %q }\n%s", server.URL, study)), t.TempDir()
	return func(command string, more ...string) []string {
		arguments := []string{command, path, "--out", out}
		for _, argument := range more {
			if day, value, _ := strings.Cut(argument, "="); !strings.HasPrefix(day, "--") {
				argument = "--scan=" + day + "=" + writeFile(t, "reading.csv", value)
			}
			arguments = append(arguments, argument)
		}
		return arguments
	}
}

func expectWithin(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4f, want %g within %g", what, got, want, tolerance)
	}
}

const waveStudy = `
prior = { mean = [0], std = 1 }
observation = { noise_variance = 0.0025 }
design = { candidates = [1, 2], scans = 1 }
`

func wave() *formula {
	return &formula{inputs: 1, evaluate: func(x []float64) []float64 { return []float64{x[0], math.Sin(4 * x[0])} }}
}

// Quadrature gives the gains 2.997 and 2.286.
func TestTheSteeperDayWithManyModesLoses(t *testing.T) {
	model := wave()
	with := model.on(t, waveStudy)
	plan, _ := answerOf[result.Plan](t, with("plan", "--workers=2")...)
	if plan.NextDay != 1 || plan.Settings.Estimator != "nested" || plan.Backend != "fem" || !strings.Contains(plan.Choice, "nested") || len(plan.Warnings) > 0 {
		t.Errorf("day %v is next: %s %q", plan.NextDay, plan.Choice, plan.Warnings)
	}
	expectWithin(t, "the gain of day 1", plan.Designs[0].CEIG, 2.997, 0.01)
	expectWithin(t, "its upper bound", plan.Designs[0].Bounds.Upper.Value, 2.997+0.02, 0.02)
	expectWithin(t, "the gain of day 2", plan.Designs[1].CEIG, 2.286, 2*plan.Designs[1].StdErr)
	alone, _ := answerOf[result.Plan](t, with("plan", "--workers=1", "--out="+t.TempDir())...)
	if diff := cmp.Diff(plan, alone); diff != "" {
		t.Errorf("one worker differs from two by %s", diff)
	}

	// The journal keeps the choice, though calls are slow now, and a later stage reuses the pool.
	model.calls.Store(0)
	model.pause.Store(int64(60 * time.Millisecond))
	if later, _ := answerOf[result.Plan](t, with("plan", "--scans=2", "--draws=16", "1=0.3")...); later.Fit.Pool == nil || model.calls.Load() > int64(plan.Pool.Draws) {
		t.Errorf("the next stage takes %d calls: %s", model.calls.Load(), later.Choice)
	}
}

func TestASlowSimulatorGetsAGaussianThatIsChecked(t *testing.T) {
	model := wave()
	model.pause.Store(int64(60 * time.Millisecond))
	plan, _ := answerOf[result.Plan](t, model.on(t, waveStudy)("plan", "--samples=8", "--draws=16")...)
	if plan.Settings.Estimator != "linear" || plan.Backend != "fem" || !strings.Contains(fmt.Sprint(plan.Warnings), "several modes") {
		t.Errorf("%s %q", plan.Choice, plan.Warnings)
	}
}

// A grid puts the least cost at the log rates (−0.68, 0.67) and their mirror.
func TestBothSidesOfASaddleAreReported(t *testing.T) {
	with := (&formula{inputs: 2, evaluate: func(x []float64) (y []float64) {
		for _, day := range []float64{0.25, 1, 3} {
			y = append(y, math.Exp(-math.Exp(x[0])*day)+math.Exp(-math.Exp(x[1])*day))
		}
		return y
	}}).on(t, `
prior = { names = ["a", "b"], mean = [0, 0], std = 1 }
observation = { noise_variance = 0.0025 }
design = { candidates = [0.25, 1, 3], scans = 3 }
`)
	for _, flag := range []string{"--seed=1", "--posterior=laplace"} {
		fit, _ := answerOf[result.Inference](t, with("infer", flag, "--draws=16", "0.25=1.488", "1=0.742", "3=0.228")...)
		if len(fit.Modes) != 2 || fit.Modes[0].Values["a"]*fit.Modes[1].Values["a"] > 0 || !strings.Contains(fmt.Sprint(fit.Warnings), "2 modes") {
			t.Fatalf("%s: the modes are %v, with the warnings %q", flag, fit.Modes, fit.Warnings)
		}
		for _, m := range fit.Modes {
			expectWithin(t, "a share", m.Share, 0.5, 0.03)
			expectWithin(t, "the slower rate", min(m.Values["a"], m.Values["b"]), -0.68, 0.01)
			expectWithin(t, "the faster rate", max(m.Values["a"], m.Values["b"]), 0.67, 0.01)
		}
	}
}

// 400,000 weighted draws from the prior give 24.1, and 18.2 to 32.5. The Gaussian gives 35.2, and 20.2 to 82.0.
func TestAStableLesionIsForecastAsStable(t *testing.T) {
	with := (&formula{inputs: 3, evaluate: func(x []float64) (y []float64) {
		for _, day := range []float64{1, 50, 90, 140, 270} {
			y = append(y, math.Exp(x[0])*(math.Exp(-math.Exp(x[1])*day)+math.Expm1(min(math.Exp(x[2])*day, 50))))
		}
		return y
	}}).on(t, `
prior = { mean = [3.2, -5.5, -7.0], std = [0.7, 1.0, 1.0] }
observation = { noise_variance = 4.0 }
design = { candidates = [1, 50, 90, 140, 270], remaining = 1 }
`)
	forecast, _ := answerOf[result.Forecast](t, with("forecast", "1=30", "50=28", "90=26", "140=25")...)
	last := forecast.Outputs[0].Bands[4]
	expectWithin(t, "the mean", last.Mean, 24.1, 0.3)
	expectWithin(t, "the low end", last.Low, 18.2, 0.4)
	expectWithin(t, "the high end", last.High, 32.5, 1)
}

// puff drifts and widens from an unknown place in the unit square, which 9 × 9 places cover.
func puff(t *testing.T, sensors string) func(string, ...string) []string {
	t.Helper()
	places := "name,x,y\n"
	for i := range 81 {
		places += fmt.Sprintf("p%d%d,%v,%v\n", i/9, i%9, float64(i/9)/8, float64(i%9)/8)
	}
	return (&formula{inputs: 2, evaluate: func(source []float64) (y []float64) {
		for _, p := range []struct{ x, y, width float64 }{{0, 0, 0.16}, {0.3, 0.2, 0.22}} {
			for i := range 81 {
				distance := math.Hypot(float64(i/9)/8-source[0]-p.x, float64(i%9)/8-source[1]-p.y) / p.width
				y = append(y, 0.04/(p.width*p.width)*math.Exp(-distance*distance/2))
			}
		}
		return y
	}}).on(t, fmt.Sprintf(`
prior = { low = [0, 0], high = [1, 1] }
observation = { noise_variance = 0.0025, noise_share = 0.1 }
design = { candidates = [1, 2], scans = 2, samples = 1024 }
sensors = { file = %q, %s }
`, writeFile(t, "sensors.csv", places), sensors))
}

// By quadrature, these are all the routes within 0.03 nats of the best.
func TestAMovingSensorTakesTheBestRoute(t *testing.T) {
	best := map[string]float64{"[[p55] [p55]]": 2.3666, "[[p55] [p64]]": 2.3646, "[[p55] [p56]]": 2.3441, "[[p45] [p54]]": 2.3415,
		"[[p53] [p55]]": 2.3408, "[[p54] [p55]]": 2.3397, "[[p54] [p54]]": 2.3389, "[[p55] [p54]]": 2.3386}
	arguments := puff(t, `start = ["p44"], reach = 0.26`)("plan", "--draws=16")
	plan, _ := answerOf[result.Plan](t, arguments...)
	expectWithin(t, fmt.Sprint("the gain of ", plan.Route), plan.Designs[0].CEIG, best[fmt.Sprint(plan.Route)], 0.08)
	if len(plan.Designs) != 13*13 || !slices.Equal(plan.Sensors, plan.Route[0]) {
		t.Errorf("%d routes are ranked, and %q is to be read", len(plan.Designs), plan.Sensors)
	}
	if page, _ := os.ReadFile(filepath.Join(arguments[3], "report.html")); !strings.Contains(string(page), `<svg class="route"`) {
		t.Error("the report does not draw the route")
	}
}
