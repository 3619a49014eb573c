package adc

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/voxel"
)

var unit = voxel.Affine{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}

func row(affine voxel.Affine, values ...float64) *voxel.Image {
	return voxel.New([3]int{len(values), 1, 1}, affine, values)
}

func TestDensityInEveryUnit(t *testing.T) {
	for _, scale := range []float64{1, 1e-3, 1e-6} {
		values := []float64{750, 3300, -30, 800, 800, 0}
		floats.Scale(scale, values)
		image := row(unit, values...)
		enhancing, other := check.Must(Outline(row(unit, 255, 255, 255, 0, 0, 0), image)), check.Must(Outline(row(unit, 1, 0, 0, 1, 0, 0), image))
		if got := Density(image, check.Must(Water(image)), enhancing, other); !floats.EqualApprox(got, []float64{0.75, 0, 1, 0.16, 0, 0}, 1e-12) {
			t.Errorf("scale %g: got %v", scale, got)
		}
	}
	if _, err := Water(row(unit, 80, 90, 100)); err == nil || !strings.Contains(err.Error(), "no known unit") {
		t.Errorf("got %v", err)
	}
}

func TestOutlinesOnOtherGrids(t *testing.T) {
	image := row(unit, 800, 800, 800, 800)
	mirrored := voxel.Affine{{-1, 0, 0, 3}, {0, 1, 0, 0}, {0, 0, 1, 0}}
	if got := check.Must(Outline(row(mirrored, 1, 0.6, 0.2), image)); !slices.Equal(got, []bool{false, false, true, true}) {
		t.Errorf("got %v", got)
	}
	mirrored[0][3] = 30
	if _, err := Outline(row(mirrored, 1, 1), image); err == nil {
		t.Error("an outline far from the map is taken")
	}
	if _, err := Outline(row(unit, floats.Span(make([]float64, 30), 0, 900)...), image); err == nil {
		t.Error("a picture is taken as an outline")
	}
}
