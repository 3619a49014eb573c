package tables

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/doses"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/outline"
	"github.com/sboed/sboed/internal/formats/patient"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/warning"
)

// effort is what a study can afford.
type effort struct {
	Rank, Samples int
	room          float64 // for growth, as a multiple of what is expected
	// Candidates are weekly for so many weeks ahead, and so many weeks apart before the last visit.
	ahead, stride int
}

// efforts go by dimension, since a slice costs a thirtieth of a volume.
var efforts = map[int]effort{2: {Rank: 192, Samples: 16, room: 2, ahead: 26, stride: 1}, 3: {Rank: 128, Samples: 8, room: 1, ahead: 20, stride: 2}}

type patientStarter struct {
	species
	*patient.Record
	effort
	Resolution, Margin float64 // the first is 0 for the mask's own
	VoxelSize          []float64
	Unit               grid.Unit
	Days               []float64 // the candidates

	Outlines   []namedOutline // from the outermost inwards
	Legend     outline.Legend
	Convention string // that the labels were taken to follow, or ""
}

// PatientStarter returns a commented study of a patient's record, to be saved in
// dir. It runs as it is. A resolution of 0 is the mask's own, if that fits a laptop.
// A voxel size is needed only for images that are bare arrays.
func PatientStarter(dir, path string, resolution float64, voxelSize ...float64) ([]byte, error) {
	return patientStudy(dir, path, resolution, &formats.Files{TrustPixdim: true, VoxelSize: voxelSize, Warnings: new(warning.List)})
}

// LoadRecord returns the study that [PatientStarter] would write.
func LoadRecord(path string, voxelSize ...float64) (*study.Study, error) {
	warnings := new(warning.List)
	text, err := patientStudy(".", path, 0, &formats.Files{TrustPixdim: true, VoxelSize: voxelSize, Warnings: warnings})
	if err != nil {
		return nil, err
	}
	return study.Parse("the study of "+path, text, &formats.Files{Warnings: warnings}, Read)
}

func patientStudy(dir, path string, resolution float64, files *formats.Files) ([]byte, error) {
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
	p := &patientStarter{Record: record, Resolution: resolution, VoxelSize: files.VoxelSize}
	file.Warn(p.guessedDecays()...)
	files.Dir = filepath.Dir(path)
	if err := p.chooseOutlines(files); err != nil {
		return nil, file.Blame(err)
	}
	if p.Convention != "" {
		file.Warn("it gives no labels, so they are read as " + p.Convention)
	}
	if p.DoseMap != "" && len(p.Radiotherapy) == 0 {
		file.Warn("its dose_map is left out, since it lists no radiotherapy")
	}
	if err := p.measure(files); err != nil {
		return nil, file.Blame(err)
	}
	rebase := func(path *string) {
		if *path != "" && !filepath.IsAbs(*path) {
			*path = relativeTo(dir, filepath.Join(files.Dir, *path))
		}
	}
	for _, path := range p.paths() {
		rebase(path)
	}
	text, err := write("patient", p)
	return text, cmp.Or(err, file.Blame(raw.CheckCount("bytes in its study", len(text), study.MaxBytes)))
}

func (p *patientStarter) paths() []*string {
	paths := []*string{&p.Mask, &p.DoseMap, &p.WhiteMatter, &p.Background}
	for i := range p.Visits {
		v := &p.Visits[i]
		paths = append(paths, &v.ADC, &v.Segmentation, &v.Enhancing, &v.NonEnhancing)
	}
	for i := range p.Surgeries {
		paths = append(paths, &p.Surgeries[i].Cavity)
	}
	return paths
}

// schedule lays candidates after the last visit, and before it for plans that stop at an
// earlier one. Those of more than half a year ago are few.
func (p *patientStarter) schedule() {
	const week, recent, sparse, earliest = 7, 26, 8, 104 // all but the first in weeks
	last := p.Visits[len(p.Visits)-1].Day
	for weeks := -earliest; weeks <= p.ahead; weeks++ {
		wanted := weeks > 0 || weeks%sparse == 0 || weeks >= -recent && weeks%p.stride == 0
		if day := last + week*float64(weeks); wanted && day >= week {
			p.Days = append(p.Days, day)
		}
	}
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

// Last writes the date of the last candidate.
func (p *patientStarter) Last() string { return p.Date(p.Days[len(p.Days)-1]) }
