package patient

import (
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
		Chemotherapy: []doses.Dose{{Day: -2, Amount: 140, Unit: "mg", Place: "dose 1 of chemotherapy"}},
	}
	savings := check.Savings(record)
	savings["other spellings"] = strings.NewReplacer("2025-03-24", "24/03/2025", "2025-03-01", "01/03/2025", "1.8", `"1,8"`, "/1/", `\\1\\`).Replace(record)
	savings["cGy"] = strings.NewReplacer("1.8", "180", "Gy", "cGy").Replace(record)
	for saving, text := range savings {
		got, _, err := Parse([]byte(text))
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
		{`"/scans/b.nii"`, "3", "line 3: visits.adc must be text in quotes"},
		{`"mg"}`, `"mg",}`, "line 6 is not valid JSON"},
		{"31T12", "03T00", "visits 1 and 2 are both on 2025-03-03"},
		{"2025-03-01", "01/03/2025", `dose 1 of chemotherapy: its time "01/03/2025" is ambiguous`},
		{"1.8", "-1.8", "dose 1 of radiotherapy: the dose is -1.8"},
		{"140", `"1,400"`, "no thousands separator"},
		{"140", "null", "must be a plain number"},
		{`"Gy"`, `"Sv"`, `the unit "Sv" is unknown`},
	} {
		if _, _, err := Parse([]byte(strings.Replace(record, c[0], c[1], 1))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("got %v, want %q", err, c[2])
		}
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
