package tables

import (
	"errors"
	"slices"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/study"
)

// ScanIn reads a scan of the kind of the last visit: outlines, a field, or readings.
func (s *Study) ScanIn(day float64, file *formats.File) (study.Scan, error) {
	read, last := s.sourceIn, study.Scan{}
	if len(s.Visits) > 0 {
		last = s.Visits[len(s.Visits)-1]
	}
	if last.Outlines != nil {
		read = func(file *formats.File) (source, error) { return s.sourceLike(last, file) }
	}
	from, err := read(file)
	if err != nil {
		return study.Scan{}, err
	}
	return s.readScan(day, from)
}

// sourceLike reads an image with the outlines that a visit has.
func (s *Study) sourceLike(visit study.Scan, file *formats.File) (from source, err error) {
	switch {
	case !file.IsImage():
		return from, fault.Inputf("%s: it must be an image, as %s of the last visit is", file.Path, visit.File)
	case visit.HasDensity():
		if from, err = s.sourceIn(file); err == nil {
			from.sketch, err = sketchOf(from.image, nil)
		}
		return from, err
	case s.hasLabels():
		from, err = s.sourceOf(scanFiles{segmentation: file})
	case len(visit.Outlines) > 1:
		err = errors.New("one file holds several outlines only as a label image; give them labels under [outlines], or list both masks under [[visits]]")
		return from, file.Blame(err)
	case visit.Outlines[s.Outlines[0].Name] != nil:
		from, err = s.sourceOf(scanFiles{nonEnhancing: file})
	default:
		from, err = s.sourceOf(scanFiles{enhancing: file})
	}
	if err == nil && !slices.Equal(from.sketch.drawn, each.Map(s.Outlines, func(o Outline) bool { return visit.Outlines[o.Name] != nil })) {
		err = file.Blame(errors.New("it draws other outlines than the last visit does, so list it under [[visits]]"))
	}
	return from, err
}

// source is a scan that is not yet on the mesh.
type source struct {
	file   *formats.File
	image  *voxel.Image // of densities; nil if the file is no image, or has outlines alone
	sketch *sketch      // nil unless it has outlines that are measurements
	adc    *judgedMap   // nil unless the density came from one
}

func (from source) isOutlines() bool { return from.image == nil && from.sketch != nil }

func (s *Study) sourceIn(file *formats.File) (source, error) {
	if !file.IsImage() {
		return source{file: file}, nil
	}
	image, err := file.Image()
	if err != nil {
		return source{}, err
	}
	image.Slope, image.Intercept = image.Slope/s.fullScale, image.Intercept/s.fullScale
	return source{file: file, image: image}, nil
}

func (s *Study) readScan(day float64, from source) (scan study.Scan, err error) {
	scan = study.Scan{Day: day, File: from.file.Path}
	switch {
	case from.isOutlines():
		err = s.draw(&scan, from)
		return scan, err
	case s.Sensors != nil:
		scan, err = s.ReadingsIn(day, from.file)
		err = from.file.Blame(err)
	default:
		scan.Values, err = s.field(from, formats.Fit)
	}
	if err != nil {
		return scan, err
	}
	if err := s.checkRange(scan, from.image != nil); err != nil {
		return scan, from.file.Blame(err)
	}
	if from.sketch == nil && from.image != nil && isMask(from.image) {
		from.file.Alert("it has only the values 0 and 1, and is taken as a density, whose sharp edge no diffusion can make; " +
			"if it is an outline, give it as roi under [[visits]], with an [outlines.NAME] table")
	}
	if scan.Image, err = s.newImage(from, scan.Values); err == nil && from.sketch != nil {
		err = s.draw(&scan, from)
	}
	return scan, err
}

// isMask reports whether an image has both 0 and 1, and nothing else.
func isMask(image *voxel.Image) bool {
	var zero, one bool
	for i := range image.Len() {
		value := image.At(i)
		if zero, one = zero || value == 0, one || value == 1; value != 0 && value != 1 {
			return false
		}
	}
	return zero && one
}

// field returns the density at each node.
func (s *Study) field(from source, mapping formats.Mapping) ([]float64, error) {
	if from.image != nil {
		values, err := from.file.ImageField(from.image, s.Domain, mapping)
		if err != nil {
			return nil, from.file.Blame(err)
		}
		for node, proxy := range s.Domain.Proxies {
			values[node] = values[proxy]
		}
		return values, nil
	}
	values, err := from.file.Field(s.Domain, mapping)
	for node := range values {
		values[node] /= s.fullScale
	}
	return values, err
}
