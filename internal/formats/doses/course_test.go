package doses

import (
	"math"
	"regexp"
	"strings"
	"testing"
)

// Day 0 is a Monday, 3 March 2025.
var plainCourses = []struct {
	kind              Kind
	text, want, warns string
}{
	{Drug, "ID,TIME,DOSE,ADDL,II\n1,7,140,2,1\n1,20,70,0,0\n", "7:140 8:140 9:140 20:70", ""},
	{Drug, "#ID TIME(h) AMT addl ii DV\n1 24 140 2 12 .\n1 30 . . . 3.2\n1 31 0 0 0 3.1\n", "1:140 1.5:140 2:140", ""},
	{Drug, "ID,TIME,AMT,EVID,RATE,CMT\n1,1,140,1,0,1\n1,2,0,0,0,2\n1,3,70,1,35,1\n", "1:140 3:70", "given at once"},
	{Drug, "TIME,AMT\n0,140\n24,140\n48,140\n", "0:140 24:140 48:140", "look like hours"},
	{Drug, "date,dose,ADDL,II (h)\n2025-03-04,140,1,24\n", "1:140 2:140", ""},
	{Drug, "start_date,end_date,dose,frequency\n2025-03-04,2025-03-25,80,q10d\n", "1:80 11:80 21:80", ""},
	{Drug, "Start,End,Daily dose (mg),Frequency\n2025-03-04 08:00,2025-03-05,100,BID\n", "1.3333:50 1.8333:50 2.3333:50 2.8333:50", ""},
	{Drug, "first_day,last_day,dose,unit\n1,3,75,mg/m2/day\n", "1:75 2:75 3:75", ""},
	{Drug, "start,end,dose\n1,3,140\n9,9,70\n", "1:140 2:140 3:140 9:70", "taken as 3 doses of 140 over 3 days"},
	{Drug, "date,days,dose\n2025-03-04,2,140\n2025-04-01,2,140\n", "1:140 2:140 29:140 30:140", "taken as 2 doses"},
	{Drug, "day,dose,duration (min)\n1,140,90\n", "1:140", ""},
	{Drug, "day,dose,frequency\n1,140,daily\n2,140,daily\n9,140,daily\n", "1:140 2:140 9:140", ""},
	{Radiation, "date,dose_per_fraction,fractions,interval\n2025-03-06,2,4,weekdays\n", "3:2 4:2 7:2 8:2", ""},
	{Radiation, "start,end,total dose (cGy),fractions\n2025-03-06,2025-03-11,800,4\n", "3:2 4:2 7:2 8:2", ""},
	{Radiation, "start,end,Dose (per fraction),Dose (total)\n2025-03-06,2025-03-09,2,8\n", "3:2 4:2 5:2 6:2", ""},
	{Radiation, "start,end,dose,fractions\n1,3,2,3\n", "1:2 2:2 3:2", ""},
	{Radiation, "start,end,dose,fractions\n0,8,30,5\n", "0:6 2:6 4:6 6:6 8:6", "taken as 5 doses of 6"},
	{Radiation, "day,dose,total,fraction,fractions\n1,2,2,1,1\n2,2,4,2,1\n", "1:2 2:2", `column "fraction" is ignored`},
	{Radiation, "day,dose\n1,60\n", "1:60", "looks like a whole course"},

	{Drug, "date,time,dose\n2025-03-04,0600,1\n2025-03-05,1800,1\n", "1.25:1 2.75:1", ""},
	{Drug, "date,time,dose\n2025-03-04 00:00:00,600,1\n2025-03-05 00:00:00,0,1\n", "1.25:1 2:1", ""},
	{Drug, "day,time,dose\n1,6 pm,1\n2,06:00,1\n3,6h00,1\n", "1.75:1 2.25:1 3.25:1", ""},
	{Drug, "date,time,dose\n2025-03-04,101,1\n2025-03-06,103,1\n", "1:1 3:1", ""},
	{Drug, "date (dd/mm/yyyy),dose\n04/03/2025,140 mg\n05/03/2025,0.1 g\n", "1:140 2:100", ""},
	{Drug, "time,time_unit,dose\n36,h,1\n", "1.5:1", ""},
	{Drug, "day,dose,drug\n,g,\n1,2,tmz\n", "1:2", ""},
	{Drug, "day,dose\nd,mg\n1,140\n", "1:140", ""},
	{Drug, "id,day,dose,status\n1,1,140,Given\n2,2,140,held\n3,3,140,planned\n", "1:140 3:140", "marks 1 of the doses as not given"},

	{Drug, "day,drug,dose\n1,TMZ,1\n2,Temodar 140 mg,1\n3,tmz.,1\n4,CCNU,1\n", "1:1 2:1 3:1", "all taken as temozolomide"},
	{Drug, "day,type,dose,unit\n1,RT,2,Gy\n1,temozolomide,75,mg\n", "1:75", ""},
	{Drug, "day,type,dose\n1,concurrent,75\n2,later,150\n", "1:75 2:150", "all taken as one"},
	{Drug, "day,drug,dose\n1,X-17,75\n", "1:75", `"X-17" are taken as the drug "tmz"`},
	{Radiation, "day,treatment,dose\n1,IMRT,2\n1,TMZ,75\n2,boost,3\n", "1:2 2:3", ""},
	{Radiation, "day,treatment,dose\n1,X-17,7\n", "1:7", "are taken as radiation"},
}

func TestPlainCoursesTimesAndNames(t *testing.T) {
	for _, c := range plainCourses {
		got, warnings, err := readAs(c.kind, map[Kind]string{Drug: "tmz"}[c.kind], c.text)
		if err != nil || got != c.want || !strings.Contains(warnings, c.warns) || c.warns == "" && warnings != "" {
			t.Errorf("%q: got %s, %v, and the warnings %q", c.text, got, err, warnings)
		}
	}
}

func TestWhatIsNotPlainIsRefused(t *testing.T) {
	for _, c := range []struct {
		kind             Kind
		name, text, want string
	}{
		{Radiation, "", "day,dose_per_fraction,fractions\n1,2,30\n", "course.*not on which days"},
		{Radiation, "", "start,end,dose\n1,20,2\n", "course.*not on which days"},
		{Radiation, "", "start,end,dose,fractions\n1,40,2,30\n", "course.*not on which days"},
		{Radiation, "", "day,dose,fractions,interval\n1,8,3,1\n", "each fraction or all"},
		{Radiation, "", "day,total_dose\n1,60\n", "course.*not how many"},
		{Radiation, "", "day,dose_per_fraction,total_dose\n1,2,60\n", "course.*not on which days"},
		{Radiation, "", "day,dose_per_fraction,total_dose,fractions,interval\n1,2,60,20,1\n", "not the sum"},
		{Radiation, "", "day,dose,fractions_per_day\n1,2,2\n", `"fractions_per_day" may describe a course`},
		{Radiation, "", "day,dose (Gy),unit\n1,2,cGy\n", "both the units"},
		{Radiation, "", "day,drug,dose\n1,X-17,7\n", `"X-17" is a drug`},
		{Radiation, "", "day,name,dose\n1,Avastin,7\n", `"Avastin" is a drug`},
		{Drug, "taxol", "start,end,dose\n1,22,80\n", "course.*not on which days"},
		{Drug, "tmz", "start,end,dose\n1,145,300\n", "course.*not on which days"},
		{Drug, "tmz", "start,end,dose\n9,1,300\n", "before it starts"},
		{Drug, "tmz", "day,dose,frequency\n1,140,daily\n", "course.*not how many"},
		{Drug, "tmz", "day,end,dose,frequency\n1,9,140,2\n", "doses in a day or the days between"},
		{Drug, "tmz", "time,amt,addl\n1,140,4\n", "course.*not on which days"},
		{Drug, "tmz", "time,amt,addl,ii\n0,140,4,24\n", "looks like hours"},
		{Drug, "tmz", "date,amt,addl,ii\n2025-03-04,140,4,1\n", "hours or days"},
		{Drug, "tmz", "time,amt,addl,ii\n1,140,1000000,1\n", "limit of 20000"},
		{Drug, "tmz", "day,end,dose,interval\n1,9000,140,1e-9\n", "limit of 20000"},
		{Drug, "tmz", "time,amt,ss,ii\n1,140,1,1\n", "SS describes a course"},
		{Drug, "tmz", "time,amt,evid\n1,140,4\n", "EVID"},
		{Drug, "tmz", "ID,TIME,AMT\n1,1,140\n2,2,140\n", "one subject"},
		{Drug, "tmz", "id,day,dose\n1,1,140\n2,1,140\n", "one subject"},
		{Drug, "tmz", "patient,day,dose\na,1,140\nb,2,140\n", "one subject"},
		{Drug, "tmz", "day,dose,status\n1,140,partly\n", "whether the dose was given"},
		{Drug, "tmz", "day,dose,dose reduction\n1,140,25\n", "change a dose"},
		{Drug, "tmz", "date,time,dose\n2025-03-04,8,1\n2025-03-05,20,1\n", "ambiguous"},
		{Drug, "tmz", "date,time,dose\n2025-03-04,2575,1\n", "not a time of day"},
		{Drug, "tmz", "date,time,dose\n2025-03-04 09:00,10:00,1\n", "is not that of"},
		{Drug, "tmz", "day,drug,dose\n1,bevacizumab,1\n", "of bevacizumab, but the study takes them as temozolomide"},
		{Drug, "drug", "day,treatment,dose\n1,radiotherapy,2\n", "is radiation"},
		{Drug, "tmz", "day,dose\n" + strings.Repeat("1,1\n", maxLines), "lines of doses are more than the limit"},
	} {
		if got, _, err := readAs(c.kind, c.name, c.text); err == nil || !regexp.MustCompile(c.want).MatchString(err.Error()) {
			t.Errorf("%.80q: got %.80s, %v\nwant %q", c.text, got, err, c.want)
		}
	}
}

func TestCommonDrugs(t *testing.T) {
	for name, want := range map[string]string{
		"TMZ 140mg capsules": "temozolomide", "5-FU": "fluorouracil", "Doxorubicin HCl (Adriamycin)": "doxorubicin",
		"liposomal doxorubicin": "", "nab-paclitaxel": "", "carboplatin + paclitaxel": "", "140": "",
	} {
		if got := FindMedicine(name); got == nil && want != "" || got != nil && got.Name != want {
			t.Errorf("%q: got %v", name, got)
		}
	}
	if got := Temozolomide.DecayRate(); math.Abs(got-9.24) > 0.005 {
		t.Errorf("temozolomide decays at %g a day", got)
	}
}
