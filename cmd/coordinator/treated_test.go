package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"testing"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/result"
)

// treated returns the arguments for the reference case of that name with its three
// scans, and with pairs of old and new text replaced in its study.
func treated(t *testing.T, command, out string, changes ...string) []string {
	dir := filepath.ToSlash(check.Must(filepath.Abs("../../testdata/treated"))) + "/"
	args := []string{command, edited(t, dir+"study.toml", append(changes, `file = "`, `file = "`+dir)...), "--out", out}
	for _, day := range []string{"20", "50", "80"} {
		args = append(args, "--scan", day+"="+dir+"scan_day"+day+".npy")
	}
	return args
}

func TestTheTreatedReference(t *testing.T) {
	var want struct {
		result.Fit
		Forecast result.Outlook
	}
	if err := json.Unmarshal(check.Must(os.ReadFile("../../testdata/treated/expected.json")), &want); err != nil {
		t.Fatal(err)
	}
	out := t.TempDir()
	fit := resultOf[result.Inference](t, treated(t, "infer", out)...)
	if math.Abs(fit.InformationGain/want.InformationGain-1) > 0.01 || len(fit.Scalars) != len(want.Scalars) || len(fit.Warnings) > 0 {
		t.Errorf("got %+v with the warnings %q", fit.Fit, fit.Warnings)
	}
	for key, scalar := range want.Scalars {
		if got := fit.Scalars[key]; math.Abs(got.Value-scalar.Value) > scalar.Std/10 || math.Abs(got.Std-scalar.Std) > scalar.Std/10 {
			t.Errorf("%s: got %+v, want %+v", key, got, scalar)
		}
	}
	// The reference's forecast is of the Gaussian's draws.
	gaussian := resultOf[result.Forecast](t, append(treated(t, "forecast", out), "--posterior", "laplace")...)
	for day, size := range want.Forecast.Size {
		if got := gaussian.Size[day]; math.Abs(got.Mean/size.Mean-1) > 0.01 || math.Abs((got.High-got.Low)/(size.High-size.Low)-1) > 0.2 {
			t.Errorf("day %v: got %+v, want %+v", gaussian.Days[day], got, size)
		}
	}
	forecast := resultOf[result.Forecast](t, treated(t, "forecast", out)...)
	if gaussian.Fit.Sampler != nil || forecast.Fit.Sampler == nil || !forecast.Fit.Sampler.Converged {
		t.Fatalf("the samplers are %+v and %+v", gaussian.Fit.Sampler, forecast.Fit.Sampler)
	}
	wantDraws(t, filepath.Join(out, "draws.csv"), forecast)

	// Without the last course of the drug, the same fit forecasts a larger tumour.
	whatIf := resultOf[result.Forecast](t, treated(t, "forecast", out, ", [89, 200.0], [90, 200.0], [91, 200.0], [92, 200.0]", "")...)
	if !reflect.DeepEqual(whatIf.Fit, forecast.Fit) || whatIf.Size[4] != forecast.Size[4] || whatIf.Size[6].Low < forecast.Size[6].High {
		t.Errorf("the sizes are %v, and were %v", whatIf.Size, forecast.Size)
	}
}

// wantDraws checks that a table of draws is the one behind a forecast.
func wantDraws(t *testing.T, path string, f result.Forecast) {
	t.Helper()
	rows := check.Must(csv.NewReader(bytes.NewReader(check.Must(os.ReadFile(path)))).ReadAll())
	const alpha = "radiotherapy.log_alpha"
	for column, want := range map[string]float64{"chain": float64(f.Fit.Sampler.Chains+1) / 2, alpha: f.Fit.Scalars[alpha].Mean, "size_day_120": f.Size[6].Mean} {
		mean := 0.0
		for _, row := range rows[1:] {
			mean += check.Must(strconv.ParseFloat(row[slices.Index(rows[0], column)], 64)) / float64(f.Draws)
		}
		if math.Abs(mean/want-1) > 1e-9 {
			t.Errorf("the mean of %s is %v, want %v", column, mean, want)
		}
	}
}

func TestLaterScansCheckTheForecast(t *testing.T) {
	out := t.TempDir()
	// The drug is first given after day 50, so only its prior can say how well it works.
	forecast := resultOf[result.Forecast](t, append(treated(t, "forecast", out, "log_sensitivity = -2.0", "log_sensitivity = -1.2"), "--until", "50")...)
	if c := forecast.Checks; len(c) != 1 || c[0].Day != 80 || !c[0].Inside || c[0].Error >= *c[0].UnchangedError || len(forecast.Fit.Days) != 2 {
		t.Errorf("got %+v", c)
	}
	// A model that knows of no drug misses, and says so.
	unaware := resultOf[result.Forecast](t, append(treated(t, "forecast", out, "log_sensitivity = -2.0", "log_sensitivity = -20.0"), "--until", "50")...)
	wantWarning(t, unaware.Warnings, "1 of 1 later scans fell outside.*day 80.*may lack.*drift_variance")
}

func TestTheNoiseIsEstimated(t *testing.T) {
	fit := resultOf[result.Inference](t, treated(t, "infer", t.TempDir(), "noise_variance = 0.004", `noise_variance = "estimate"`)...)
	if math.Abs(fit.NoiseVariance/0.004-1) > 0.3 || len(fit.Warnings) > 0 {
		t.Errorf("got %v with the warnings %q", fit.NoiseVariance, fit.Warnings)
	}
}
