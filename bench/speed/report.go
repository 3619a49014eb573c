package main

import "fmt"

// row prints a figure, and what to compare it with.
func row(what, figure, ratios string) { fmt.Printf("%-52s %-12s %s\n", what, figure, ratios) }

// target words a figure's goal, and whether it was reached.
func target(goal string, met bool) string {
	if met {
		return " [target " + goal + ": met]"
	}
	return " [target " + goal + ": MISSED]"
}

func seconds(s float64) string {
	if s < 1 {
		return fmt.Sprintf("%.3g ms", 1000*s)
	}
	return fmt.Sprintf("%.3g s", s)
}

func multipleOfF(ratio float64) string {
	if ratio < 1 {
		return fmt.Sprintf("F/%.0f", 1/ratio)
	}
	return fmt.Sprintf("%.1f F", ratio)
}

func (b *benchmark) inF(s float64) string { return multipleOfF(s / b.fenics) }

// within is inF beside the most that the time should be, as a multiple of F.
func (b *benchmark) within(s, most float64) string {
	return b.inF(s) + target(multipleOfF(most), s <= most*b.fenics)
}

func mebibytes(bytes float64) string { return fmt.Sprintf("%.0f MiB", bytes/(1<<20)) }
