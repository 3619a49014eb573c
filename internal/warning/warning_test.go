package warning

import (
	"bytes"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
)

func TestListKeepsEachWarningOnceAndInOrder(t *testing.T) {
	var list List
	list.Add("b", "", "a")
	list.Addf("%s", "b")
	if got := list.All(); !slices.Equal(got, []string{"b", "a"}) {
		t.Errorf("got %q", got)
	}
}

func TestNilListIsEmpty(t *testing.T) {
	var list *List
	list.Add("only logged")
	if got := list.All(); got == nil || len(got) > 0 {
		t.Errorf("got %#v", got)
	}
}

func TestRepeatsAreOneLineAfterThoseOfTheAnswer(t *testing.T) {
	var log bytes.Buffer
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.NewTextHandler(&log, nil)))
	var list List
	for i := range 6 {
		place := fmt.Sprint("scan", i)
		list.About(place, "it has no unit", "it has no unit", fmt.Sprintf("its forms differ by %g", 1.5*float64(i%2+1)))
	}
	list.About("mesh", "label 3 is thin", "label 4 is thin", "column `a` is ignored")
	list.Add("the fit is poor")
	want := []string{
		"the fit is poor", "scan0: it has no unit (6 times: also scan1, scan2, scan3 and 2 more)",
		"scan0: its forms differ by 1.5 (6 times, with other figures: also scan1, scan2, scan3 and 2 more)",
		"mesh: label 3 is thin", "mesh: label 4 is thin", "mesh: column `a` is ignored",
	}
	if got := list.All(); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	Flush()
	Flush()
	if lines := strings.Split(strings.TrimSpace(log.String()), "\n"); !slices.EqualFunc(lines, want, strings.Contains) {
		t.Errorf("the log is %q", lines)
	}
}
