package tables

import (
	"cmp"
	"slices"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/outline"
	"github.com/sboed/sboed/internal/formats/patient"
	"github.com/sboed/sboed/internal/study"
)

// The outlines that a clinic draws, at their usual levels.
var (
	wholeOutline = Outline{"whole", 0.2}
	coreOutline  = Outline{"core", 0.6}
)

// The usual D in gray and in white matter, over that of a brain as a whole.
const grayShare, whiteShare = 0.3, 1.5

type namedOutline struct {
	Outline
	Labels []outline.Label
}

// chooseOutlines settles what the labels mean, and which outlines the visits draw.
func (p *patientStarter) chooseOutlines(files *formats.Files) error {
	has := func(test func(patient.Visit) bool) bool { return slices.ContainsFunc(p.Visits, test) }
	var tissues outline.Tissues
	if has(func(v patient.Visit) bool { return v.Segmentation != "" }) {
		if err := p.guessLabels(files); err != nil {
			return err
		}
		tissues = *p.Labels
	}
	add := func(o Outline, labels []outline.Label) {
		p.Outlines, p.Legend.Outlines = append(p.Outlines, namedOutline{o, labels}), append(p.Legend.Outlines, labels)
	}
	if tissues.Oedema != nil {
		add(wholeOutline, slices.Concat(tissues.Core, tissues.Oedema))
	} else if has(func(v patient.Visit) bool { return v.ADC == "" && v.NonEnhancing != "" }) {
		add(wholeOutline, nil)
	}
	if tissues.Core != nil || has(func(v patient.Visit) bool { return v.ADC == "" && v.Enhancing != "" }) {
		add(coreOutline, tissues.Core)
	}
	p.Legend.Cavity, p.Legend.Other = tissues.Cavity, tissues.Other
	return nil
}

// guessLabels gives labels to a record that has none.
func (p *patientStarter) guessLabels(files *formats.Files) error {
	if p.Labels != nil {
		return nil
	}
	var found [][]outline.Label
	for _, visit := range p.Visits {
		if visit.Segmentation == "" {
			continue
		}
		labels, err := readAt(files, visit.Place, visit.Segmentation, func(file *formats.File) ([]outline.Label, error) {
			image, err := file.Volumes()
			if err != nil {
				return nil, err
			}
			labels, err := outline.Labels(image)
			return labels, file.Blame(err)
		})
		if err != nil {
			return err
		}
		found = append(found, labels)
	}
	convention, err := outline.Guess(found, len(p.Surgeries) > 0)
	p.Labels, p.Convention = &convention.Tissues, convention.Name+": "+convention.Words
	return err
}

// readAt reads a file that some place in the record names.
func readAt[Value any](files *formats.Files, place, path string, read func(*formats.File) (Value, error)) (value Value, err error) {
	file, err := files.Open(path)
	if err == nil {
		value, err = read(file)
	}
	if err != nil {
		return value, fault.Inputf("%s: %w", place, err)
	}
	return value, nil
}

// subject returns a study of the whole organ that can read the record's images.
func (p *patientStarter) subject(domain *grid.Domain) *Study {
	return &Study{
		Study: &study.Study{Domain: domain}, Outlines: each.Map(p.Outlines, func(o namedOutline) Outline { return o.Outline }),
		legend: p.Legend, drawsOutlines: true, grids: map[gridKey]*voxels{},
	}
}

// readVisit adds a visit's outlines, and returns each node's share of its tumour or its cavity.
func (s *Study) readVisit(files *formats.Files, visit patient.Visit) (site []float64, err error) {
	keys := scanKeys{ADC: visit.ADC, Segmentation: visit.Segmentation, ROI: visit.Enhancing, NonEnhancing: visit.NonEnhancing}
	opened := keys.open(func(_, path string) (file *formats.File) {
		if path != "" && err == nil {
			file, err = files.Open(path)
		}
		return file
	})
	if err != nil {
		return nil, err
	}
	from, err := s.sourceOf(opened)
	if err != nil {
		return nil, err
	}
	scan := study.Scan{Day: visit.Day, File: from.file.Path}
	if err := s.draw(&scan, from); err != nil {
		return nil, err
	}
	scan.Image = nil // it is large, and of no use here
	s.Visits = append(s.Visits, scan)
	return s.average(from.site(), 1), nil
}

// checkMaps refuses now what the study would refuse later.
func (p *patientStarter) checkMaps(files *formats.Files, whole *Study) error {
	check := func(place, path string, read func(*formats.File) ([]float64, error)) (err error) {
		if path != "" {
			_, err = readAt(files, place, path, read)
		}
		return err
	}
	failures := []error{
		check("dose_map", p.DoseMap, whole.doseIn), check("white_matter", p.WhiteMatter, whole.tissueIn),
		check("the anatomy", p.Background, func(file *formats.File) ([]float64, error) { _, err := file.Image(); return nil, err }),
	}
	for _, surgery := range p.Surgeries {
		failures = append(failures, check(surgery.Place, surgery.Cavity, whole.cavityIn))
	}
	whole.checkRegistration()
	return cmp.Or(failures...)
}

// HasADC reports whether a visit has densities.
func (p *patientStarter) HasADC() bool {
	return slices.ContainsFunc(p.Visits, func(v patient.Visit) bool { return v.ADC != "" })
}

// Gray returns D outside white matter, or everywhere if there is no map of that.
func (p *patientStarter) Gray() float64 {
	if p.WhiteMatter == "" {
		return p.Diffusion
	}
	return grayShare * p.Diffusion
}

// White returns D in white matter.
func (p *patientStarter) White() float64 { return whiteShare * p.Diffusion }

// labelList writes labels as a TOML list.
func labelList(labels []outline.Label) string {
	return list(each.Map(labels, func(label outline.Label) string {
		if label.Name != "" {
			return quote(label.Name)
		}
		return label.String()
	}))
}
