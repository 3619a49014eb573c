// Package each makes one slice from another. An empty slice gives nil.
package each

// Map returns convert of each value.
func Map[From, To any](from []From, convert func(From) To) []To {
	if len(from) == 0 {
		return nil
	}
	to := make([]To, len(from))
	for i, value := range from {
		to[i] = convert(value)
	}
	return to
}

type number interface {
	~int | ~int32 | ~float32 | ~float64
}

// Convert returns each number as another type.
func Convert[To, From number](from []From) []To {
	return Map(from, func(value From) To { return To(value) })
}

// At returns the values at the given positions.
func At[Value any](values []Value, positions []int) []Value {
	return Map(positions, func(position int) Value { return values[position] })
}
