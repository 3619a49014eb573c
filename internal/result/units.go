package result

import (
	"math"

	"github.com/sboed/sboed/internal/formats/grid"
)

// Space is that of a model which lives on its mesh.
type Space struct {
	Dim  int       `json:"dimension,omitempty"`
	Unit grid.Unit `json:"length_unit,omitempty"` // as the mesh's file declares it
}

// Unit is one for readers. A number in the study's own is multiplied by Factor.
type Unit struct {
	Name   string // "" if it is unknown
	Factor float64
}

// Length returns millimetres.
func (s Space) Length() Unit {
	if s.Unit == "" {
		return Unit{Factor: 1}
	}
	return Unit{"mm", s.Unit.Millimetres()}
}

// Measure returns the unit of a tumour's quantities: ml, or mm² in a slice.
func (s Space) Measure() Unit {
	factor := math.Pow(s.Unit.Millimetres(), float64(s.Dim))
	switch {
	case s.Unit == "":
		return Unit{Factor: 1}
	case s.Dim == 3:
		return Unit{"ml", factor / 1000}
	}
	return Unit{"mm²", factor}
}

// OwnMeasure names the unit in which a study and its JSON give those, or is "".
func (s Space) OwnMeasure() string {
	if s.Unit == "" {
		return ""
	}
	return string(s.Unit) + map[int]string{2: "²", 3: "³"}[s.Dim]
}

// Suffix returns the name after a space, if there is one.
func (u Unit) Suffix() string {
	if u.Name == "" {
		return ""
	}
	return " " + u.Name
}

// Title returns a heading with the unit in brackets, if there is one.
func (u Unit) Title(heading string) string {
	if u.Name == "" {
		return heading
	}
	return heading + " (" + u.Name + ")"
}

// Of converts a band.
func (u Unit) Of(b Band) Band { return Band{u.Factor * b.Mean, u.Factor * b.Low, u.Factor * b.High} }
