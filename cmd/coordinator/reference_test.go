package main

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/npy"
	"github.com/sboed/sboed/internal/result"
)

// resultOf runs the program that TestMain put on the PATH, and decodes its JSON.
func resultOf[Result any](t *testing.T, args ...string) Result {
	t.Helper()
	if testing.Short() {
		t.Skip("runs the program")
	}
	var r Result
	output, err := exec.Command("coordinator", append(args, "--json")...).Output()
	if err == nil {
		err = json.Unmarshal(output, &r)
	}
	if err != nil {
		t.Fatalf("%v: %v", args, err)
	}
	return r
}

func TestCommandsWriteHIPPYlibsAnswersInTheMeshOrder(t *testing.T) {
	const dir = "../../testdata/block/"
	out := t.TempDir()
	resultOf[result.Simulation](t, "simulate", dir+"study.toml", "--parameter", dir+"truth.npy", "--out", out)
	inference := resultOf[result.Inference](t, "infer", dir+"study.toml", "--scan", "5="+dir+"scan_day5.npy", "--scan", "2="+dir+"scan_day2.npy", "--out", out)

	read := func(dir, name string) []float64 {
		return check.Must(npy.Parse(check.Must(os.ReadFile(filepath.Join(dir, name))))).Values
	}
	for name, tolerance := range map[string]float64{"states.npy": 0.003, "map.npy": 0.03, "prior_std.npy": 0.02, "posterior_std.npy": 0.02} {
		want := read(dir, name)
		scale := floats.Norm(want, 2)
		if name == "map.npy" {
			scale = floats.Distance(want, read(dir, "prior_mean.npy"), 2)
		}
		if miss := floats.Distance(read(out, name), want, 2) / scale; !(miss <= tolerance) {
			t.Errorf("%s is off by %.3g", name, miss)
		}
	}
	var want result.Inference
	if err := json.Unmarshal(check.Must(os.ReadFile(dir+"expected.json")), &want); err != nil {
		t.Fatal(err)
	}
	if math.Abs(inference.InformationGain/want.InformationGain-1) > 0.005 || !inference.Converged || len(inference.Warnings) > 0 {
		t.Errorf("got %+v", inference)
	}
}

func TestTheSurrogateAgreesWithFEM(t *testing.T) {
	c := resultOf[result.Comparison](t, "compare", "testdata/version1/study.toml", "--model", "testdata/version1/model.safetensors", "--out", t.TempDir())
	for name, errs := range map[string][]float64{
		"state": c.StateError, "MAP": {c.MAPError, c.Sparse.MAPError}, "gain": {c.GainError, c.Sparse.GainError},
	} {
		if floats.Min(errs) <= 0 || floats.Max(errs) > 0.05 {
			t.Errorf("%s errors are %v", name, errs)
		}
	}
	if c.RankCorrelation < 0.9 || c.NatsLost.Value > 0 || len(c.Ranking.Designs) != 6 {
		t.Errorf("rank correlation %v over %d designs, %v nats lost", c.RankCorrelation, len(c.Ranking.Designs), c.NatsLost)
	}
}

// Every field of a stored result must still be written under its name.
func TestResultsOfVersion1AreReadWhole(t *testing.T) {
	expectWhole[result.Run](t, "run.json")
	expectWhole[result.Plan](t, "plan.json")
	expectWhole[result.Comparison](t, "compare.json")
	expectWhole[result.Policies](t, "policies.json")
}

func expectWhole[Result any](t *testing.T, name string) {
	t.Helper()
	file := check.Must(os.Open(filepath.Join("testdata/version1", name)))
	defer file.Close()
	decoder := json.NewDecoder(file)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(new(Result)); err != nil {
		t.Errorf("%s: %v", name, err)
	}
}
