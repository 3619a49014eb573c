package tables

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/table"
)

// quantity is what a heading may say that some values are.
type quantity struct {
	keys     string // that take it
	headings table.Names
}

func quantityOf(keys, headings string) quantity {
	return quantity{keys, table.NewNames(strings.Fields(headings)...)}
}

var quantities = []quantity{
	quantityOf("prior.mean parameter", "mean mu estimate prior_mean"),
	quantityOf("prior.std", "std sd se stdev std_dev std_error sigma deviation standard_deviation standard_error prior_std prior_sd noise_sd noise_std"),
	quantityOf("prior.low", "low lower min minimum lower_bound"),
	quantityOf("prior.high", "high upper max maximum upper_bound"),
	quantityOf(varianceKey+" "+guessKey, "variance var noise_variance noise_var noise_guess sigma2"),
	quantityOf(shareKey, "share noise_share cv"),
	quantityOf("", "precision weight percent rse"),
}

// takes reports whether a heading names a quantity, and whether that is the key's. One in percent is none's.
func takes(key, heading string) (isQuantity, isOwn bool) {
	for _, q := range quantities {
		if at, unit := q.headings.Find(heading); at >= 0 {
			return true, slices.Contains(strings.Fields(q.keys), key) && unit != "%"
		}
	}
	return false, false
}

// squeezedArray leaves out lengths of 1.
func squeezedArray(file *formats.File) (raw.Array, error) {
	array, err := file.Array()
	if err != nil {
		return raw.Array{}, err
	}
	return raw.Array{Shape: slices.DeleteFunc(slices.Clone(array.Shape), func(length int) bool { return length == 1 }), Values: array.Values}, nil
}

func notAVector(shape []int) error {
	return fmt.Errorf("its shape is %v, but it must be one row or one column", shape)
}

func arrayVector(file *formats.File) ([]float64, error) {
	array, err := squeezedArray(file)
	if err == nil && len(array.Shape) > 1 {
		err = notAVector(array.Shape)
	}
	return array.Values, err
}

// vector reads the values of a key from one row or column. Among several, it is the one that is headed for the key.
func (l labels) vector(file *formats.File, key string) ([]float64, error) {
	if file.IsArray() {
		return arrayVector(file)
	}
	g, err := l.grid(file)
	if err != nil {
		return nil, err
	}
	column, err := l.pick(g.columnNames, key)
	if err != nil {
		return nil, err
	} else if column >= 0 {
		g.columns, g.columnNames = g.columns[column:][:1], nil
	}
	row, err := l.pick(g.rowNames, key)
	if err != nil {
		return nil, err
	} else if row >= 0 {
		g.Rows, g.rowNames = g.Rows[row:][:1], nil
	}
	if len(g.Rows) == 2 && len(g.columns) > 1 && g.Rows[0].Counts() { // as pandas heads its columns
		g.Rows = g.Rows[1:]
	}
	written := g.rowNames
	switch {
	case len(g.Rows) > 1 && len(g.columns) > 1:
		return nil, notAVector([]int{len(g.Rows), len(g.columns)})
	case len(g.columns) > 1, len(g.Rows) == 1 && l.areAny(g.columnNames):
		written = g.columnNames
	}
	values, err := g.values()
	if err != nil {
		return nil, err
	}
	order, err := l.order(file, written, len(values))
	return each.At(values, order), err
}

// pick returns which of some labels is the key's quantity, or −1 if none is any quantity.
func (l labels) pick(written []string, key string) (own int, err error) {
	own = -1
	if l.areAny(written) {
		return own, nil
	}
	for i := range written {
		switch isQuantity, isOwn := takes(key, written[i]); {
		case isOwn && own >= 0:
			return 0, fmt.Errorf("its headings %.60q and %.60q mean the same; remove one", written[own], written[i])
		case isOwn:
			own = i
		case isQuantity:
			err = fmt.Errorf("its heading %.60q is of another quantity than %s; convert its values, and head them %s", written[i], key, key[strings.Index(key, ".")+1:])
		}
	}
	if own >= 0 {
		return own, nil
	}
	return -1, err
}
