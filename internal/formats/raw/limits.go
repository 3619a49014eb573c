// Package raw holds what the parsers share: limits, number types, a cursor over
// text or binary data, and bounded decompression.
package raw

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Limits on input. A count in a file is checked against them, and against the
// bytes that are really there, before anything is allocated for it.
const (
	MaxFileBytes     = 2 << 30
	MaxInflatedBytes = 2 << 30
	MaxNodes         = 10_000_000
	MaxCells         = 60_000_000
	MaxVisits        = 1000
	MaxValues        = 5 * MaxCells // in one array
)

// Product multiplies counts that are not negative, and saturates instead of overflowing.
func Product(counts ...int) int {
	product := 1
	for _, n := range counts {
		if n != 0 && product > math.MaxInt/n {
			product = math.MaxInt
		} else {
			product *= n
		}
	}
	return product
}

// CheckCount refuses a negative number of things, or one above limit.
func CheckCount(things string, n, limit int) error {
	if n < 0 {
		return fmt.Errorf("the number of %s is %d", things, n)
	}
	if n > limit {
		return fmt.Errorf("%d %s are more than the limit of %d", n, things, limit)
	}
	return nil
}

// ParseShape reads the dimensions of an array, separated by spaces.
func ParseShape(text string) ([]int, error) {
	var shape []int
	for word := range strings.FieldsSeq(text) {
		n, err := strconv.Atoi(word)
		if err != nil || n < 0 {
			return nil, fmt.Errorf("%.40q is not the length of an array", word)
		}
		shape = append(shape, n)
	}
	return shape, CheckCount("values", Product(shape...), MaxValues)
}
