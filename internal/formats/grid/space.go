package grid

// Anatomy says towards which sides of a subject x, y and z grow.
type Anatomy string

// The two anatomical frames in use, which differ in the signs of x and y.
const (
	RAS Anatomy = "RAS" // right, anterior, superior
	LPS Anatomy = "LPS" // left, posterior, superior
)

// Unit is a unit of length.
type Unit string

// The units, spelt as NIfTI's users know them.
const (
	Metre      Unit = "meter"
	Centimetre Unit = "cm"
	Millimetre Unit = "mm"
	Micron     Unit = "micron"
)

// Millimetres returns the unit's length, or 0 if it is unknown.
func (u Unit) Millimetres() float64 {
	return map[Unit]float64{Metre: 1000, Centimetre: 10, Millimetre: 1, Micron: 1e-3}[u]
}

// Space is what a file declares about its coordinates. Either part may be "".
type Space struct {
	Anatomy Anatomy
	Unit    Unit
}

// Factors returns what x, y and z are multiplied by on the way to another space.
// What either space leaves unsaid is taken to be the same in both.
func (s Space) Factors(to Space) [3]float64 {
	scale := 1.0
	if s.Unit != "" && to.Unit != "" {
		scale = s.Unit.Millimetres() / to.Unit.Millimetres()
	}
	if s.Anatomy != "" && to.Anatomy != "" && s.Anatomy != to.Anatomy {
		return [3]float64{-scale, -scale, scale}
	}
	return [3]float64{scale, scale, scale}
}
