package doses

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sboed/sboed/internal/formats/calendar"
	check "github.com/sboed/sboed/internal/formats/formatstest"
)

// read returns a table's doses as text, for a study that starts on 3 March 2025.
func read(kind Kind, text string) (string, error) {
	got, _, err := readAs(kind, map[Kind]string{Drug: "tmz"}[kind], text)
	return got, err
}

func readAs(kind Kind, name, text string) (got, warnings string, err error) {
	list, treatments, err := ParseTable([]byte(text), new(check.Must(calendar.Parse("2025-03-03"))))
	if err == nil {
		treatments, err = list.Choose(kind, name, treatments)
	}
	if err != nil {
		return "", "", err
	}
	given, err := list.Doses(kind, treatments...)
	var pairs []string
	for _, dose := range given {
		pairs = append(pairs, fmt.Sprintf("%.5g:%.5g", dose.Day, dose.Amount))
	}
	return strings.Join(pairs, " "), strings.Join(append(list.Warnings, kind.Doubts(given)...), "\n"), err
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for _, table := range []string{
		"day,dose\n1,1.8\n21.5,2\n",
		"1,1.8\n21.5,2\n",
		"1 1.8 Gy\n21.5 200 cGy\n",
		"2025-03-04,1.8\n2025-03-24T12:00,2\n",
		"Radiotherapy\n\nDate;Dose (Gy);Note\n04.03.2025;1,8;first\n24.03.2025 12:00;2,0;\n",
		"dose_cGy\tdate\n180\t3/4/2025\n200\t3/24/2025 12:00 PM\n",
		"Date,Time,Dose,Units\n04/03/2025,00:00,180,cGy\n24/03/2025,12:00,2,Gy\n",
		"time (h),dose [cGy]\n24,180\n516,200\n",
		"day,dose\n(d),(cGy)\n1,180\n21.5,200\n",
		"date,day,dose\n\"March 4, 2025\",Tue,1.8\n\"March 24, 2025 12:00\",Mon,2\n",
		"\"\",\"day\",\"dose\"\n\"1\",1,1.8\n\"2\",21.5,2\n",
	} {
		for saving, text := range check.Savings(table) {
			if got, err := read(Radiation, text); err != nil || got != "1:1.8 21.5:2" {
				t.Errorf("%q, %s: got %s, %v", table, saving, got, err)
			}
		}
	}
}

func TestDrugs(t *testing.T) {
	for text, want := range map[string]string{
		"day,dose,unit\n-2,0.15,g\n1,200,mg\n":                     "-2:150 1:200",
		"day,dose,unit\n1,50,µg\n2,75,mcg\n":                       "1:50 2:75",
		"day,dose (mg/m²),unit\n1,75,\n2,150,mg/m^2\n":             "1:75 2:150",
		"day,drug,dose,unit\n1,TMZ,75,mg\n2,bevacizumab,5,mg/kg\n": "1:75",
	} {
		if got, err := read(Drug, text); err != nil || got != want {
			t.Errorf("%q: got %s, %v", text, got, err)
		}
	}
}

func TestBadTables(t *testing.T) {
	for _, c := range []struct {
		kind       Kind
		text, want string
	}{
		{Radiation, "day,dose\n1,2\n2,-2\n", "line 3: the dose is -2, but cannot be negative"},
		{Radiation, "day,dose,unit\n1,2,mg\n", `line 2: the unit "mg" is unknown`},
		{Radiation, "day,dose (Sv)\n1,2\n", `the unit "Sv" is unknown`},
		{Radiation, "time (months),dose\n1,2\n", `column 1: the unit "months" is unknown`},
		{Radiation, "day,dose\n1,200\n", "if it is in cGy"},
		{Radiation, "day,dose\n1,2\n2,\n", "line 3, column 2"},
		{Radiation, "day,dose\n1,2\n,2\n", "line 3, column 1"},
		{Radiation, "day,dose\n1,2\nTotal,2\n", `line 3, column 1: "Total" is neither`},
		{Radiation, "date,dose\n04/03/2025,2\n05/03/2025,2\n", `line 2, column 1: "04/03/2025" is ambiguous`},
		{Radiation, "date,dose\n45740,2\n", "spreadsheet's number"},
		{Radiation, "date,dose\n2025-03-04,\n2025-03-05,2\n", "line 2"},
		{Radiation, "day,dose,fractions\n1,60,30\n", "a row for each"},
		{Radiation, "when,what\n1,2\n", "need the columns day or date, and dose"},
		{Radiation, "1,2,3\n", "ambiguous without a header"},
		{Drug, "day,dose,unit\n1,75,mg/m2\n2,140,mg\n", "line 3: the dose has mg and the first has mg/m2"},
		{Drug, "day;dose\n1;1.400\n2;750\n", "line 2: the point in 1.400 is ambiguous"},
		{Drug, "date,dose\n2025-03-04,2 mg\n2025-03-05,2\n", "line 3: the dose has no unit and the first has mg"},
		{Drug, "2025-03-04,2 mg\n2025-03-05,2\n", `line 1: ["2025-03-04" "2 mg"] needs its dose as a plain number`},
		{Drug, "day,dose,unit\n1,2,tablets\n", `the unit "tablets" is unknown`},
		{Drug, "day,drug,dose\n1,a,1\n2,b,1\n", `none is "tmz"`},
	} {
		if got, err := read(c.kind, c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %s, %v\nwant %q", c.text, got, err, c.want)
		}
	}
}

func FuzzTable(f *testing.F) {
	f.Add("Date,Time,Dose (mg),Units,drug\n04/03/2025,00:00,180,g,tmz\n24/03/2025,12:00,2,,x\n")
	f.Add("time_h;dose\n(d);(mg)\n1,5;2\n")
	for _, c := range plainCourses {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, kind := range []Kind{Radiation, Drug} {
			got, err := read(kind, text)
			if err == nil && (strings.Contains(got, "NaN") || strings.Contains(got, "Inf") || strings.Contains(got, ":-") && !strings.Contains(got, ":-0")) {
				t.Errorf("got %s", got)
			}
		}
	})
}
