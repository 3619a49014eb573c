package tables

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/doses"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
)

// regimen is what a key of doses gives.
type regimen struct {
	doses    []fem.Dose // by ascending day
	unit     string
	medicine *doses.Medicine // nil unless the file's rows or the table name a common drug
}

// doseFile counts the tables of a study that take each treatment in a file.
type doseFile struct {
	file       *formats.File
	treatments []doses.Treatment
	takers     map[string]int // by name
}

// doses reads a key's list or file. Only a drug has a name.
func (l loader) doses(key string, value study.Literal, kind doses.Kind, name string) regimen {
	var listed []doses.Dose
	medicine := doses.FindMedicine(name)
	switch {
	case l.Err != nil:
	case value.IsText():
		var named *doses.Medicine
		listed, named = l.dosesInFile(key, value.Text, kind, name)
		medicine = cmp.Or(named, medicine)
	case value.IsList():
		listed = l.dosesInList(key, value.Items, kind)
	default:
		l.Failf(key, "must be a list such as [[21, 2.0], [22, 2.0]], or the name of a CSV file in quotes")
	}
	given := ascending(listed)
	if l.Err != nil || given == nil {
		return regimen{medicine: medicine}
	}
	for i := 1; i < len(given); i++ {
		if given[i] == given[i-1] {
			l.Warnf(key, "has the dose of %s twice, and both count; if they are meant, give each its time", l.study.DayName(given[i].Day))
			break
		}
	}
	if given[0].Day >= l.study.End {
		l.Warnf(key, "starts on %s, so no dose acts before time.end", l.study.DayName(given[0].Day))
	}
	return regimen{given, listed[0].Unit, medicine}
}

// ascending sorts doses by day, and leaves out those of 0.
func ascending(listed []doses.Dose) (given []fem.Dose) {
	for _, dose := range listed {
		if dose.Amount > 0 {
			given = append(given, fem.Dose{Day: dose.Day, Amount: dose.Amount})
		}
	}
	slices.SortFunc(given, func(a, b fem.Dose) int { return cmp.Or(cmp.Compare(a.Day, b.Day), cmp.Compare(a.Amount, b.Amount)) })
	return given
}

func (l loader) dosesInFile(key, path string, kind doses.Kind, name string) ([]doses.Dose, *doses.Medicine) {
	file := l.Open(key, path)
	if file == nil {
		return nil, nil
	}
	list, treatments, err := doses.ParseTable(file.Data, l.study.Start)
	if !l.Keep(file.Blame(err)) {
		return nil, nil
	}
	chosen, err := list.Choose(kind, cmp.Or(file.Part, name), treatments)
	if !l.Keep(file.Blame(err)) {
		return nil, nil
	}
	listed, err := list.Doses(kind, chosen...)
	if file.Warn(list.Warnings...); l.Keep(file.Blame(err)) {
		file.Warn(kind.Doubts(listed)...)
	}
	if l.doseFiles[file.Path] == nil {
		l.doseFiles[file.Path] = &doseFile{file, treatments, map[string]int{}}
	}
	for _, t := range chosen {
		l.doseFiles[file.Path].takers[t.Name]++
	}
	return listed, chosen[0].Drug
}

// checkDoseFiles warns of named rows that no table takes, or several do.
func (l loader) checkDoseFiles() {
	const most = 20
	for _, path := range slices.Sorted(maps.Keys(l.doseFiles)) {
		f := l.doseFiles[path]
		var left []string
		for _, t := range f.treatments {
			if takers := f.takers[t.Name]; takers == 0 && len(left) < most {
				left = append(left, t.Spellings[0])
			} else if takers > 1 && t.Name != "" {
				f.file.Warn(fmt.Sprintf("its rows of %.40q are given by %d tables of the study, and count in each", t.Spellings[0], takers))
			}
		}
		if left != nil {
			f.file.Warn(fmt.Sprintf("no table of the study takes its rows of %.40q, so they are not given; mend their names, or add a table for each", left))
		}
	}
}

func (l loader) dosesInList(key string, items []study.Literal, kind doses.Kind) (listed []doses.Dose) {
	if len(items) > doses.MaxDoses {
		l.Failf(key, "has %d doses, more than the limit of %d", len(items), doses.MaxDoses)
		return nil
	}
	for i, item := range items {
		if len(item.Items) != 2 {
			l.Failf(key, "must be a list of pairs [day, dose], and item %d is not one", i+1)
			return nil
		}
		when, line := item.Items[0], l.Line(key)+item.Items[0].Below
		day := l.Day(key, when)
		amount, ok := item.Items[1].Number()
		if !ok || math.IsNaN(day) || math.IsInf(day, 0) {
			l.FailAt(line, fmt.Errorf("%s has [%.40s, %.40s], but needs a day or date, and a number without a unit", key, when.Text, item.Items[1].Text))
		}
		listed = append(listed, doses.Dose{Day: day, Amount: amount, Place: fmt.Sprintf("line %d: %s, at %s", line, key, when.Text)})
	}
	if l.FailAt(0, kind.Standardize(listed)); l.Err == nil {
		l.study.Warnings.About(l.study.Path, kind.Doubts(listed)...)
	}
	return listed
}
