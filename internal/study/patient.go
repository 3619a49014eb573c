package study

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/doses"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/patient"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/numerics/fem"
)

const (
	// patientNodes is about the most that a laptop fits in minutes.
	patientNodes = 100_000
	// maskLevel is the least value of a mask's tissue.
	maskLevel = 0.5
	// daysAhead is how many candidates follow the last visit.
	daysAhead = 3
)

type patientStarter struct {
	species
	*patient.Record
	Resolution, Margin float64 // the first is 0 for the mask's own
	Unit               grid.Unit
	Days               []float64 // the candidates
}

// PatientStarter returns a commented study of a patient's record, to be saved in
// dir. It runs as it is. A resolution of 0 is the mask's own, if that fits a laptop.
func PatientStarter(dir, path string, resolution float64) ([]byte, error) {
	files := &formats.Files{TrustPixdim: true}
	file, err := files.Open(path)
	if err != nil {
		return nil, err
	}
	record, warnings, err := patient.Parse(file.Data)
	if err != nil {
		return nil, file.Blame(err)
	}
	file.Warn(warnings...)
	if given := len(record.Radiotherapy); given > 0 {
		record.Radiotherapy = slices.DeleteFunc(record.Radiotherapy, func(dose doses.Dose) bool { return dose.Day < 0 })
		if len(record.Radiotherapy) < given {
			file.Warn("radiotherapy before the first visit is left out, since that visit shows its effect")
		}
	}
	p := &patientStarter{Record: record, Resolution: resolution}
	p.schedule()
	files.Dir = filepath.Dir(path)
	if err := p.measure(files); err != nil {
		return nil, file.Blame(err)
	}
	rebase := func(path *string) {
		if *path != "" && !filepath.IsAbs(*path) {
			*path = relativeTo(dir, filepath.Join(files.Dir, *path))
		}
	}
	rebase(&p.Mask)
	for i := range p.Visits {
		rebase(&p.Visits[i].ADC)
		rebase(&p.Visits[i].Enhancing)
		rebase(&p.Visits[i].NonEnhancing)
	}
	return write("patient", p)
}

// schedule lays about a dozen candidates, whole weeks apart, over the visits and beyond.
func (p *patientStarter) schedule() {
	const week, daysBehind = 7, 9
	last := p.Visits[len(p.Visits)-1].Day
	spacing := week * math.Ceil(cmp.Or(last, human.End)/daysBehind/week)
	for i := range max(int(last/spacing+0.5), daysBehind-1) + daysAhead {
		p.Days = append(p.Days, spacing*float64(i+1))
	}
}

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
	p.species = human.scaled(1 / p.Unit.Millimetres())
	// A margin needs no finer mesh than this.
	options.Resolution = tissue.Resolution(tissue.Measure, 2*patientNodes)
	domain, err := voxel.Mesh(mask, options)
	if err != nil {
		return file.Blame(err)
	}
	kept, err := p.chooseMargin(files, &Study{domain: domain})
	if p.Resolution == 0 && kept > patientNodes*tissue.Voxel {
		p.Resolution = significant(tissue.Resolution(kept, patientNodes), 3)
	}
	if err == nil && p.Resolution > 0 {
		err = admit(fem.Sizes{Scheme: fem.Split, Dim: tissue.Dim}, kept/math.Pow(p.Resolution, float64(tissue.Dim)), "raise --resolution")
	}
	return err
}

// chooseMargin makes room for every visit's tumour, and for its growth until the
// last candidate. It returns the measure of what is then meshed.
func (p *patientStarter) chooseMargin(files *formats.Files, whole *Study) (kept float64, err error) {
	var distances []float64
	for _, visit := range p.Visits {
		state, err := whole.visitState(files, visit)
		if err != nil {
			return 0, fault.Inputf("%s: %w", visit.Place, err)
		}
		if distances == nil {
			if slices.Max(state) < faintestStart {
				return 0, fault.Inputf("%s, the first, shows no tumour within %s, so none would grow", visit.Place, p.Mask)
			}
			distances = grid.Distances(whole.domain.Mesh, tumourNodes(state), math.Inf(1))
		}
		p.Margin = max(p.Margin, reach(state, distances))
	}
	p.Margin = significant(p.Margin+p.advance(p.Days[len(p.Days)-1]-p.Visits[len(p.Visits)-1].Day), 2)
	for node, measure := range whole.nodeMeasures() {
		if distances[node] <= p.Margin {
			kept += measure
		}
	}
	return kept, nil
}

func (s *Study) visitState(files *formats.Files, visit patient.Visit) ([]float64, error) {
	var opened [3]*formats.File
	for i, path := range []string{visit.ADC, visit.Enhancing, visit.NonEnhancing} {
		var err error
		if path == "" {
			continue
		}
		if opened[i], err = files.Open(path); err != nil {
			return nil, err
		}
	}
	image, err := adcFiles{opened[0], opened[1], opened[2]}.density()
	if err != nil {
		return nil, err
	}
	return s.field(source{opened[0], image}, formats.Interpolate)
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

// Date writes a day as a TOML date.
func (p *patientStarter) Date(day float64) string { return p.Start.AddDays(day).ISO() }

// Candidates writes the candidate days as dates.
func (p *patientStarter) Candidates() (dates []string) {
	for _, day := range p.Days {
		dates = append(dates, p.Date(day))
	}
	return dates
}

// Doses writes pairs of a date and a dose.
func (p *patientStarter) Doses(given []doses.Dose) (pairs []string) {
	for _, dose := range ascending(given) {
		pairs = append(pairs, fmt.Sprintf("[%s, %v]", p.Date(dose.Day), dose.Amount))
	}
	return pairs
}

// ReferenceDose returns the drug's largest dose.
func (p *patientStarter) ReferenceDose() float64 {
	return cmp.Or(largest(ascending(p.Chemotherapy)), 1)
}

// Last writes the date of the last candidate.
func (p *patientStarter) Last() string { return p.Date(p.Days[len(p.Days)-1]) }
