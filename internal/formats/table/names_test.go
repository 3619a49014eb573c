package table

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestNamesInEverySpelling(t *testing.T) {
	names := NewNames("log_rate", "parent", "c[1]", "T", "t", "conc (mg/L)", "1.5", "CD4+", "CD4-")
	for written, want := range map[string]string{
		"Log Rate": "0 ", "log.rate": "0 ", "LOGRATE": "0 ", "ｌｏｇ-rate": "0 ", "log_rate [1/d]": "0 1/d",
		"Parent (copies per well)": "1 copies per well", "parent_mg_L": "1 mg/L", "parent in µg/ml": "1 µg/ml", "Parent..mg.L.": "1 mg/L",
		"parent_sd": "-1 ", "parent (SD)": "-1 ", "parent (log10)": "-1 ", "parent 2": "-1 ", "parent[1]": "-1 ",
		"C[1]": "2 ", "c[2]": "-1 ", "c": "-1 ", "T": "3 ", "t (h)": "4 h", "T.": "-1 ",
		"Conc": "5 ", "conc (mg/l)": "5 ", "conc (ug/L)": "-1 ", "1.5": "6 ", "15": "-1 ", "cd4-": "8 ", "CD4": "-1 ", "": "-1 ",
	} {
		if position, unit := names.Find(written); fmt.Sprint(position, " ", unit) != want {
			t.Errorf("%q: got %d and %q, want %s", written, position, unit, want)
		}
	}
}

func match(text string) (string, error) {
	t, err := Parse([]byte(text))
	if err != nil {
		return "", err
	}
	c, err := t.Match(NewNames("parent", "metabolite"))
	return fmt.Sprint(c.Of, c.Units, c.Others, " from line ", t.Rows[0].Line), err
}

func TestMatch(t *testing.T) {
	for text, want := range map[string]string{
		"Metabolite,Parent\n3,6\n":                         "[1 0] [ ] [] from line 2",
		"Run 2\nmetabolite,parent\nmg/L,µM\n3,6\n":         "[1 0] [µM mg/L] [] from line 4",
		"metabolite;parent\n(a.u.);-\n3;6\n":               "[1 0] [ a.u.] [] from line 3",
		"parent\nmg/L\n6\n":                                "[0 -1] [mg/L ] [] from line 3",
		"# time parent\n2 6\n":                             "[1 -1] [ ] [0] from line 2",
		"time,conc\n2,6\n":                                 "[-1 -1] [ ] [0 1] from line 2",
		"3,6\n":                                            "[-1 -1] [ ] [] from line 1",
		"parent,metabolite\nBLQ,BLQ\n6,3\n":                "[0 1] [ ] [] from line 2",
		"output,value\nparent,#DIV/0!\nmetabolite,3\n":     "[-1 -1] [ ] [0 1] from line 2",
		",parent,metabolite\nparent,1,0\nmetabolite,0,1\n": "[1 2] [ ] [] from line 2",
		"metabolite parent\nmetabolite 1 0\nparent 0 1\n":  "[2 1] [ ] [] from line 2",
		"parent,Parent (mg/L)\n1,2\n":                      `line 1: "parent" heads two columns, 1 and 2`,
		"parent,metabolite\n7,1,2\n":                       "line 1 has 2 headings for 3 columns; give each column one",
	} {
		got, err := match(text)
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func FuzzMatch(f *testing.F) {
	f.Add("Title\n# Metabolite;parent_mg_L;x\nmg/L;(a.u.)\nBLQ;#REF!\n1,5;.;2\n")
	f.Add("metabolite parent\nmetabolite 1 0\nparent 0 1\n")
	f.Fuzz(func(t *testing.T, text string) {
		table, err := Parse([]byte(text))
		if err != nil {
			return
		}
		c, err := table.Match(NewNames(append(strings.Fields("parent metabolite"), "c[1]")...))
		if err == nil && slices.ContainsFunc(table.Rows, func(row Row) bool { return len(row.Cells) <= slices.Max(append(c.Of, c.Others...)) }) {
			t.Errorf("%+v points beyond a row of %+v", c, table)
		}
	})
}
