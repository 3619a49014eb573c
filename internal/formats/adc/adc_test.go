package adc

import (
	"math"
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

// read takes the first three voxels as enhancing, and the fourth as the rest of the tumour.
func read(water, scale float64, values ...float64) (*Map, error) {
	floats.Scale(scale, values)
	enhancing, other := make([]bool, len(values)), make([]bool, len(values))
	enhancing[0], enhancing[1], enhancing[2], other[0], other[3] = true, true, true, true, true
	return Read(row(unit, values...), water, enhancing, other)
}

func TestDensityInEveryUnit(t *testing.T) {
	for _, scale := range []float64{1, 1e-3, 1e-6, 1e-12} {
		for water, want := range map[float64][]float64{0: {0.75, 0, 0.5, 0.16, 0, 0}, 2.5: {0.7, 0, 0.4, 0.16, 0, 0}} {
			if m := check.Must(read(water, scale, 750, 3300, 1500, 800, 800, 0)); !floats.EqualApprox(m.Density, want, 1e-12) || m.Volume != 4 {
				t.Errorf("scale %g, water %g: got %+v", scale, water, m)
			}
		}
	}
	if _, err := read(0, 1, 80, 90, 100, 90, 90); err == nil || !strings.Contains(err.Error(), "no known unit") {
		t.Errorf("got %v", err)
	}
	if m := check.Must(read(255, 1, 51, 90, 100, 90, 90)); m.Density[0] != 0.8 {
		t.Errorf("got %+v", m)
	}
}

func TestPaddingIsMissing(t *testing.T) {
	for _, pad := range []float64{0, -1, -32768, 4095, 32767, 65535, 1e20, math.Inf(1), math.NaN()} {
		m, err := read(0, 1, 750, pad, pad, 800, pad, pad, pad, pad, pad, 900)
		if err != nil || !slices.Equal(m.Missing, []int{1, 2}) || !slices.Equal(m.Density[:3], []float64{0.75, 0.75, 0.75}) || m.Tissue != 900 {
			t.Errorf("%g: got %+v, %v", pad, m, err)
		}
		if m, err := read(0, 1, pad, pad, pad, 800, pad, pad, 900); err == nil {
			t.Errorf("%g alone: got %+v", pad, m)
		}
	}
}

func TestScaleIsJudgedByTheOtherTissue(t *testing.T) {
	for _, c := range []struct {
		scale, tumour, tissue float64
		want                  string
	}{{1e-3, 900, 800, ""}, {1, 2500, 850, ""}, {0.3, 900, 800, "factor of 3.3"}, {1.5, 900, 800, "factor of 1.5"}, {1, 1500, 0, ""}, {0.3, 900, 0, "factor of 3.3"}} {
		first, later := check.Must(read(0, 1, 900, 900, 900, 0, 800)), check.Must(read(0, c.scale, c.tumour, c.tumour, c.tumour, 0, c.tissue))
		if got := later.Doubt(first.Summary, "a"); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%v: got %q", c, got)
		}
	}
}

func TestOutlinesOnOtherGrids(t *testing.T) {
	image := row(unit, 800, 800, 800, 800)
	mirrored := voxel.Affine{{-1, 0, 0, 4}, {0, 1, 0, 0}, {0, 0, 1, 0}}
	if got, lost, err := Outline(row(mirrored, 1, 1, 0.6, 0.2), image); !slices.Equal(got, []bool{false, false, true, true}) || lost != 1.0/3 {
		t.Errorf("got %v, %g, %v", got, lost, err)
	}
	mirrored[0][3] = 30
	if _, _, err := Outline(row(mirrored, 1, 1), image); err == nil {
		t.Error("an outline far from the map is taken")
	}
	for _, greatest := range []float64{255, 900} {
		if _, _, err := Outline(row(unit, floats.Span(make([]float64, 30), 0, greatest)...), image); err == nil {
			t.Error("a picture is taken as an outline")
		}
	}
}

func TestInterpolatedMasksAreCutAtHalf(t *testing.T) {
	for want, values := range map[float64][]float64{
		127.5: {0, 64, 191, 255, 191, 64, 0}, 50: {0, 25, 75, 100, 0},
		42.5: {0, 85, 85, 85, 170, 255, 85, 85, 85, 0}, 0.5: {0, 2, 1, 4, 2, 0},
	} {
		if got := check.Must(threshold(row(unit, values...))); got != want {
			t.Errorf("%v: got %g", values, got)
		}
	}
}
