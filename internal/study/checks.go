package study

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/fault"
)

// Has reports whether the file has a key or a table, such as visits[1].day.
func (d *Document) Has(name string) bool { return d.lines[name] != 0 }

// Line returns that of a key or a table, or 0.
func (d *Document) Line(name string) int { return d.lines[name] }

// Place names a line in a message.
func (d *Document) Place(line int) string {
	if line == 0 {
		return d.path
	}
	return fmt.Sprintf("%s: line %d", d.path, line)
}

// FailAt records an error, unless it is nil or not the first.
func (d *Document) FailAt(line int, err error) {
	if d.Err == nil && err != nil {
		d.Err = fault.Inputf("%s: %w", d.Place(line), err)
	}
}

// Failf records a fault in a key. The message continues a sentence that the key starts.
func (d *Document) Failf(name, format string, args ...any) {
	d.FailAt(d.lines[name], fmt.Errorf("%s %s", name, fmt.Sprintf(format, args...)))
}

// Warnf is Failf for a warning.
func (d *Document) Warnf(name, format string, args ...any) {
	d.warnings.About(d.Place(d.lines[name]), name+" "+fmt.Sprintf(format, args...))
}

// Require fails unless a table has all of names.
func (d *Document) Require(table string, names ...string) {
	missing := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return d.Has(table + "." + name) })
	if len(missing) > 0 {
		d.FailAt(d.lines[table], fmt.Errorf("%s needs %s", TableName(table), strings.Join(missing, ", ")))
	}
}

// ItemName names the i'th table of a list, such as visits[1] for the first.
func ItemName(list string, i int) string { return fmt.Sprintf("%s[%d]", list, i+1) }

// TableName returns a table's heading.
func TableName(table string) string {
	if list, _, isItem := strings.Cut(table, "["); isItem && !strings.Contains(list, ".") {
		return "[[" + list + "]]"
	}
	return "[" + table + "]"
}

// InOrder returns the names of a table's own tables, in the order of the file.
func InOrder[Table any](d *Document, table string, tables map[string]Table) []string {
	return slices.SortedFunc(maps.Keys(tables), func(a, b string) int {
		return cmp.Or(d.lines[table+"."+a]-d.lines[table+"."+b], cmp.Compare(a, b))
	})
}

// Forbid fails if a table has any of names.
func (d *Document) Forbid(table, reason string, names ...string) {
	for _, name := range names {
		if d.Has(table + "." + name) {
			d.Failf(table+"."+name, "%s", reason)
		}
	}
}

// Positive checks a key, if it is there.
func (d *Document) Positive(name string, value float64) {
	if ok := value > 0 && !math.IsInf(value, 0); d.Has(name) && !ok {
		d.Failf(name, "is %g, but must be a finite number above 0", value)
	}
	Within(d, name, value, 1/MaxMagnitude, MaxMagnitude)
}

// Within checks a key, if it is there.
func Within[N int | float64](d *Document, name string, value, least, greatest N) {
	if ok := value >= least && value <= greatest; d.Has(name) && !ok {
		d.Failf(name, "is %v, but must be from %v to %v", value, least, greatest)
	}
}

// OneOf checks a key, if it is there.
func (d *Document) OneOf(name, value string, choices ...string) {
	if d.Has(name) && !slices.Contains(choices, value) {
		d.Failf(name, "is %.60q, but must be one of %s", value, strings.Join(choices, ", "))
	}
}
