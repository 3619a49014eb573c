package main

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/npy"
	"github.com/sboed/sboed/internal/result"
)

// The right values here are from a dense float64 model, or from a finer mesh.
const faults = "../../testdata/faults/"

// edited copies a study that names no other file, with pairs of old and new text replaced.
func edited(t *testing.T, path string, changes ...string) string {
	t.Helper()
	return check.Write(t, t.TempDir(), "study.toml", strings.NewReplacer(changes...).Replace(string(check.Must(os.ReadFile(path)))))
}

func withSplit(t *testing.T, fault string) string {
	return edited(t, faults+fault+"/study.toml", "[time]", "[time]\nscheme = \"split\"")
}

func wantWarning(t *testing.T, warnings []string, pattern string) {
	t.Helper()
	if !slices.ContainsFunc(warnings, regexp.MustCompile(pattern).MatchString) {
		t.Errorf("no warning matches %q among %q", pattern, warnings)
	}
}

func linearPlan(t *testing.T, study string, args ...string) result.Plan {
	t.Helper()
	return resultOf[result.Plan](t, append([]string{"plan", study, "--backend", "fem", "--estimator", "linear", "--out", t.TempDir()}, args...)...)
}

func TestAnUnresolvedFrontIsNamedAndTheSplitSchemeStaysInBounds(t *testing.T) {
	silent := resultOf[result.Simulation](t, "simulate", faults+"negative-states-silent/study.toml", "--out", t.TempDir())
	wantWarning(t, silent.Warnings, `does not resolve.*falls to -1.8.*moves by.*resolution.*scheme`)
	output, err := exec.Command("coordinator", "simulate", faults+"negative-blowup-advice/study.toml", "--out", t.TempDir()).CombinedOutput()
	if err == nil || !regexp.MustCompile(`does not resolve.*resolution.*scheme`).Match(output) {
		t.Errorf("got %v: %s", err, output)
	}
	for _, fault := range []string{"negative-states-silent", "negative-blowup-advice"} {
		out := t.TempDir()
		resultOf[result.Simulation](t, "simulate", withSplit(t, fault), "--out", out)
		states := check.Must(npy.Parse(check.Must(os.ReadFile(filepath.Join(out, "states.npy"))))).Values
		if least, most := slices.Min(states), slices.Max(states); least < -0.001 || most > 1+1e-6 {
			t.Errorf("%s: the state reaches from %v to %v", fault, least, most)
		}
	}
}

func TestDroppedSamplesAreCountedAndTheSplitSchemeDropsNone(t *testing.T) {
	biased := linearPlan(t, faults+"failed-samples-bias/study.toml")
	wantWarning(t, biased.Warnings, `of 32 samples could not be solved.*biases.*does not resolve`)
	if whole := linearPlan(t, withSplit(t, "failed-samples-bias")); biased.FailedSamples == 0 || whole.FailedSamples > 0 {
		t.Errorf("%d and %d samples failed", biased.FailedSamples, whole.FailedSamples)
	}
}

func TestTrainingLeavesOutTheDrawsThatFail(t *testing.T) {
	study := edited(t, faults+"train-aborts/study.toml", "epochs = 30", "epochs = 1")
	wantWarning(t, resultOf[result.Training](t, "train", study, "--out", t.TempDir()).Warnings, `surrogate's data: \d+ of \d+ samples could not be solved`)
}

func TestTheTimeErrorOfAGainIsTold(t *testing.T) {
	plan := linearPlan(t, faults+"time-step/study.toml")
	wantWarning(t, plan.Warnings, "time step is too long")
	if limit := plan.Designs[0].CEIG - plan.Discretisation.StepGain; math.Abs(limit-18.93) > 0.3 {
		t.Errorf("the gain is %v, and would be %v in the limit", plan.Designs[0].CEIG, limit)
	}
}

func TestAPlanSaysWhatItAddsAndTakesAScanOnAnyDay(t *testing.T) {
	const dir = faults + "gain-includes-past/"
	plan := linearPlan(t, dir+"study.toml", "--scan", "7="+dir+"s7.npy")
	if math.Abs(plan.GainSoFar-9.36) > 0.02 || math.Abs(plan.Designs[0].Added-10.23) > 0.05 || len(plan.Warnings) > 0 {
		t.Errorf("%v in hand and %v added, with the warnings %q", plan.GainSoFar, plan.Designs[0].Added, plan.Warnings)
	}
	late := linearPlan(t, dir+"study.toml", "--scan", "8="+dir+"s7.npy", "--samples", "2")
	wantWarning(t, late.Warnings, "3 scans remain.*only 2")
	between := linearPlan(t, dir+"study.toml", "--scan", "6.75="+dir+"s7.npy", "--samples", "2")
	if !slices.Equal(late.Best, []float64{8, 9, 10}) || !slices.Equal(between.Best, []float64{6.75, 8, 9, 10}) {
		t.Errorf("got %v and %v", late.Best, between.Best)
	}
}

func TestAFitTakesUpSomeOfTheNoise(t *testing.T) {
	const dir = faults + "false-low-misfit/"
	if fit := resultOf[result.Inference](t, "infer", dir+"study.toml", "--scan", "10="+dir+"s10.npy", "--out", t.TempDir()); len(fit.Warnings) > 0 {
		t.Errorf("a misfit of %v drew %q", fit.Misfit, fit.Warnings)
	}
}

func TestASurrogateIsJudgedBesideTheNoise(t *testing.T) {
	dir := check.Shared(t, "faults/surrogate-low-noise") + "/"
	args := []string{"infer", dir + "study.toml", "--scan", "7=" + dir + "s7.npy", "--out", t.TempDir()}
	wantWarning(t, resultOf[result.Inference](t, append(args, "--model", dir+"model.safetensors")...).Warnings, `error is about \d+ noise deviations`)
	if gain := resultOf[result.Inference](t, args...).InformationGain; math.Abs(gain-62.2) > 0.3 {
		t.Errorf("FEM gives %v nats", gain)
	}
}
