package table

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	// spellings mends decimal commas, typeset minus signs and Fortran's exponents.
	spellings = strings.NewReplacer(",", ".", "−", "-", "D", "e", "d", "e")
	thousands = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2},\d{3}$`)
)

// ParseNumber reads a cell. A mark for a missing number, such as NA, is NaN.
func ParseNumber(cell string) (float64, bool) {
	switch strings.ToUpper(cell) {
	case "NA", "N/A", "#N/A", "NULL", ".":
		return math.NaN(), true
	}
	x, err := strconv.ParseFloat(spellings.Replace(cell), 64)
	return x, err == nil && !strings.Contains(cell, "_")
}

// IsNumber reports whether a cell holds a number, or a mark for a missing one.
func IsNumber(cell string) bool {
	_, ok := ParseNumber(cell)
	return ok
}

// CutBelow parts a cell such as "<0.05" into its limit and its sign.
func CutBelow(cell string) (limit string, below bool) {
	for _, sign := range []string{"<=", "<", "≤", "＜"} {
		if limit, below = strings.CutPrefix(cell, sign); below {
			break
		}
	}
	return strings.TrimSpace(limit), below
}

// isValue reports whether a cell holds a number, or says that one lies below a limit.
func isValue(cell string) bool {
	limit, _ := CutBelow(cell)
	return IsNumber(limit)
}

// Number returns the value in a column. An empty cell, or a mark such as NA, is NaN.
func (r Row) Number(column int) (float64, error) {
	cell := r.Cells[column]
	if cell == "" {
		return math.NaN(), nil
	}
	x, ok := ParseNumber(cell)
	if !ok {
		return 0, fmt.Errorf("line %d, column %d: %.40q is not a plain number, with no unit and no thousands separator", r.Line, column+1, cell)
	}
	return x, nil
}

// Finite is Number for a value that must be there.
func (r Row) Finite(column int) (float64, error) {
	x, err := r.Number(column)
	if err == nil && (math.IsNaN(x) || math.IsInf(x, 0)) {
		err = fmt.Errorf("line %d, column %d: a finite number is needed, not %q", r.Line, column+1, r.Cells[column])
	}
	return x, err
}

// Numbers returns the values in a column.
func (t *Table) Numbers(column int) (values []float64, err error) {
	values = make([]float64, len(t.Rows))
	for i, row := range t.Rows {
		if values[i], err = row.Number(column); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// checkDecimalMarks refuses a table in which a comma could separate thousands.
func (t *Table) checkDecimalMarks(separator rune) error {
	var withPoint, withComma string
	decimalComma := separator == ';'
	for _, row := range t.Rows {
		for _, cell := range row.Cells {
			cell, _ = CutBelow(cell)
			switch comma := strings.Contains(cell, ","); {
			case comma && IsNumber(cell):
				decimalComma = decimalComma || !thousands.MatchString(cell)
				if withComma == "" {
					withComma = fmt.Sprintf("%q on line %d", cell, row.Line)
				}
			case withPoint == "" && strings.Contains(cell, ".") && cell != "." && IsNumber(cell):
				withPoint = fmt.Sprintf("%q on line %d", cell, row.Line)
			}
		}
	}
	const remedy = "write numbers with a decimal point and no thousands separator"
	switch {
	case withComma != "" && withPoint != "":
		return fmt.Errorf("the decimal mark is ambiguous: there is %s and %s; %s", withComma, withPoint, remedy)
	case withComma != "" && !decimalComma:
		return fmt.Errorf("%s is ambiguous: its comma may mark decimals or thousands; %s", withComma, remedy)
	}
	return nil
}
