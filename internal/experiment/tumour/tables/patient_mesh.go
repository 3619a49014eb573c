package tables

import (
	"cmp"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/experiment/anatomy"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/numerics/fem"
)

const (
	// patientNodes is about the most whose posterior a laptop samples in minutes.
	patientNodes = 150_000
	// maskLevel is the least value of a mask's tissue.
	maskLevel = 0.5
)

// measure reads every image, and settles the units, the margin and the resolution.
func (p *patientStarter) measure(files *formats.Files) error {
	file, err := files.Open(p.Mask)
	if err != nil {
		return err
	}
	mask, err := file.Image()
	if err != nil {
		return err
	}
	options := voxel.Options{Centred: true, Tag: func(value float64) (int32, error) {
		if value >= maskLevel {
			return 1, nil
		}
		return voxel.Background, nil
	}}
	tissue, err := voxel.Survey(mask, options)
	if err != nil {
		return file.Blame(err)
	}
	p.Unit = unitOf(mask.Space(), tissue.Length)
	p.species, p.effort = human.scaled(1/p.Unit.Millimetres()), efforts[tissue.Dim]
	p.schedule()
	// A margin needs no finer mesh than this.
	options.Resolution = tissue.Resolution(tissue.Measure, 2*patientNodes)
	domain, err := voxel.Mesh(mask, options)
	if err != nil {
		return file.Blame(err)
	}
	whole := p.subject(domain)
	whole.adcWater, whole.Warnings = p.Water, files.Warnings
	kept, err := p.chooseMargin(files, whole)
	if err == nil {
		err = p.checkMaps(files, whole)
	}
	if p.Resolution == 0 && kept > patientNodes*tissue.Voxel {
		p.Resolution = significant(tissue.Resolution(kept, patientNodes), 3)
	}
	if err == nil && p.Resolution > 0 {
		err = anatomy.Admit(fem.Sizes{Scheme: fem.Split, Dim: tissue.Dim}, kept/math.Pow(p.Resolution, float64(tissue.Dim)), "raise --resolution")
	}
	return err
}

// chooseMargin makes room for every visit's tumour, and for its growth until the
// last candidate. It returns the measure of what is then meshed.
func (p *patientStarter) chooseMargin(files *formats.Files, whole *Study) (kept float64, err error) {
	var distances []float64
	reaches := make([]float64, len(p.Visits))
	for i, visit := range p.Visits {
		site, err := whole.readVisit(files, visit)
		if err != nil {
			return 0, fault.Inputf("%s: %w", visit.Place, err)
		}
		if distances == nil && slices.Max(site) > 0 {
			whole.Problem.Initial, distances = site, grid.Distances(whole.Domain.Mesh, tumourNodes(site), math.Inf(1))
		}
		reaches[i] = reach(site, distances)
	}
	if distances == nil {
		return 0, fault.Inputf("no visit shows a tumour within %s, so none would grow", p.Mask)
	}
	last, speed := len(p.Visits)-1, p.speed()
	if last > 0 {
		const fastest = 3 // times the usual speed, since outlines also jump
		speed = min(max(speed, (reaches[last]-reaches[last-1])/(p.Visits[last].Day-p.Visits[last-1].Day)), fastest*speed)
	}
	p.Margin = significant(slices.Max(reaches)+p.room*(speed*(p.Days[len(p.Days)-1]-p.Visits[last].Day)+p.tail()), 2)
	for node, measure := range whole.nodeMeasures() {
		if distances[node] <= p.Margin {
			kept += measure
		}
	}
	return kept, nil
}

// reach returns the distance within which all of a tumour lies, but for stray specks.
func reach(state, distances []float64) float64 {
	const specks = 0.01
	var nodes []int
	size := 0.0
	for node, u := range state {
		if u > 0 && !math.IsInf(distances[node], 0) {
			nodes, size = append(nodes, node), size+u
		}
	}
	slices.SortFunc(nodes, func(a, b int) int { return cmp.Compare(distances[b], distances[a]) })
	beyond := 0.0
	for _, node := range nodes {
		if beyond += state[node]; beyond > specks*size {
			return distances[node]
		}
	}
	return 0
}
