package text

import (
	"fmt"
	"strings"

	"github.com/sboed/sboed/internal/report/internal/advice"
	"github.com/sboed/sboed/internal/result"
)

// paragraph joins sentences, in lines that fit a terminal.
func paragraph(sentences ...string) string {
	const width = 110
	if len(sentences) == 0 {
		return ""
	}
	var text strings.Builder
	column := 0
	for _, word := range strings.Split(strings.Join(sentences, " "), " ") {
		if column > 0 && column+len(word) >= width {
			text.WriteString("\n")
			column = 0
		} else if column > 0 {
			text.WriteString(" ")
		}
		text.WriteString(word)
		column += len(word) + 1
	}
	return text.String() + "\n"
}

func followUp(p *result.Policies) string {
	share := func(m result.Mean) string { return fmt.Sprintf("%.1f ± %.1f%%", 100*m.Value, 100*m.StdErr) }
	rows := [][]string{{"scans come", "scans", "delay (days)", "progress before the first is due", "scans that find it (expected)"}}
	for _, t := range p.FollowUp.ByRisk {
		rows = append(rows, []string{
			fmt.Sprintf("at a risk of %.3g%%", 100*t.Risk), mean(t.Scans), mean(t.Delay), share(t.Early), fmt.Sprintf("%s (%.1f%%)", share(t.Found), 100*t.Expected),
		})
	}
	for _, t := range p.FollowUp.Fixed {
		rows = append(rows, []string{advice.Every(t.Interval), mean(t.Scans), mean(t.Delay), ""})
	}
	headline, reasons := advice.FollowUp(p)
	return headline + ".\n" + paragraph(reasons...) + "\n" + table(rows...)
}
