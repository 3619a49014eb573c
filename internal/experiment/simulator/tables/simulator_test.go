package tables

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/npy"
	"github.com/sboed/sboed/internal/study"
)

func simulated(t testing.TB, pairs ...string) string {
	return check.Edited(t, "testdata/version1.toml", pairs...)
}

func loadText(text string) (*Study, error) {
	s, err := study.Parse("study.toml", []byte(text), &formats.Files{Dir: "testdata"}, Read)
	if err != nil {
		return nil, err
	}
	return Of(s), nil
}

func fileOf(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return filepath.ToSlash(path)
}

func arrayOf(rows ...[]float64) string {
	var file bytes.Buffer
	_ = npy.WriteRows(&file, rows)
	return file.String()
}

func TestVersion1OfASimulator(t *testing.T) {
	want := &Simulator{
		Name: "heat", URL: "http://127.0.0.1:4242", Config: []byte(`{"level":2,"solver":{"names":["cg"]},"tolerance":1.0}`),
		Days: []float64{0, 1, 2, 4}, Timeout: 2500 * time.Millisecond, Derivatives: Differences, Step: 0.01,
		Prior: Prior{Names: []string{"dose", "rate"}, Mean: []float64{2.3, -1.4}, Root: []float64{2, 1, 3}, Key: "prior.mean"},
		Noise: Noise{Distribution: "gaussian", Variances: []float64{0.01, 0.04, 0.09}},

		OutputNames: []string{"blood", "urine", "skin"}, HasSensors: true, GoalName: "skin", WantsGoal: true,
	}
	const inline = "[[4, 2], [2, 10]]"
	for _, covariance := range []string{inline, `"` + fileOf(t, "4,2\n2,10\n") + `"`, `"` + fileOf(t, arrayOf([]float64{4, 2}, []float64{2, 10})) + `"`} {
		s := check.Must(loadText(simulated(t, inline, covariance)))
		if diff := cmp.Diff(want, s.Simulator, cmpopts.IgnoreUnexported(Simulator{})); diff != "" || s.SensorCount != 2 || s.Rank != 2 || s.Goal.Day != 4 {
			t.Errorf("%s\n%+v", diff, s)
		}
	}
}

func TestBadStudiesOfASimulator(t *testing.T) {
	const covariance = "covariance = [[4, 2], [2, 10]]"
	for _, c := range [][3]string{
		{`name = "heat"`, `command = "./heat"`, `unknown key "command" in [simulator]`},
		{"http://127", "127", "line 4: simulator.url"},
		{"tolerance = 1.0", "tolerance = nan", "not finite"},
		{"[0, 1, 2, 4]", "[0, 2, 1, 4]", "day 1 out of place"},
		{"candidates = [0, 2]", "candidates = [0, 3]", "day 3, which is not among simulator.days"},
		{"day = 4", "day = 5", "no output on day 5"},
		{"[2.3, -1.4]", "[2.3, inf]", "value number 2"},
		{`"rate"]`, `"dose"]`, "each name must be different"},
		{covariance, "", "either std or covariance"},
		{covariance, "std = [1]", "has 1 values, but prior.mean has 2"},
		{covariance, "std = [1, 0]", "above 0"},
		{"[2, 10]]", "[3, 10]]", "not symmetric"},
		{"[2, 10]]", "[2, 1]]", "not positive definite"},
		{"[2, 10]]", "[2]]", "2 rows of 2 numbers"},
		{covariance, covariance + "\nlow = 0", "cannot go with low or high"},
		{covariance, "std = 1\nlow = [3, -inf]", `prior.low is 3 for "dose", but must not be above prior.mean`},
		{covariance, "std = 1\nhigh = [3, -2]", `prior.high is -2 for "rate", but must not be below prior.mean`},
		{covariance, "std = inf\nlow = [0, 1]\nhigh = [1, 0]", `prior.low is 1 for "rate", but must be below prior.high`},
		{covariance, "std = inf\nlow = 0", "a uniform prior needs two finite bounds"},
		{covariance, "std = 1\nlow = [0]", "prior.low has 1 values, but prior.names has 2"},
		{covariance, "std = 1\nlow = nan", "NaN"},
		{"[0.01, 0.04, 0.09]", "[0.01, 0, 0.09]", "above 0"},
		{"[0.01, 0.04, 0.09]", "1\nnoise_share = 15", "0.1 is 10% of the output"},
		{"[0.01, 0.04, 0.09]", "1\nnoise_guess = 1", `needs noise_variance = "estimate"`},
		{"[0.01, 0.04, 0.09]", "1\ndistribution = \"poisson\"", "the variance of a count is its mean"},
		{"[0.01, 0.04, 0.09]", "1\ndistribution = \"lognormal\"\nnoise_share = 0.1", "that of a reading's logarithm"},
		{"[0.01, 0.04, 0.09]", "1\ndistribution = \"normal\"", "one of gaussian, lognormal, poisson"},
		{"count = 2", `file = "sensors.csv"`, "[observation] cannot list them too"},
		{"[design]", "[mesh]\nbuiltin = \"brain\"\n[design]", "cannot go with [mesh]"},
	} {
		if _, err := loadText(simulated(t, c[0], c[1])); !fault.IsInput(err) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: got %v, want %q", c[1], err, c[2])
		}
	}
}

func TestScansOfASimulator(t *testing.T) {
	named, numbered := simulated(t), simulated(t, `names = ["blood", "urine", "skin"]`, "", "[sensors]\ncount = 2", "")
	for _, c := range [][3]string{
		{named, "1.5,2,3", "[0 1 2] [1.5 2 3]"},
		{named, "value\n1.5\nNA\n3\n", "[0 2] [1.5 3]"},
		{named, arrayOf([]float64{1.5, math.NaN(), 3}), "[0 2] [1.5 3]"},
		{named, "skin,blood\n3,1.5\n", "[0 2] [1.5 3]"},
		{named, "name;value\nskin;3\nblood;1,5\n", "[0 2] [1.5 3]"},
		{named, "urine,2", "[1] [2]"},
		{numbered, "3,7\n1,5\n2,6\n", "[0 1 2] [5 6 7]"},
		{named, "skin,blod\n3,1.5\n", `the nearest name is "blood"`},
		{named, "1,2", "has 2 values, but the simulator has 3 outputs"},
		{named, "1,inf,2", "infinite"},
		{named, arrayOf([]float64{1, 2, 3}, []float64{4, 5, 6}), "one row or one column"},
		{numbered, "1,nan,3", "[0 2] [1 3]"},
		{named, "Skin,BLOOD (mg/L)\n3,1.5\n", "[0 2] [1.5 3]"},
		{named, "skin,blood\nmg/L,mg/L\n3,1.5\n", "[0 2] [1.5 3]"},
		{named, "time,skin,blood\n1,3,1.5\n", "[0 2] [1.5 3]"},
		{named, ",skin,blood\n0,3,1.5\n", "[0 2] [1.5 3]"},
		{named, ",0\nSkin,3\nblood,1.5\n", "[0 2] [1.5 3]"},
		{named, "\"\",\"x\"\n\"skin\",3\n\"blood\",1.5\n", "[0 2] [1.5 3]"},
		{named, "V1,V2,V3\n1.5,2,3\n", "[0 1 2] [1.5 2 3]"},
		{named, "skin,blood\nBLQ,ND\n", `line 2, column 1: the reading "BLQ" is below a limit that is not stated`},
		{named, "skin,blood\n#DIV/0!,2\n", `line 2, column 1: "#DIV/0!"`},
		{named, "skin,blood\n#N/A,2\n", "[0] [2]"},
		{named, "Values,\nskin,blood\n3,2\n", "[0 2] [2 3]"},
		{named, "<0.5,2,3", "[0 1 2] [0.5 2 3]"},
		{named, "skin,BLQ <0.5\nblood,3\n", "[0 2] [3 0.5]"},
		{named, "output,value\nskin,\nblood,3\n", "[0] [3]"},
		{named, "time,skin,blood\n2,3,1.5\n", `the heading "time" gives day 2, but the scan has day 1`},
		{named, "time,conc\n1,6.25\n", `no sensor "conc"`},
		{named, "plasma,kidney,hair\n1,2,3\n", "headings must name the sensors"},
		{named, "blood\n1\n2\n3\n", `sensor "blood" is read twice`},
		{named, "blood,blood_sd,skin\n1,2,3\n", `"blood_sd" may change what a reading means`},
		{named, "output,value\nblood,#DIV/0!\nskin,3.75\n", `line 2, column 2: "#DIV/0!"`},
		{named, "output,value\nblood,pending\nskin,3.75\n", `line 2, column 2: "pending"`},
		{numbered, "time,a,b\n1,2,3\n", `no output "a"`},
		{numbered, "time,conc\n1,6.25\n", "no heading in it names one"},
		{numbered, "0,5\n1,6\n2,7\n", "numbered from 1"},
		{numbered, "1,5\n2,6\n4,7\n", "a reading of output 4"},
	} {
		s := check.Must(loadText(c[0]))
		scan, err := s.ReadScan(1, fileOf(t, c[1]))
		if err == nil {
			_, err = s.Simulator.CheckOutputs(3)
		}
		if got := fmt.Sprint(scan.Sensors, scan.Values); err == nil && got != c[2] || err != nil && (!fault.IsInput(err) || !strings.Contains(err.Error(), c[2])) {
			t.Errorf("%.40q gives %s and %v, want %s", c[1], got, err, c[2])
		}
	}
}
