package tables

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/study"
)

// checkRange refuses a scan that cannot be densities. Noise takes a true scan far
// outside 0 to 1, so it allows for the study's noise, and for what the scan's own
// negative values show.
func (s *Study) checkRange(scan study.Scan, isImage bool) error {
	sorted := slices.Sorted(slices.Values(scan.Values))
	least, greatest, full := sorted[0], sorted[len(sorted)-1], s.fullest()
	deviations, beyond := s.noiseDeviations(scan), 0
	for i, value := range scan.Values {
		if value > 2*full+max(6*deviations[i], -2*least) {
			beyond++
		}
	}
	const stray = 5000 // one value in so many may be an artefact
	tooHigh := beyond > len(sorted)/stray ||
		floats.Norm(scan.Values, 2) > 5*full*math.Sqrt(float64(len(sorted)))+10*floats.Norm(deviations, 2)
	cause := "if they are percentages or counts, set full_scale under [observation] to the value of a full voxel, such as 100"
	if isImage && looksLikeADC(sorted, full) {
		cause = "it looks like a raw ADC map, which is given as adc, with the tumour's outline as roi, under [[visits]]"
	} else if !tooHigh {
		return nil
	}
	return fmt.Errorf("its values run from %.3g to %.3g, but a scan is a fraction from 0 to 1, give or take its noise; %s", least, greatest, cause)
}

// looksLikeADC reports whether ascending values are those of tissue, where water
// diffuses everywhere, in one of the units of ADC.
func looksLikeADC(sorted []float64, full float64) bool {
	n := len(sorted)
	low, median, greatest := sorted[n/5], sorted[n/2], sorted[n-1]
	isTissue := func(unit float64) bool {
		return low > 0.3*unit && median < 3*unit && greatest > 1.5*low && greatest < 10*unit
	}
	// In µm²/ms, only the fluid tells an ADC map from a tumour that fills the mesh.
	return isTissue(1000) || isTissue(1e-3) || isTissue(1e-9) || isTissue(1) && greatest > full+0.5+8*(median-low)
}

// noiseDeviations bounds the deviation of each value's noise. The mass matrix is at
// least its lumped form over dim + 2.
func (s *Study) noiseDeviations(scan study.Scan) []float64 {
	deviations := make([]float64, len(scan.Values))
	if scan.Sensors != nil {
		for i, sensor := range scan.Sensors {
			deviations[i] = math.Sqrt(s.Sensors[sensor].NoiseVariance)
		}
		return deviations
	}
	m := s.Domain.Mesh
	for node, mass := range s.nodeMeasures() {
		deviations[node] = math.Sqrt(s.Problem.NoiseVariance * float64(m.Dim+2) / mass)
	}
	return deviations
}

// nodeMeasures returns each node's share of the mesh.
func (s *Study) nodeMeasures() []float64 {
	if m := s.Domain.Mesh; len(s.measures) != m.NumNodes() {
		s.measures = m.NodeMeasures()
	}
	return s.measures
}
