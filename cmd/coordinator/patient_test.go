package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"testing"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/result"
)

// TestPatient goes from the record of a simulated glioma to its forecast, as a researcher would.
func TestPatient(t *testing.T) {
	if os.Getenv("SBOED_LONG_TESTS") == "" {
		t.Skip("it fits a brain in 3D, which takes minutes; set SBOED_LONG_TESTS=1")
	}
	shared, dir := check.Shared(t, "reference/patient"), t.TempDir()
	var expected struct{ Truth struct{ D, Alpha float64 } }
	if err := json.Unmarshal(check.Must(os.ReadFile(filepath.Join(shared, "expected.json"))), &expected); err != nil {
		t.Fatal(err)
	}
	if err := (&initCommand{Dir: dir, Patient: filepath.Join(shared, "record.json")}).Run(); err != nil {
		t.Fatal(err)
	}
	r := resultOf[result.Inference](t, "infer", filepath.Join(dir, "study.toml"), "--until", "119", "--out", dir)
	for key, truth := range map[string]float64{"regions.brain.log_diffusion": expected.Truth.D, "radiotherapy.log_alpha": expected.Truth.Alpha} {
		if got := math.Exp(r.Scalars[key].Value); !(math.Abs(got/truth-1) <= 0.25) {
			t.Errorf("%s gives %.3g, want %g", key, got, truth)
		}
	}
	if !r.Converged || len(r.Forecast.Checks) != 2 {
		t.Fatalf("got %+v", r)
	}
	for _, later := range r.Forecast.Checks {
		if !(later.Error <= 0.40) || !later.Inside {
			t.Errorf("got %+v", later)
		}
	}
}
