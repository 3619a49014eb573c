package text

import (
	"fmt"
	"maps"
	"slices"

	"github.com/sboed/sboed/internal/result"
)

// modes has a column for each of the first, or is empty if there is only one.
func modes(f *result.Fit) string {
	const shown = 8
	if f.Modes == nil {
		return ""
	}
	rows := [][]string{{"mode"}, {"share"}}
	keys := slices.Sorted(maps.Keys(f.Modes[0].Values))
	for _, key := range keys {
		rows = append(rows, []string{names([]string{key})})
	}
	for i, m := range f.Modes[:min(len(f.Modes), shown)] {
		rows[0], rows[1] = append(rows[0], fmt.Sprint(i+1)), append(rows[1], fmt.Sprintf("%.0f%%", 100*m.Share))
		for k, key := range keys {
			rows[2+k] = append(rows[2+k], fmt.Sprintf("%.3g", m.Values[key]))
		}
	}
	return "\n" + table(rows...)
}
