package text

import (
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/result"
)

// tumourColumns returns the size and the volume, or that of each outline if there are several.
func tumourColumns(o *result.Outlook) []result.Output {
	columns := []result.Output{{Name: "size", Bands: o.Size}, {Name: "volume", Bands: o.Volume}}
	if len(o.Outlines) > 1 {
		columns = columns[:1]
		for _, outline := range o.Outlines {
			columns = append(columns, result.Output{Name: "volume." + outline.Name, Bands: outline.Volume})
		}
	}
	return columns
}

// beside writes a figure, with that of no change in brackets. Either may be absent.
func beside(format string, value, unchanged *float64) string {
	text := "-"
	if value != nil {
		text = fmt.Sprintf(format, *value)
	}
	if unchanged != nil {
		text += fmt.Sprintf(" ("+format+")", *unchanged)
	}
	return text
}

func yesOrNo(inside bool) string { return map[bool]string{true: "yes", false: "NO"}[inside] }

// outlineChecks has a row for each outline of each scan.
func outlineChecks(all []result.Check) string {
	rows := [][]string{{"day", "outline", "Dice", "Hausdorff 95%", "scan's volume", "90% interval", "inside"}}
	for _, c := range all {
		for i, o := range c.Outlines {
			row := []string{number(c.Day), names([]string{o.Name}), beside("%.2f", &o.Dice, o.UnchangedDice),
				beside("%.3g", o.Hausdorff95, o.UnchangedHausdorff95), amount(o.Volume)}
			if band := c.ExpectedVolume; i == 0 {
				row = append(row, span(*band), yesOrNo(band.Low <= o.Volume && o.Volume <= band.High))
			} else {
				row = append(row, "", "")
			}
			rows = append(rows, row)
		}
	}
	if len(rows) == 1 {
		return ""
	}
	return table(rows...)
}

// captures sets the forecast's most probable region beside a uniform margin.
func captures(all []result.Check) string {
	rows := [][]string{{"day", "outline", "volume of each", "most probable region", "uniform margin", "its width"}}
	for _, c := range slices.DeleteFunc(slices.Clone(all), func(c result.Check) bool { return c.Core == nil }) {
		rows = append(rows, []string{
			number(c.Day), names([]string{c.Outlines[len(c.Outlines)-1].Name}), amount(c.Core.Volume),
			fmt.Sprintf("%.0f%%", 100*c.Core.Probable), fmt.Sprintf("%.0f%%", 100*c.Core.Uniform), fmt.Sprintf("%.3g", c.Core.Margin),
		})
	}
	if len(rows) == 1 {
		return ""
	}
	return "\nHow much of the later outline lies in the forecast's region, and in a margin around the last outline:\n" + table(rows...)
}
