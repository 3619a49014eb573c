package grid

import (
	"cmp"
	"fmt"
	"strings"
)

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
// A unit that either leaves unsaid is taken to be the same in both. So is the frame
// that s leaves unsaid, while the other's is then RAS.
func (s Space) Factors(to Space) [3]float64 {
	scale := 1.0
	if s.Unit != "" && to.Unit != "" {
		scale = s.Unit.Millimetres() / to.Unit.Millimetres()
	}
	if s.Anatomy != "" && s.Anatomy != cmp.Or(to.Anatomy, RAS) {
		return [3]float64{-scale, -scale, scale}
	}
	return [3]float64{scale, scale, scale}
}

// ParseUnit returns the unit with a name, or "".
func ParseUnit(name string) Unit {
	switch strings.TrimSuffix(strings.ToLower(strings.Replace(name, "metre", "meter", 1)), "s") {
	case "m", "meter":
		return Metre
	case "cm", "centimeter":
		return Centimetre
	case "mm", "millimeter":
		return Millimetre
	case "um", "µm", "μm", "micron", "micrometer":
		return Micron
	}
	return ""
}

// Corrected ends a warning about an input that used to give another result.
const Corrected = " (the first release did not do so, and its results differ)"

// Conversion describes the way from s to a mesh's space, or is "" if it changes nothing.
func (s Space) Conversion(mesh Space) string {
	var steps []string
	factors := s.Factors(mesh)
	if factors[0] < 0 {
		steps = append(steps, fmt.Sprintf("x and y are negated, from %s to the mesh's %s", s.Anatomy, cmp.Or(mesh.Anatomy, RAS)))
		if mesh.Anatomy == "" {
			steps[0] += ` (assumed: the mesh declares no frame, so say frame = "RAS" or "LPS" under [mesh])`
		}
	}
	if factors[2] != 1 {
		steps = append(steps, fmt.Sprintf("lengths are converted from %s to the mesh's %s", s.Unit, mesh.Unit))
	}
	return strings.Join(steps, ", and ")
}

// ParseAnatomy returns the frame with a name, or "".
func ParseAnatomy(name string) Anatomy {
	if anatomy := Anatomy(strings.ToUpper(name)); anatomy == RAS || anatomy == LPS {
		return anatomy
	}
	return ""
}
