package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/result"
)

// importPatient returns the study that init writes for a record in 3D.
func importPatient(t *testing.T, folder string, resolution float64) string {
	t.Helper()
	if os.Getenv("SBOED_LONG_TESTS") == "" {
		t.Skip("it fits a brain in 3D, which takes minutes; set SBOED_LONG_TESTS=1")
	}
	dir := t.TempDir()
	if err := (&initCommand{Dir: dir, Patient: filepath.Join(check.Shared(t, folder), "record.json"), Resolution: resolution}).Run(); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(dir, "study.toml")
}

// wantSizes checks that the mean size is within 2% of each fitted scan after the first, and that
// every later scan is inside its interval.
func wantSizes(t *testing.T, fit *result.Fit, f *result.Outlook) {
	t.Helper()
	for _, scan := range fit.Scans {
		if mean := f.Size[slices.Index(f.Days, scan.Day)].Mean; scan.Day > 0 && !(math.Abs(mean / *scan.Size - 1) <= 0.02) {
			t.Errorf("day %v: the mean size is %v, and the scan's %v", scan.Day, mean, *scan.Size)
		}
	}
	for _, later := range f.Checks {
		if !later.Inside {
			t.Errorf("day %v: the size is %v, and its interval %+v", later.Day, *later.Size, *later.Expected)
		}
	}
}

func TestPatientWhoseGaussianDrawsRunHigh(t *testing.T) {
	study := importPatient(t, "faults/draws-run-high", 0)
	for _, study := range []string{study, edited(t, study, `noise_variance = "estimate"`, "noise_variance = 0.03")} {
		f := resultOf[result.Forecast](t, "forecast", study, "--until", "120", "--out", t.TempDir())
		if wantSizes(t, f.Fit, &f.Outlook); !f.Fit.Converged || !f.Fit.Settled() {
			t.Errorf("the fit did not converge: %q", f.Warnings)
		}
	}
}

func TestPatientWhoseMeshIsTheNoise(t *testing.T) {
	r := resultOf[result.Inference](t, "infer", importPatient(t, "faults/noise-estimate", 2), "--until", "28", "--out", t.TempDir())
	if d := r.Scalars["regions.brain.log_diffusion"]; d.Low > math.Log(0.1) || d.High < math.Log(0.1) || !(r.Forecast.Checks[0].Error < 0.08) {
		t.Errorf("log D is %+v, and the next scan is missed by %v", d, r.Forecast.Checks[0].Error)
	}
}

// TestPatient goes from the record of a simulated glioma to its forecast, as a researcher would.
func TestPatient(t *testing.T) {
	study, shared := importPatient(t, "reference/patient", 0), check.Shared(t, "reference/patient")
	var expected struct{ Truth struct{ D, Alpha float64 } }
	if err := json.Unmarshal(check.Must(os.ReadFile(filepath.Join(shared, "expected.json"))), &expected); err != nil {
		t.Fatal(err)
	}
	r := resultOf[result.Inference](t, "infer", study, "--until", "119", "--out", t.TempDir())
	for key, truth := range map[string]float64{"regions.brain.log_diffusion": expected.Truth.D, "radiotherapy.log_alpha": expected.Truth.Alpha} {
		if got := math.Exp(r.Scalars[key].Value); !(math.Abs(got/truth-1) <= 0.25) {
			t.Errorf("%s gives %.3g, want %g", key, got, truth)
		}
	}
	if !r.Converged || len(r.Forecast.Checks) != 2 {
		t.Fatalf("got %+v", r)
	}
	for _, later := range r.Forecast.Checks {
		if !(later.Error <= 0.40) {
			t.Errorf("got %+v", later)
		}
	}
	wantSizes(t, &r.Fit, r.Forecast)
}

// With the variance of the rate as first guessed, the draws would have D = 0.16.
func TestATumourWithOneRateKeepsItsD(t *testing.T) {
	if testing.Short() {
		t.Skip("samples in 3D")
	}
	dir := t.TempDir()
	if err := (&initCommand{Dir: dir, Patient: filepath.Join(check.Shared(t, "faults/draws-run-high"), "record.json")}).Run(); err != nil {
		t.Fatal(err)
	}
	r := resultOf[result.Inference](t, "infer", filepath.Join(dir, "study.toml"), "--until", "120", "--out", dir)
	if d := r.Scalars["regions.brain.log_diffusion"]; d.Low > math.Log(0.1) || d.High < math.Log(0.1) || r.GrowthVarianceFactor > 0.1 || !r.Settled() {
		t.Errorf("log D is %+v, under %g times the variance: %q", d, r.GrowthVarianceFactor, r.Warnings)
	}
	if len(r.Forecast.Checks) != 2 || slices.ContainsFunc(r.Forecast.Checks, func(c result.Check) bool { return !c.Inside }) {
		t.Errorf("the later scans give %+v", r.Forecast.Checks)
	}
}
