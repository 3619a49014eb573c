package raw

import (
	"encoding/binary"
	"math"
)

// Kind tells floats from signed and unsigned integers.
type Kind uint8

// The kinds of number.
const (
	Float Kind = iota + 1
	Int
	Uint
)

// Type is the way that a file stores a number.
type Type struct {
	Kind Kind
	Size int // in bytes
}

// The usual types.
var (
	Int8    = Type{Int, 1}
	Int16   = Type{Int, 2}
	Int32   = Type{Int, 4}
	Int64   = Type{Int, 8}
	Uint8   = Type{Uint, 1}
	Uint16  = Type{Uint, 2}
	Uint32  = Type{Uint, 4}
	Uint64  = Type{Uint, 8}
	Float32 = Type{Float, 4}
	Float64 = Type{Float, 8}
)

// Valid reports whether the type can be decoded.
func (t Type) Valid() bool {
	return t.Kind != 0 && (t.Size == 2 || t.Size == 4 || t.Size == 8 || t.Size == 1 && t.Kind != Float)
}

func (t Type) bits(data []byte, order binary.ByteOrder) uint64 {
	switch t.Size {
	case 1:
		return uint64(data[0])
	case 2:
		return uint64(order.Uint16(data))
	case 4:
		return uint64(order.Uint32(data))
	}
	return order.Uint64(data)
}

func (t Type) integer(data []byte, order binary.ByteOrder) int {
	if unused := 64 - 8*t.Size; t.Kind == Int {
		return int(t.bits(data, order)) << unused >> unused
	}
	return int(t.bits(data, order))
}

// Decode returns the number at the start of data.
func (t Type) Decode(data []byte, order binary.ByteOrder) float64 {
	switch bits := t.bits(data, order); {
	case t.Kind == Uint:
		return float64(bits)
	case t.Kind == Int:
		return float64(t.integer(data, order))
	case t.Size == 2:
		return halfPrecision(bits)
	case t.Size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	default:
		return math.Float64frombits(bits)
	}
}

// DecodeAll returns every whole number of this type in data.
func (t Type) DecodeAll(data []byte, order binary.ByteOrder) []float64 {
	values := make([]float64, len(data)/t.Size)
	for i := range values {
		values[i] = t.Decode(data[i*t.Size:], order)
	}
	return values
}

func halfPrecision(bits uint64) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// IsInt32 reports whether x is a whole number that fits 32 bits.
func IsInt32(x float64) bool { return math.Abs(x) <= math.MaxInt32 && x == math.Trunc(x) }

// NearlyWhole is how far from whole numbers labels may lie, once another program
// has scaled, projected or stored them.
const NearlyWhole = 0.02

// OffWhole returns how far the finite ones of n values lie from whole numbers, at
// most, and whether they pass for labels. Values that are merely small do not.
func OffWhole(n int, value func(i int) float64, tolerance float64) (farthest float64, ok bool) {
	for i := range n {
		if x := value(i); Finite(x) {
			if farthest = max(farthest, math.Abs(x-math.Round(x))); farthest > tolerance {
				return farthest, false
			}
			ok = ok || math.Round(x) != 0
		}
	}
	return farthest, ok || farthest == 0
}
