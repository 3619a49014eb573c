package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/raw"
)

// The cases that are refused, and those that are warned of, must say what or_says
// matches. All others must give the right result, and so must the warned ones that can.
var (
	refusedRecords = []string{
		"mat-record", "message-scan-blames-good-cell", "message-vtx-folder-as-dicom", "oversize-record-10000-visits",
		"silent-drug-rows-as-radiation", "silent-record-fractions", "silent-scan-time-as-output",
	}
	warnedRecords = []string{"repeated-warning", "silent-adc-rescaled-at-one-visit", "silent-brats-labels-as-roi", "silent-outline-partly-outside"}
)

// recordChecks judge the results that case.json gives only in words.
var recordChecks = map[string]func(t *testing.T, dir string, got inputResult){
	"adc-padding":                    writesTreatments(""),
	"drug-name":                      writesTreatments("paclitaxel 1 140 0.832, carboplatin 1 600 4.16"),
	"refused-record-from-matlab":     writesTreatments("radiotherapy 3 6 0, drug 1 140 9.24"),
	"refused-record-nan-from-python": writesTreatments("radiotherapy 3 6 0, drug 3 420 9.24"),
	"silent-record-two-drugs":        writesTreatments("radiotherapy 3 6 0, temozolomide 1 140 9.24, bevacizumab 1 700 0.0347"),
	"adc-water": func(t *testing.T, _ string, got inputResult) {
		if len(got.Visits) != 2 || got.Visits[1].Water != 2500 || len(got.Warnings) > 0 {
			t.Errorf("got %+v, and the warnings %q", got.Visits, got.Warnings)
		}
	},
	"minor-until-date-skips-that-visit": func(t *testing.T, _ string, got inputResult) {
		if len(got.Checks) > 0 || math.Abs(got.Until-14.382) > 0.001 {
			t.Errorf("it fits until %g, and checks %v", got.Until, got.Checks)
		}
	},
	"output-qform-dropped": func(t *testing.T, dir string, _ inputResult) {
		placement := func(name string) []byte { // pixdim, and all from the two codes to the sform's end
			header := raw.Start(check.Must(os.ReadFile(filepath.Join(dir, name))), 348)
			return slices.Concat(header[76:92], header[252:328])
		}
		if got, want := placement("out/forecast_day14.nii.gz"), placement("u1.nii.gz"); !bytes.Equal(got, want) {
			t.Errorf("got %x\nwant %x", got, want)
		}
	},
	// The missing voxels take the typical ADC, so the size is near that of the whole map.
	"silent-adc-zero-padded": func(t *testing.T, _ string, got inputResult) {
		if math.Abs(got.Checks[0].Size/904.704-1) > 0.002 || !strings.Contains(strings.Join(got.Warnings, "\n"), "9 of the outline's 68 voxels") {
			t.Errorf("got %+v", got)
		}
	},
}

// writesTreatments wants the name, number of doses, total and decay of each.
func writesTreatments(want string) func(*testing.T, string, inputResult) {
	return func(t *testing.T, dir string, _ inputResult) {
		var got []string
		for _, given := range check.Must(tables.Load(filepath.Join(dir, "p/study.toml"))).Understood().Treatments {
			got = append(got, fmt.Sprint(given.Name, " ", len(given.Doses), given.Total, given.DecayRate))
		}
		if diff := cmp.Diff(want, strings.Join(got, ", ")); diff != "" {
			t.Error(diff)
		}
	}
}

func TestUsersRecords(t *testing.T) {
	for _, path := range check.Must(filepath.Glob("testdata/records/*/case.json")) {
		name := filepath.Base(filepath.Dir(path))
		t.Run(name, func(t *testing.T) {
			c, dir := readCase(t, path), recordFiles(t, name)
			if strings.Contains(c.Command, "python3") {
				c.Command = strings.Replace(c.Command, "python3", python(t), 1) + " --posterior laplace" // as the right values are
			} else if testing.Short() && !strings.HasPrefix(name, "silent") {
				t.Skip("each case starts a process")
			}
			t.Parallel()
			got, said, status := c.runIn(t, dir)
			refused, warned := slices.Contains(refusedRecords, name), slices.Contains(warnedRecords, name)
			switch {
			case refused && status != 2 || !refused && status != 0:
				t.Errorf("the exit status is %d: %s", status, said)
			case refused || warned:
				if !regexp.MustCompile(c.OrSays).MatchString(said) {
					t.Errorf("%q does not match %q", said, c.OrSays)
				}
			case recordChecks[name] != nil:
				recordChecks[name](t, dir, got)
			default:
				c.compare(t, got, dir)
			}
		})
	}
}

// recordFiles returns a folder with a case's files, and the common ones that it lacks.
func recordFiles(t *testing.T, name string) string {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/records/"+name)); err != nil {
		t.Fatal(err)
	}
	for _, path := range check.Must(filepath.Glob("testdata/records/common/*.*")) {
		if _, err := os.Stat(filepath.Join(dir, filepath.Base(path))); err != nil {
			check.Write(t, dir, filepath.Base(path), check.Must(os.ReadFile(path)))
		}
	}
	if name == "oversize-record-10000-visits" {
		visits := slices.Repeat([]map[string]string{{"time": "2025-03-03", "adc": "adc1.nii.gz", "roi_enhance": "roi1.nii.gz"}}, 10_000)
		check.Write(t, dir, "record.json", fmt.Sprintf(`{"brainmask": "brain.nii.gz", "visits": %s}`, check.Must(json.Marshal(visits))))
	}
	return dir
}

func TestInspectShowsWhatWasUnderstood(t *testing.T) {
	t.Chdir(recordFiles(t, "silent-adc-zero-padded"))
	check.Warnings(t)
	check.Write(t, ".", "doses.csv", "start,end,treatment,dose,unit,interval\n2025-03-06,2025-03-12,RT,180,cGy,weekdays\n"+
		"2025-03-06,2025-03-20,TMZ,140,mg,weekly\n2025-03-07,,Avastin,700,mg,\n")
	check.Write(t, ".", "study.toml", string(check.Must(os.ReadFile("study.toml")))+
		"[radiotherapy]\nlog_alpha = -3\ndoses = 'doses.csv'\n[chemotherapy.temozolomide]\nlog_sensitivity = -2\ndoses = 'doses.csv'\n")
	var text, object bytes.Buffer
	for output, asJSON := range map[*bytes.Buffer]bool{&text: false, &object: true} {
		if err := (&inspectCommand{File: "study.toml", JSON: asJSON}).inspect(t.Context(), output); err != nil {
			t.Fatal(err)
		}
	}
	for _, want := range []string{
		"radiotherapy: 9 Gy in all, in 5 doses", "3 doses of 1.8 Gy 2025-03-10 (day 7) to 2025-03-12 (day 9), daily",
		"temozolomide: 420 mg in all, in 3 doses, with a half-life of 1.8 hours", "every 7 days",
		"2025-03-17 (day 14) ADC 3048 994 (water 3000) adc1.nii.gz",
		`"total": 420`, `"missing": 9`, `no table of the study takes its rows of [\"Avastin\"]`,
	} {
		if got := text.String() + object.String(); !strings.Contains(strings.Join(strings.Fields(got), " "), want) {
			t.Errorf("%q is not in\n%s", want, &text)
		}
	}
}
