package tables

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/study"
)

const (
	drugStudy = "[simulator]\ndays = [0.5, 1, 2, 13, 24]\n[design]\ncandidates = [24]\nremaining = 1\n" +
		"[prior]\nnames = [\"log_dose\", \"log_rate\"]\nmean = [2, -1]\nstd = 1\n" +
		"[observation]\nnames = [\"parent\", \"metabolite\"]\nnoise_variance = 1\n"
	dated = "detection_limit = 0.05\n[time]\nstart = 2025-03-01\n"
	// course is what most of the tables below hold.
	course = "1: 0=6.25 1<0.05; 2: 1=3.75; 13: 0=1.5"
)

func describe(scans []study.Scan) string {
	var days []string
	for _, scan := range scans {
		text := fmt.Sprintf("%g:", scan.Day)
		for i, sensor := range scan.Sensors {
			text += fmt.Sprintf(" %d%c%g", sensor, map[bool]rune{false: '=', true: '<'}[scan.IsBelow(i)], scan.Values[i])
		}
		days = append(days, text)
	}
	return strings.Join(days, "; ")
}

// loadWith puts a file's path for each FILE, and makes some replacements.
func loadWith(t *testing.T, text, file string, pairs ...string) (*Study, error) {
	t.Helper()
	check.Warnings(t)
	s, err := loadText(strings.ReplaceAll(strings.NewReplacer(pairs...).Replace(text), "FILE", `"`+fileOf(t, file)+`"`))
	if err == nil {
		_, err = s.Simulator.CheckOutputs(max(len(s.SensorNames), 1))
	}
	return s, err
}

func TestATableOfAllReadings(t *testing.T) {
	one := []string{`["parent", "metabolite"]`, `["parent"]`}
	for _, c := range []struct {
		table, want, keys, warning string
		edits                      []string
	}{
		{table: "day,parent,metabolite\n1,6.25,<0.05\n2,,3.75\n13,1.5,NA\n30,,\n", want: course},
		{table: "Metabolite (mg/L);Day;PARENT_mg_L\n< 0,05;1;6,25\n-;13;1,5\n3,75;2;\n", want: course},
		{table: "Study 7\nday,metabolite,parent\nd,mg/L,mg/L\n1,BLQ (<0.05),6.25\n2,3.75\n13,.,1.5\n", want: course},
		{table: "output,time,value\nmetabolite,1,<0.05\nParent,13,1.5\nparent,1,6.25\n2,2,3.75\n", want: course},
		{table: "ID,TIME,DVID,DV,BLQ,LLOQ,MDV\n7,0,1,.,0,.,1\n7,1,1,6.25,0,0.05,0\n7,1,2,0,1,0.05,1\n7,2,2,3.75,0,0.05,0\n7,13,1,1.5,0,0.05,0\n", want: course},
		{table: "day,id,reading,cens\n1,parent,6.25,0\n1,metabolite,0.05,1\n2,metabolite,3.75,0\n13,parent,1.5,0\n", want: course},
		{table: "date,analyte,result\n02/03/2025,metabolite,ND\n02/03/2025,parent,6.25\n03/03/2025,metabolite,3.75\n14/03/2025,parent,1.5\n", keys: dated, want: course},
		{table: "date,time,parent\n2025-03-01,12:00,BLQ\n", keys: dated, want: "0.5: 0<0.05"},
		{table: "hours,parent\n12,3\n", keys: dated, want: "0.5: 0=3"},
		{table: "time (min),parent\n30,3\n", edits: []string{"days =", "time_unit = \"h\"\ndays ="}, want: "0.5: 0=3"},
		{table: "time (h),parent\n2,3\n", want: "2: 0=3", warning: "time_unit under [simulator]"},
		{table: "date,time,parent\n2025-03-01,2,3\n", want: "2: 0=3", warning: "no start under [time]"},
		{table: "day,parent,nurse\n0,0,Ann\n2,3,Bo\n", want: "2: 0=3", warning: "day 0 are not used"},
		{table: "day,parent,metabolite\n2,3,4\n1,7,\n2,5,\n", want: "1: 0=7; 2: 0=3 1=4; 2: 0=5", warning: "repeats under [design]"},
		{table: "day,2,1\n1,3,4\n", want: "1: 0=4 1=3"},
		{table: "time,conc\n1,3\n", edits: one, want: "1: 0=3"},
		{table: "time,size\n1,3\n", edits: []string{`names = ["parent", "metabolite"]`, ""}, want: "1: 0=3"},
		{table: "day,parent,metabolite\n"},
	} {
		s, err := loadWith(t, drugStudy+"readings = FILE\n"+c.keys, c.table, c.edits...)
		if err != nil {
			t.Errorf("%q: %v", c.table, err)
			continue
		}
		warnings := strings.Join(s.Warnings.All(), "\n")
		if got := describe(s.Visits); got != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%q gives %q and the warnings %q, want %q and %q", c.table, got, warnings, c.want, c.warning)
		}
	}
}

func TestBadTablesOfReadings(t *testing.T) {
	const lognormal, variance = "distribution = \"lognormal\"\n", "noise_variance = 1\n"
	for _, c := range [][3]string{
		{"1,6.25,3.75\n", "", "needs a header with a column day"},
		{"day,parent\n3,1\n", "", "line 2: the simulator has no output on day 3"},
		{"day,parent\n,1\n2,1\n", "", "line 2 has a reading, but no day"},
		{"day,parent,metabolit\n1,1,2\n", "", `the nearest name is "metabolite"`},
		{"day,parent,Parent (ng/mL)\n1,1,2\n", "", "heads two columns"},
		{"day,conc\n1,1\n", "", `no sensor "conc"`},
		{"day,parent\n1,BLQ\n", "", `line 2, column 2: the reading "BLQ" is below a limit that is not stated`},
		{"day,parent\n1,>100\n", "", "above a limit"},
		{"day,parent\n1,3 mg\n", "", `line 2, column 2: "3 mg"`},
		{"day,parent,metabolite,blq\n1,1,2,1\n", "", "which of the row's readings"},
		{"day,parent,cens\n1,9,-1\n", "", `"-1" is not understood`},
		{"day,output,value,dilution\n1,parent,1,10\n", "", `"dilution" may change`},
		{"day,output,value (log)\n1,parent,1\n", "", "log"},
		{"day,output,value,unit\n1,parent,1,mg/L\n2,parent,900,ng/mL\n", "", `line 3, column 3: the reading is in "ng/mL"`},
		{"id,day,parent\n1,1,3\n2,1,4\n", "", "line 3: the heading \"id\" has \"2\" after \"1\", but a study is of one subject"},
		{"date,parent\n2025-03-02,1\n", "", "needs start under [time]"},
		{"date,parent\n02/03/2025,1\n", dated, "ambiguous"},
		{"date,parent\n45718,1\n", dated, "is not a date"},
		{"date,day,parent\n2025-03-02,2,1\n", dated, `gives day 1, but the heading "day" has day 2`},
		{"day,parent\n1,0\n", lognormal, `line 2, column 2: the reading is 0, but distribution = "lognormal"`},
		{"day,parent\n1,1\n", lognormal + "detection_limit = 0", "needs one above 0"},
		{"day,parent\n1,1\n", "detection_limit = [1, 2, 3]", "has 3 values, but the simulator has 2"},
		{"day,parent\n1,-2\n", "poisson", "line 2, column 2: the reading is -2"},
		{"day,parent\n1,2.5\n", "poisson", "whole numbers"},
		{"day,parent\n1,<2\n", "poisson", "a count has no limit"},
	} {
		_, err := loadWith(t, drugStudy+c[1]+"\n", c[0], variance+"poisson", "readings = FILE\ndistribution = \"poisson\"", variance, variance+"readings = FILE\n")
		if !fault.IsInput(err) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q: got %v, want %q", c[0], err, c[2])
		}
	}
}

func TestLimitsAreTheStudysOrElseTheLowestRead(t *testing.T) {
	s := check.Must(loadWith(t, drugStudy+"readings = FILE\ndetection_limit = [0.5, -inf]", "day,parent,metabolite\n1,<0.1,<0.3\n2,1,<0.2\n"))
	if got := s.Gauge.Limits(3); !slices.Equal(got, []float64{0.5, 0.2, math.Inf(-1)}) {
		t.Errorf("the limits are %v", got)
	}
}

func TestNamesOrderATable(t *testing.T) {
	const root, std, noise = "[3 1 2]", "[3 2]", "[9 4]"
	for _, c := range [][3]string{
		{"covariance", "log_rate,log_dose\n5,3\n3,9\n", root},
		{"covariance", "\"\",\"log_dose\",\"log_rate\"\n\"log_dose\",9,3\n\"log_rate\",3,5\n", root},
		{"covariance", "\"log_rate\" \"log_dose\"\n\"log_rate\" 5 3\n\"log_dose\" 3 9\n", root},
		{"covariance", "name,Log Rate,LOG_DOSE\nlog_dose,3,9\nlog_rate,5,3\n", root},
		{"covariance", "log_rate,5,3\nlog_dose,3,9\n", root},
		{"covariance", "\"\",\"V1\",\"V2\"\n\"1\",9,3\n\"2\",3,5\n", root},
		{"covariance", ",0,1\n0,9,3\n1,3,5\n", root},
		{"covariance", "0,1\n9,3\n3,5\n", root},
		{"covariance", "rate,dose\n5,3\n3,9\n", `"rate" is not among prior.names; the nearest is "log_rate"`},
		{"covariance", ",log_rate,log_dose\nlog_rate,5,3\nlog_rate,3,9\n", `"log_rate" twice`},
		{"covariance", "log_rate,log_dose\n5,3\n", "its shape is [1 2]"},
		{"std", "Log rate,Log dose\n2,3\n", std},
		{"std", "name,mean,SD\nlog_rate,-1,2\nlog_dose,2,3\n", std},
		{"std", ",log_rate,log_dose\nmean,-1,2\nstd,2,3\n", std},
		{"std", "name,variance\nlog_rate,4\nlog_dose,9\n", `"variance" is of another quantity`},
		{"std", "log_rate\n2\n", `no value for "log_dose"`},
		{"noise_variance", "Metabolite,Parent\n(mg/L)^2,(mg/L)^2\n4,9\n", noise},
		{"noise_variance", "metabolite,4\nparent,9\n", noise},
		{"noise_variance", "Noise variance,output\n4,metabolite\n9,parent\n", noise},
		{"noise_variance", "x\n9\n4\n", noise},
		{"noise_variance", "sd\n3\n2\n", `"sd" is of another quantity`},
		{"noise_variance", "output,variance\nmetabolite,about 4\nparent,9\n", `line 2, column 2: "about 4"`},
		{"noise_variance", "a,b\n9,4\n", "not among observation.names"},
	} {
		edit := map[string]string{"covariance": "std = 1", "std": "std = 1", "noise_variance": "noise_variance = 1"}[c[0]]
		s, err := loadWith(t, drugStudy, c[1], edit, c[0]+" = FILE")
		got := fmt.Sprint(err)
		if err == nil {
			m := s.Simulator
			got = fmt.Sprint(map[string][]float64{"covariance": m.Prior.Root, "std": m.Prior.Std, "noise_variance": m.Noise.Variances}[c[0]])
		}
		if !strings.Contains(got, c[2]) {
			t.Errorf("%s from %q: got %s, want %s", c[0], c[1], got, c[2])
		}
	}
}

func FuzzLabels(f *testing.F) {
	check.Warnings(f)
	for _, seed := range []string{"\"\",\"b\",\"a\"\n\"a\",3,9\n\"b\",5,3\n", "name,mean,sd\nb,-1,2\na,2,3\n", ",0,1\n0,1,2\n", "1,2"} {
		f.Add([]byte(seed))
	}
	opened := check.Must((&formats.Files{Warnings: check.Must(loadText(drugStudy)).Warnings}).Open("testdata/version1.toml"))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, l := range []labels{{[]string{"a", "b"}, "prior.names"}, {}} {
			file := *opened
			file.Data = data
			if values, err := l.square(&file, 2); err == nil && len(values) != 4 {
				t.Errorf("%q gives the matrix %v", data, values)
			}
			if values, err := l.vector(&file, "prior.std"); err == nil && len(values) == 0 {
				t.Errorf("%q gives no vector", data)
			}
		}
	})
}
