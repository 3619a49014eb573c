package tables

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sboed/sboed/internal/formats"
	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/logbook"
	"github.com/sboed/sboed/internal/study"
)

const (
	sensorFile  = "name,x,y,noise_variance\n\"left, low\",0.25,0,0.5\nRésumé,1,0.75,\n"
	readingFile = "sensor,value\nRésumé,0.5\n1,-0.25\n"
)

func loadSensors(t testing.TB, keys, csv string) (*Study, error) {
	path := check.Write(t, t.TempDir(), "s.csv", csv)
	return loadText(edited(t, "[observation]\nnoise_variance = 0.004", "[sensors]\nfile = "+quote(path)+"\n"+keys))
}

func TestSensors(t *testing.T) {
	check.Warnings(t)
	want := []study.Sensor{{Position: []float64{0.25, 0}, NoiseVariance: 0.5}, {Position: []float64{1, 0.75}, NoiseVariance: 0.125}}
	files := check.Savings(sensorFile)
	files["spreadsheet"] = "Sensors of 2024;;;;\n\nX (mm);Y (mm);Z;Noise variance;Name\n0,25;0;0;0,5;left, low\n;;;;\n1;0,75;0;;R\xe9sum\xe9\n"
	for saving, csv := range files {
		s, err := loadSensors(t, "noise_variance = 0.125", csv)
		if err != nil || !cmp.Equal(s.Sensors, want) || !slices.Equal(s.SensorNames, []string{"left, low", "Résumé"}) ||
			s.SensorCount != 2 || s.Problem.NoiseVariance != 0.1 {
			t.Errorf("%s: got %+v, %v", saving, s, err)
		}
	}
	s := check.Must(loadSensors(t, "noise_variance = 1\ncount = 1", "0.25 0\n1 0.75"))
	if !slices.Equal(s.SensorNames, []string{"1", "2"}) || s.SensorCount != 1 {
		t.Errorf("got %+v", s)
	}
	for csv, want := range map[string]string{
		"x,y\n0,0\n1,1.5\n":              `line 3: sensor "2" at [1 1.5] is outside the mesh`,
		"x,y,z\n0,0,1\n":                 "off the plane",
		"x,q\n0,0\n":                     "no column y",
		"0,0,0.1\n":                      "ambiguous",
		"x,y\n0,nan\n":                   "line 2, column 2",
		"x,y,noise_variance\n0,0,-1\n":   "line 2: noise_variance is -1",
		"name,x,y\na,0,0\n\na,0.5,0.5\n": `line 4: the name "a" is taken by the sensor on line 2`,
	} {
		_, err := loadSensors(t, "noise_variance = 1", csv)
		check.Refused(t, err, "s.csv", want)
	}
	_, err := loadSensors(t, "", sensorFile)
	check.Refused(t, err, "line 3: the sensor has no noise_variance")
	_, err = loadSensors(t, "noise_variance = 1\ncount = 3", sensorFile)
	check.Refused(t, err, "sensors.count is 3, but must be from 1 to 2")
}

func TestReadings(t *testing.T) {
	s, dir := check.Must(loadSensors(t, "noise_variance = 1", sensorFile)), t.TempDir()
	for _, csv := range []string{readingFile, "Re\u0301sume\u0301,0.5\n1,-0.25\n", "Reading;Where\n0,5;2\n-0,25;left, low\n"} {
		scan, err := s.ReadScan(1, check.Write(t, dir, "r.csv", csv))
		if !slices.Equal(scan.Sensors, []int{0, 1}) || !slices.Equal(scan.Values, []float64{-0.25, 0.5}) {
			t.Errorf("%q: got %v, %v, %v", csv, scan.Sensors, scan.Values, err)
		}
	}
	for csv, want := range map[string]string{
		"Resume,1\n":                `line 1: there is no sensor "Resume"; the nearest name is "Résumé"`,
		"0,1\n":                     `no sensor "0"`,
		"2,1\nRésumé,1\n":           "read twice",
		"1,0.5\nRésumé,high\n":      "line 2, column 2",
		"Résumé,oops\n1,0.5\n":      `"oops"`,
		"sensor,value\nRésumé,\n":   "at least one reading",
		"sensor,value (%)\n1,0.5\n": "full_scale = 100",
		"0.5\n0.25\n":               "two columns",
	} {
		_, err := s.ReadScan(1, check.Write(t, dir, "r.csv", csv))
		check.Refused(t, err, "r.csv", want)
	}
}

func TestATableOfAllReadings(t *testing.T) {
	check.Warnings(t)
	path := check.Write(t, t.TempDir(), "all.csv", "time (h),RÉSUMÉ,1\n0,10,10\n12,50,<5\n24,,25\n")
	s := check.Must(loadSensors(t, "noise_variance = 1\n[observation]\nfull_scale = 100\nreadings = "+quote(path), sensorFile))
	want := []study.Scan{
		{Day: 0.5, File: path, Sensors: []int{0, 1}, Values: []float64{0.05, 0.5}, Below: []bool{true, false}},
		{Day: 1, File: path, Sensors: []int{0}, Values: []float64{0.25}, Below: []bool{false}},
	}
	if diff := cmp.Diff(want, s.Visits); diff != "" || s.Gauge.Limits(2)[0] != 0.05 {
		t.Errorf("%s\nthe limits are %v", diff, s.Gauge.Limits(2))
	}
}

func FuzzSensors(f *testing.F) {
	check.Warnings(f)
	base := check.Must(loadText(edited(f)))
	opened := check.Must(new(formats.Files).Open(check.Write(f, f.TempDir(), "a.csv", sensorFile)))
	holding := func(text string) *formats.File {
		file := *opened
		file.Data = []byte(text)
		return &file
	}
	f.Add(sensorFile, readingFile)
	f.Fuzz(func(t *testing.T, sensors, readings string) {
		s := *base.Study
		if s.ReadSensors(holding(sensors), 1) != nil {
			return
		}
		s.Gauge = study.Gauge{Check: func(logbook.Entry) error { return nil }}
		if scan, _ := s.ReadingsIn(1, holding(readings)); len(scan.Values) > len(s.Sensors) {
			t.Errorf("%d readings of %d sensors", len(scan.Values), len(s.Sensors))
		}
	})
}
