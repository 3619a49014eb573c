package tables

import (
	"fmt"
	"math"

	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/study"
)

// newImage returns nil for a scan that is no image.
func (s *Study) newImage(from source, nodal []float64) (*study.Image, error) {
	if from.image == nil {
		return nil, nil
	}
	on, err := s.voxelsOf(from.image)
	if err != nil {
		return nil, from.file.Blame(err)
	}
	m := &study.Image{Raster: on.Raster, Grid: from.image.WithValues(nil)}
	m.Values = m.Sample(nodal)
	for i, filled := range m.Values {
		// Most of a scan is 0, and takes no memory until it is written to.
		if value := from.image.At(m.Position(i)); raw.Finite(value) && value != filled {
			m.Values[i] = value
		}
	}
	from.file.Warn(s.describeOutside(m)...)
	return m, nil
}

// describeOutside warns of tumour that the mesh leaves out, unless noise explains it.
func (s *Study) describeOutside(m *study.Image) []string {
	const noticeable, deviations = 0.02, 4
	squares := 0.0
	for i, value := range m.Values {
		if !m.Covered[i] {
			squares += value * value
		}
	}
	size, outside := m.Size()
	if outside <= noticeable*size || outside <= deviations*m.Measure*math.Sqrt(squares) {
		return nil
	}
	remedy := "check that the scan is registered to the mesh"
	if len(s.Cut) > 0 {
		remedy = "raise margin under [mesh]"
	}
	return []string{fmt.Sprintf("%.0f%% of its tumour lies outside the mesh, where it is neither fitted nor forecast; %s",
		100*min(outside/size, 1), remedy)}
}
