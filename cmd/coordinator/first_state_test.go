package main

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/result"
)

// beyondOutline returns init's study of a tumour with D = 0.1 and a rate of 0.05, whose ADC
// is cut off at an outline. It forecasts days 30 and 60, besides those of the visits.
func beyondOutline(t *testing.T, record string) string {
	t.Helper()
	dir := t.TempDir()
	if err := (&initCommand{Dir: dir, Patient: faults + "beyond-outline/" + record}).Run(); err != nil {
		t.Fatal(err)
	}
	study := filepath.Join(dir, "study.toml")
	candidates := regexp.MustCompile(`candidates = \[[^\]]*\]`).Find(check.Must(os.ReadFile(study)))
	return edited(t, study, string(candidates), "candidates = [30, 60]")
}

func TestTheZerosBeyondAnOutlineAreNoMeasurement(t *testing.T) {
	r := resultOf[result.Inference](t, "infer", beyondOutline(t, "record.json"), "--until", "60", "--out", t.TempDir())
	if d := r.Scalars["regions.brain.log_diffusion"]; d.Low > math.Log(0.1) || d.High < math.Log(0.1) || d.High-d.Low > 0.4 {
		t.Errorf("D is from %v to %v", math.Exp(d.Low), math.Exp(d.High))
	}
	for _, later := range r.Forecast.Checks {
		if !later.Inside || later.Error > 0.05 {
			t.Errorf("day %v is missed by %v, and its size is %v for %+v", later.Day, later.Error, *later.Size, *later.Expected)
		}
	}
}

func TestASingleScanGivesTheFrontsWidthAndAWideForecast(t *testing.T) {
	out := t.TempDir()
	f := resultOf[result.Forecast](t, "forecast", beyondOutline(t, "single.json"), "--out", out)
	if fitted := f.Fit.Scans[0]; fitted.Day != 0 || fitted.Error > 0.06 {
		t.Errorf("the scan of day %v is missed by %v", fitted.Day, fitted.Error)
	}
	for day, truth := range map[float64]float64{30: 1086, 60: 1619} { // the sizes of the record's later scans
		if size := f.Size[slices.Index(f.Days, day)]; size.Low > truth || size.High < truth || size.High < 1.4*size.Low {
			t.Errorf("day %v: the size is %+v, and the truth %v", day, size, truth)
		}
	}

	rows := check.Must(csv.NewReader(strings.NewReader(string(check.Must(os.ReadFile(filepath.Join(out, "draws.csv")))))).ReadAll())
	var logWidths []float64
	for _, row := range rows[1:] {
		value := func(name string) float64 { return check.Must(strconv.ParseFloat(row[slices.Index(rows[0], name)], 64)) }
		logWidths = append(logWidths, (value("regions.brain.log_diffusion")-value("tumour.growth_shift")-math.Log(0.032))/2)
	}
	const priorDeviation = 0.5
	mean, deviation := stat.MeanStdDev(logWidths, nil)
	t.Logf("the width is %.3g, to a factor of %.3g", math.Exp(mean), math.Exp(deviation))
	if deviation > 0.6*priorDeviation || math.Abs(mean-math.Log(0.1/0.05)/2) > 2*deviation {
		t.Error("that is no narrower than the prior, or misses the truth of 1.41")
	}
}
