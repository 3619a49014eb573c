package tables

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
)

// subject is edited for the study of a treated subject.
func subject(t testing.TB, pairs ...string) string {
	return check.Edited(t, "testdata/version1-subject.toml", pairs...)
}

func TestVersion1OfASubject(t *testing.T) {
	log := check.Warnings(t)
	s := check.Must(Load("testdata/version1-subject.toml"))
	want := fem.Problem{
		Mesh: s.Problem.Mesh, Scheme: fem.Split, Step: 2, Days: []float64{7, 17.5, 40}, Initial: []float64{0.5, 0.25, 0, 0}, NoiseVariance: 1.0 / 64,
		Regions: []fem.Region{
			{Tag: 3, LogDiffusion: -2, LogDiffusionVariance: 0.25, LogGrowthMean: 1, LogGrowthVariance: 0.1, CorrelationLength: 30},
			{Tag: 4, LogDiffusion: -1, LogGrowthMean: -3, LogGrowthVariance: 0.1, CorrelationLength: 40},
		},
		Tumour: fem.Tumour{LogCapacity: fem.Scalar{Mean: -0.2, Variance: 0.04}, GrowthShiftVariance: 0.3, DriftVariance: 0.01},
		Radiotherapy: fem.Radiotherapy{
			LogAlpha: fem.Scalar{Mean: -3.3, Variance: 0.2}, AlphaBetaRatio: 10, Doses: []fem.Dose{{Day: 21.5, Amount: 2}, {Day: 22, Amount: 1.8}},
		},
		Drugs: []fem.Drug{
			{
				LogSensitivity: fem.Scalar{Mean: -2, Variance: 0.5}, DecayRate: 9.24, ReferenceDose: 200,
				Doses: []fem.Dose{{Day: -1, Amount: 150}, {Day: 7.25, Amount: 200}},
			},
			{LogSensitivity: fem.Scalar{Mean: -4}, DecayRate: 0.03, ReferenceDose: 10, Doses: []fem.Dose{{Day: 2, Amount: 5}}},
		},
	}
	visits := []study.Scan{
		{Day: 2.3, File: "testdata/visits.csv", Values: []float64{0.6, 0.3, 0.05, -0.05}},
		{Day: 50, File: "testdata/visits.csv", Values: []float64{0.9, 0.8, 0.7, 0.6}},
	}
	if diff := cmp.Diff(want, s.Problem) + cmp.Diff(visits, s.Visits) + cmp.Diff([]string{"tmz", "another"}, s.DrugNames); diff != "" {
		t.Error(diff)
	}
	if s.End != 40 || s.Remaining != 2 || s.LeastGap != 3 || s.Backend != "fem" || s.Criterion != "goal" || *s.Goal != (study.Goal{Day: 60, Quantity: study.Volume, Threshold: 0.3}) ||
		!s.EstimateNoise || s.Baseline == nil || s.Cut != nil || log.Len() > 0 {
		t.Errorf("got %+v, and the log %q", s, log)
	}
}

func TestDaysAndDates(t *testing.T) {
	s, undated := check.Must(loadText(subject(t))), check.Must(loadText(edited(t)))
	for text, day := range map[string]float64{"2025-03-10": 7, "2025-03-20 12:00": 17.5, "2025-03-01": -2} {
		if got, err := s.ParseDay(text); err != nil || got != day || s.Date(day) != text {
			t.Errorf("%s is day %v (%v), and day %v is %s", text, got, err, day, s.Date(day))
		}
	}
	if day, err := undated.ParseDay(" 2.5"); day != 2.5 || err != nil || undated.Date(day) != "" {
		t.Errorf("got %v, %v", day, err)
	}
	_, err := undated.ParseDay("2025-03-10")
	check.Refused(t, err, "needs start under [time]")
}

func TestBadSubjects(t *testing.T) {
	for _, c := range [][3]string{
		{"[-1, 150]", "[-1, -150]", "line 39: chemotherapy.tmz.doses, at -1: the dose is -150, but cannot be negative"},
		{"[-1, 150]", `[-1, "150 mg"]`, "line 39: chemotherapy.tmz.doses has [-1, 150 mg]"},
		{"[-1, 150]", "[nan, 150]", "line 39"},
		{"[-1, 150]", "150", "item 2 is not one"},
		{`"radiotherapy.csv"`, "2", "line 31: radiotherapy.doses must be a list"},
		{`"radiotherapy.csv"`, `"absent.csv"`, "line 31: testdata/absent.csv: no such file"},
		{"5 March 2025", "05/03/2025", `line 46: chemotherapy.another.doses: "05/03/2025" is ambiguous`},
		{"[chemotherapy.tmz]", "[chemotherapy.x]\nlog_sensitivity = 0\ndoses = []\n[chemotherapy.tmz]", "line 33: [chemotherapy.x] needs decay_rate"},
		{"start = 2025-03-03", "", "line 63: time.end: 2025-04-12 is a date, which needs start"},
		{"start = 2025-03-03", "start = 3", `line 62: time.start: "3" is not a date`},
		{"end = 2025-04-12", "end = 2025-03-01", "time.end is -2"},
		{"day = 2.3", "day = 2025-03-01", "line 57: visits[3].day: day -2 (2025-03-01) is before day 0"},
		{"day = 2.3", "day = 50", "line 57: visits[3].day is day 50 (2025-04-22), which the visit on line 48 has too"},
		{"day = 2.3", "day = 1e9", "more than the limit of 100000"},
		{"day = 2.3", "", "line 56: [[visits]] needs day"},
		{"day = 2.3", "days = 2.3", `line 57: unknown key "days" in [visits]`},
		{"day = 0", "day = 1", "unless a visit is on day 0"},
		{`file = "visits.csv#early"`, "", "line 56: [[visits]] needs file, or else adc and roi"},
		{`file = "visits.csv#early"`, `adc = "a.nii"`, "line 56: [[visits]] needs roi"},
		{"day = 2.3", "day = 2.3\nroi = 'a.nii'", "line 58: visits[3].roi cannot go with file"},
		{"full_scale = 100", "", "visits.csv: its values run from 0 to 50, but a scan is a fraction from 0 to 1"},
		{`scheme = "split"`, "", `line 22: tumour needs scheme = "split" under [time]`},
		{`"split"`, `"strang"`, "one of backward-euler, split"},
		{"drift_variance = 0.01", "drift_variance = -1", "line 26: tumour.drift_variance is -1"},
		{`"estimate"`, `"guess"`, `line 67: observation.noise_variance must be a number, or "estimate"`},
		{"remaining = 2", "remaining = 2\nscans = 2", "design.scans cannot go with design.remaining"},
		{"remaining = 2", "remaining = 4", "design.remaining is 4, more than the 3 candidate days"},
		{"remaining = 2", "", "[design] needs scans or remaining"},
		{"[40,", "[7,", "has day 7 (2025-03-10) twice"},
		{"[40,", "[true,", `"true" is neither a number of days nor a date`},
		{"least_gap = 3", "least_gap = -3", "design.least_gap is -3"},
		{"day = 2025-05-02", "day = 0", "line 78: goal.day"},
		{"[goal]\nday = 2025-05-02\nquantity = \"volume\"\nthreshold = 0.3", "", "needs a [goal] table"},
		{"threshold = 0.3", "threshold = 30", "goal.threshold is 30"},
		{"margin = 5", "margin = 0", "mesh.margin is 0"},
	} {
		_, err := loadText(subject(t, c[0], c[1]))
		check.Refused(t, err, "study.toml", c[2])
	}
	for _, key := range []string{"tag = 3\nlog_diffusion_variance = 1", "tag = 3\n[radiotherapy]\n[regions.x]", "tag = 3\n[chemotherapy.a]\n[regions.x]"} {
		_, err := loadText(edited(t, "tag = 3", key))
		check.Refused(t, err, `needs scheme = "split"`)
	}
}

func TestWarningsAboutASubject(t *testing.T) {
	for _, c := range [][3]string{
		{`"radiotherapy.csv"`, "[[-3, 2], [0, 2]]", "has 1 before day 0"},
		{`"radiotherapy.csv"`, "[[3, 2], [3, 2]]", "twice, and both count"},
		{`"radiotherapy.csv"`, "[[400, 2]]", "no dose acts before time.end"},
		{"[time]", "[initial]\nfile = 'visits.csv#late'\n[time]", "the visit is not used"},
		{"#first", "#early", "is clipped to serve as the initial state"},
	} {
		log := check.Warnings(t)
		if _, err := loadText(subject(t, c[0], c[1])); err != nil || !strings.Contains(log.String(), c[2]) {
			t.Errorf("got %v and the log %q, want %q", err, log, c[2])
		}
	}
}

func TestVisitsInOneList(t *testing.T) {
	visits := "seed = 5\nvisits = [\n{day = 0.25, file = 'visits.csv#first'},\n{day = 9, file = 'visits.csv#late'}]"
	text := edited(t, "seed = 5", visits, "[observation]", "[observation]\nfull_scale = 100")
	if s := check.Must(loadText(text)); len(s.Visits) != 2 || s.Visits[0].Day != 0.25 || s.Problem.Days != nil {
		t.Errorf("got %+v", s)
	}
	_, err := loadText(strings.Replace(text, "day = 9", "day = -9", 1))
	check.Refused(t, err, "line 5: visits[2].day")
}
