package study

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/formats/raw"
)

// Visit is a [[visits]] table whose day is checked.
type Visit struct {
	Table string // such as visits[1]
	Index int    // in the file, from 0
	Day   float64
	File  string
}

// CheckVisits sorts the visits by day, before any of their files is read. Day 0 is left to the kind.
func (l *Loader) CheckVisits() {
	if l.FailAt(0, raw.CheckCount("visits", len(l.Common.Visits), raw.MaxVisits)); l.Err != nil {
		return
	}
	for i, t := range l.Common.Visits {
		v := Visit{Table: ItemName("visits", i), Index: i, File: t.File}
		if l.Require(v.Table, "day"); l.Err != nil {
			return
		}
		name := v.Table + ".day"
		if v.Day = l.Day(name, t.Day); v.Day != 0 {
			if err := l.Study.Tables.CheckDay(v.Day); err != nil {
				l.FailAt(l.Line(name), fmt.Errorf("%s: %w", name, err))
			}
		}
		if twins := slices.DeleteFunc(slices.Clone(l.Visits), func(other Visit) bool { return !SameDay(other.Day, v.Day) }); len(twins) >= max(l.Study.Repeats, 1) {
			l.Failf(name, "is %s, which the visit on line %d has too; repeats under [design] allows more on one day", l.Study.DayName(v.Day), l.Line(twins[0].Table))
		}
		l.Visits = append(l.Visits, v)
	}
	slices.SortStableFunc(l.Visits, func(a, b Visit) int { return cmp.Compare(a.Day, b.Day) })
}
