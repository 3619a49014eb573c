package tables

import (
	"cmp"
	"fmt"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/adc"
	"github.com/sboed/sboed/internal/formats/outline"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// noticeableShare is that of an outline whose loss may change the answer.
const noticeableShare = 0.02

// judgedMap is an ADC map that has been read.
type judgedMap struct {
	adc.Summary
	file    string
	missing int // voxels
}

// readADC gives a scan its density. It takes the map's outlines from the scan's labels, if it has any.
func (s *Study) readADC(f scanFiles, from *source) error {
	image, err := f.adc.Image()
	if err != nil {
		return err
	}
	outlines, err := f.outlinesOn(image, from.sketch)
	if err != nil {
		return err
	}
	m, err := adc.Read(image, s.adcWater, outlines[0], outlines[1])
	if err != nil {
		return f.adc.Blame(err)
	}
	from.image, from.adc = image.WithValues(m.Density), &judgedMap{m.Summary, f.adc.Path, len(m.Missing)}
	if s.judgeMap(f.adc, from.adc); !s.drawsOutlines {
		return nil
	}
	if from.sketch, err = sketchOf(from.image, from.sketch); err != nil {
		return f.adc.Blame(err)
	}
	for _, i := range m.Missing {
		from.sketch.depths.Data[i] = outline.OffImage
	}
	return nil
}

// judgeMap warns of missing values, and of another scale than that of the first map.
func (s *Study) judgeMap(file *formats.File, m *judgedMap) {
	if m.missing > 0 {
		fate := "take its typical ADC"
		if s.drawsOutlines {
			fate = "are not fitted"
		}
		tell(file, float64(m.missing)/float64(m.Voxels), fmt.Sprintf("%d of the outline's %d voxels have no ADC, but zero, a negative value or padding; "+
			"they count as missing, and %s", m.missing, m.Voxels, fate))
	}
	if m.Voxels == 0 {
		return
	}
	s.firstMap = cmp.Or(s.firstMap, m)
	if doubt := m.Doubt(s.firstMap.Summary, s.firstMap.file); doubt != "" {
		file.Alert(doubt)
	}
}

// tell weighs a warning by the share of an outline that it bears on.
func tell(file *formats.File, share float64, warning string) {
	const grave = 0.1
	if share > grave {
		file.Alert(warning)
	} else {
		file.Warn(warning)
	}
}

func (f scanFiles) outlinesOn(image *voxel.Image, labelled *sketch) (outlines [2][]bool, err error) {
	for i, file := range []*formats.File{cmp.Or(f.segmentation, f.enhancing), cmp.Or(f.segmentation, f.nonEnhancing)} {
		var mask *voxel.Image
		switch {
		case file == nil:
			continue
		case labelled != nil:
			mask = labelled.within([2]int{len(labelled.drawn) - 1, 0}[i])
		default:
			if mask, err = file.Mask(); err != nil {
				return outlines, err
			}
		}
		if outlines[i], err = outlineOn(image, mask, file); err != nil {
			return outlines, err
		}
	}
	return outlines, nil
}

// outlineOn returns which voxels of an image lie in a file's mask.
func outlineOn(image, mask *voxel.Image, file *formats.File) ([]bool, error) {
	inside, lost, err := adc.Outline(mask, image)
	if lost > noticeableShare {
		tell(file, lost, fmt.Sprintf("%.0f%% of the outline lies outside the other images of its visit, and is left out; "+
			"check that they are registered to one another", 100*lost))
	}
	return inside, file.Blame(err)
}
