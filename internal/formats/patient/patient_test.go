package patient

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sboed/sboed/internal/formats/calendar"
	"github.com/sboed/sboed/internal/formats/doses"
	check "github.com/sboed/sboed/internal/formats/formatstest"
)

const record = `{"patient": 7, "brainmask": "{$image_dir}/mask.nii", "T1_pre": null,
"visits": [
 {"time": "2025-03-31T12:00:00.000000", "adc": "/scans/b.nii", "roi_enhance": "b_roi.nii", "roi_nonenhance": null},
 {"time": "2025-03-03T00:00:00.000000", "adc": "{$image_dir}/1/a.nii", "roi_enhance": "a_roi.nii", "roi_nonenhance": "a_rim.nii"}],
"radiotherapy": [{"time": "2025-03-24", "dose": 1.8, "units": "Gy"}],
"chemotherapy": [{"time": "2025-03-01", "dose": 140, "units": "mg"}]}
`

func TestRecordsAsPeopleSaveThem(t *testing.T) {
	want := &Record{
		Organ: "brain", Mask: "mask.nii", Start: check.Must(calendar.Parse("2025-03-03")),
		Visits:       []Visit{{0, "1/a.nii", "a_roi.nii", "a_rim.nii", "", "visit 2"}, {28.5, "/scans/b.nii", "b_roi.nii", "", "", "visit 1"}},
		Radiotherapy: []doses.Dose{{Day: 21, Amount: 1.8, Unit: "Gy", Place: "dose 1 of radiotherapy"}},
		Chemotherapy: []Drug{{Doses: []doses.Dose{{Day: -2, Amount: 140, Unit: "mg", Place: "dose 1 of chemotherapy"}}}},
	}
	savings := check.Savings(record)
	savings["other spellings"] = strings.NewReplacer("2025-03-24", "24/03/2025", "2025-03-01", "01/03/2025", "1.8", `"1,8"`, "/1/", `\\1\\`).Replace(record)
	savings["cGy"] = strings.NewReplacer("1.8", "180", "Gy", "cGy").Replace(record)
	savings["other cases"] = strings.NewReplacer(`"visits"`, `"Visits "`, "roi_enhance", "ROI Enhance", `"time"`, `"Date"`, `"dose": 1.8, "units": "Gy"`, `"dose (Gy)": 1.8`).Replace(record)
	savings["Python"] = strings.ReplaceAll(record, "null", "NaN")
	savings["MATLAB"] = strings.NewReplacer("null", "[]", `py": [`, `py": `, `Gy"}]`, `Gy"}`, `mg"}]`, `mg"}`).Replace(record)
	savings["R"] = regexp.MustCompile(`: ("[^"]*"|[\d.]+)`).ReplaceAllString(strings.ReplaceAll(record, "null", "{}"), ": [$1]")
	for saving, text := range savings {
		got, warnings, err := Parse([]byte(text))
		if warnings != nil {
			t.Errorf("%s: %q", saving, warnings)
		}
		if diff := cmp.Diff(want, got, cmp.AllowUnexported(calendar.Date{})); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", saving, err, diff)
		}
	}
	if got, _, err := Parse([]byte(strings.Replace(record, "brainmask", "breastmask", 1))); err != nil || got.Organ != "breast" {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestBadRecords(t *testing.T) {
	for _, c := range [][3]string{
		{"brainmask", "mask", "one of brainmask and breastmask"},
		{`"visits"`, `"scans"`, "no visits"},
		{`"b_roi.nii"`, "null", "visit 1 needs segmentation or roi_enhance"},
		{`"/scans/b.nii"`, "3", "visits[1].adc must be text in quotes"},
		{`"mg"}`, `"mg",}`, "line 6 is not valid JSON"},
		{"31T12", "03T00", "visits 1 and 2 are both on 2025-03-03"},
		{"2025-03-01", "01/03/2025", `dose 1 of chemotherapy: "01/03/2025" is ambiguous`},
		{"1.8", "-1.8", "dose 1 of radiotherapy: the dose is -1.8"},
		{"140", `"1,400"`, "no thousands separator"},
		{"140", "null", "needs time and dose"},
		{`"dose": 1.8`, `"dose": 60, "fractions": 30`, "dose 1 of radiotherapy: it describes a course"},
		{`"dose": 140`, `"dose": 140, "cycles": 6`, `the key "cycles" of chemotherapy may describe a course`},
		{`"dose": 140`, `"dose": 140, "amount": 70`, "mean the same, but differ"},
		{`"dose": 140`, `"dose": 140, "dose": 70`, `the key "dose" twice`},
		{`"units": "Gy"`, `"drug": "Temodar"`, `"Temodar" is a drug`},
		{`"units": "mg"`, `"type": "IMRT"`, `"IMRT" is radiation`},
		{`"chemotherapy"`, `"immunotherapy"`, `the key "immunotherapy", which is not read`},
		{`"chemotherapy"`, `"Radiation"`, "has radiotherapy twice"},
		{`"roi_nonenhance": "a`, `"roi_edema": "a`, `visits[2] has the key "roi_edema"`},
		{`"visits": [`, `"visits": [` + strings.Repeat("{},", 999), "1001 visits are more than the limit of 1000"},
		{`"radiotherapy": [`, `"radiotherapy": [` + strings.Repeat("0,", doses.MaxDoses), "limit of 20000"},
		{`"Gy"`, `"Sv"`, `the unit "Sv" is unknown`},
	} {
		if _, _, err := Parse([]byte(strings.Replace(record, c[0], c[1], 1))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("got %v, want %q", err, c[2])
		}
	}
}

func TestDrugsKeepTheirNames(t *testing.T) {
	got, warnings, err := Parse([]byte(strings.Replace(record, `{"time": "2025-03-01", "dose": 140, "units": "mg"}]`, `
		{"time": "2025-03-04", "dose": 80, "units": "mg/m2", "type": "Taxol", "interval": "weekly", "n_doses": 3},
		{"date": "2025-03-05", "dose": 600, "unit": "mg", "drug": "X-17", "route": "iv"},
		{"time": "2025-04-01", "dose": 60, "units": "mg/m2", "name": "paclitaxel"}], "site": "left"`, 1)))
	if err != nil {
		t.Fatal(err)
	}
	var drugs []string
	for _, drug := range got.Chemotherapy {
		drugs = append(drugs, fmt.Sprint(drug.Name, " ", drug.Medicine != nil))
		for _, dose := range drug.Doses {
			drugs = append(drugs, fmt.Sprint(dose.Day, ":", dose.Amount))
		}
	}
	if got := strings.Join(drugs, " "); got != "paclitaxel true 1:80 8:80 15:80 29:60 X-17 false 2:600" {
		t.Errorf("got %s", got)
	}
	if !regexp.MustCompile(`"site" of the record is ignored.*"route" of chemotherapy is ignored.*"Taxol" "paclitaxel"`).MatchString(strings.Join(warnings, " ")) {
		t.Errorf("got %q", warnings)
	}
}

func FuzzRecord(f *testing.F) {
	f.Add(record)
	f.Fuzz(func(t *testing.T, text string) {
		if got, _, err := Parse([]byte(text)); err == nil && len(got.Visits) == 0 {
			t.Errorf("got %+v", got)
		}
	})
}
