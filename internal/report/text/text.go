// Package text prints results for a terminal.
package text

import (
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/sboed/sboed/internal/result"
)

// table aligns rows of cells, of which the first is the header.
func table(rows ...[]string) string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 3, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(w, "  "+strings.Join(row, "\t"))
	}
	w.Flush()
	return text.String()
}

func number(x float64) string { return strconv.FormatFloat(x, 'g', 8, 64) }

func days(values []float64) string {
	if len(values) == 0 {
		return "none"
	}
	words := make([]string, len(values))
	for i, day := range values {
		words[i] = number(day)
	}
	return strings.Join(words, " ")
}

// names quotes those of the user's names that a terminal would not show as they are.
func names(values []string) string {
	words := make([]string, len(values))
	for i, name := range values {
		words[i] = name
		if strings.ContainsFunc(name, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }) {
			words[i] = strconv.Quote(name)
		}
	}
	return strings.Join(words, " ")
}

func percent(fraction float64) string { return fmt.Sprintf("%.2f%%", 100*fraction) }

// plusMinus gives as many decimals as the error deserves, and at least two.
func plusMinus(value, stderr float64) string {
	decimals := 2
	for scaled := stderr; scaled > 0 && scaled < 0.01 && decimals < 6; scaled *= 10 {
		decimals++
	}
	return fmt.Sprintf("%.*f ± %.*f", decimals, value, decimals, stderr)
}

func mean(m result.Mean) string { return plusMinus(m.Value, m.StdErr) }

func solves(s result.Solves) string {
	text := fmt.Sprintf("%d information gains", s.InformationGains)
	if s.Unconverged > 0 {
		text += fmt.Sprintf(", %d of them unconverged", s.Unconverged)
	}
	if s.FailedSamples > 0 {
		text += fmt.Sprintf(", %d failed samples left out", s.FailedSamples)
	}
	return text
}
