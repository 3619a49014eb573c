package number

import "math"

// Ticks returns up to six round values from low to high, at least minStep apart.
func Ticks(low, high, minStep float64) []float64 {
	rough := max((high-low)/5.5, minStep)
	unit := math.Pow(10, math.Floor(math.Log10(rough)))
	step := 10 * unit
	for _, multiple := range []float64{5, 2, 1} {
		if multiple*unit >= rough {
			step = multiple * unit
		}
	}
	var ticks []float64
	first := math.Ceil(low/step - 1e-9)
	for i := range 6 {
		if tick := (first + float64(i)) * step; tick <= high+1e-9*step {
			ticks = append(ticks, min(max(tick, low), high))
		}
	}
	return ticks
}

// Decades returns up to seven powers of ten from low to high, which are positive.
func Decades(low, high float64) []float64 {
	first, last := int(math.Ceil(math.Log10(low)-1e-9)), int(math.Floor(math.Log10(high)+1e-9))
	stride := (last-first)/7 + 1
	var ticks []float64
	for power := first; power <= last; power++ {
		if power%stride == 0 {
			ticks = append(ticks, math.Pow10(power))
		}
	}
	return ticks
}

// Tick writes a value on a scale, briefly.
func Tick(x float64) string {
	switch size := math.Abs(x); {
	case size >= 1e4 && size < 1e6 && math.Mod(size, 1000) == 0:
		return Plain(x/1000) + "k"
	case size >= 1e6:
		power := math.Floor(math.Log10(size) + 1e-9)
		return Plain(x/math.Pow(10, power)) + "e" + Plain(power)
	}
	return Plain(x)
}

// Flat reports whether low and high differ by no more than rounding errors.
func Flat(low, high float64) bool {
	return high-low <= max(1e-7*max(math.Abs(low), math.Abs(high)), 1e-100)
}
