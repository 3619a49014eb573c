// Package number rounds and writes numbers for readers, and places them on scales.
package number

import (
	"math"
	"strconv"
	"strings"
)

// Finite reports whether x is neither infinite nor NaN.
func Finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// Plain writes x in full, but without the residue of binary arithmetic.
func Plain(x float64) string {
	return typeset(strconv.FormatFloat(x+0, 'g', 12, 64)) // −0 + 0 is 0
}

// Short writes x to three significant digits, or as a whole number if it has more.
func Short(x float64) string {
	if size := math.Abs(x); size >= 999.5 && size < 1e9 {
		return Count(int(math.Round(x)))
	}
	return typeset(strconv.FormatFloat(x+0, 'g', 3, 64))
}

// Count writes n with commas between thousands.
func Count(n int) string {
	if n < 0 {
		return "−" + Count(-n)
	}
	text := strconv.Itoa(n)
	for i := len(text) - 3; i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

// Estimate writes value ± stderr, both to the second digit of stderr. Its spaces
// do not break.
func Estimate(value, stderr float64) string {
	if !Finite(value) || !Finite(stderr) || stderr <= 0 {
		return Short(value)
	}
	const between = "\u00a0±\u00a0"
	decimals := max(0, 1-int(math.Floor(math.Log10(stderr))))
	if decimals > 6 || max(math.Abs(value), stderr) >= 1e9 {
		return Short(value) + between + typeset(strconv.FormatFloat(stderr, 'g', 2, 64))
	}
	return typeset(strconv.FormatFloat(value, 'f', decimals, 64)) + between + strconv.FormatFloat(stderr, 'f', decimals, 64)
}

// Percent writes a fraction as a percentage.
func Percent(fraction float64) string { return Short(100*fraction) + "%" }

// Seconds writes a duration in the unit that suits it.
func Seconds(s float64) string {
	switch {
	case s >= 7200:
		return Short(s/3600) + "\u00a0h"
	case s >= 120:
		return Short(s/60) + "\u00a0min"
	case s >= 1 || s == 0:
		return Short(s) + "\u00a0s"
	case s >= 1e-3:
		return Short(s*1e3) + "\u00a0ms"
	}
	return Short(s*1e6) + "\u00a0µs"
}

var typeset = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e−", "-", "−").Replace
