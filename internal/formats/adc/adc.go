// Package adc turns a map of the apparent diffusion coefficient, with the tumour's
// outlines, into cell density.
package adc

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/voxel"
)

const (
	// nonEnhancingDensity is taken where the tumour does not enhance, since oedema
	// there raises the ADC whatever the cells do.
	nonEnhancingDensity = 0.16
	// bodyWater is the ADC of free water at the body's temperature, in µm²/s.
	bodyWater = 3000
)

// Map is what an ADC map says of a tumour.
type Map struct {
	// Density is 1 − ADC/water, within 0 to 1, in the enhancing outline, a fixed
	// density in the rest of the other one, and 0 elsewhere.
	Density []float64
	// Missing lists the enhancing voxels that have no ADC. They get the typical one.
	Missing []int
	Summary
}

// Summary has values in the map's own unit. A typical one is a median, or 0 if there is none.
type Summary struct {
	Water   float64
	Typical float64 // in the enhancing outline
	Tissue  float64 // typical outside both outlines
	Voxels  int     // in the enhancing outline
	Volume  float64 // of both outlines together; an area if the map is one slice

	upper float64 // quartile, in the enhancing outline
}

// Read judges a map inside its outlines, which come from [Outline]. The second may
// be nil. Water, unless it is 0, is the ADC of free water in any of the usual units.
func Read(image *voxel.Image, water float64, enhancing, nonEnhancing []bool) (*Map, error) {
	var inside, outside []float64
	outlined := 0
	for i := range image.Len() {
		isOutlined := enhancing[i] || nonEnhancing != nil && nonEnhancing[i]
		if x := image.At(i); x > 0 && raw.Finite(x) && enhancing[i] {
			inside = append(inside, x)
		} else if x > 0 && raw.Finite(x) && !isOutlined {
			outside = append(outside, x)
		}
		if isOutlined {
			outlined++
		}
	}
	slices.Sort(inside)
	slices.Sort(outside)
	m := &Map{Summary: Summary{Volume: float64(outlined) * image.VoxelMeasure()}}
	if slices.Contains(enhancing, true) {
		var err error
		if m.Water, err = waterIn(inside, outside, water); err != nil {
			return nil, err
		}
	}
	limit := padding(outside, image.Len(), m.Water)
	if inside = between(inside, 0, limit); m.Water > 0 && len(inside) == 0 {
		return nil, errNoValue
	}
	// Faint noise around the body is no tissue.
	m.Typical, m.upper = quantile(inside, 0.5), quantile(inside, 0.75)
	m.Tissue = quantile(between(outside, m.Typical/10, limit), 0.5)
	m.fill(image, enhancing, nonEnhancing, limit)
	return m, nil
}

var errNoValue = errors.New("it has no ADC inside the outline, only zeros, negative values or padding; check that the two are registered")

func (m *Map) fill(image *voxel.Image, enhancing, nonEnhancing []bool, limit float64) {
	m.Density = make([]float64, image.Len())
	for i := range m.Density {
		if enhancing[i] {
			x := image.At(i)
			if m.Voxels++; !(x > 0 && x < limit) {
				x, m.Missing = m.Typical, append(m.Missing, i)
			}
			m.Density[i] = max(1-x/m.Water, 0)
		} else if nonEnhancing != nil && nonEnhancing[i] {
			m.Density[i] = nonEnhancingDensity
		}
	}
}

// waterIn returns the ADC of free water in a map's unit, from ascending values. Tissue lies
// between a tenth of it and all of it, and the units are a thousand apart.
func waterIn(inside, outside []float64, stated float64) (float64, error) {
	if len(inside) == 0 {
		return 0, errNoValue
	}
	// The highest value may be padding. Other tissue settles it only for a tumour that is packed with cells.
	typical := quantile(between(inside, 0, inside[len(inside)-1]), 0.5)
	if typical == 0 {
		typical = inside[0]
	}
	waters := []float64{bodyWater, bodyWater / 1e3, bodyWater / 1e6, bodyWater / 1e12}
	if stated > 0 {
		waters = []float64{stated, stated / 1e3, stated / 1e6, stated / 1e9, stated / 1e12, stated * 1e3, stated * 1e6}
	}
	for _, value := range []float64{typical, quantile(outside, 0.75)} {
		if i := slices.IndexFunc(waters, func(water float64) bool { return value > water/15 && value < 2*water }); i >= 0 {
			return waters[i], nil
		}
	}
	return 0, fmt.Errorf("its typical value inside the outline, %.3g, is an ADC in no known unit: free water is taken to be %g, or that over "+
		"a power of 1000; set adc_water, under [observation] or in the record, to the value of free water in the maps", typical, waters[0])
}

// padding returns the least value that is no measurement: three times water's, or the
// highest if that is above water's and fills a tenth of the map.
func padding(outside []float64, voxels int, water float64) float64 {
	if n := len(outside); n > voxels/10 && outside[n-1] == outside[n-1-voxels/10] && outside[n-1] > 1.2*water {
		return min(outside[n-1], 3*water)
	}
	return 3 * water
}

// between returns the ascending values from least on that are below limit.
func between(values []float64, least, limit float64) []float64 {
	from, _ := slices.BinarySearch(values, least)
	to, _ := slices.BinarySearch(values, limit)
	return values[from:max(from, to)]
}

// quantile takes ascending values, and returns 0 for none.
func quantile(values []float64, p float64) float64 {
	if len(values) == 0 {
		return 0
	}
	return values[int(p*float64(len(values)))]
}

// Doubt returns a warning if a map seems to have another scale than an earlier one, or "". Treatment
// moves a tumour's ADC far, so the tissue around it is the judge wherever both maps show it.
func (s Summary) Doubt(earlier Summary, earlierName string) string {
	where, value, other, usual := "outside the tumour", s.Tissue, earlier.Tissue, 1.3
	if value == 0 || other == 0 {
		where, value, other, usual = "in the tumour's upper quarter", s.upper, earlier.upper, 2
	}
	factor := math.Exp(math.Abs(math.Log(value / s.Water * earlier.Water / other)))
	if !(factor > usual) {
		return ""
	}
	return fmt.Sprintf("its typical ADC %s is %.4g, and that of %s is %.4g, which differ by a factor of %.2g; "+
		"if the two maps have different scales, the tumour's growth is misread, so convert all with one program", where, value, earlierName, other, factor)
}
