package report

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/result"
)

// WriteDraws writes CSV with a row for each draw. The chain is empty for a draw that has none.
func WriteDraws(w io.Writer, draws *result.Draws) error {
	rows := [][]string{append([]string{"draw", "chain"}, each.Map(draws.Columns, inert)...)}
	for _, draw := range draws.Rows {
		chain := ""
		if draw.Chain > 0 {
			chain = strconv.Itoa(draw.Chain)
		}
		rows = append(rows, append([]string{strconv.Itoa(draw.Number), chain}, each.Map(draw.Values, exact)...))
	}
	return csv.NewWriter(w).WriteAll(rows)
}
