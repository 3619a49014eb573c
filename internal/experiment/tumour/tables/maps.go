package tables

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
)

type surgeryTable struct {
	Day    study.Literal `toml:"day"`
	Cavity string        `toml:"cavity"`
}

type whiteMatterTable struct {
	File                 string  `toml:"file"`
	LogDiffusion         float64 `toml:"log_diffusion"`
	LogDiffusionVariance float64 `toml:"log_diffusion_variance"`
}

// checkMaps reads what needs no file.
func (l loader) checkMaps() {
	p := &l.study.Problem
	l.needSplit("surgery", "white_matter")
	for i, t := range l.keys.Surgery {
		table := study.ItemName("surgery", i)
		if l.Require(table, "day", "cavity"); l.Err != nil {
			return
		}
		day := l.Day(table+".day", t.Day)
		study.Within(l.Document, table+".day", day, -study.MaxMagnitude, study.MaxMagnitude)
		p.Surgeries = append(p.Surgeries, fem.Surgery{Day: day})
	}
	if t := l.keys.WhiteMatter; l.Has("white_matter") {
		l.Require("white_matter", "file", "log_diffusion")
		p.WhiteMatter.LogDiffusion = l.scalar("white_matter.log_diffusion", t.LogDiffusion, t.LogDiffusionVariance)
	}
}

func (l loader) loadMaps() {
	s, p := l.study, &l.study.Problem
	for i, t := range l.keys.Surgery {
		p.Surgeries[i].Cavity = l.mapAt(study.ItemName("surgery", i)+".cavity", t.Cavity, s.cavityIn)
	}
	slices.SortStableFunc(p.Surgeries, func(a, b fem.Surgery) int { return cmp.Compare(a.Day, b.Day) })
	p.Radiotherapy.Map = l.mapAt("radiotherapy.dose_map", l.keys.Radiotherapy.DoseMap, s.doseIn)
	p.WhiteMatter.Share = l.mapAt("white_matter.file", l.keys.WhiteMatter.File, s.tissueIn)
	if !l.Has("report.background") {
		return
	}
	if file := l.Open("report.background", l.keys.Report.Background); file != nil {
		image, err := file.Image()
		l.FailAt(l.Line("report.background"), err)
		s.Background = image
	}
}

// mapAt reads the file of a key, if that is there.
func (l loader) mapAt(name, path string, read func(*formats.File) ([]float64, error)) []float64 {
	if !l.Has(name) || l.Err != nil {
		return nil
	}
	file := l.Open(name, path)
	if file == nil {
		return nil
	}
	values, err := read(file)
	l.FailAt(l.Line(name), err)
	return values
}

// cavityIn returns each node's share within a mask.
func (s *Study) cavityIn(file *formats.File) ([]float64, error) {
	k := new(sketch)
	if err := k.draw(file, 1); err != nil {
		return nil, err
	}
	if !slices.Contains(k.depths.Data, 1) {
		return nil, file.Blame(errors.New("the cavity is empty"))
	}
	k.isCropped = true
	depths, on, err := s.lay(k, file)
	if err != nil {
		return nil, err
	}
	var size, outside float64
	for i, isCovered := range on.Covered {
		inside := float64(depths.Data[on.Position(i)])
		if size += inside; !isCovered {
			outside += inside
		}
	}
	const noticeable = 0.1 // the way in lies outside
	switch {
	case size == 0:
		file.Warn("the cavity does not reach the slice that is meshed")
	case outside == size:
		return nil, file.Blame(fmt.Errorf("the cavity is not in the tissue: %w", errOffMesh))
	case outside > noticeable*size:
		file.Alert(fmt.Sprintf("%.0f%% of the cavity lies outside the mesh; check that the two are registered", 100*outside/size))
	}
	return on.share(depths, func(depth uint8) bool { return depth == 1 }), nil
}

// doseIn returns each node's dose over the highest. Plans cover only what is irradiated, so beyond the map it is 0.
func (s *Study) doseIn(file *formats.File) ([]float64, error) {
	image, least, greatest, err := rangeIn(file)
	if err != nil {
		return nil, err
	}
	if least < -rounding*greatest || greatest <= 0 {
		return nil, file.Blame(fmt.Errorf("its values run from %.3g to %.3g, but a dose map has doses above 0, and none below", least, greatest))
	}
	shares := s.average(image, greatest)
	const faint = 0.25 // of the highest dose
	measures := floats.MulTo(make([]float64, len(shares)), s.nodeMeasures(), s.Problem.Initial)
	if share := floats.Dot(measures, shares) / floats.Sum(measures); share < faint {
		file.Alert(fmt.Sprintf("the first tumour gets only %.0f%% of its highest dose; check that the map is registered to the mesh", 100*share))
	}
	return shares, nil
}

// tissueIn returns each node's share of a tissue.
func (s *Study) tissueIn(file *formats.File) ([]float64, error) {
	image, least, greatest, err := rangeIn(file)
	if err != nil {
		return nil, err
	}
	if least < -rounding || greatest > 1+rounding {
		return nil, file.Blame(fmt.Errorf("its values run from %.3g to %.3g, but a tissue's share of a voxel is from 0 to 1; "+
			"divide percentages or counts by the value of a full voxel", least, greatest))
	}
	on, err := s.voxelsOf(image)
	if err != nil {
		return nil, file.Blame(err)
	}
	file.Warn(on.warnings...)
	shares := s.average(image, 1)
	if slices.Max(shares) == 0 {
		file.Alert("it is 0 all over the mesh; check that the two are registered")
	}
	return shares, nil
}

func rangeIn(file *formats.File) (image *voxel.Image, least, greatest float64, err error) {
	if image, err = file.Image(); err != nil {
		return nil, 0, 0, err
	}
	for i := range image.Len() {
		if value := image.At(i); raw.Finite(value) {
			least, greatest = min(least, value), max(greatest, value)
		}
	}
	return image, least, greatest, nil
}

// average returns an image's mean around each node, as a share of a full value. A missing voxel counts as 0.
func (s *Study) average(image *voxel.Image, full float64) []float64 {
	return voxel.NewBoxes(image, s.Domain).Average(func(i int) float64 {
		if value := image.At(i); raw.Finite(value) {
			return min(max(value/full, 0), 1)
		}
		return 0
	})
}
