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

	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/umbridge"
)

// line has the outputs x₀ + day·x₁ and x₀ on days 1 to 3, over an offset, and the goal x₁.
type line struct {
	umbridge.Model
	offset *atomic.Int64
}

func (line) Shape() umbridge.Shape {
	return umbridge.Shape{Inputs: []int{2}, Outputs: []int{2, 2, 2, 1}, Support: umbridge.Support{Evaluate: true}}
}

func (l line) Evaluate(x []float64) ([][]float64, error) {
	base := float64(l.offset.Load()) + x[0]
	return [][]float64{{base + x[1], base}, {base + 2*x[1], base}, {base + 3*x[1], base}, {x[1]}}, nil
}

const lineStudy = `
simulator = { url = %q }
prior = { names = ["start", "slope"], mean = [0, 0], std = 1 }
observation = { names = ["moving", "still"], noise_variance = 0.25 }
sensors = { count = 1 }
design = { candidates = [1, 2, 3], scans = 2, samples = 16 }
lano = { epochs = 100 }
`

func TestEveryCommandTakesASimulator(t *testing.T) {
	if testing.Short() {
		t.Skip("it trains a surrogate")
	}
	model := line{offset: new(atomic.Int64)}
	model.offset.Store(1e6)
	handler, _ := umbridge.NewHandler("forward", 2, func(json.RawMessage) (umbridge.Model, error) { return model, nil })
	server := httptest.NewServer(handler)
	defer server.Close()
	study, out := writeFile(t, "line.toml", fmt.Sprintf(lineStudy, server.URL)), t.TempDir()
	with := func(command, flags string) []string {
		return append([]string{command, study, "--out", out}, strings.Fields(flags)...)
	}
	near := func(what string, got, want, tolerance float64) {
		t.Helper()
		if !(math.Abs(got-want) <= tolerance) {
			t.Errorf("%s is %g, want %g", what, got, want)
		}
	}

	// Reading "moving" on days 1 and 3 leaves the precision [9 16; 16 41].
	for _, flags := range []string{"--search=exhaustive", "--search=race", "--search=swap --policy=static", "--backend=lano --verify=2"} {
		plan, _ := answerOf[result.Plan](t, with("plan", "--backend=fem --estimator=linear --draws=16 "+flags)...)
		if near(flags+": the gain", plan.Designs[0].CEIG, math.Log(113)/2, 0.01); !slices.Equal(plan.Best, []float64{1, 3}) || plan.Sensors[0] != "moving" {
			t.Errorf("%s: the plan is %v with %q", flags, plan.Best, plan.Sensors)
		}
	}
	// A greedy search takes its days before its sensor, and with both outputs days 2 and 3 are best.
	plan, _ := answerOf[result.Plan](t, with("plan", "--backend=fem --estimator=linear --draws=16 --search=greedy")...)
	near("the greedy gain", plan.Designs[0].CEIG, math.Log(9*53-20*20)/2, 0.01)
	plan, _ = answerOf[result.Plan](t, with("plan", "--backend=fem --criterion=a-optimal --estimator=importance --inner-samples=8 --samples=2")...)
	near("the variance", plan.Designs[0].Variance.Value, 50.0/113, 1e-3)
	plan, _ = answerOf[result.Plan](t, with("plan", "--criterion=goal")...)
	near("the goal's interval", plan.Designs[0].GoalWidth.Value, 2*1.645*math.Sqrt(9.0/113), 0.02)

	scans := fmt.Sprintf("--scan=1=%s --scan=3=%s", writeFile(t, "1.csv", "moving,1000001"), writeFile(t, "3.csv", "moving,1000002"))
	fit, _ := answerOf[result.Inference](t, with("infer", scans)...)
	near("the slope", fit.Scalars["slope"].Value, 60.0/113, 1e-3)
	near("its deviation", fit.Scalars["slope"].Std, math.Sqrt(9.0/113), 1e-3)
	forecast, _ := answerOf[result.Forecast](t, with("forecast", scans+" --until=1")...)
	near("the forecast", forecast.Outputs[0].Bands[2].Mean, 1e6+16.0/9, 0.3)
	simulation, _ := answerOf[result.Simulation](t, with("simulate", "--parameter="+writeFile(t, "x.csv", "1,2"))...)
	near("an output", simulation.Outputs[2][0], 1e6+7, 0)
	comparison, _ := answerOf[result.Comparison](t, with("compare", "--ranking-samples=2")...)
	near("the surrogate's error", comparison.GainError, 0, 0.02)
	if page, _ := os.ReadFile(filepath.Join(out, "report.html")); strings.Contains(string(page), " FEM") {
		t.Error("the report speaks of FEM")
	}
	if run, _ := answerOf[result.Run](t, with("run", "--policy=myopic")...); len(run.Design) != 2 || len(run.Scalars) != 2 {
		t.Errorf("the run has the days %v and the unknowns %v", run.Design, run.Scalars)
	}
	if policies, _ := answerOf[result.Policies](t, with("policies", "--subjects=2 --estimator=linear")...); !slices.Equal(policies.Policies[0].CommonestDays, plan.Best) {
		t.Errorf("the first policy is %+v", policies.Policies[0])
	}

	// Neither the journal nor the surrogate outlives a change of the simulator.
	before, _ := answerOf[result.Training](t, with("train", "")...)
	model.offset.Add(1)
	simulation, _ = answerOf[result.Simulation](t, with("simulate", "--parameter="+writeFile(t, "x.csv", "1,2"))...)
	near("an output after the change", simulation.Outputs[2][0], 1e6+8, 0)
	if after, _ := answerOf[result.Training](t, with("train", "")...); after.ModelSHA256 == before.ModelSHA256 {
		t.Error("the old surrogate was taken for the changed simulator")
	}
}
