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

func (d *document) has(name string) bool { return d.lines[name] != 0 }

func (d *document) place(line int) string {
	if line == 0 {
		return d.path
	}
	return fmt.Sprintf("%s: line %d", d.path, line)
}

func (d *document) failAt(line int, err error) {
	if d.err == nil && err != nil {
		d.err = fault.Inputf("%s: %w", d.place(line), err)
	}
}

// failf records a fault in a key. The message continues a sentence that the key starts.
func (d *document) failf(name, format string, args ...any) {
	d.failAt(d.lines[name], fmt.Errorf("%s %s", name, fmt.Sprintf(format, args...)))
}

func (d *document) warnf(name, format string, args ...any) {
	d.warnings.Addf("%s: %s %s", d.place(d.lines[name]), name, fmt.Sprintf(format, args...))
}

// require fails unless a table has all of names.
func (d *document) require(table string, names ...string) {
	missing := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return d.has(table + "." + name) })
	if len(missing) > 0 {
		d.failAt(d.lines[table], fmt.Errorf("%s needs %s", tableName(table), strings.Join(missing, ", ")))
	}
}

// itemName names the i'th table of a list, such as visits[1] for the first.
func itemName(list string, i int) string { return fmt.Sprintf("%s[%d]", list, i+1) }

// tableName returns a table's heading.
func tableName(table string) string {
	if list, _, isItem := strings.Cut(table, "["); isItem && !strings.Contains(list, ".") {
		return "[[" + list + "]]"
	}
	return "[" + table + "]"
}

// inOrder returns the names of a table's own tables, in the order of the file.
func inOrder[Table any](d *document, table string, tables map[string]Table) []string {
	return slices.SortedFunc(maps.Keys(tables), func(a, b string) int {
		return cmp.Or(d.lines[table+"."+a]-d.lines[table+"."+b], cmp.Compare(a, b))
	})
}

// forbid fails if a table has any of names.
func (d *document) forbid(table, reason string, names ...string) {
	for _, name := range names {
		if d.has(table + "." + name) {
			d.failf(table+"."+name, "%s", reason)
		}
	}
}

// positive checks a key, if it is there.
func (d *document) positive(name string, value float64) {
	if ok := value > 0 && !math.IsInf(value, 0); d.has(name) && !ok {
		d.failf(name, "is %g, but must be a finite number above 0", value)
	}
	within(d, name, value, 1/maxMagnitude, maxMagnitude)
}

// within checks a key, if it is there.
func within[N int | float64](d *document, name string, value, least, greatest N) {
	if ok := value >= least && value <= greatest; d.has(name) && !ok {
		d.failf(name, "is %v, but must be from %v to %v", value, least, greatest)
	}
}

// oneOf checks a key, if it is there.
func (d *document) oneOf(name, value string, choices ...string) {
	if d.has(name) && !slices.Contains(choices, value) {
		d.failf(name, "is %.60q, but must be one of %s", value, strings.Join(choices, ", "))
	}
}
